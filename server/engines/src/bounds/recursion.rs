//! Bounds for a recursive SCC: what one activation costs, times how many there are.
//!
//! The step from one activation's inputs to its callee's is ranked like the lap of a loop, which
//! bounds the depth.

use std::collections::{BTreeMap, BTreeSet};

use holds_ir::Expr;
use holds_logic::{Domain, Formula, Int, Solver, Substitution, Symbol, Symbols, Term};

use super::Obstacle;
use super::cost::Cost;
use super::counts::{Counts, least};
use super::extent::Extent;
use super::flow::{Flow, Ghost};
use super::laps::Spot;
use super::ranking::{Potential, Ranker, distances};
use super::stored::{Costs, Estimates};
use super::tree::Shape;
use crate::budget::MAX_SHARED_SIZES;
use crate::cra::star;
use crate::model::{Edge, Function, Program, Transition};
use crate::paths::Evaluation;
use crate::{Job, Member};

/// The state on entry to any member: which one it is, and the inputs of all.
struct Shared(Vec<(Expr, Symbol)>);

const MEMBER: usize = 0;

impl Shared {
    fn new(program: &Program) -> Self {
        let inputs = program.functions.iter().flat_map(|function| {
            function
                .inputs
                .iter()
                .filter_map(|it| Some((function.model.variable(*it).input.clone()?, it.domain())))
        });
        let numbered = BTreeSet::from_iter(inputs).into_iter().zip(MEMBER + 1..);
        Self(
            numbered
                .map(|((input, domain), index)| (input, Symbol::variable(index, domain)))
                .collect(),
        )
    }

    fn member() -> Symbol {
        Symbol::variable(MEMBER, Domain::Integer)
    }

    /// Each input of a member, with its shared symbol.
    fn of(&self, program: &Program, member: usize) -> BTreeMap<Symbol, Symbol> {
        let function = &program.functions[member];
        let pairs = function.inputs.iter().filter_map(|own| {
            let input = function.model.variable(*own).input.as_ref()?;
            Some((*own, self.0.iter().find(|it| it.0 == *input)?.1))
        });
        pairs.collect()
    }
}

/// One member, over the shared state. Its calls of members count as those without a body.
pub struct Activation {
    pub own: Estimates,
    /// From the entry to that of a callee.
    descents: Vec<Transition>,
    /// The most calls of members that it makes.
    branching: Option<usize>,
    /// Where it returns without one.
    leaf: Formula,
    pub ticks_at_calls: Option<Int>,
}

struct Tree<'a> {
    program: &'a Program,
    shared: Shared,
    activations: Vec<Activation>,
    /// Any one descent.
    descent: Transition,
}

