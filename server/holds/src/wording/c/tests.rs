//! `i` and `j` are `int`, `u` is `unsigned`, `m` to `o` are 64-bit `size_t`, and `p` is a pointer.

use holds_ir::BinaryOp::{Add, Divide, Multiply, Remainder, Subtract};
use holds_ir::Comparison::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual};
use holds_ir::{IntType, PointerType};

use super::*;

fn leaf(text: &str) -> Fact {
    text.parse::<i64>().map_or_else(|_| Fact::Name(text.into()), |it| Fact::Integer(it.into()))
}

fn term(left: &str, op: BinaryOp, right: &str) -> Fact {
    Fact::Binary(leaf(left).into(), op, leaf(right).into())
}

fn is(left: Fact, op: Comparison, right: Fact) -> Fact {
    Fact::Compare(left.into(), vec![(op, right)])
}

fn c(fact: Fact) -> String {
    let types = |place: &Fact| {
        let int = |bits, signed| Scalar::Int(IntType { bits, signed });
        BTreeSet::from_iter(match place {
            Fact::Name(name) => Some(match &**name {
                "i" | "j" => int(32, true),
                "u" => int(32, false),
                "p" => Scalar::Pointer(PointerType { bits: 64, stride: 4 }),
                _ => int(64, false),
            }),
            Fact::Member(..) => Some(int(32, true)),
            _ => None,
        })
    };
    c_condition(&fact, &types).unwrap_or_else(|| "none".into())
}

#[test]
fn chains_implications_and_null_become_c() {
    let chain = Fact::Compare(leaf("0").into(), vec![(LessOrEqual, leaf("i")), (Less, leaf("j"))]);
    assert_eq!(c(chain.clone()), "0 <= i && i < j");
    let length = Fact::Member(Fact::Pointee(leaf("p").into()).into(), "length".into());
    let claim =
        Fact::All(vec![is(leaf("p"), NotEqual, Fact::Null), is(length, Greater, leaf("0"))]);
    assert_eq!(
        c(Fact::Implies(chain.into(), claim.into())),
        "0 > i || i >= j || (p != NULL && p->length > 0)"
    );
}

#[test]
fn arithmetic_is_widened_only_where_it_could_overflow() {
    assert_eq!(c(is(term("i", Add, "j"), Less, leaf("9"))), "(long long)i + j < 9");
    assert_eq!(c(is(term("2", Multiply, "u"), Less, leaf("i"))), "(long long)2 * u < i");
    assert_eq!(c(is(term("i", Remainder, "2"), Equal, leaf("0"))), "i % 2 == 0");
    assert_eq!(c(is(leaf("i"), Greater, leaf("-2147483648"))), "i > -2147483648");
}

#[test]
fn a_negative_value_is_never_converted_to_unsigned() {
    assert_eq!(c(is(leaf("i"), Less, leaf("u"))), "(long long)i < u");
    assert_eq!(c(is(leaf("i"), Less, leaf("n"))), "i < 0 || (unsigned long long)i < n");
    assert_eq!(c(is(leaf("n"), Equal, leaf("i"))), "i >= 0 && (unsigned long long)i == n");
}

#[test]
fn sums_of_the_widest_type_become_differences() {
    assert_eq!(c(is(term("m", Add, "n"), LessOrEqual, leaf("o"))), "m <= o && n <= o - m");
    assert_eq!(c(is(term("m", Add, "n"), GreaterOrEqual, leaf("o"))), "m > o || n >= o - m");
    assert_eq!(c(is(leaf("m"), Less, term("n", Subtract, "1"))), "m <= n && 1 < n - m");
}

#[test]
fn what_c_cannot_say_safely_has_no_form() {
    assert_eq!(c(is(term("i", Divide, "j"), Less, leaf("9"))), "none");
    assert_eq!(c(is(term("m", Multiply, "n"), Less, leaf("o"))), "none");
    assert_eq!(c(is(Fact::Old(leaf("i").into()), Less, leaf("9"))), "none");
}
