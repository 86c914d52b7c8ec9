//! One suite for every domain: the laws of a lattice, and agreement with the interpreter.

use std::collections::BTreeMap;
use std::fmt::Debug;

use fastrand::Rng;
use holds_ir::interpreter::{
    Interpreter, Limits, NoInputs, Observer, Program as Linked, Value, View,
};
use holds_ir::{Base, Expr, NodeId};
use holds_logic::Domain as Values;

use super::congruences::Congruences;
use super::equalities::Equalities;
use super::octagons::Octagons;
use super::*;
use crate::LocalSolver;
use crate::fixpoint::{Precision, Reach};
use crate::model::{Meaning, Program};
use crate::testing::Source;

type Point = BTreeMap<Symbol, i128>;

fn symbols() -> [Symbol; 3] {
    [0, 1, 2].map(|index| Symbol::variable(index, Values::Integer))
}

fn points() -> impl Iterator<Item = Point> {
    (0..7 * 7 * 7).map(|code| {
        symbols().into_iter().zip([code % 7 - 3, code / 7 % 7 - 3, code / 49 - 3]).collect()
    })
}

fn value(form: &Linear, point: &Point) -> Option<i128> {
    form.summands
        .iter()
        .try_fold(form.constant, |sum, (symbol, own)| Some(sum + own * point.get(symbol)?))
}

/// A constraint on a symbol without a value is met.
fn meets(constraint: &Constraint, point: &Point) -> bool {
    value(constraint.form(), point).is_none_or(|value| match constraint {
        Constraint::NonPositive(_) => value <= 0,
        Constraint::Zero(_) => value == 0,
        Constraint::Multiple(_, modulus) => value % modulus == 0,
    })
}

fn contains<D: Domain>(states: &States<D>, point: &Point) -> bool {
    states
        .as_ref()
        .is_some_and(|state| state.constraints().iter().all(|constraint| meets(constraint, point)))
}

fn form(random: &mut Rng) -> Linear {
    let summands =
        symbols().map(|symbol| (symbol, [0, 0, 0, 1, -1, 1, -1, 2, -3][random.usize(..9)]));
    Linear {
        summands: summands.into_iter().filter(|(_, own)| *own != 0).collect(),
        constant: random.i128(-3..4),
    }
}

fn constraint(random: &mut Rng) -> Constraint {
    match random.u8(..5) {
        0 => Constraint::Zero(form(random)),
        1 => Constraint::Multiple(form(random), random.i128(2..5)),
        _ => Constraint::NonPositive(form(random)),
    }
}

/// With the points that it must contain.
fn element<D: Domain>(random: &mut Rng) -> (States<D>, Vec<Point>) {
    let (constraints, mut state) =
        (Vec::from_iter((0..random.usize(..5)).map(|_| constraint(random))), D::default());
    let is_left = constraints
        .iter()
        .try_for_each(|constraint| state.assume(constraint))
        .and_then(|()| state.reduce())
        .is_ok();
    (
        is_left.then(|| state.into()),
        points().filter(|point| constraints.iter().all(|own| meets(own, point))).collect(),
    )
}

fn keeps_the_laws<D: Domain + Debug>() {
    let thresholds = Thresholds::default();
    for seed in 0..250 {
        let mut random = Rng::with_seed(seed);
        let ((a, in_a), (b, in_b)) = (element::<D>(&mut random), element::<D>(&mut random));
        let has_all = |states: &States<D>, points: &[Point]| {
            points.iter().all(|point| contains(states, point))
        };
        assert!(has_all(&a, &in_a), "assume, seed {seed}");
        assert!(
            a.is_below(&a) && None.is_below(&a) && a.is_below(&Some(D::default().into())),
            "order, seed {seed}"
        );
        assert!(!a.is_below(&b) || has_all(&b, &in_a), "inclusion, seed {seed}");
        assert!(a.join(&a) == a && a.join(&None) == a, "identities, seed {seed}");
        for above in [a.join(&b), b.join(&a), a.widen(&b, &thresholds)] {
            assert!(has_all(&above, &in_a) && has_all(&above, &in_b), "upper bound, seed {seed}");
            assert!(
                a.is_below(&above) && b.is_below(&above),
                "seen to be above, seed {seed}: {a:?} {b:?} {above:?}"
            );
        }
        let (narrowed, in_both) = (
            a.narrow(&b, &thresholds),
            Vec::from_iter(in_a.iter().filter(|point| in_b.contains(point)).cloned()),
        );
        assert!(
            has_all(&narrowed, &in_both)
                && points().all(|point| !contains(&narrowed, &point) || contains(&a, &point)),
            "narrow, seed {seed}"
        );
        let Some(state) = a.as_deref() else { continue };
        let asked = form(&mut random);
        for found in in_a.iter().filter_map(|point| value(&asked, point)) {
            let class = state.residue(&asked);
            assert!(
                state.upper(&asked).is_none_or(|most| found <= most)
                    && Residue::new(found, class.modulus) == class,
                "bounds, seed {seed}"
            );
        }
        let ([x, y, z], mut moved) = (symbols(), state.clone());
        moved.rename(&|symbol| {
            [(x, z), (z, x)].into_iter().find_map(|(from, to)| (symbol == from).then_some(to))
        });
        let moved = Some(moved.into());
        assert!(
            in_a.iter()
                .all(|point| contains(&moved, &[(z, point[&x]), (x, point[&z]), (y, 99)].into())),
            "rename, seed {seed}"
        );
    }
    let (mut random, mut widened, mut changes) = (Rng::with_seed(0), None, 0);
    for step in 0..300 {
        let mut point = D::default();
        symbols()
            .into_iter()
            .try_for_each(|symbol| {
                point
                    .assume(&Constraint::Zero(Linear::from(symbol).plus(random.i128(-step..=step))))
            })
            .unwrap();
        let next = widened.widen(&Some(point.into()), &thresholds);
        changes += usize::from(std::mem::replace(&mut widened, next) != widened);
    }
    assert!(changes < 40, "widening made {changes} changes");
}

