//! The state of lowering one function, and the procedure that comes of it.

use std::collections::BTreeSet;
use std::sync::Arc;

use holds_ir as ir;
use holds_ir::{Access, Action, Base, LocalId, NodeId, Place, Procedure, Scalar};

use super::graph::Graph;
use super::pending::Pending;
use super::symbols::Symbols;
use crate::ast::{Body, Denotation, EntityId, Expr, Extent, Function, Loop, Update, VariableId};
use crate::types::Type;
use crate::{CallSource, CheckSource, LoopSource, Span, ValueSource};

/// Where a `break` or `continue` goes, and how many cleanups stay in scope there.
#[derive(Clone, Copy)]
pub struct Exit {
    pub node: NodeId,
    pub cleanups: usize,
}

/// An update whose result is being computed.
pub struct Updating<'a> {
    pub update: &'a Update,
    pub extent: Option<Extent>,
    pub old: ir::Expr,
    pub operand: ir::Expr,
}

pub struct Lowering<'a, 's> {
    pub symbols: &'s mut Symbols<'a>,
    pub body: &'a Body,
    pub graph: Graph,
    pub locals: Vec<ir::Local>,
    /// By variable. A local is made when it is first mentioned.
    pub variables: Vec<Option<LocalId>>,
    /// The named locals whose blocks are open, the innermost last.
    in_scope: Vec<LocalId>,
    pub result: Option<LocalId>,
    /// Where a `return` goes.
    pub end: NodeId,
    /// The objects of static storage that are mentioned.
    pub globals: BTreeSet<EntityId>,
    pub checks: Vec<(ir::Check, CheckSource)>,
    pub calls: Vec<CallSource>,
    pub loops: Vec<(NodeId, &'a Loop)>,
    pub unsequenced: Vec<ir::Unsequenced>,
    pub labels: Vec<NodeId>,
    /// A `goto` may lead back to before this point.
    pub follows_label: bool,
    /// Where every computed `goto` goes first.
    pub dispatch: Option<NodeId>,
    pub breaks: Vec<Exit>,
    pub continues: Vec<Exit>,
    pub cleanups: Vec<(VariableId, &'a Expr)>,
    pub updates: Vec<Updating<'a>>,
    pub pending: Vec<Pending>,
    pub values: Vec<ValueSource>,
    pub statements: Vec<(Span, NodeId)>,
    /// While only asserts and plain declarations have been met: how many edges they have made.
    pub opening: Option<usize>,
    /// Why the function has no one meaning.
    pub refusal: Option<String>,
}

#[derive(Clone)]
pub struct Lowered {
    pub procedure: Arc<Procedure>,
    pub map: SourceMap,
}

/// The lists of a [`crate::FunctionSource`].
#[derive(Clone, Default)]
pub struct SourceMap {
    pub values: Arc<[ValueSource]>,
    pub statements: Arc<[(Span, NodeId)]>,
    pub checks: Vec<CheckSource>,
    pub loops: Vec<LoopSource>,
    pub calls: Vec<CallSource>,
}

impl<'a, 's> Lowering<'a, 's> {
    pub fn new(symbols: &'s mut Symbols<'a>, body: &'a Body) -> Self {
        let mut graph = Graph::default();
        let node = |label: &crate::ast::Label| match label.name.is_keyword() {
            true => graph.node(),
            false => graph.pinned_node(),
        };
        Self {
            labels: body.labels.iter().map(node).collect(),
            symbols,
            body,
            graph,
            locals: Vec::new(),
            variables: vec![None; body.variables.len()],
            in_scope: Vec::new(),
            result: None,
            end: Procedure::EXIT,
            globals: BTreeSet::new(),
            checks: Vec::new(),
            calls: Vec::new(),
            loops: Vec::new(),
            unsequenced: Vec::new(),
            follows_label: false,
            dispatch: None,
            breaks: Vec::new(),
            continues: Vec::new(),
            cleanups: Vec::new(),
            updates: Vec::new(),
            pending: Vec::new(),
            values: Vec::new(),
            statements: Vec::new(),
            opening: Some(0),
            refusal: None,
        }
    }

    /// `position` counts the items before the function.
    pub fn function(mut self, source: &Function, position: usize) -> Result<Lowered, String> {
        let body = self.body;
        let symbol = self.symbols.symbol(source.entity);
        let is_main = symbol == ir::Symbol::external("main");
        for &parameter in &body.parameters {
            self.open_scope(parameter);
            self.note_parameter(parameter);
        }
        if !body.result.is_void() && !self.symbols.types.is_opaque(&body.result) {
            self.result = Some(self.temporary(&body.result));
        }
        self.opening = (!is_main).then_some(0);
        self.open_contract();
        if body.annotations.is_trusted {
            let call = CallSource { callee: source.name, call: source.name };
            self.call_out_of_sight(&symbol.name, call);
        }
        self.block(&body.statements);
        if let (true, Some(result), Some(ty)) = (is_main, self.result, body.result.integer()) {
            self.set(result, ir::Expr::int(0, ty.ir()));
        }
        self.close_contract();
        self.graph.jump(Procedure::EXIT);
        self.computed_gotos();
        self.close_scopes(0);
        if let Some(reason) = self.refusal {
            return Err(reason);
        }
        let mut loops: Vec<_> =
            self.loops.iter().map(|&(head, it)| self.describe(head, it, position)).collect();
        let node_count = self.graph.finish(loops.iter_mut().map(|it| &mut it.head));
        let (values, statements) = self.source_map();
        let (checks, check_sources) = self.checks.into_iter().unzip();
        Ok(Lowered {
            procedure: Arc::new(Procedure {
                symbol,
                locals: self.locals,
                parameter_count: body.parameters.len(),
                result: self.result,
                node_count,
                edges: self.graph.edges,
                checks,
                loops,
                unsequenced: self.unsequenced,
            }),
            map: SourceMap {
                values: values.into(),
                statements: statements.into(),
                checks: check_sources,
                loops: self.loops.iter().map(|(_, it)| it.source.clone()).collect(),
                calls: self.calls,
            },
        })
    }

    fn describe(&self, head: NodeId, source: &Loop, position: usize) -> ir::Loop {
        let locals = source.scope.iter().filter_map(|(_, denotation)| match denotation {
            Denotation::Variable(id) => self.variables[id.0],
            _ => None,
        });
        let is_visible = |&&id: &&EntityId| {
            let entity = self.symbols.entity(id);
            match source.scope.iter().find(|(name, _)| self.symbols.atoms[*name] == entity.name) {
                Some(&(_, denotation)) => denotation == Denotation::Entity(id),
                None => entity.visible_from.is_some_and(|item| item <= position),
            }
        };
        let globals = self.globals.iter().filter(is_visible).map(|&id| self.symbols.symbol(id));
        let visible = locals.collect::<BTreeSet<_>>().into_iter().collect();
        ir::Loop {
            head,
            visible,
            visible_globals: globals.collect::<BTreeSet<_>>().into_iter().collect(),
        }
    }

    pub fn variable(&mut self, id: VariableId) -> LocalId {
        let variable = &self.body.variables[id.0];
        let local = self.variables[id.0].unwrap_or_else(|| self.temporary(&variable.ty));
        self.locals[local.index()].name =
            variable.name.map(|name| self.symbols.atoms[name].clone());
        *self.variables[id.0].insert(local)
    }

    pub fn open_scope(&mut self, variable: VariableId) {
        let local = self.variable(variable);
        if self.locals[local.index()].name.is_some() {
            self.locals[local.index()].scope.start = self.graph.edges.len();
            self.in_scope.push(local);
        }
    }

    pub fn open_scopes(&self) -> usize {
        self.in_scope.len()
    }

    /// Ends the scopes of all but the outermost `kept` locals.
    pub fn close_scopes(&mut self, kept: usize) {
        for local in self.in_scope.drain(kept..) {
            self.locals[local.index()].scope.end = self.graph.edges.len();
        }
    }

    pub fn temporary(&mut self, ty: &Type) -> LocalId {
        let types = self.symbols.types;
        self.add_local(types.size(ty).unwrap_or(0), types.scalar(ty))
    }

    fn add_local(&mut self, size: u64, scalar: Option<Scalar>) -> LocalId {
        self.locals.push(ir::Local { name: None, size, scalar, scope: 0..0 });
        LocalId(self.locals.len() as u32 - 1)
    }

    /// The typed tree has a scalar wherever this is asked.
    pub fn scalar(&self, ty: &Type) -> Scalar {
        self.symbols.types.scalar(ty).unwrap_or(Scalar::INT)
    }

    pub fn set(&mut self, local: LocalId, value: ir::Expr) {
        self.emit(Action::Store { target: Access::plain(whole(local), value.ty()), value });
    }

    /// Evaluates `value` now, and gives an expression that keeps the result.
    pub fn spill(&mut self, value: ir::Expr) -> ir::Expr {
        if matches!(value, ir::Expr::Int { .. } | ir::Expr::Float { .. } | ir::Expr::Null(_)) {
            return value;
        }
        let ty = value.ty();
        let local = self.add_local(ty.size(), Some(ty));
        self.set(local, value);
        load(local, ty)
    }

    /// Whether the place is in a temporary that holds a scalar.
    pub fn is_temporary(&self, place: &Place) -> bool {
        matches!(place.base, Base::Local(id)
            if matches!(self.locals[id.index()], ir::Local { name: None, scalar: Some(_), .. }))
    }
}

pub fn whole(local: LocalId) -> Place {
    Place::whole(Base::Local(local))
}

pub fn load(local: LocalId, ty: Scalar) -> ir::Expr {
    ir::Expr::Load(Access::plain(whole(local), ty).into())
}
