use holds_logic::{Domain, Int, Range};

use super::*;

fn variables<const N: usize>() -> [Symbol; N] {
    std::array::from_fn(|index| Symbol::variable(index, Domain::Integer))
}

fn assign<const N: usize>(guard: Formula, updates: [(Symbol, Term); N]) -> Transition {
    Transition { guard, updates: updates.into() }
}

/// The loop of the paper's figure 1, and its table of closed forms.
#[test]
fn the_papers_loop_gets_its_equations_and_inequations() {
    let [i, x, y] = variables();
    let [i0, x0, y0] = [i, x, y].map(Term::from);
    let (mut solver, mut symbols) = (Solver::new(u64::MAX), Symbols::default());
    let running = Formula::less(&Term::zero(), &i0);
    let up = assign(running.clone(), [(x, &x0 + &i0), (i, i0.plus(-1))]);
    let down = assign(running, [(y, &y0 - &i0), (i, i0.plus(-1))]);
    let all =
        star(&Transition::join(&[&up, &down], |_| true, &mut symbols), &mut solver, &mut symbols);

    let k = &i0 - &all.value(i);
    let twice_the_sum = &(&k * &i0).scaled(&2.into()) - &(&k * &k.plus(-1));
    let twice = |term: Term| term.scaled(&2.into());
    let claims = [
        Formula::at_most(&Term::zero(), &k),
        Formula::at_most(&x0, &all.value(x)),
        Formula::at_most(&all.value(y), &y0),
        Formula::at_most(&twice(change(&all, x)), &twice_the_sum),
        Formula::equal(&twice(&change(&all, x) - &change(&all, y)), &twice_the_sum),
    ];
    assert_eq!(solver.assuming(&all.guard, |solver| solver.entailed(&claims)), [true; 5]);
}

#[test]
fn the_star_of_a_random_body_contains_its_runs() {
    let variables: [Symbol; 3] = variables();
    for seed in 0..60 {
        let mut random = fastrand::Rng::with_seed(seed);
        let term = |random: &mut fastrand::Rng| {
            let variable = Term::from(variables[random.usize(..3)]);
            let linear = variable.scaled(&random.i32(-1..=1).into()).plus(random.i32(-2..=3));
            match random.u32(..8) {
                0 => &linear * &variables[0].into(),
                1 => linear.modulo(&4.into()),
                _ => linear,
            }
        };
        let test = &term(&mut random) - &term(&mut random);
        let test = if random.bool() { Formula::zero(&test) } else { Formula::non_positive(&test) };
        let branches = [test.clone(), test.negated()].map(|guard| {
            let updates = variables.map(|variable| {
                let step = if variable == variables[0] { Term::int(1) } else { term(&mut random) };
                (variable, if random.u32(..6) == 0 { step } else { &step + &variable.into() })
            });
            assign(guard, updates)
        });
        let (mut solver, mut symbols) = (Solver::new(u64::MAX), Symbols::default());
        let all = star(
            &Transition::join(&[&branches[0], &branches[1]], |_| true, &mut symbols),
            &mut solver,
            &mut symbols,
        );

        let start = assign(
            Formula::constant(true),
            variables.map(|variable| (variable, Term::int(random.i32(-4..=4)))),
        );
        let summary = start.then(&all, &mut symbols);
        let mut state = start;
        for _ in 0..6 {
            let value = |variable: &Symbol| -> Int {
                state.value(*variable).as_constant().unwrap().clone()
            };
            let reached = variables.iter().map(|variable| {
                Formula::within(&summary.value(*variable), &Range::point(&value(variable)))
            });
            let run = Formula::all(reached).and(&summary.guard);
            assert!(
                !matches!(solver.satisfy_exactly(&run), Satisfiability::Unsatisfiable),
                "seed {seed}: {state:?}"
            );
            state = branches
                .iter()
                .map(|branch| state.then(branch, &mut symbols))
                .find(|next| next.guard.is_true())
                .unwrap();
        }
    }
}
