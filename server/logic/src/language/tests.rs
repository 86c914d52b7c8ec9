//! Simplification, substitution, packing and the solver's lemmas all agree with plain arithmetic.

use crate::{
    Domain, Formula, Int, Operator, Packed, Satisfiability, Solver, Substitution, Symbol, Term,
};

const DOMAINS: [Domain; 3] =
    [Domain::Signed { bits: 5 }, Domain::Unsigned { bits: 4 }, Domain::Integer];

/// A random term, with its value where variable `i` is `values[i]`.
fn random_term(random: &mut fastrand::Rng, values: &[Int], depth: u32) -> (Term, Int) {
    if depth == 0 {
        let index = random.usize(..5);
        let constant = Int::from(random.i32(-17..=17));
        return match DOMAINS.get(index) {
            Some(domain) => (Symbol::variable(index, *domain).into(), values[index].clone()),
            None => (Term::int(constant.clone()), constant),
        };
    }
    let (left, a) = random_term(random, values, depth - 1);
    let right_depth = random.u32(..depth);
    let (right, b) = random_term(random, values, right_depth);
    let apply = |operator: Operator, right: &Term, b: &Int| match operator.evaluate(&a, b) {
        Some(value) => (Term::apply(operator, &left, right), value),
        None => (left.clone(), a.clone()),
    };
    let divisor = Int::from([2, 3, 4, 8, 16][random.usize(..5)]);
    match random.u32(..13) {
        0 => (&left + &right, &a + &b),
        1 => (&left - &right, &a - &b),
        2 => (&left * &right, &a * &b),
        3 => apply(Operator::Divide, &right, &b),
        4 => apply(Operator::Remainder, &right, &b),
        5 => apply(Operator::FloorDivide, &Term::int(divisor.clone()), &divisor),
        6 => apply(Operator::Modulo, &Term::int(divisor.clone()), &divisor),
        7 => apply(Operator::BitAnd, &right, &b),
        8 => apply(Operator::BitOr, &right, &b),
        9 => apply(Operator::BitXor, &right, &b),
        10 if a < Int::from(9) => apply(Operator::Power, &Term::int(2), &Int::from(2)),
        11 => (Term::indicator(&Formula::equal(&left, &right)), Int::from(u8::from(a == b))),
        _ => (Term::choice(&Formula::less(&left, &right), &left, &right), a.clone().min(b)),
    }
}

fn cases(count: u64) -> impl Iterator<Item = (Term, Vec<Int>, Int)> {
    (0..count).map(|seed| {
        let mut random = fastrand::Rng::with_seed(seed);
        let values =
            [random.i32(-16..16), random.i32(0..16), random.i32(-40..40)].map(Int::from).to_vec();
        let (term, value) = random_term(&mut random, &values, 1 + seed as u32 % 3);
        (term, values, value)
    })
}

#[test]
fn simplification_keeps_values_and_ranges_contain_them() {
    for (term, values, value) in cases(20_000) {
        let at = |symbol: Symbol| Term::int(values[symbol.index()].clone());
        assert_eq!(
            Substitution::new(|symbol| Some(at(symbol))).term(&term),
            Term::int(value.clone()),
            "{term:?}"
        );
        assert!(term.range().contains(&value), "{term:?} at {values:?}");
        let packed = Packed::new(&Formula::constant(true), std::slice::from_ref(&term));
        assert_eq!(packed.unpack(at).1, [Term::int(value)], "{term:?}");
    }
}

#[test]
fn the_solver_never_excludes_a_true_value() {
    let mut solver = Solver::new(u64::MAX);
    for (term, values, value) in cases(3_000) {
        let variable = |index: usize| Term::from(Symbol::variable(index, DOMAINS[index]));
        let state =
            (0..3).map(|index| Formula::equal(&variable(index), &Term::int(values[index].clone())));
        let claim = Formula::all(state).and(&Formula::equal(&term, &Term::int(value)));
        assert!(
            !matches!(solver.satisfy_exactly(&claim), Satisfiability::Unsatisfiable),
            "{claim:?}"
        );
    }
}
