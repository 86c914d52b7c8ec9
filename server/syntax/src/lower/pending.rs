//! What waits for an expression to be evaluated: its opt-in checks, and its entry in the source map.
//!
//! An expression of the IR is evaluated by the edge that holds it, which may come well after the
//! edges of its neighbours. So both wait here, and are settled at the node which that edge leaves.

use holds_ir as ir;
use holds_ir::{Access, Action, CheckId, CheckKind, NodeId, Procedure, Scalar};
use rustc_hash::FxHashSet;

use super::function::{Lowering, load};
use crate::ast::{Expr, Extent, VariableId};
use crate::{CheckSource, Span, ValueSource};

pub enum Pending {
    Check { kind: CheckKind, condition: ir::Expr, source: CheckSource },
    Value(Span, ir::Expr),
}

impl<'a> Lowering<'a, '_> {
    pub fn emit(&mut self, action: Action) {
        self.settle();
        self.graph.emit(action);
    }

    /// What is pending is evaluated here.
    pub fn settle(&mut self) {
        let (node, was_opening) = (self.graph.current(), self.is_opening());
        let mut checked = FxHashSet::default();
        for pending in std::mem::take(&mut self.pending) {
            match pending {
                Pending::Value(span, expr) => self.values.push(ValueSource { span, node, expr }),
                Pending::Check { kind, condition, source } => {
                    if checked.insert(condition.clone()) {
                        let id = CheckId(self.checks.len() as u32);
                        self.checks
                            .push((ir::Check { kind, opening: false, clause: None }, source));
                        self.graph.emit(Action::Check { id, condition });
                    }
                }
            }
        }
        self.opening = was_opening.then_some(self.graph.edges.len());
    }

    /// Runs `lower` with nothing pending, and gives what it leaves pending.
    pub fn apart<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> (T, Vec<Pending>) {
        let outer = std::mem::take(&mut self.pending);
        let result = lower(self);
        (result, std::mem::replace(&mut self.pending, outer))
    }

    /// The value of an operand without effects that is evaluated only if `guard` has this truth.
    pub fn value_if(&mut self, guard: &ir::Expr, truth: bool, operand: &'a Expr) -> Box<ir::Expr> {
        let (value, mut pending) = self.apart(|it| it.value(operand));
        for pending in &mut pending {
            if let Pending::Check { condition, .. } = pending {
                let guard = guard.clone();
                let skipped = if truth { ir::Expr::Not(guard.into()) } else { guard };
                *condition = ir::Expr::Or(skipped.into(), condition.clone().into());
            }
        }
        self.pending.append(&mut pending);
        value.into()
    }

    /// Where the user wrote an integer, if the text shows it.
    fn integer_span(&self, expr: &Expr) -> Option<Span> {
        expr.ty.integer()?;
        self.body.wording.as_ref()?.exact_span(expr.extent?)
    }

    pub fn note_value(&mut self, expr: &Expr, value: &ir::Expr) {
        if expr.constant().is_none()
            && let Some(span) = self.integer_span(expr)
        {
            self.pending.push(Pending::Value(span, value.clone()));
        }
    }

    /// `target` is written in the text, and the last edge has stored to it.
    pub fn note_target(&mut self, target: &Expr) {
        self.note_stored(self.integer_span(target));
    }

    fn note_stored(&mut self, span: Option<Span>) {
        let (Some(span), Some(Action::Store { target, value })) =
            (span, self.graph.edges.last().map(|edge| &edge.action))
        else {
            return;
        };
        // Other paths may join at the next node, which would blur a constant.
        let expr = match (value, target) {
            (ir::Expr::Int { .. }, Access { bit_field: None, .. }) => value.clone(),
            _ => ir::Expr::Load(target.clone().into()),
        };
        self.values.push(ValueSource { span, node: self.graph.current(), expr });
    }

    fn declared_span(&self, variable: VariableId) -> Option<Span> {
        let variable = &self.body.variables[variable.0];
        self.body.wording.as_ref().and(variable.ty.integer()).and(variable.span)
    }

    /// The last edge has initialised the variable, if it has an initialiser.
    pub fn note_declared(&mut self, variable: VariableId) {
        self.note_stored(self.declared_span(variable));
    }

    pub fn note_parameter(&mut self, variable: VariableId) {
        let local = self.variable(variable);
        if let (Some(span), Some(ty @ Scalar::Int(_))) =
            (self.declared_span(variable), self.locals[local.index()].scalar)
        {
            self.values.push(ValueSource { span, node: Procedure::ENTRY, expr: load(local, ty) });
        }
    }

    pub fn note_statement(&mut self, extent: Extent) {
        if let Some(wording) = self.body.wording.as_ref().filter(|it| it.starts_in_text(extent)) {
            self.statements.push((wording.span(extent), self.graph.current()));
        }
    }

    /// The source map's entries under the final numbers of their nodes.
    pub fn source_map(&mut self) -> (Vec<ValueSource>, Vec<(Span, NodeId)>) {
        let (mut values, mut statements) =
            (std::mem::take(&mut self.values), std::mem::take(&mut self.statements));
        let mut renumber = |node: &mut NodeId| self.graph.number(*node).map(|it| *node = it);
        values.retain_mut(|value| renumber(&mut value.node).is_some());
        statements.retain_mut(|(_, node)| renumber(node).is_some());
        values.sort_by_key(|value| value.span);
        values.dedup_by_key(|value| value.span);
        statements.sort_by_key(|(span, _)| (span.file, span.start));
        (values, statements)
    }
}
