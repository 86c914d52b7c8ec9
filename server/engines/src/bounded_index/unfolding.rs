//! From a piece at the entry to one run through it: small inputs, the draws, and the closed forms.

use std::collections::BTreeMap;

use holds_ir::{Access, NodeId, Procedure};
use holds_logic::{Formula, Int, Solver, Symbol, Term, Valuation};

use super::graph::{Graph, Kind, Point, Step, expected, is_expected};
use super::piece::{Piece, Reason};
use crate::budget::{MAX_UNFOLDED_STEPS, UNFOLDING_WORK};
use crate::execution::{Crossing, Draw, Leap, Repeat, Witness};
use crate::model::Transition;

type State = BTreeMap<Symbol, Int>;

struct Unfolding<'a> {
    graph: &'a Graph<'a>,
    solver: Solver,
    witness: Witness,
    steps: std::ops::Range<usize>,
}

pub fn witness(graph: &Graph, piece: &Piece) -> Option<Witness> {
    let (solver, witness) = (Solver::new(UNFOLDING_WORK), Witness::default());
    let mut unfolding = Unfolding { graph, solver, witness, steps: 0..MAX_UNFOLDED_STEPS };
    // What is no part of the interface is an input too, so the first step is solved with the piece.
    let (step, next) = piece.next()?;
    let whole = step.transition.guard.and(&step.transition.after(&next.states));
    let (model, mentioned) = (graph.model(0), whole.symbols());
    let inputs = model.variables.iter().filter(|it| it.input.is_some());
    let inputs = Vec::from_iter(
        inputs.filter(|it| graph.program.functions[0].liveness.is_live(model.entry, it.symbol)),
    );
    let is_number =
        |it: &&&crate::model::Variable| !it.ty.is_pointer() && mentioned.contains(&it.symbol);
    let numbers = Vec::from_iter(inputs.iter().filter(is_number).map(|it| it.symbol));
    let start =
        unfolding.solver.solve_small(&whole.and(&model.typed_inputs(&mentioned)), &numbers)?;
    let given = inputs.iter().filter(|it| !it.ty.is_pointer() || mentioned.contains(&it.symbol));
    unfolding.witness.inputs =
        given.filter_map(|it| Some((it.input.clone()?, start.of(it.symbol)))).collect();
    unfolding.follow(
        piece,
        inputs.iter().map(|it| (it.symbol, start.of(it.symbol))).collect(),
        true,
    )?;
    Some(unfolding.witness)
}