/// `edges` gives a member's transitions, with its calls of members summarised, and its invariants.
pub fn of_recursion(
    job: &Job,
    program: &Program,
    edges: &dyn Fn(usize) -> (Vec<Transition>, BTreeMap<usize, Formula>),
    solver: &mut Solver,
    symbols: &mut Symbols,
) -> Vec<Costs> {
    let mut flows = Vec::new();
    let shared = Shared::new(program);
    let mut activations = Vec::new();
    for (index, (Member { procedure, .. }, function)) in
        job.members.iter().zip(&program.functions).enumerate()
    {
        let ((edges, invariants), inputs) =
            (edges(index), function.inputs.iter().copied().collect());
        let mut flow = Flow {
            procedure,
            function,
            edges,
            invariants,
            stars: BTreeMap::new(),
            inputs,
            solver,
            symbols,
        };
        activations.push(activation(&mut flow, program, &shared, index));
        flows.push((flow.edges, flow.invariants, flow.stars));
    }
    let all = Vec::from_iter(activations.iter().flat_map(|it| &it.descents));
    let descent = Transition::join(&all, |_| true, symbols);
    let tree = Tree { program, shared, activations, descent };
    let distances = distances(&tree.descent, &tree.descent.guard, &[]);
    let (potentials, halved, paces) = solver.assuming(&tree.descent.guard, |solver| {
        let mut ranker = Ranker { lap: &tree.descent, distances: &distances, solver, symbols };
        (ranker.potentials(&Term::int(1)), ranker.halved(), ranker.paces())
    });
    let branching = tree
        .activations
        .iter()
        .map(|it| it.branching)
        .try_fold(0, |most, own| Some(own?.max(most)));
    let mut is_shared_out = |size: &Term| {
        flows.iter().enumerate().all(|(index, (edges, invariants, stars))| {
            let (procedure, function) = (&*job.members[index].procedure, &program.functions[index]);
            let (edges, invariants, stars, inputs) =
                (edges.clone(), invariants.clone(), stars.clone(), BTreeSet::new());
            let mut flow =
                Flow { procedure, function, edges, invariants, stars, inputs, solver, symbols };
            tree.shares_out(&mut flow, index, size)
        })
    };
    let sizes =
        distances.iter().filter(|_| branching.is_some_and(|it| it > 1)).take(MAX_SHARED_SIZES);
    let size = Vec::from_iter(sizes).into_iter().find(|it| is_shared_out(it)).cloned();
    let shape = Shape {
        depth: least(
            halved
                .iter()
                .map(Cost::halvings)
                .chain(potentials.iter().map(Potential::cost))
                .map(Some),
        ),
        least_depth: paces.iter().find_map(|(distance, pace)| {
            let must_descend = |it: &Activation| {
                solver.entails(&it.leaf.implies(&Formula::non_positive(distance))).holds()
            };
            tree.activations
                .iter()
                .all(must_descend)
                .then(|| Cost::share(&distance.plus(pace - Int::ONE), pace))
        }),
        reached: match halved.is_some() || !potentials.is_empty() {
            true => star(&tree.descent, solver, symbols),
            false => Transition::havoc(tree.descent.updates.keys().copied(), symbols),
        },
        branching,
        halved,
        size,
    };
    (0..job.members.len()).map(|member| tree.costs(&shape, member, solver)).collect()
}

fn activation(flow: &mut Flow, program: &Program, shared: &Shared, member: usize) -> Activation {
    let (model, names) = (flow.model(), shared.of(program, member));
    let mut counts = Counts::new(flow);
    let (own, ticks_at_calls) = counts.estimates();
    let paths = counts.laps.paths;
    let closed = |(own, edge): (&Transition, &Edge)| match edge.call {
        Some(_) => Transition::impossible(),
        None => own.clone(),
    };
    let edges = Vec::from_iter(flow.edges.iter().zip(&model.edges).map(closed));
    let leaf =
        Evaluation::new(&model.paths).to(model.exit, &mut flow.algebra(&edges)).guard.clone();
    let symbols = &mut *flow.symbols;
    let mut others = BTreeMap::new();
    let mut renaming = Substitution::new(|it: Symbol| match names.get(&it) {
        Some(shared) => Some((*shared).into()),
        None => (!it.is_fresh())
            .then(|| Term::from(*others.entry(it).or_insert_with(|| symbols.fresh(it.domain())))),
    });
    let is_member = Formula::equal(&Shared::member().into(), &Term::int(member));
    let is_member = if program.functions.len() > 1 { is_member } else { Formula::constant(true) };
    let mut descents = Vec::new();
    for edge in &model.edges {
        let Some((call, path)) = edge.call.as_ref().zip(paths.get(&Spot::At(edge.from))) else {
            continue;
        };
        let callee = program.indices[&call.callee];
        let theirs = shared.of(program, callee);
        let arguments = program.functions[callee].inputs.iter().zip(&call.arguments);
        let arguments = arguments.filter_map(|(input, it)| {
            Some((*theirs.get(input)?, renaming.term(&path.term_after(it))))
        });
        let mut updates = BTreeMap::from_iter(arguments);
        updates
            .extend((program.functions.len() > 1).then(|| (Shared::member(), Term::int(callee))));
        descents.push(Transition { guard: renaming.formula(&path.guard).and(&is_member), updates });
    }
    let own = own.into_iter().map(|(resource, (lower, upper))| {
        (
            resource,
            (
                lower.map(|it| it.substituted(&mut renaming)),
                upper.map(|it| it.substituted(&mut renaming)),
            ),
        )
    });
    let (own, leaf) = (own.collect(), renaming.formula(&leaf).and(&is_member));
    Activation { own, descents, branching: most_open_calls(flow.function), leaf, ticks_at_calls }
}

