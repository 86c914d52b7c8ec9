//! Systems over the natural numbers with infinity.

use super::*;

const INFINITY: u64 = u64::MAX;
const SOLVERS: [LocalSolver; 2] = [LocalSolver::Mixed, LocalSolver::TwoPhase];

impl Lattice for u64 {
    type Hints = ();

    fn bottom() -> Self {
        0
    }

    fn is_below(&self, other: &Self) -> bool {
        self <= other
    }

    fn join(&self, other: &Self) -> Self {
        *self.max(other)
    }

    fn widen(&self, new: &Self, (): &()) -> Self {
        if self < new { INFINITY } else { *self }
    }

    fn narrow(&self, new: &Self, (): &()) -> Self {
        if *self == INFINITY { *new } else { *self }
    }
}

type Get<'a> = &'a mut dyn FnMut(u64) -> Result<u64, Unsolved>;

struct Equations<F>(F);

impl<F: FnMut(u64, Get) -> Result<u64, Unsolved>> System for Equations<F> {
    type Unknown = u64;
    type Value = u64;

    fn evaluate(&mut self, unknown: &u64, values: &mut Values<Self>) -> Result<u64, Unsolved> {
        self.0(*unknown, &mut |other| values.get(&other))
    }

    fn hints(&self, _: &u64) -> &() {
        &()
    }
}

fn solve(
    solver: LocalSolver,
    wanted: &[u64],
    right_side: impl FnMut(u64, Get) -> Result<u64, Unsolved>,
) -> Vec<u64> {
    let (mut system, mut values) = (Equations(right_side), Values::new(solver, 10_000_000));
    wanted.iter().map(|unknown| values.solve(&mut system, unknown).unwrap()).collect()
}

#[test]
fn mixing_the_phases_is_more_precise_in_example_3_6_1() {
    let system = |unknown, get: Get| match unknown {
        1 => Ok(get(1)?.max(get(2)?)),
        2 => Ok(get(3)?.min(2)),
        _ => Ok(get(2)?.saturating_add(1)),
    };
    assert_eq!(solve(LocalSolver::Mixed, &[1, 2, 3], system), [2, 2, 3]);
    assert_eq!(solve(LocalSolver::TwoPhase, &[1, 2, 3], system), [INFINITY, 2, 3]);
}

#[test]
fn bounded_contexts_end_the_infinite_system_of_example_3_8_2() {
    for solver in SOLVERS {
        let mut contexts = Contexts::default();
        contexts.admit(&0, 3, &());
        let system = |context, get: Get| {
            if context == INFINITY {
                return Ok(0);
            }
            let next = contexts.admit(&(context + 1), 3, &());
            Ok(context + get(*contexts.get(next))?)
        };
        assert_eq!(solve(solver, &[0, 2, INFINITY], system), [1 + 2 + 3, 2 + 3, 0]);
    }
}

#[test]
fn a_cycle_of_half_a_million_unknowns_needs_no_stack() {
    const LENGTH: u64 = 500_000;
    let system = |unknown, get: Get| {
        Ok(if unknown == LENGTH { get(0)?.saturating_add(1).min(7) } else { get(unknown + 1)? })
    };
    for solver in SOLVERS {
        assert_eq!(solve(solver, &[0], system), [7]);
    }
}

#[test]
fn only_what_the_query_depends_on_is_evaluated() {
    let system = |unknown, get: Get| match unknown {
        0 => Ok(if get(1)? > 5 { get(2)? } else { 1 }),
        1 => Ok(3),
        _ => panic!("it is not needed"),
    };
    SOLVERS.into_iter().for_each(|solver| assert_eq!(solve(solver, &[0], system), [1]));
}

/// A random system is compared with the least solution of its monotone part.
#[test]
fn random_systems_end_above_their_least_solution_even_if_not_monotone() {
    const SIZE: u64 = 6;
    for (seed, solver) in (0..2000).zip(SOLVERS.into_iter().cycle()) {
        let mut random = fastrand::Rng::with_seed(seed);
        let rules =
            Vec::from_iter((0..SIZE).map(|_| {
                [random.u64(..SIZE), random.u64(..SIZE), random.u64(..3), random.u64(..20)]
            }));
        let monotone = |unknown: u64, get: Get| {
            let [a, b, step, cap] = rules[unknown as usize];
            Ok(get(a)?.saturating_add(step).max(get(b)?).min(cap))
        };
        let mut least = vec![0; SIZE as usize];
        for unknown in (0..SIZE).cycle().take(1000) {
            least[unknown as usize] =
                monotone(unknown, &mut |other| Ok(least[other as usize])).ok().unwrap();
        }
        let erratic = |unknown, get: Get| {
            Ok(monotone(unknown, get)? + 5 * u64::from(get(rules[unknown as usize][0])? % 2 == 0))
        };
        let found = solve(solver, &Vec::from_iter(0..SIZE), erratic);
        assert!(found.iter().zip(&least).all(|(found, least)| found >= least), "seed {seed}");
    }
}
