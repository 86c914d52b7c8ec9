//! Units linked together and indexed for running. One [`Program`] serves any number of runs.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use crate::{
    Access, Action, Base, Edge, Expr, Global, LocalId, Place, Procedure, Scalar, Symbol, Unit,
};

pub(super) enum Definition<'p> {
    Lowered(Code<'p>),
    /// It has a body that cannot be run: one that was not lowered, or one of several.
    Unknown,
}

pub(super) struct Code<'p> {
    pub procedure: &'p Procedure,
    layout: OnceLock<Layout<'p>>,
}

pub(super) struct Layout<'p> {
    /// Indexed by node.
    pub outgoing: Vec<Vec<&'p Edge>>,
    /// Indexed by node: its first edge, and whether that is part of an unsequenced operand.
    pub first_edges: Vec<(usize, bool)>,
    /// Indexed by node: the local with bytes whose declaration starts there.
    pub declared: Vec<Option<LocalId>>,
    /// Indexed by local: whether it needs bytes, being no scalar or used as more than a whole one.
    pub in_memory: Vec<bool>,
}

pub struct Program<'p> {
    pub(super) functions: FxHashMap<&'p Symbol, Definition<'p>>,
    pub(super) globals: FxHashMap<&'p Symbol, &'p Global>,
    pub(super) constructors: Vec<&'p Symbol>,
}

impl<'p> Program<'p> {
    pub fn link(units: impl IntoIterator<Item = &'p Unit>) -> Self {
        let mut globals = FxHashMap::<_, &Global>::default();
        let mut bodies = FxHashMap::<_, Vec<(bool, Option<&Procedure>)>>::default();
        let mut constructors = Vec::new();
        for unit in units {
            let lowered = unit.procedures.iter().map(|body| (&body.symbol, Some(&**body)));
            let unlowered = unit.unlowered.iter().flat_map(|text| &text.function);
            for (symbol, body) in lowered.chain(unlowered.map(|symbol| (symbol, None))) {
                bodies.entry(symbol).or_default().push((unit.replaceable.contains(symbol), body));
            }
            for global in &unit.globals {
                let rank = |it: &Global| (it.initializers.as_ref().map(Vec::len), it.size);
                let known = globals.entry(&global.symbol).or_insert(global);
                if rank(global) > rank(known) {
                    *known = global;
                }
            }
            constructors.extend(&unit.constructors);
        }
        let functions = bodies.into_iter().map(|(symbol, all)| (symbol, choose(all))).collect();
        Self { functions, globals, constructors }
    }
}

/// A definition that cannot be replaced wins over those that can.
fn choose(mut bodies: Vec<(bool, Option<&Procedure>)>) -> Definition<'_> {
    if bodies.iter().any(|(replaceable, _)| !replaceable) {
        bodies.retain(|(replaceable, _)| !replaceable);
    }
    bodies.dedup();
    match bodies[..] {
        [(_, Some(procedure))] => Definition::Lowered(Code { procedure, layout: OnceLock::new() }),
        _ => Definition::Unknown,
    }
}

impl<'p> Code<'p> {
    pub fn layout(&self) -> &Layout<'p> {
        self.layout.get_or_init(|| Layout::of(self.procedure))
    }
}

impl<'p> Layout<'p> {
    fn of(procedure: &'p Procedure) -> Self {
        let mut outgoing = vec![Vec::new(); procedure.node_count];
        let mut in_memory: Vec<_> = procedure.locals.iter().map(|it| it.scalar.is_none()).collect();
        let mut note = |place: &Place, access: Option<&Access>| {
            if let Base::Local(local) = place.base {
                let declared = procedure.locals[local.index()].scalar;
                in_memory[local.index()] |= !access.is_some_and(|it| is_whole(it, declared));
            }
        };
        for edge in &procedure.edges {
            outgoing[edge.from.index()].push(edge);
            match &edge.action {
                Action::Store { target, .. } => note(&target.place, Some(target)),
                action => action.places().into_iter().for_each(|place| note(place, None)),
            }
            for expr in edge.action.expressions() {
                match expr {
                    Expr::Load(access) => note(&access.place, Some(access)),
                    Expr::Address { place, .. } => note(place, None),
                    _ => {}
                }
            }
        }
        let mut first_edges = vec![(0, false); procedure.node_count];
        for (index, edge) in procedure.edges.iter().enumerate().rev() {
            first_edges[edge.from.index()].0 = index;
        }
        let operands = procedure.unsequenced.iter().flat_map(|group| &group.operands);
        for edge in operands.flat_map(|operand| &procedure.edges[operand.edges.clone()]) {
            first_edges[edge.from.index()].1 = true;
        }
        let mut declared = vec![None; procedure.node_count];
        for (index, local) in procedure.locals.iter().enumerate().skip(procedure.parameter_count) {
            if in_memory[index] && !local.scope.is_empty() {
                let start = procedure.edges[local.scope.start].from;
                declared[start.index()] = Some(LocalId(index as u32));
            }
        }
        Self { outgoing, first_edges, declared, in_memory }
    }
}

fn is_whole(access: &Access, declared: Option<Scalar>) -> bool {
    let same_type =
        declared.is_some_and(|ty| ty == access.ty || (ty.is_pointer() && access.ty.is_pointer()));
    same_type && access.place.path.is_empty() && access.bit_field.is_none() && !access.volatile
}
