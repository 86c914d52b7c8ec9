//! The linear solver must give Z3's answers, and true models.

use fastrand::Rng;

use super::linear::Linear;
use super::scope::Scope;
use super::z3::{Products, Z3};
use super::*;
use crate::{Domain, Int, Symbol};

fn term(random: &mut Rng, depth: u32) -> Term {
    let domains = [
        Domain::Integer,
        Domain::Natural,
        Domain::Unsigned { bits: 32 },
        Domain::Unsigned { bits: 64 },
    ];
    (0..random.usize(1..4)).fold(Term::int(random.i32(-6..7)), |sum, _| {
        let index = random.usize(..6);
        let part = match random.u8(..if depth == 0 { 1 } else { 12 }) {
            1 => term(random, depth - 1).modulo(&Int::from(random.u8(2..6))),
            2 => term(random, depth - 1).modulo(&(Int::ONE << (32 * random.usize(1..3)))),
            3 => term(random, depth - 1).floor_divide(&Int::from(random.u8(2..6))),
            _ => Symbol::variable(index, domains[index % 4]).into(),
        };
        &sum + &part.scaled(&Int::from([1, -1, 1, -1, 2, -3, 4][random.usize(..7)]))
    })
}

fn formula(random: &mut Rng, depth: u32) -> Formula {
    match random.u8(..if depth == 0 { 3 } else { 7 }) {
        0 | 1 => Formula::non_positive(&term(random, 1)),
        2 => Formula::zero(&term(random, 1)),
        3 => formula(random, depth - 1).negated(),
        4 => formula(random, depth - 1).or(&formula(random, depth - 1)),
        _ => formula(random, depth - 1).and(&formula(random, depth - 1)),
    }
}

#[test]
fn the_linear_solver_agrees_with_z3_on_sequences_of_queries() {
    let (mut satisfiable, mut impossible, mut undecided) = (0, 0, 0);
    let mut peer = Z3::new();
    for seed in 0..150 {
        let mut random = Rng::with_seed(seed);
        let (mut scope, mut linear) = (Scope::default(), Linear::default());
        for _ in 0..20 {
            scope.push(&formula(&mut random, 3));
            let answer = linear.check(&scope, LINEAR_QUERY_WORK).0;
            match &answer {
                Satisfiability::Satisfiable(model) => {
                    satisfiable += 1;
                    assert!(
                        scope.formulas().iter().all(|formula| model.satisfies(formula)),
                        "seed {seed}"
                    );
                }
                Satisfiability::Unsatisfiable => {
                    impossible += 1;
                    let theirs = peer.check(&scope, Products::Named, Z3_QUERY_WORK).0;
                    assert!(!matches!(theirs, Satisfiability::Satisfiable(_)), "seed {seed}");
                }
                Satisfiability::Unknown => undecided += 1,
            }
            if !matches!(answer, Satisfiability::Satisfiable(_)) || random.u8(..4) == 0 {
                scope.pop();
            }
        }
    }
    assert!(
        satisfiable > 1000 && impossible > 300 && undecided < 100,
        "{satisfiable} {impossible} {undecided}"
    );
}

#[test]
fn a_spent_budget_gives_no_answer() {
    let x = Term::from(Symbol::variable(0, Domain::Integer));
    let mut solver = Solver::new(0);
    assert!(matches!(solver.entails(&Formula::less(&x, &(&x * &x).plus(1))), Entailment::Unknown));
    assert!(solver.starved());
}
