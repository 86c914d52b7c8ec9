//! Facts as ACSL text, with the parentheses that the grammar or a reader needs and no others.

use holds_engines::{Builtin, Fact};
use holds_ir::{BinaryOp, Comparison, IntType};

/// From loosest to tightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Implication,
    Disjunction,
    Conjunction,
    /// Few remember where the bit operators bind, so they are always in parentheses.
    Bits,
    Comparison,
    Sum,
    Product,
    Prefix,
    Postfix,
}

pub fn acsl(fact: &Fact) -> String {
    print(fact).0
}

/// The user's expression on one line, in parentheses unless it can stand anywhere in a fact.
pub fn as_operand(source: &str) -> String {
    let text = Vec::from_iter(source.split_whitespace()).join(" ");
    let mut depth = 0;
    let outside = String::from_iter(text.chars().filter(|&character| {
        depth += i32::from("([".contains(character)) - i32::from(")]".contains(character));
        depth == 0 && !")]".contains(character)
    }));
    let is_name = |it: char| it.is_alphanumeric() || "_$.'".contains(it);
    let is_tight = outside.replace("->", ".").trim_start_matches('*').chars().all(is_name);
    if is_tight { text } else { format!("({text})") }
}

fn operand(fact: &Fact, least: Level) -> String {
    match print(fact) {
        (text, level) if level >= least => text,
        (text, _) => format!("({text})"),
    }
}

fn print(fact: &Fact) -> (String, Level) {
    let joined = |parts: &[Fact], separator| {
        parts
            .iter()
            .map(|part| operand(part, Level::Comparison))
            .collect::<Vec<_>>()
            .join(separator)
    };
    match fact {
        Fact::Integer(value) => {
            let text = value.to_string();
            let level = if text.starts_with('-') { Level::Sum } else { Level::Postfix };
            (text, level)
        }
        Fact::Null => ("\\null".into(), Level::Postfix),
        Fact::Result => ("\\result".into(), Level::Postfix),
        Fact::Everything => ("\\everything".into(), Level::Postfix),
        Fact::Name(name) => (name.to_string(), Level::Postfix),
        Fact::Old(inner) => (format!("\\old({})", acsl(inner)), Level::Postfix),
        Fact::AtEntry(inner) => (format!("\\at({}, Pre)", acsl(inner)), Level::Postfix),
        Fact::Member(record, name) => match &**record {
            Fact::Pointee(pointer) => {
                (format!("{}->{name}", operand(pointer, Level::Postfix)), Level::Postfix)
            }
            _ => (format!("{}.{name}", operand(record, Level::Postfix)), Level::Postfix),
        },
        Fact::Element(array, index) => {
            let index = match index.as_deref() {
                Some(Fact::Span(low, high)) => format!("{} .. {}", acsl(low), acsl(high)),
                index => index.map_or("..".into(), acsl),
            };
            (format!("{}[{index}]", operand(array, Level::Postfix)), Level::Postfix)
        }
        Fact::Pointee(pointer) => (format!("*{}", operand(pointer, Level::Prefix)), Level::Prefix),
        Fact::Address(place) => (format!("&{}", operand(place, Level::Prefix)), Level::Prefix),
        Fact::Cast(ty, pointer) => {
            (format!("({ty}){}", operand(pointer, Level::Prefix)), Level::Prefix)
        }
        Fact::Wrapped(ty, value) => {
            (format!("({}){}", type_name(*ty), operand(value, Level::Prefix)), Level::Prefix)
        }
        Fact::Negative(value) => (format!("-{}", operand(value, Level::Product)), Level::Sum),
        Fact::Binary(left, op, right) => binary(left, *op, right),
        Fact::Compare(first, rest) => {
            let links = rest
                .iter()
                .map(|(op, next)| format!(" {} {}", comparison(*op), operand(next, Level::Sum)));
            (operand(first, Level::Sum) + &links.collect::<String>(), Level::Comparison)
        }
        Fact::All(parts) => (joined(parts, " && "), Level::Conjunction),
        Fact::Any(parts) => (joined(parts, " || "), Level::Disjunction),
        Fact::ForAll(name, claim) => {
            (format!("\\forall integer {name}; {}", acsl(claim)), Level::Implication)
        }
        Fact::Apply(function, arguments) => {
            let name = match function {
                Builtin::Max => "\\max",
                Builtin::Log2 => "\\log2",
                Builtin::Power => "\\pow",
                Builtin::Length => "strlen",
            };
            (
                format!("{name}({})", Vec::from_iter(arguments.iter().map(acsl)).join(", ")),
                Level::Postfix,
            )
        }
        Fact::Span(low, high) => (format!("({} .. {})", acsl(low), acsl(high)), Level::Postfix),
        Fact::Separated(left, right) => {
            (format!("\\separated({}, {})", acsl(left), acsl(right)), Level::Postfix)
        }
        Fact::Implies(premise, claim) if matches!(**claim, Fact::ForAll(..)) => (
            format!("{} ==> {}", operand(premise, Level::Disjunction), acsl(claim)),
            Level::Implication,
        ),
        Fact::Implies(premise, claim) => (
            format!(
                "{} ==> {}",
                operand(premise, Level::Disjunction),
                operand(claim, Level::Disjunction)
            ),
            Level::Implication,
        ),
    }
}

