use super::*;
use crate::{Domain, Operator, Term};

const REACH: i32 = 4;

fn variables() -> [Symbol; 3] {
    [0, 1, 2].map(|index| Symbol::variable(index, Domain::Integer))
}

fn random_formula(random: &mut fastrand::Rng) -> Formula {
    let sum = |random: &mut fastrand::Rng| {
        let summands = variables().map(|it| (it.into(), random.i32(-3..4).into()));
        Term::new(summands, random.i32(-5..6).into())
    };
    let mut literal = || {
        let operators = [Operator::Modulo, Operator::Divide, Operator::Remainder];
        let mut term = sum(random);
        if let Some(operator) = operators.get(random.usize(..8)) {
            term = &term + &Term::apply(*operator, &sum(random), &Term::int(random.u8(2..5)));
        }
        match random.u8(..5) {
            0 => Formula::zero(&term),
            1 => Formula::zero(&term).negated(),
            _ => Formula::non_positive(&term),
        }
    };
    let inside = variables().map(|it| Formula::within(&it.into(), &Range::new(-REACH, REACH)));
    Formula::all([literal(), literal().or(&literal()), literal()]).and(&Formula::all(inside))
}

#[test]
fn a_projection_has_its_solution_and_only_points_that_extend_to_one() {
    let [x, y, z] = variables();
    let at = |a: i32, b: i32, c: i32| {
        Valuation::from_iter([(x, a.into()), (y, b.into()), (z, c.into())])
    };
    let mut projected = 0;
    for seed in 0..200 {
        let formula = random_formula(&mut fastrand::Rng::with_seed(seed));
        let Some(mut solution) = Solver::new(1 << 20).solve(&formula).found() else { continue };
        let hides_both = seed % 2 == 0;
        let hidden = |symbol| symbol == z || hides_both && symbol == y;
        let part =
            Conjunction::projection(&formula, &hidden, &mut solution, &mut Symbols::default());
        let part = part.unwrap().formula();
        assert!(part.symbols().iter().all(|it| !hidden(*it) && !it.is_fresh()), "seed {seed}");
        assert_eq!(solution.truth(&part), Some(true), "seed {seed}");
        let all = || -REACH - 1..=REACH + 1;
        for (a, b) in all().flat_map(|a| all().map(move |b| (a, b))) {
            let others = all().filter(|other| hides_both || *other == b);
            let mut others = others.flat_map(|b| all().map(move |c| at(a, b, c)));
            assert!(
                at(a, b, 0).truth(&part) == Some(false)
                    || others.any(|mut it| it.truth(&formula) == Some(true)),
                "seed {seed} at {a}, {b}"
            );
        }
        projected += 1;
    }
    assert!(projected > 100);
}

#[test]
fn every_number_is_near_an_even_one_but_not_every_one_is_even() {
    let [x, y, _] = variables().map(Term::from);
    let gap = &x - &y.scaled(&2.into());
    let holds = |most: i32| {
        let (claim, anywhere) =
            (Formula::within(&gap, &Range::new(0, most)), Formula::constant(true));
        let hidden = |symbol| Some(symbol) == y.as_symbol();
        Solver::new(1 << 20).entails_some(&anywhere, &claim, &hidden, &mut Symbols::default())
    };
    assert_eq!([holds(0), holds(1)], [false, true]);
}
