//! A program as steps between its cut points, which are the nonterminals of the paper's grammar.
//!
//! A state at a point has its function's variables, and the outputs that the activation is
//! [expected] to return: the paper's `x_I` and `x_O`.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use holds_logic::{Formula, Symbol, Symbols, Term};

use super::piece::Piece;
use crate::budget::{MAX_INTERFACE_INPUTS, MAX_JOINED_FRAMES};
use crate::fixpoint::{Constraint, Domain, Precision, Product, Reach};
use crate::model::{Function, Model, Obligation, Plainness, Program, Transition};
use crate::paths::Node;
use crate::{CheckRef, Job, Member};

/// No model has so many variables.
const FIRST_EXPECTED: usize = 1 << 24;

/// A function's index, and a node of its model.
pub type Point = (usize, Node);

pub fn expected(model: &Model) -> impl Iterator<Item = Symbol> {
    let outputs = model.outputs.iter().zip(FIRST_EXPECTED..);
    outputs.map(|(output, index)| Symbol::variable(index, output.variable.domain()))
}

pub fn is_expected(symbol: Symbol) -> bool {
    !symbol.is_fresh() && symbol.index() >= FIRST_EXPECTED
}

#[derive(Clone)]
pub struct Step {
    pub transition: Transition,
    /// What is chosen on leaving each of some points, in order. Not kept for a proof.
    pub draws: Vec<(Point, Vec<Term>)>,
    /// All its runs are runs of the program, whatever else memory holds.
    pub is_plain: bool,
    pub kind: Kind,
}

#[derive(Clone)]
pub enum Kind {
    Edges,
    /// A call that returns, from the state that the transition gives.
    Returning(Rc<Piece>, Transition),
    /// A call that is entered. If it is to return, the rest of its caller comes with it.
    Descending(Option<(Rc<Piece>, Transition)>),
    Laps {
        count: Term,
        lap: Lap,
    },
}

/// What one round of an accelerated cycle does.
#[derive(Clone, Copy)]
pub struct Lap {
    pub returns_to_start: u64,
    pub descents: u64,
}

impl Step {
    /// The runs that lie inside it, other than its own edges.
    pub fn inner(&self) -> Option<&Rc<Piece>> {
        match &self.kind {
            Kind::Returning(piece, _) | Kind::Descending(Some((piece, _))) => Some(piece),
            _ => None,
        }
    }
}

pub struct Rule {
    pub from: Point,
    pub to: Point,
    pub step: Rc<Step>,
}

pub struct Call {
    pub from: Point,
    pub to: Point,
    pub callee: usize,
    /// It lets the callee return anything.
    pub edge: Step,
    /// To the callee's state on entry.
    pub binding: Transition,
}

impl Call {
    /// The callee runs at a lower index, and the caller goes on.
    pub fn returning(&self, callee: &Rc<Piece>) -> Rc<Step> {
        let mut step = self.edge.clone();
        step.transition.guard = step.transition.guard.and(&self.binding.after(&callee.states));
        step.is_plain &= callee.is_plain;
        Step { kind: Kind::Returning(callee.clone(), self.binding.clone()), ..step }.into()
    }

    /// The paper's swap: the rest of the caller runs at a lower index, and the callee goes on.
    pub fn descending(&self, rest: Option<&Rc<Piece>>) -> Rc<Step> {
        let (mut step, edge) = (self.edge.clone(), &self.edge.transition);
        let returned = rest.map(|rest| edge.after(&rest.states));
        step.transition.guard = Formula::all(returned).and(&edge.guard);
        step.transition.updates = self.binding.updates.clone();
        step.is_plain &= rest.is_none_or(|rest| rest.is_plain);
        Step { kind: Kind::Descending(rest.map(|rest| (rest.clone(), edge.clone()))), ..step }
            .into()
    }
}

pub enum Aim {
    Proof,
    /// A run of a strict program, with every choice on the way.
    Hunt,
    /// A proof, or else a run that shows the values of these terms among its draws.
    Exploration(BTreeMap<Point, Vec<Term>>),
}

pub struct Graph<'a> {
    pub program: &'a Program,
    pub members: Vec<&'a Member>,
    pub rules: Vec<Rule>,
    pub calls: Vec<Call>,
    /// True of every run from a root. A state outside them need not be looked at.
    pub invariants: BTreeMap<Point, Formula>,
    pub aim: Aim,
}

impl<'a> Graph<'a> {
    /// The first `roots` members may be entered in any state.
    pub fn new(
        job: &Job,
        members: &[&'a Member],
        program: &'a Program,
        roots: usize,
        aim: Aim,
        symbols: &mut Symbols,
    ) -> Self {
        let (members, (rules, calls, invariants)) = (members.to_vec(), Default::default());
        let mut graph = Self { program, members, rules, calls, invariants, aim };
        let roots = (0..roots).map(|root| (root, Product::default())).collect();
        let precision = Precision::new(None, job.settings.solver);
        let reach = Reach::new(&program.functions, &program.indices, roots, precision).ok();
        for (index, function) in program.functions.iter().enumerate() {
            let cuts = cut_points(function);
            graph.add_rules(index, &cuts, symbols);
            let Some(reach) = &reach else { continue };
            let frames = Vec::from_iter(reach.frames.iter().filter(|it| it.function == index));
            for node in cuts.into_iter().filter(|_| frames.len() <= MAX_JOINED_FRAMES) {
                let states = frames.iter().filter_map(|frame| frame.states[node].as_ref());
                let known = states
                    .map(|state| Formula::all(state.constraints().iter().map(Constraint::formula)));
                graph.invariants.insert((index, node), Formula::any(known));
            }
        }
        graph
    }

    pub fn hunts(&self) -> bool {
        matches!(self.aim, Aim::Hunt)
    }

    /// Whether an answer that is not exact is of no use.
    pub fn only_proves(&self) -> bool {
        matches!(self.aim, Aim::Proof)
    }

    pub fn entry(&self, function: usize) -> Point {
        (function, self.model(function).entry)
    }

    pub fn model(&self, function: usize) -> &'a Model {
        &self.program.functions[function].model
    }