impl Unfolding<'_> {
    /// An activation that `ends_run` never returns.
    fn follow(&mut self, mut piece: &Piece, mut state: State, ends_run: bool) -> Option<()> {
        let mut waiting: Vec<(&Piece, State)> = Vec::new();
        loop {
            piece = part_with(piece, &state)?;
            let is_wanted = piece.has_draws || piece.has_laps;
            let Some((step, next)) = piece.next().filter(|_| is_wanted) else {
                let Some(rest) = waiting.pop() else { return Some(()) };
                (piece, state) = rest;
                continue;
            };
            self.steps.next()?;
            let mut values = self.solve(step, &next.states, &state)?;
            let after = self.state(&step.transition, next.point, &mut values);
            let (times, draws) = match &step.kind {
                Kind::Laps { count, .. } => {
                    (values.value(count)?.try_into().ok()?, self.witness.draws.len())
                }
                _ => (1, 0),
            };
            self.draw(step, times, &mut values)?;
            match &step.kind {
                Kind::Edges | Kind::Descending(None) => {}
                Kind::Descending(Some((rest, edge))) => {
                    waiting.push((rest, self.state(edge, rest.point, &mut values)));
                }
                Kind::Returning(callee, binding) => {
                    let entered = self.state(binding, callee.point, &mut values);
                    let callee = part_with(callee, &entered)?;
                    if callee.is_plain && callee.has_laps && !callee.has_draws {
                        self.cross_call(callee.point, &entered);
                    } else {
                        self.follow(callee, entered, false)?;
                    }
                }
                Kind::Laps { lap, .. } if step.is_plain && (ends_run || lap.descents == 0) => {
                    let crossing = match lap.descents {
                        0 => {
                            Crossing::Loop { iterations: times.checked_mul(lap.returns_to_start)? }
                        }
                        each => Crossing::Descent { calls: times.checked_mul(each)? },
                    };
                    let draws = (!step.draws.is_empty()).then_some(draws);
                    let leap = self.leap(piece.point, &step.transition, [&state, &after], crossing);
                    self.witness.leaps.extend(leap.map(|leap| Leap { draws, ..leap }));
                }
                Kind::Laps { .. } => {}
            }
            (piece, state) = (next, after);
        }
    }

    fn solve(&mut self, step: &Step, end: &Formula, state: &State) -> Option<Valuation> {
        let known = Valuation::from_iter(state.clone());
        let taken = step.transition.guard.and(&step.transition.after(end));
        let drawn = step.draws.iter().flat_map(|(_, values)| values).filter_map(Term::as_symbol);
        let whole = taken.and(&known.fixing(state.keys().copied()));
        self.solver.solve_small(&whole, &Vec::from_iter(drawn))
    }

    /// The state at `point` after the transition.
    fn state(&self, transition: &Transition, point: Point, values: &mut Valuation) -> State {
        let model = self.graph.model(point.0);
        let all = model.variables.iter().map(|it| it.symbol).chain(expected(model));
        let all = all.filter(|symbol| self.graph.has(point, *symbol));
        all.filter_map(|symbol| Some((symbol, values.value(&transition.value(symbol))?))).collect()
    }

    fn place(&self, (function, node): Point) -> (holds_ir::Symbol, NodeId) {
        let is_entry = node == self.graph.model(function).entry;
        let node = if is_entry { Procedure::ENTRY } else { NodeId(node as u32) };
        (self.graph.members[function].procedure.symbol.clone(), node)
    }

    fn draw(&mut self, step: &Step, times: u64, values: &mut Valuation) -> Option<()> {
        let lap = step.draws.iter().map(|(point, terms)| {
            let (function, node) = self.place(*point);
            let values = terms.iter().map(|term| values.value(term)).collect::<Option<_>>()?;
            Some(Draw { function, node, values })
        });
        let lap: Vec<Draw> = lap.collect::<Option<_>>()?;
        self.witness.draws.extend((!lap.is_empty()).then_some(Repeat { lap, times }));
        Some(())
    }

    /// The values of the variables, if each is plain.
    fn named(
        &self,
        point: Point,
        variables: impl IntoIterator<Item = Symbol>,
        state: &State,
    ) -> Option<Vec<(Access, Int)>> {
        let plainness = self.graph.plainness(point.0);
        let variables = variables.into_iter().filter(|it| !it.is_fresh() && !is_expected(*it));
        variables
            .map(|it| Some((plainness.access(it, point.1)?.clone(), state.get(&it)?.clone())))
            .collect()
    }

    fn leap(
        &self,
        point: Point,
        laps: &Transition,
        [before, after]: [&State; 2],
        crossing: Crossing,
    ) -> Option<Leap> {
        let (function, node) = self.place(point);
        let before = self.named(point, laps.walk().symbols, before)?;
        let after = self.named(point, laps.updates.keys().copied(), after)?;
        Some(Leap { function, node, before, after, crossing, draws: None })
    }

    fn cross_call(&mut self, entry: Point, state: &State) {
        let (model, plainness) = (self.graph.model(entry.0), self.graph.plainness(entry.0));
        let outputs = model.outputs.iter().zip(expected(model)).map(|(output, symbol)| {
            let access = plainness.of_access(&output.access).then(|| output.access.clone());
            access.zip(state.get(&symbol).cloned())
        });
        let inputs = self.graph.program.functions[entry.0].inputs.iter().copied();
        if let Some((before, after)) = self.named(entry, inputs, state).zip(outputs.collect()) {
            let ((function, node), crossing) = (self.place(entry), Crossing::Call);
            self.witness.leaps.push(Leap { function, node, before, after, crossing, draws: None });
        }
    }
}

fn part_with<'a>(mut piece: &'a Piece, state: &State) -> Option<&'a Piece> {
    let mut values = Valuation::from_iter(state.clone());
    while let Reason::Union(parts) = &piece.reason {
        piece = parts.iter().find(|part| values.truth(&part.states) == Some(true))?;
    }
    Some(piece)
}
