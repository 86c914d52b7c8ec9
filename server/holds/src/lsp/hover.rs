//! Hovers on a function's name, a call, a check or a loop; the innermost of these answers. An
//! integer expression adds its value to that of the check or loop around it.

use std::ops::Range;

use holds_engines::Shortfall;
use holds_syntax::{Span, ValueSource};
use holds_workspace::{Demand, Function, Results};
use tower_lsp::lsp_types::{Hover, HoverContents, Position};

use super::blocks::{Block, called_with, invariants, render, sentence, summary, value, verdict};
use super::document::Document;
use super::state::Surveying;
use crate::wording;

/// What a survey would add.
enum Question<'a> {
    CalledWith(Function<'a>),
    Value(Function<'a>, &'a ValueSource),
}

/// A hover, but for what only a survey can say.
pub struct Outline<'a> {
    range: Range<usize>,
    before: Vec<Block<'a>>,
    question: Option<Question<'a>>,
    after: Vec<Block<'a>>,
}

impl<'a> Outline<'a> {
    pub fn at(document: &Document, results: &Results<'a>, at: Position) -> Option<Self> {
        let offset = document.offset(at);
        let around = candidates(document, results, offset).into_iter();
        match (around.min_by_key(|it| it.range.len()), value_at(results, offset)) {
            (Some(name), _) if !name.before.is_empty() => Some(name),
            (around, None) => around,
            (around, Some((function, value))) => Some(Self {
                question: Some(Question::Value(function, value)),
                ..Self::plain(value.span.range(), around.map_or_else(Vec::new, |it| it.after))
            }),
        }
    }

    fn plain(range: Range<usize>, after: Vec<Block<'a>>) -> Self {
        Self { range, before: Vec::new(), question: None, after }
    }

    fn of_function(range: Range<usize>, function: Function<'a>, after: Vec<Block<'a>>) -> Self {
        let question = function.has_callers().then_some(Question::CalledWith(function));
        Self { range, before: summary(&function), question, after }
    }

    /// The function whose survey would add to it.
    pub fn subject(&self) -> Option<&Function<'a>> {
        self.question.as_ref().map(|(Question::CalledWith(it) | Question::Value(it, _))| it)
    }

    pub fn finish(self, document: &Document, survey: &Surveying, markdown: bool) -> Option<Hover> {
        let middle = match (&self.question, survey) {
            (Some(Question::CalledWith(function)), Surveying::Done(survey)) => {
                called_with(function, survey)
            }
            (Some(Question::Value(function, source)), Surveying::Done(survey)) => {
                let text = &document.text()[source.span.range()];
                Vec::from_iter(value(function, source, text, survey, self.after.is_empty()))
            }
            (_, Surveying::Late) => vec![sentence("still working out the values here")],
            (_, Surveying::Crashed(message)) => {
                vec![Block::Sentence(wording::shortfall(&Shortfall::Crash(message.clone())))]
            }
            _ => Vec::new(),
        };
        let blocks = Vec::from_iter([self.before, middle, self.after].into_iter().flatten());
        let contents = HoverContents::Markup(render(&blocks, document, markdown));
        (!blocks.is_empty()).then(|| Hover { contents, range: Some(document.range(self.range)) })
    }
}

fn candidates<'a>(document: &Document, results: &Results<'a>, offset: usize) -> Vec<Outline<'a>> {
    let is_hit = |range: &Range<usize>| range.start <= offset && offset <= range.end;
    let mut candidates = Vec::new();
    for function in &results.functions {
        let source = function.source();
        let hit = |span: Span| span.file == source.name.file && is_hit(&span.range());
        // Where a macro supplies a name, the span is the macro's, and the name is not in sight.
        let is_written = |span: Span, name: &str| document.text().get(span.range()) == Some(name);
        if hit(source.name) {
            candidates.push(Outline::of_function(source.name.range(), *function, Vec::new()));
        }
        for (index, call) in source.calls.iter().enumerate().filter(|(_, it)| hit(it.callee)) {
            if let Some(callee) =
                function.callee(index).filter(|it| is_written(call.callee, it.name()))
            {
                let checks = results.checks.iter().filter(|check| {
                    matches!(check.demand, Demand::Call { .. })
                        && check.location.range == call.call.range()
                });
                let verdicts = checks.flat_map(verdict).collect();
                candidates.push(Outline::of_function(call.callee.range(), callee, verdicts));
            }
        }
        for (index, each) in source.loops.iter().enumerate().filter(|(_, it)| hit(it.header)) {
            if !each.from_macro || !results.checks.iter().any(|it| is_hit(&it.location.range)) {
                candidates.push(Outline::plain(each.header.range(), invariants(function, index)));
            }
        }
    }
    for checks in results.checks.chunk_by(|one, other| one.location.range == other.location.range) {
        if is_hit(&checks[0].location.range) {
            let verdicts = checks.iter().flat_map(verdict).collect();
            candidates.push(Outline::plain(checks[0].location.range.clone(), verdicts));
        }
    }
    candidates
}

/// The innermost value.
fn value_at<'a>(results: &Results<'a>, offset: usize) -> Option<(Function<'a>, &'a ValueSource)> {
    let values = results.functions.iter().flat_map(|function| {
        let source = function.source();
        let is_hit = move |it: &&ValueSource| {
            it.span.file == source.name.file && it.span.range().contains(&offset)
        };
        source.values.iter().filter(is_hit).map(|value| (*function, value))
    });
    values.min_by_key(|(_, value)| value.span.range().len())
}
