//! Places in the user's text the step at which the analysis lost what a check depends on.

use holds_engines::{CheckRef, Finding, LossSite, Reason};
use holds_ir::{Action, Edge, NodeId};
use holds_syntax::Span;

use super::function::{Function, Location};
use super::verdict::{Cause, Doubt};
use crate::limits::LOSS_DEPTH;

impl<'a> Function<'a> {
    pub(super) fn place_of_loss(&self, check: &CheckRef, doubt: &Doubt) -> Option<Location<'a>> {
        let (judge, site) = doubt.judge?;
        let mut function = self.other(judge)?;
        if let Cause::Found(Reason::Unfinished(_)) | Cause::Unanswered(Some(_)) = doubt.cause {
            return Some(function.locate(function.source().name));
        }
        let mut site = site?;
        for _ in 0..LOSS_DEPTH {
            let Some(inner) = function.loss_in_callee(check, site) else { break };
            (function, site) = inner;
        }
        let span = match site {
            LossSite::Edge(index) | LossSite::InCallee(index) => {
                function.span_of(function.procedure()?.edges.get(index)?)
            }
            LossSite::Loop(head) => function.loop_at(head),
        };
        Some(function.locate(span?))
    }

    fn loss_in_callee(&self, check: &CheckRef, site: LossSite) -> Option<(Self, LossSite)> {
        let LossSite::InCallee(index) = site else { return None };
        let Action::Call(call) = &self.procedure()?.edges.get(index)?.action else { return None };
        let callee = self.callee(call.id.index())?;
        match callee.report()?.findings.iter().find(|(of, _)| of == check)? {
            (_, Finding::Deferred { lost_at, .. }) => Some((callee, (*lost_at)?)),
            _ => None,
        }
    }

    /// A cycle that `goto` makes is stood for by its first statement.
    fn loop_at(&self, head: NodeId) -> Option<Span> {
        match self.procedure()?.loops.iter().position(|it| it.head == head) {
            Some(index) => Some(self.source().loops.get(index)?.header),
            None => self.statement_at(head),
        }
    }

    fn span_of(&self, edge: &Edge) -> Option<Span> {
        let source = self.source();
        match &edge.action {
            Action::Call(call) => return Some(source.calls.get(call.id.index())?.call),
            Action::Check { id, .. } => return Some(source.checks.get(id.index())?.span),
            _ => {}
        }
        let read = source.values.iter().filter(|value| {
            value.node == edge.from && edge.action.expressions().any(|it| *it == value.expr)
        });
        match read.map(|value| value.span).max_by_key(|span| span.range().len()) {
            Some(value) => Some(self.simple_statement_around(value).unwrap_or(value)),
            None => self.statement_before(edge.from),
        }
    }

    /// None inside the header of a loop or branch, whose statement would take in its body.
    fn simple_statement_around(&self, value: Span) -> Option<Span> {
        let covers = |outer: Span, inner: Span| {
            outer.file == inner.file && outer.start <= inner.start && inner.end <= outer.end
        };
        let spans = || self.source().statements.iter().map(|it| it.0);
        let around = spans().rfind(|&it| covers(it, value))?;
        spans().all(|it| it == around || !covers(around, it)).then_some(around)
    }

    fn statement_at(&self, node: NodeId) -> Option<Span> {
        self.source().statements.iter().rfind(|it| it.1 == node).map(|it| it.0)
    }

    fn statement_before(&self, node: NodeId) -> Option<Span> {
        let edges = &self.procedure()?.edges;
        let before = |node: &NodeId| edges.iter().find(|it| it.to == *node).map(|it| it.from);
        let mut nodes = std::iter::successors(Some(node), before).take(edges.len() + 1);
        nodes.find_map(|it| self.statement_at(it))
    }
}