fn binary(left: &Fact, op: BinaryOp, right: &Fact) -> (String, Level) {
    let (sign, level, left_level, right_level) = match op {
        BinaryOp::Add => (" + ", Level::Sum, Level::Sum, Level::Product),
        BinaryOp::Subtract => (" - ", Level::Sum, Level::Sum, Level::Product),
        BinaryOp::Multiply => ("*", Level::Product, Level::Product, Level::Prefix),
        BinaryOp::Divide => (" / ", Level::Product, Level::Product, Level::Prefix),
        BinaryOp::Remainder => (" % ", Level::Product, Level::Product, Level::Prefix),
        BinaryOp::BitAnd => (" & ", Level::Bits, Level::Prefix, Level::Prefix),
        BinaryOp::BitOr => (" | ", Level::Bits, Level::Prefix, Level::Prefix),
        BinaryOp::BitXor => (" ^ ", Level::Bits, Level::Prefix, Level::Prefix),
        BinaryOp::ShiftLeft => (" << ", Level::Bits, Level::Prefix, Level::Prefix),
        BinaryOp::ShiftRight => (" >> ", Level::Bits, Level::Prefix, Level::Prefix),
    };
    let is_quotient = matches!(left, Fact::Binary(_, BinaryOp::Divide | BinaryOp::Remainder, _));
    let left = operand(
        left,
        if is_quotient && op == BinaryOp::Multiply { Level::Prefix } else { left_level },
    );
    let right = match (op, right) {
        (BinaryOp::BitAnd | BinaryOp::BitOr | BinaryOp::BitXor, Fact::Integer(mask))
            if *mask > 9.into() =>
        {
            format!("{mask:#x}")
        }
        _ => operand(right, right_level),
    };
    // `2**p` would read as a power.
    let sign = if sign == "*" && right.starts_with('*') { " * " } else { sign };
    (format!("{left}{sign}{right}"), level)
}

pub fn comparison(op: Comparison) -> &'static str {
    match op {
        Comparison::Equal => "==",
        Comparison::NotEqual => "!=",
        Comparison::Less => "<",
        Comparison::LessOrEqual => "<=",
        Comparison::Greater => ">",
        Comparison::GreaterOrEqual => ">=",
    }
}

/// Names that mean the same on every target, and need no header.
pub fn type_name(ty: IntType) -> &'static str {
    match (ty.bits, ty.signed) {
        (8, true) => "signed char",
        (8, false) => "unsigned char",
        (16, true) => "short",
        (16, false) => "unsigned short",
        (32, true) => "int",
        (32, false) => "unsigned",
        (_, true) => "long long",
        (_, false) => "unsigned long long",
    }
}

#[test]
fn only_an_expression_with_a_loose_operator_gets_parentheses() {
    let sources = ["p->a[i + 1].b", "*p", "f(a, b)", "(a + b)", "(a) +\n  (b)", "a&b"];
    let expected = ["p->a[i + 1].b", "*p", "f(a, b)", "(a + b)", "((a) + (b))", "(a&b)"];
    assert_eq!(sources.map(as_operand), expected);
}
