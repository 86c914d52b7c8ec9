//! Operands whose order of evaluation C leaves open.

use holds_ir as ir;
use holds_ir::{Action, Base, Operand, Place, Unsequenced};

use super::function::Lowering;
use super::pending::Pending;
use super::place::Location;
use crate::ast::{Expr, ExprKind};

/// Collects the operands of one operator. Where none has effects, there is nothing to collect.
pub struct Group {
    operands: Option<Vec<Operand>>,
    /// What the operands leave to be evaluated after all their edges.
    pending: Vec<Pending>,
}

impl Group {
    pub fn of<'e>(operands: impl IntoIterator<Item = &'e Expr>) -> Self {
        let (mut count, mut changes_state) = (0, false);
        for operand in operands {
            count += 1;
            changes_state |= operand.changes_state;
        }
        Self { operands: (changes_state && count > 1).then(Vec::new), pending: Vec::new() }
    }
}

impl<'a> Lowering<'a, '_> {
    /// Lowers one operand. `values` gives what it leaves to be evaluated.
    pub fn operand<T>(
        &mut self,
        group: &mut Group,
        lower: impl FnOnce(&mut Self) -> T,
        values: impl FnOnce(&T) -> Vec<ir::Expr>,
    ) -> T {
        let start = self.graph.edges.len();
        let (result, mut pending) = self.apart(lower);
        group.pending.append(&mut pending);
        if let Some(operands) = &mut group.operands {
            operands
                .push(Operand { edges: start..self.graph.edges.len(), values: values(&result) });
        }
        result
    }

    pub fn value_in(&mut self, group: &mut Group, expr: &'a Expr) -> ir::Expr {
        self.operand(group, |it| it.value(expr), |value| vec![value.clone()])
    }

    pub fn place_in(&mut self, group: &mut Group, expr: &'a Expr) -> Location {
        self.operand(group, |it| it.place(expr), Location::operands)
    }

    /// A record to be read. Beside effects it is copied, so that an edge shows the read.
    pub fn record_in(&mut self, group: &mut Group, expr: &'a Expr) -> Place {
        let is_copied = group.operands.is_some() && !matches!(expr.kind, ExprKind::Call(_));
        let lower = |it: &mut Self| {
            if !is_copied {
                return it.place(expr).place;
            }
            let local = it.temporary(&expr.ty);
            it.evaluate_into(local, expr);
            super::function::whole(local)
        };
        self.operand(group, lower, |_| Vec::new())
    }

    pub fn effects_in(&mut self, group: &mut Group, expr: &'a Expr) {
        self.operand(group, |it| it.effects(expr), |()| Vec::new());
    }

    pub fn pair(&mut self, left: &'a Expr, right: &'a Expr) -> (Box<ir::Expr>, Box<ir::Expr>) {
        let mut group = Group::of([left, right]);
        let pair =
            (self.value_in(&mut group, left).into(), self.value_in(&mut group, right).into());
        self.close(group);
        pair
    }

    /// Records the group if its order can matter.
    pub fn close(&mut self, mut group: Group) {
        self.pending.append(&mut group.pending);
        let Some(mut operands) = group.operands else { return };
        let reads = |value: &ir::Expr| {
            value
                .descendants()
                .any(|it| matches!(it, ir::Expr::Load(it) if !self.is_temporary(&it.place)))
        };
        operands.retain(|operand| !operand.edges.is_empty() || operand.values.iter().any(reads));
        if operands.len() < 2 {
            return;
        }
        if let Some(name) = self.racing_variable(&operands) {
            self.refusal = Some(format!("`{name}` is changed and used in no defined order"));
        }
        self.unsequenced.push(Unsequenced { operands, end: usize::MAX });
    }

    /// Refuses a store whose value stores to the same variable in no defined order, as `x = x++`.
    pub fn refuse_second_store(&mut self, target: &Expr, value: &Expr) {
        if !value.changes_state {
            return;
        }
        let stored = match &value.kind {
            ExprKind::Assign(stored, _) => stored,
            ExprKind::Update(update) => &update.target,
            ExprKind::Convert(last)
            | ExprKind::Unary(_, last)
            | ExprKind::Not(last)
            | ExprKind::Comma(_, last)
            | ExprKind::And(_, last)
            | ExprKind::Or(_, last) => return self.refuse_second_store(target, last),
            ExprKind::Binary(_, left, right)
            | ExprKind::Compare(_, left, right)
            | ExprKind::Offset(left, right, _)
            | ExprKind::Conditional(_, left, right) => {
                self.refuse_second_store(target, left);
                return self.refuse_second_store(target, right);
            }
            _ => return,
        };
        let is_same = match (&target.kind, &stored.kind) {
            (ExprKind::Variable(one), ExprKind::Variable(other)) => one == other,
            (ExprKind::Entity(one), ExprKind::Entity(other)) => one == other,
            _ => false,
        };
        if is_same {
            self.refusal = Some("a variable is changed twice in no defined order".into());
        }
    }

    /// Lowers what leaves no value to be evaluated, which ends the groups inside it.
    pub fn completely(&mut self, lower: impl FnOnce(&mut Self)) {
        let first = self.unsequenced.len();
        lower(self);
        for group in &mut self.unsequenced[first..] {
            group.end = group.end.min(self.graph.edges.len());
        }
    }

    fn actions(&self, operand: &Operand) -> impl Iterator<Item = &Action> {
        self.graph.edges[operand.edges.clone()].iter().map(|edge| &edge.action)
    }

    /// A variable that one operand stores to and another uses, as in `i++ + i`.
    fn racing_variable(&self, operands: &[Operand]) -> Option<ir::Name> {
        let name = |place: &Place| match &place.base {
            _ if !place.path.is_empty() => None,
            Base::Local(id) => self.locals[id.index()].name.clone(),
            Base::Global(symbol) => Some(symbol.name.clone()),
            Base::Pointee(_) => None,
        };
        let uses = |operand: &Operand, place: &Place| {
            let values = operand.values.iter().flat_map(ir::Expr::descendants);
            self.actions(operand).any(|action| action.target() == Some(place))
                || (self.actions(operand).flat_map(Action::expressions).chain(values))
                    .any(|it| matches!(it, ir::Expr::Load(access) if access.place == *place))
        };
        operands.iter().enumerate().find_map(|(index, writer)| {
            self.actions(writer).filter_map(Action::target).find_map(|target| {
                let mut others = operands.iter().enumerate().filter(|&(other, _)| other != index);
                name(target).filter(|_| others.any(|(_, other)| uses(other, target)))
            })
        })
    }
}
