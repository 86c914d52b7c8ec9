//! The models of several functions whose calls of each other are open.
//!
//! An open call passes the callee's inputs and receives its outputs. Memory and globals travel in
//! these too, so an interprocedural engine sees only functions of integers.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use holds_ir::{Base, Callee, Expr, Procedure, Symbol as Name};
use holds_logic::{Symbol, Symbols};
use petgraph::graphmap::DiGraphMap;

use super::{Detail, Liveness, Model, Plainness, Purpose, is_shallow};
use crate::budget::{MAX_EDGES, MAX_INTERFACE_INPUTS, MAX_INTERFACE_ROUNDS};
use crate::interface::summary::Effects;
use crate::memory::{Callees, Footprint, Stability};
use crate::paths::Node;
use crate::{Engine, Job, Member, Summary};

pub struct Function {
    pub model: Model,
    pub liveness: Liveness,
    /// The variable for each input of its interface. They never change, and are never sliced away.
    pub inputs: Vec<Symbol>,
    pub symbols: Symbols,
    /// The edges at each node.
    pub incoming: Vec<Vec<usize>>,
    pub outgoing: Vec<Vec<usize>>,
}

impl Function {
    /// `observed` gives the variables that matter at a node although nothing reads them.
    pub fn new(
        footprint: &Footprint,
        stability: &Stability,
        purpose: Purpose,
        observed: impl FnOnce(&Model) -> Vec<(Node, Symbol)>,
    ) -> Self {
        let mut symbols = Symbols::default();
        let mut model = Model::new(footprint, stability, purpose, &mut symbols);
        let shown = model
            .terms
            .iter()
            .flat_map(|((node, _), term)| term.symbols().into_iter().map(|symbol| (*node, symbol)));
        let liveness = Liveness::new(
            &model,
            shown.filter(|(_, symbol)| !symbol.is_fresh()).chain(observed(&model)),
        );
        model.slice(&liveness);
        let mut inputs = Vec::from_iter(model.variables.iter().filter_map(|variable| {
            let Some(input @ Expr::Load(access)) = &variable.input else { return None };
            let is_parameter = matches!(access.place.base, Base::Local(_));
            let is_wanted = if purpose.is_recursive {
                is_shallow(access)
            } else {
                is_parameter || liveness.is_live(model.entry, variable.symbol)
            };
            is_wanted.then_some((!is_parameter, input, variable.symbol))
        }));
        inputs.sort();
        let inputs =
            inputs.into_iter().map(|(.., symbol)| symbol).take(MAX_INTERFACE_INPUTS).collect();
        let [mut incoming, mut outgoing] = [(); 2].map(|()| vec![Vec::new(); model.node_count]);
        for (index, edge) in model.edges.iter().enumerate() {
            incoming[edge.to].push(index);
            outgoing[edge.from].push(index);
        }
        Self { model, liveness, inputs, symbols, incoming, outgoing }
    }

    pub fn matters(&self, node: Node, variable: Symbol) -> bool {
        self.liveness.is_live(node, variable) || self.inputs.contains(&variable)
    }

    /// The variables of its inputs, and then of its outputs.
    pub fn interface(&self) -> impl Iterator<Item = Symbol> {
        self.inputs.iter().copied().chain(self.model.outputs.iter().map(|output| output.variable))
    }

    fn as_callee(&self) -> Summary {
        let inputs =
            self.inputs.iter().filter_map(|input| self.model.variable(*input).input.clone());
        Summary::interface(self.model.effects.clone(), inputs.collect(), &self.model)
    }
}

/// For a member's model, the variables that matter at a node although nothing reads them.
type Observed<'a> = &'a dyn Fn(usize, &Model) -> Vec<(Node, Symbol)>;

pub struct Program {
    /// Indexed like the members that it was made of.
    pub functions: Vec<Function>,
    pub indices: BTreeMap<Name, usize>,
    interfaces: BTreeMap<Name, Arc<Summary>>,
    open: BTreeSet<Name>,
}

pub fn call_graph(members: &[&Member]) -> DiGraphMap<usize, ()> {
    let index: BTreeMap<&Name, usize> = members
        .iter()
        .enumerate()
        .map(|(index, member)| (&member.procedure.symbol, index))
        .collect();
    let mut graph = DiGraphMap::new();
    for (caller, member) in members.iter().enumerate() {
        graph.add_node(caller);
        for call in member.procedure.calls() {
            if let Callee::Direct(symbol) = &call.callee
                && let Some(callee) = index.get(symbol)
            {
                graph.add_edge(caller, *callee, ());
            }
        }
    }
    graph
}

