//! A survey's answers, placed in the user's text.

use std::sync::Arc;

use holds_engines::{CallSite, Callers, Fact, Survey};
use holds_ir::{Comparison, Expr, Symbol};
use holds_syntax::ValueSource;

use super::inquiry::Scope;
use super::question::{NoStacks, StackQuestion};
use crate::{Call, Function, Location};

/// A finished survey. Ask it only of the function and snapshot that its inquiry came from.
pub struct Surveyed {
    pub(super) survey: Arc<Survey>,
    pub(super) scope: Scope,
}

/// What holds on entry to a function from each call, free of positions.
pub(super) type Entries = Vec<(CallSite, Vec<Fact>)>;

/// A call, and what holds at it.
pub struct Frame<'a> {
    pub call: Call<'a>,
    pub facts: Vec<Fact>,
}

pub struct CalledWith<'a> {
    /// Those that a run may reach, by file and position. The facts are in the callee's names.
    pub calls: Vec<Frame<'a>>,
    /// The function is entered in no other way.
    pub is_exhaustive: bool,
}

pub struct Stack<'a> {
    /// Outermost first. The facts are in the caller's names.
    pub calls: Vec<Frame<'a>>,
    /// Recursion may repeat some of the calls.
    pub repeats: bool,
    pub facts: Vec<Fact>,
}

pub struct Stacks<'a> {
    pub function: &'a str,
    pub statement: Location<'a>,
    pub found: Vec<Stack<'a>>,
    /// No other stack of calls in sight reaches the statement.
    pub is_complete: bool,
}

impl Surveyed {
    /// None if no run gets there. `text` stands for the value in the facts.
    pub fn value(&self, function: &Function, value: &ValueSource, text: &str) -> Option<Vec<Fact>> {
        let facts = self.survey.value(&function.source().symbol, value.node, &value.expr, text)?;
        Some(match value.expr {
            // A constant that was stored stands on no edge out of the node, so no survey has it.
            Expr::Int { value, ty } if ty.signed || value >= 0 => {
                let equation = (Comparison::Equal, Fact::Integer(value.into()));
                vec![Fact::Compare(Fact::Name(text.into()).into(), vec![equation])]
            }
            _ => facts,
        })
    }

    /// None for a function without callers in sight.
    pub fn called_with<'a>(&self, function: &Function<'a>) -> Option<CalledWith<'a>> {
        function.has_callers().then_some(())?;
        CalledWith::placed(self.entries(function)?, function, &self.scope)
    }

    pub(super) fn entries(&self, function: &Function) -> Option<Entries> {
        self.survey.called_with(&function.source().symbol)
    }

    /// The stacks that reach a statement, with the functions of `via` among the callers in order.
    pub fn stacks<'a>(
        &self,
        question: &StackQuestion<'a>,
        via: &[String],
    ) -> Result<Stacks<'a>, NoStacks> {
        let (function, node) = (&question.function, question.node);
        let is_complete = self.scope.values().all(|it| it.has_its_callers);
        let mut stacks = Stacks { is_complete, ..question.unreached() };
        let through = via.iter().map(|name| self.member(function, name));
        let through = through.collect::<Result<Vec<_>, _>>()?;
        let Some(through) = through.into_iter().collect::<Option<Vec<_>>>() else {
            return Ok(stacks);
        };
        let answer = self.survey.stacks(&function.source().symbol, node, &through);
        let count = answer.found.len();
        let place = |stack: holds_engines::Stack| {
            let mut callee = function.name();
            let mut calls = Vec::new();
            for (site, facts) in stack.calls.into_iter().rev() {
                let frame = Frame::placed(&self.scope, function, &site, callee, facts)?;
                callee = frame.call.caller;
                calls.push(frame);
            }
            calls.reverse();
            Some(Stack { calls, repeats: stack.repeats, facts: stack.facts })
        };
        stacks.found = answer.found.into_iter().filter_map(place).collect();
        stacks.is_complete &= answer.is_complete && stacks.found.len() == count;
        Ok(stacks)
    }

    /// None for a function of the program that does not lead to this one.
    fn member(&self, function: &Function, name: &str) -> Result<Option<Symbol>, NoStacks> {
        let mut members = self.scope.keys().filter(|symbol| &*symbol.name == name);
        match (members.next(), members.next()) {
            (Some(_), Some(_)) => Err(NoStacks::Ambiguous(name.into())),
            (None, _) if !function.progress.program().defines(name) => {
                Err(NoStacks::Undefined(name.into()))
            }
            (member, _) => Ok(member.cloned()),
        }
    }
}

impl<'a> CalledWith<'a> {
    pub(super) fn placed(entries: Entries, function: &Function<'a>, scope: &Scope) -> Option<Self> {
        let covered = scope.get(&function.source().symbol)?;
        let frame = |(site, facts)| Frame::placed(scope, function, &site, function.name(), facts);
        let mut calls: Vec<_> = entries.into_iter().map(frame).collect::<Option<_>>()?;
        calls.extend(Frame::left_out(function, scope));
        Some(Self::sorted(calls, covered.callers == Callers::Known))
    }

    /// Every call, with nothing known of it.
    pub(super) fn unsurveyed(function: &Function<'a>) -> Option<Self> {
        let is_expected = function.has_callers() && function.can_be_surveyed();
        is_expected.then(|| Self::sorted(Frame::left_out(function, &Scope::new()), false))
    }

    fn sorted(mut calls: Vec<Frame<'a>>, is_exhaustive: bool) -> Self {
        calls.sort_by_key(|it| (it.call.location.file, it.call.location.range.start));
        Self { calls, is_exhaustive }
    }
}

impl<'a> Frame<'a> {
    /// The calls of `function` from the callers that a survey had no room for.
    fn left_out(function: &Function<'a>, scope: &Scope) -> Vec<Self> {
        let outside = function.callers().iter().filter(|&&id| scope.values().all(|it| it.id != id));
        let callers = outside.filter_map(|&id| function.other(id));
        let calls = callers.flat_map(|caller| caller.calls_of(*function));
        calls.map(|call| Self { call, facts: Vec::new() }).collect()
    }

    fn placed(
        scope: &Scope,
        beside: &Function<'a>,
        site: &CallSite,
        callee: &'a str,
        facts: Vec<Fact>,
    ) -> Option<Self> {
        let caller = beside.other(scope.get(&site.caller)?.id)?;
        Some(Self { call: caller.call(site.call, callee), facts })
    }
}
