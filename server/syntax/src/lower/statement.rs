//! Statements as edges.

use holds_ir as ir;
use holds_ir::{Action, Comparison, IntType, NodeId, Scalar};

use super::function::{Exit, Lowering, whole};
use crate::ast::{Expr, LabelId, Loop, Stmt, Switch};

impl<'a> Lowering<'a, '_> {
    pub fn block(&mut self, statements: &'a [Stmt]) {
        self.block_then(statements, |_| {});
    }

    /// Lowers a block whose variables stay in scope for `last`.
    pub fn block_then<T>(
        &mut self,
        statements: &'a [Stmt],
        last: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let (outer, scopes) = (self.cleanups.len(), self.open_scopes());
        statements.iter().for_each(|statement| self.completely(|it| it.statement(statement)));
        let result = last(self);
        self.clean_up_to(outer);
        self.cleanups.truncate(outer);
        self.close_scopes(scopes);
        result
    }

    fn statement(&mut self, statement: &'a Stmt) {
        if !matches!(
            statement,
            Stmt::Start(_)
                | Stmt::Expr(_)
                | Stmt::Clause(_)
                | Stmt::Declare(..)
                | Stmt::Block(_)
                | Stmt::If(..)
                | Stmt::Loop(_)
        ) {
            self.opening = None;
        }
        match statement {
            Stmt::Start(extent) => self.note_statement(*extent),
            Stmt::Expr(expr) => self.effects(expr),
            Stmt::Clause(clause) => self.clause(clause, None),
            Stmt::Declare(variable, initializer) => self.declare(*variable, initializer.as_ref()),
            Stmt::Cleanup(variable, call) => self.cleanups.push((*variable, call)),
            Stmt::Block(statements) => self.block(statements),
            Stmt::If(condition, then, otherwise) => {
                self.either(condition, |it| it.block(then), |it| it.block(otherwise));
            }
            Stmt::Loop(source) => self.repeat(source),
            Stmt::Switch(switch) => self.switch(switch),
            Stmt::Label(label) => {
                self.follows_label |= !self.body.labels[label.0].name.is_keyword();
                self.graph.reach(self.labels[label.0]);
            }
            Stmt::Goto(label) => self.goto(*label),
            Stmt::MayGoto(labels) => self.may_goto(labels),
            Stmt::ComputedGoto => {
                let dispatch = self.dispatch.unwrap_or_else(|| self.graph.node());
                self.graph.jump(*self.dispatch.insert(dispatch));
            }
            Stmt::Break => self.leave(self.breaks.last().copied()),
            Stmt::Continue => self.leave(self.continues.last().copied()),
            Stmt::Return(value) => {
                value.iter().for_each(|value| self.set_result(value));
                self.leave(Some(Exit { node: self.end, cleanups: 0 }));
            }
        }
    }

    fn set_result(&mut self, value: &'a Expr) {
        match self.result {
            Some(result) => self.evaluate_into(result, value),
            None => self.effects(value),
        }
    }

    /// Calls the cleanups of all but the outermost `kept` variables.
    fn clean_up_to(&mut self, kept: usize) {
        for index in (kept..self.cleanups.len()).rev() {
            self.effects(self.cleanups[index].1);
        }
    }

    fn leave(&mut self, exit: Option<Exit>) {
        let Some(exit) = exit else {
            self.refusal = Some("it jumps out of the header of a loop".into());
            return;
        };
        self.clean_up_to(exit.cleanups);
        self.graph.jump(exit.node);
    }

    fn goto(&mut self, label: LabelId) {
        let in_scope = &self.body.labels[label.0].cleanups;
        let cleanups = self.cleanups.iter().take_while(|(id, _)| in_scope.contains(id)).count();
        self.leave(Some(Exit { node: self.labels[label.0], cleanups }));
    }

    /// Goes to one of the nodes, and which is not modelled.
    pub fn choose(&mut self, targets: &[NodeId]) {
        let choice = self.spill(ir::Expr::Unmodelled(Scalar::INT));
        let last = targets.len().saturating_sub(1);
        self.graph.fork(targets.iter().enumerate().map(|(index, &target)| {
            let op = match index {
                _ if last == 0 => return (Action::Skip, target),
                0 => Comparison::LessOrEqual,
                _ if index == last => Comparison::GreaterOrEqual,
                _ => Comparison::Equal,
            };
            (Action::Assume(compare(op, &choice, index as i128, IntType::INT)), target)
        }));
    }

    fn may_goto(&mut self, labels: &[LabelId]) {
        if !labels.is_empty() {
            let next = self.graph.node();
            let targets = labels.iter().map(|label| self.labels[label.0]).chain([next]);
            self.choose(&targets.collect::<Vec<_>>());
            self.graph.reach(next);
        }
    }

    pub fn computed_gotos(&mut self) {
        if let Some(dispatch) = self.dispatch {
            self.graph.reach(dispatch);
            let labels = self.body.labels.iter().zip(&self.labels);
            let targets = labels.filter(|(label, _)| label.address_taken).map(|(_, &node)| node);
            self.choose(&targets.collect::<Vec<_>>());
        }
    }

    fn exit(&mut self) -> Exit {
        Exit { node: self.graph.node(), cleanups: self.cleanups.len() }
    }

    fn repeat(&mut self, source: &'a Loop) {
        let (next, done) = (self.exit(), self.exit());
        // `do ... while (0)` only groups statements.
        let head = (source.tests_first || source.condition.constant() != Some(0)).then(|| {
            let head = self.graph.pinned_node();
            self.opening = None;
            self.graph.reach(head);
            self.loops.push((head, source));
            head
        });
        let variants = self.open_iteration(source);
        if source.tests_first {
            let body = self.graph.node();
            self.branch(&source.condition, body, done.node);
            self.graph.reach(body);
        }
        self.breaks.push(done);
        self.continues.push(next);
        self.block(&source.body);
        self.breaks.pop();
        self.continues.pop();
        self.graph.reach(next.node);
        source.step.iter().for_each(|step| self.effects(step));
        match head {
            Some(head) if source.tests_first => {
                self.close_iteration(variants);
                self.graph.jump(head);
            }
            Some(head) => {
                let again = self.graph.node();
                self.branch(&source.condition, again, done.node);
                self.graph.reach(again);
                self.close_iteration(variants);
                self.graph.jump(head);
            }
            None => {}
        }
        self.graph.reach(done.node);
    }

    fn switch(&mut self, switch: &'a Switch) {
        let done = self.exit();
        self.completely(|it| it.go_to_case(switch, done.node));
        self.breaks.push(done);
        self.block(&switch.body);
        self.breaks.pop();
        self.graph.reach(done.node);
    }

    fn go_to_case(&mut self, switch: &'a Switch, done: NodeId) {
        let value = self.value(&switch.value);
        self.settle();
        let ty = switch.value.ty.integer().map_or(IntType::INT, |ty| ty.ir());
        self.may_goto(&switch.labels.unknown);
        let (mut edges, mut misses) = (Vec::new(), Vec::new());
        for &(low, high, label) in &switch.labels.cases {
            let test = |op, bound| Box::new(compare(op, &value, bound, ty));
            let (hit, miss) = if low == high {
                (*test(Comparison::Equal, low), *test(Comparison::NotEqual, low))
            } else {
                (
                    ir::Expr::And(
                        test(Comparison::GreaterOrEqual, low),
                        test(Comparison::LessOrEqual, high),
                    ),
                    ir::Expr::Or(test(Comparison::Less, low), test(Comparison::Greater, high)),
                )
            };
            edges.push((Action::Assume(hit), self.labels[label.0]));
            misses.push(miss);
        }
        let default = switch.labels.default.map_or(done, |label| self.labels[label.0]);
        edges.push((conjunction(misses).map_or(Action::Skip, Action::Assume), default));
        self.graph.fork(edges);
    }

    /// Stores the value of `expr`, a scalar or a record, in a local of its type.
    pub fn evaluate_into(&mut self, local: ir::LocalId, expr: &'a Expr) {
        if expr.ty.is_scalar() {
            let value = self.unstable_value(expr);
            return self.set(local, value);
        }
        let source = self.place(expr).place;
        self.copy(whole(local), source, &expr.ty);
    }
}

fn compare(op: Comparison, value: &ir::Expr, constant: i128, ty: IntType) -> ir::Expr {
    ir::Expr::Compare { op, left: value.clone().into(), right: ir::Expr::int(constant, ty).into() }
}

/// Balanced, so that a `switch` with many cases gives no deep expression.
fn conjunction(mut conditions: Vec<ir::Expr>) -> Option<ir::Expr> {
    if conditions.len() < 2 {
        return conditions.pop();
    }
    let second = conjunction(conditions.split_off(conditions.len() / 2))?;
    Some(ir::Expr::And(conjunction(conditions)?.into(), second.into()))
}