impl Program {
    /// Nothing if a member is too large, or the interfaces of a recursive cycle do not settle.
    pub fn new(job: &Job, members: &[&Member], keeps_terms: bool) -> Option<Self> {
        Self::build(job, members, Detail { keeps_terms, ..Detail::default() }, &|_, _| Vec::new())
    }

    pub fn with_charges(job: &Job, members: &[&Member]) -> Option<Self> {
        let keeps_charges = job.settings.engines.contains(&Engine::Cra);
        Self::build(job, members, Detail { keeps_charges, ..Detail::default() }, &|_, _| Vec::new())
    }

    /// Of [strict](Detail::is_strict) models, from which no variable that is read is sliced away.
    pub fn strict(job: &Job, members: &[&Member]) -> Option<Self> {
        let read =
            |index: usize, model: &Model| Plainness::new(&members[index].procedure, model).read();
        Self::build(job, members, Detail { is_strict: true, ..Detail::default() }, &read)
    }

    pub fn observing(job: &Job, members: &[&Member], observed: Observed) -> Option<Self> {
        Self::build(job, members, Detail::default(), observed)
    }

    fn build(job: &Job, members: &[&Member], detail: Detail, observed: Observed) -> Option<Self> {
        let names = members.iter().map(|member| member.procedure.symbol.clone());
        let indices: BTreeMap<Name, usize> = names.zip(0..).collect();
        if indices.len() < members.len()
            || members.iter().any(|member| member.procedure.edges.len() > MAX_EDGES)
        {
            return None;
        }
        let mut program = Self {
            functions: Vec::new(),
            open: indices.keys().cloned().collect(),
            indices,
            interfaces: BTreeMap::new(),
        };
        let (graph, mut functions) = (call_graph(members), BTreeMap::new());
        for cycle in petgraph::algo::kosaraju_scc(&graph) {
            let is_recursive = cycle.len() > 1 || graph.contains_edge(cycle[0], cycle[0]);
            for procedure in cycle.iter().map(|index| &members[*index].procedure) {
                program.interfaces.insert(
                    procedure.symbol.clone(),
                    Summary::of_effects(Effects::none(procedure)).into(),
                );
            }
            // The least interfaces that explain the calls of each other.
            let mut rounds = 0..MAX_INTERFACE_ROUNDS;
            let mut has_changed = true;
            while std::mem::take(&mut has_changed) {
                rounds.next()?;
                for index in &cycle {
                    let Member { procedure, callers } = members[*index];
                    let footprint = Footprint::new(procedure, program.callees(job));
                    let purpose = Purpose { callers: *callers, is_recursive, detail };
                    let mut function =
                        Function::new(&footprint, &Stability::new(&footprint), purpose, |model| {
                            observed(*index, model)
                        });
                    function.model.effects =
                        function.model.effects.join(&program.interfaces[&procedure.symbol].effects);
                    let interface = Arc::new(function.as_callee());
                    has_changed |=
                        program.interfaces.insert(procedure.symbol.clone(), interface.clone())
                            != Some(interface)
                            && is_recursive;
                    functions.insert(*index, function);
                }
            }
        }
        Some(Self { functions: functions.into_values().collect(), ..program })
    }

    /// A function's open calls, each as its edge and its callee.
    pub fn calls(&self, function: usize) -> impl Iterator<Item = (usize, usize)> {
        let edges = self.functions[function].model.edges.iter().enumerate();
        edges.filter_map(|(index, edge)| {
            Some((index, *self.indices.get(&edge.call.as_ref()?.callee)?))
        })
    }

    pub fn callees<'a>(&'a self, job: &'a Job) -> Callees<'a> {
        Callees { job, members: &self.interfaces, open: &self.open }
    }

    /// Runs `work` with the names of a member's variables.
    pub fn naming<R>(
        &self,
        job: &Job,
        procedure: &Procedure,
        work: impl FnOnce(crate::facts::Namer) -> R,
    ) -> R {
        let footprint = Footprint::new(procedure, self.callees(job));
        let model = &self.functions[self.indices[&procedure.symbol]].model;
        work(crate::facts::Namer { job, procedure, model, stability: &Stability::new(&footprint) })
    }
}
