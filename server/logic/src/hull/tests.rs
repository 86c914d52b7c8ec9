use super::*;
use crate::{Domain, Formula, Int, Range, Solver, Symbol, Term};

fn variables<const N: usize>() -> [Term; N] {
    std::array::from_fn(|index| Symbol::variable(index, Domain::Integer).into())
}

fn is(term: &Term, value: i32) -> Formula {
    Formula::equal(term, &Term::int(value))
}

fn equivalent(a: &Formula, b: &Formula) -> bool {
    Solver::new(u64::MAX).entails(&a.implies(b).and(&b.implies(a))).holds()
}

#[test]
fn the_affine_hull_of_two_points_is_their_line() {
    let [x, y] = variables();
    let points = is(&x, 1).and(&is(&y, 2)).or(&is(&x, 2).and(&is(&y, 1)));
    let dimensions = [x.clone(), y.clone()];
    let hull = Solver::new(u64::MAX).assuming(&points, |solver| affine_hull(solver, &dimensions));
    let equations: Vec<_> = hull.iter().map(|form| Formula::zero(&form.at(&dimensions))).collect();
    assert_eq!(equations, [is(&(&x + &y), 3)]);
}

#[test]
fn the_convex_hull_projects_and_joins() {
    let [x, y, hidden] = variables();
    let along = |moving: &Term, still: &Term| Formula::equal(moving, &hidden).and(&is(still, 0));
    let axes = Formula::within(&hidden, &Range::new(0, 4)).and(&along(&x, &y).or(&along(&y, &x)));
    let dimensions = [x.clone(), y.clone()];
    let hull = Solver::new(u64::MAX).assuming(&axes, |solver| convex_hull(solver, &dimensions));
    let natural = |term: &Term| Formula::within(term, &Range::NATURAL);
    let triangle = Formula::all([natural(&x), natural(&y), natural(&(-&(&x + &y)).plus(4))]);
    assert!(equivalent(
        &Formula::all(hull.iter().map(|constraint| constraint.at(&dimensions))),
        &triangle
    ));
}

#[test]
fn the_convex_hull_of_random_points_has_them_and_is_tight() {
    let dimensions: [Term; 3] = variables();
    for seed in 0..20 {
        let mut random = fastrand::Rng::with_seed(seed);
        let points: Vec<[i32; 3]> = (0..7).map(|_| [(); 3].map(|()| random.i32(-5..5))).collect();
        let at = |point: &[i32; 3]| {
            Formula::all(dimensions.iter().zip(point).map(|(term, value)| is(term, *value)))
        };
        let mut solver = Solver::new(u64::MAX);
        let hull = solver.assuming(&Formula::any(points.iter().map(at)), |solver| {
            convex_hull(solver, &dimensions)
        });
        let inside = Formula::all(hull.iter().map(|constraint| constraint.at(&dimensions)));
        assert!(solver.entails(&Formula::any(points.iter().map(at)).implies(&inside)).holds());
        let direction = [(); 3].map(|()| random.i32(-3..=3));
        let height =
            |point: &[i32; 3]| point.iter().zip(direction).map(|(a, b)| a * b).sum::<i32>();
        let form = Term::combination(direction.map(Int::from).iter().zip(&dimensions), Int::ZERO);
        let highest = Term::int(points.iter().map(height).max().unwrap());
        assert!(solver.entails(&inside.implies(&Formula::at_most(&form, &highest))).holds());
    }
}

#[test]
fn a_congruence_covers_every_branch() {
    let [x] = variables();
    let values = Formula::any([7, 1, -5].map(|value| is(&x, value)));
    let found = Solver::new(u64::MAX).assuming(&values, |solver| congruence_hull(solver, &x));
    assert_eq!(found, Some(Congruence { residue: Int::ONE, modulus: 6.into() }));
}

#[test]
fn without_a_budget_a_hull_claims_nothing() {
    let dimensions: [Term; 1] = variables();
    Solver::new(0).assuming(&is(&dimensions[0], 1), |solver| {
        assert_eq!(affine_hull(solver, &dimensions), []);
        assert_eq!(convex_hull(solver, &dimensions), []);
        assert!(solver.starved());
    });
}