/// On any one path. Nothing if one lies in a cycle.
fn most_open_calls(function: &Function) -> Option<usize> {
    let model = &function.model;
    let is_repeated = |node| model.paths.cycles.values().any(|it| it.members.contains(&node));
    if model.edges.iter().any(|edge| edge.call.is_some() && is_repeated(edge.from)) {
        return None;
    }
    let (mut most, mut has_changed) = (vec![0; model.node_count], true);
    while std::mem::take(&mut has_changed) {
        for index in model.paths.order.iter().flat_map(|node| &function.outgoing[*node]) {
            let edge = &model.edges[*index];
            let through = most[edge.from] + usize::from(edge.call.is_some());
            has_changed |= through > most[edge.to];
            most[edge.to] = most[edge.to].max(through);
        }
    }
    most.into_iter().max()
}

impl Tree<'_> {
    /// Of a call of one member, over its own inputs.
    fn costs(&self, shape: &Shape, member: usize, solver: &mut Solver) -> Costs {
        let own = BTreeMap::from_iter(
            self.shared
                .of(self.program, member)
                .into_iter()
                .map(|(own, shared)| (shared, Term::from(own))),
        );
        let is_base = &|it| own.contains_key(&it);
        let given =
            &shape.reached.guard.and(&Formula::equal(&Shared::member().into(), &Term::int(member)));
        let estimates = shape.estimates(&self.activations, &mut Extent { given, is_base, solver });
        let at_member = |it: Symbol| {
            own.get(&it).cloned().or((it == Shared::member()).then(|| Term::int(member)))
        };
        let restated = |cost: Cost| {
            let is_own = cost.0.numerator().symbols().into_iter().all(|it| at_member(it).is_some());
            is_own.then(|| cost.substituted(&mut Substitution::new(at_member)).folded())
        };
        let estimates = estimates.into_iter().map(|(resource, (lower, upper))| {
            (
                resource,
                (
                    lower.and_then(restated),
                    upper.and_then(|it| restated(it).ok_or(Obstacle::Recursion)),
                ),
            )
        });
        Costs::new(&estimates.collect(), None, &self.program.functions[member].model)
    }

    /// Whether the callees' sizes together stay below the member's own.
    fn shares_out(&self, flow: &mut Flow, member: usize, size: &Term) -> bool {
        let (model, mut edges) = (flow.model(), flow.edges.clone());
        let at = |member: usize, values: &[Term]| {
            let (names, inputs) =
                (self.shared.of(self.program, member), &self.program.functions[member].inputs);
            let values = BTreeMap::from_iter(
                inputs.iter().zip(values).filter_map(|(it, value)| Some((*names.get(it)?, value))),
            );
            let is_known = size.symbols().iter().all(|it| values.contains_key(it));
            is_known.then(|| {
                Substitution::new(|it| values.get(&it).copied().cloned()).term(size).positive_part()
            })
        };
        let mut calls = Vec::new();
        for (index, call) in model
            .edges
            .iter()
            .enumerate()
            .filter_map(|(index, it)| Some((index, it.call.as_ref()?)))
        {
            let Some(share) = at(self.program.indices[&call.callee], &call.arguments) else {
                return false;
            };
            Ghost::Balance.add(&share, &mut edges[index]);
            calls.push((model.edges[index].from, &Term::from(Ghost::Balance.symbol()) + &share));
        }
        let Some(own) =
            at(member, &Vec::from_iter(flow.function.inputs.iter().map(|it| Term::from(*it))))
        else {
            return false;
        };
        let (mut paths, own) =
            (Evaluation::new(&model.paths), &own + &Ghost::Balance.symbol().into());
        calls.iter().all(|(node, given)| {
            let path = paths.to(*node, &mut flow.algebra(&edges));
            let fits = Formula::less(&path.term_after(given), &own);
            flow.solver.entails(&path.guard.implies(&fits)).holds()
        })
    }
}