fn expression(random: &mut Rng) -> String {
    let [a, b] = [(); 2].map(|()| ["a", "b", "c", "u"][random.usize(..4)]);
    let (number, divisor) = (random.i32(-3..6), random.i32(2..5));
    match random.u8(..12) {
        0 => format!("{number}"),
        1 => format!("{a} - {b}"),
        2 => format!("{a} + {b}"),
        3 => format!("{a} % {divisor}"),
        4 => format!("{a} / {divisor}"),
        5 => format!("{a} < {b} ? {a} : {number}"),
        6 => format!("{a} & {b}"),
        7 => format!("{a} * {b}"),
        _ => format!("{a} + {number}"),
    }
}

fn block(random: &mut Rng, depth: u32) -> String {
    let statement = |random: &mut Rng| {
        let test = format!(
            "({}) {} {}",
            expression(random),
            ["<", "<=", "==", "!="][random.usize(..4)],
            ["a", "b", "0", "1", "7"][random.usize(..5)]
        );
        let target = ["a", "b", "c", "u"][random.usize(..4)];
        match random.u8(..if depth == 0 { 4 } else { 7 }) {
            0 => format!("{target} += {};", random.i32(-2..4)),
            4 => format!(
                "if ({test}) {{ {} }} else {{ {} }}",
                block(random, depth - 1),
                block(random, depth - 1)
            ),
            5 => format!("while ({test}) {{ {target}++; {} }}", block(random, depth - 1)),
            6 => format!("if ({test}) {target} = f({}, b - 1);", expression(random)),
            _ => format!("{target} = {};", expression(random)),
        }
    };
    (0..random.usize(1..4)).map(|_| statement(random)).collect()
}

/// The locals at each node of a run.
struct Visits<'a>(&'a Program, Vec<(usize, Point)>);

impl Observer for Visits<'_> {
    fn node(&mut self, view: View, node: NodeId) {
        let values = self.0.functions[0].model.variables.iter().filter_map(|variable| {
            let Meaning::Current(names) = &variable.meaning else { return None };
            let Expr::Load(access) = names.first()? else { return None };
            let Base::Local(local) = access.place.base else { return None };
            if let Value::Int(value) = view.local(local)? {
                Some((variable.symbol, value))
            } else {
                None
            }
        });
        self.1.push((node.index(), values.collect()));
    }
}

fn contains_the_runs<D: Domain>() {
    for (seed, solver) in
        (0..60).zip([LocalSolver::Mixed, LocalSolver::TwoPhase].into_iter().cycle())
    {
        let mut random = Rng::with_seed(seed);
        let text = format!(
            "int f(int a, int b) {{ int c = 0; unsigned char u = 250; {} return c + u; }}",
            block(&mut random, 2)
        );
        let source = Source::new(&text);
        let job = source.job();
        let program = Program::new(&job, &[&job.members[0]], true).unwrap();
        let precision = Precision::new(Some(1), solver);
        let reach =
            Reach::new(&program.functions, &program.indices, vec![(0, D::default())], precision)
                .unwrap();
        let (linked, mut visits) = (Linked::link([source.unit()]), Visits(&program, Vec::new()));
        for _ in 0..6 {
            let arguments = [(); 2].map(|()| Value::Int(random.i128(-6..9)));
            Interpreter::new(&linked, Limits { fuel: 120, ..Limits::default() }).call(
                &job.members[0].procedure.symbol,
                &arguments,
                &mut NoInputs,
                &mut visits,
            );
        }
        for (node, point) in &visits.1 {
            assert!(
                reach.frames.iter().any(|frame| contains(&frame.states[*node], point)),
                "{point:?} at node {node} of {text}"
            );
        }
    }
}

macro_rules! suite {
    ($($name:ident: $domain:ty),*) => {$(
        mod $name {
            use super::*;

            #[test]
            fn keeps_the_laws_of_a_lattice() {
                keeps_the_laws::<$domain>();
            }

            #[test]
            fn contains_the_interpreters_runs() {
                contains_the_runs::<$domain>();
            }
        }
    )*};
}

suite!(intervals: Intervals, congruences: Congruences, octagons: Octagons, equalities: Equalities, product: Product);