    pub fn plainness(&self, function: usize) -> Plainness<'a> {
        Plainness::new(&self.members[function].procedure, self.model(function))
    }

    /// Whether states at the point speak of the symbol. On entry, callers see only the interface.
    pub fn has(&self, (index, node): Point, symbol: Symbol) -> bool {
        let function = &self.program.functions[index];
        match symbol {
            _ if symbol.is_fresh() => false,
            _ if is_expected(symbol) => expected(&function.model).any(|own| own == symbol),
            _ if node == function.model.entry => function.inputs.contains(&symbol),
            _ => {
                function.model.variables.get(symbol.index()).is_some_and(|it| it.symbol == symbol)
                    && function.liveness.is_live(node, symbol)
            }
        }
    }

    /// Every cycle passes through one of these.
    pub fn is_head(&self, (function, node): Point) -> bool {
        let model = self.model(function);
        node == model.entry || model.paths.cycles.contains_key(&node)
    }

    pub fn obligations(&self, check: &CheckRef) -> Vec<(Point, &'a Obligation)> {
        let all = self.program.functions.iter().enumerate().flat_map(|(index, function)| {
            function.model.obligations.iter().map(move |it| ((index, it.node), it))
        });
        all.filter(|(_, obligation)| obligation.check == *check).collect()
    }

    /// Whether the obligations stand for all of the check. A call of a member has none for that
    /// member's preconditions.
    pub fn places(&self, check: &CheckRef) -> bool {
        let owner = self.program.indices.get(&check.function);
        self.obligations(check).iter().any(|(point, _)| owner.is_none_or(|it| point.0 == *it))
    }

    fn add_rules(&mut self, index: usize, cuts: &BTreeSet<Node>, symbols: &mut Symbols) {
        let (function, plainness) = (&self.program.functions[index], self.plainness(index));
        let is_closed = function.model.effects.regions.is_empty()
            && function.inputs.len() < MAX_INTERFACE_INPUTS;
        let aim = &self.aim;
        let extended = |step: &Step, number: usize| {
            let (edge, mut step) = (&function.model.edges[number], step.clone());
            let draws = match aim {
                Aim::Proof => Vec::new(),
                Aim::Exploration(probes) if probes.contains_key(&(index, edge.from)) => probes
                    [&(index, edge.from)]
                    .iter()
                    .map(|term| step.transition.term_after(term))
                    .collect(),
                _ => plainness.draws(number),
            };
            step.draws.extend((!draws.is_empty()).then_some(((index, edge.from), draws)));
            step.is_plain &=
                plainness.of_edge(number) && (is_closed || edge.from != function.model.entry);
            // No two edges share a fresh symbol, so none needs renaming.
            let before = step.transition.clone();
            step.transition.guard = before.guard.and(&before.after(&edge.transition.guard));
            let updates = edge.transition.updates.iter();
            step.transition
                .updates
                .extend(updates.map(|(it, value)| (*it, before.term_after(value))));
            step
        };
        let transition = Transition::identity();
        let empty = Step { transition, draws: Vec::new(), is_plain: true, kind: Kind::Edges };
        let mut pending = Vec::from_iter(cuts.iter().map(|cut| (*cut, *cut, empty.clone())));
        while let Some((start, node, step)) = pending.pop() {
            for &number in &function.outgoing[node] {
                let (edge, mut step) = (&function.model.edges[number], extended(&step, number));
                let (from, to) = ((index, start), (index, edge.to));
                if let Some(call) = &edge.call {
                    let callee = self.program.indices[&call.callee];
                    let target = &self.program.functions[callee];
                    let others = target.model.variables.iter().map(|variable| variable.symbol);
                    let others =
                        others.filter(|it| target.liveness.is_live(target.model.entry, *it));
                    let mut binding = Transition::havoc(others, symbols);
                    let results = call.results.iter().map(|result| Term::from(*result));
                    binding
                        .updates
                        .extend(target.inputs.iter().copied().zip(call.arguments.clone()));
                    binding.updates.extend(expected(&target.model).zip(results));
                    self.calls.push(Call { from, to, callee, edge: step, binding });
                } else if !cuts.contains(&edge.to) {
                    pending.push((start, edge.to, step));
                } else if !step.transition.guard.is_false() {
                    step.transition.updates.retain(|it, _| function.liveness.is_live(edge.to, *it));
                    self.rules.push(Rule { from, to, step: step.into() });
                }
            }
        }
    }
}

/// Between these, paths only branch.
fn cut_points(function: &Function) -> BTreeSet<Node> {
    let model = &function.model;
    let joins = (0..model.node_count).filter(|node| function.incoming[*node].len() > 1);
    let calls = model.edges.iter().filter(|edge| edge.call.is_some());
    let cuts = [model.entry, model.exit].into_iter().chain(joins);
    cuts.chain(model.paths.cycles.keys().copied())
        .chain(calls.flat_map(|edge| [edge.from, edge.to]))
        .chain(model.obligations.iter().map(|obligation| obligation.node))
        .collect()
}
