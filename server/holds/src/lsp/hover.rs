//! Hovers on a function's name, a call, a check or a loop; the innermost of these answers. An
//! integer expression adds its value to that of the check or loop around it.

use std::ops::Range;

use holds_engines::{Fact, Shortfall};
use holds_ir::{Comparison, Expr};
use holds_syntax::{Span, ValueSource};
use holds_workspace::{Check, Demand, Function, Results, Status, Surveyed, Verdict};
use tower_lsp::lsp_types::{Hover, HoverContents, MarkupContent, MarkupKind, Position};

use super::document::{Document, short_place};
use super::state::Surveying;
use crate::wording::{self, Contract, Prose, code_block};

enum Block {
    Sentence(Prose),
    Code(Vec<String>),
}

/// What a survey would add.
enum Question<'a> {
    CalledWith(Function<'a>),
    Value(Function<'a>, &'a ValueSource),
}

/// A hover, but for what only a survey can say.
pub struct Outline<'a> {
    range: Range<usize>,
    before: Vec<Block>,
    question: Option<Question<'a>>,
    after: Vec<Block>,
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

    fn plain(range: Range<usize>, after: Vec<Block>) -> Self {
        Self { range, before: Vec::new(), question: None, after }
    }

    fn of_function(range: Range<usize>, function: Function<'a>, after: Vec<Block>) -> Self {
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
        let contents = HoverContents::Markup(render(&blocks, markdown));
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

/// That nothing is known is said only where the hover would otherwise be empty.
fn value(
    function: &Function,
    source: &ValueSource,
    text: &str,
    survey: &Surveyed,
    is_alone: bool,
) -> Option<Block> {
    let name = wording::as_operand(text);
    match survey.value(function, source, &name) {
        None => is_alone.then(|| sentence("no run gets here")),
        Some(facts) if is_condition(&source.expr) => {
            let truth = facts.iter().find_map(|fact| truth_of(fact, &name))?;
            let verdict = if truth { " is always true here" } else { " is always false here" };
            Some(Block::Sentence(Prose::default().code(&name).words(verdict)))
        }
        Some(facts) if facts.is_empty() => is_alone.then(|| {
            Block::Sentence(
                Prose::new("nothing is known of ").code(&name).words(" beyond its type"),
            )
        }),
        Some(facts) => Some(Block::Code(wording::facts(&facts))),
    }
}

/// That it is 0 or 1 goes without saying.
fn is_condition(expr: &Expr) -> bool {
    matches!(expr, Expr::Compare { .. } | Expr::Not(_) | Expr::And(..) | Expr::Or(..))
}

/// The truth of `name`, if the fact gives it one value.
fn truth_of(fact: &Fact, name: &str) -> Option<bool> {
    let Fact::Compare(left, rest) = fact else { return None };
    match (&**left, &rest[..]) {
        (Fact::Name(left), [(Comparison::Equal, Fact::Integer(value))]) if &**left == name => {
            Some(!value.is_zero())
        }
        _ => None,
    }
}

fn called_with(function: &Function, survey: &Surveyed) -> Vec<Block> {
    let called = survey.called_with(function);
    let sections = called.iter().flat_map(|it| wording::called_with(it, &short_place));
    sections.flat_map(|it| [Block::Sentence(it.heading), Block::Code(it.lines)]).collect()
}

fn render(blocks: &[Block], markdown: bool) -> MarkupContent {
    let texts = blocks.iter().filter_map(|block| match block {
        Block::Code(lines) if lines.is_empty() => None,
        Block::Code(lines) if markdown => Some(code_block(&lines.join("\n"))),
        Block::Code(lines) => Some(lines.join("\n")),
        Block::Sentence(prose) => Some(if markdown { prose.markdown() } else { prose.to_string() }),
    });
    let kind = if markdown { MarkupKind::Markdown } else { MarkupKind::PlainText };
    MarkupContent { kind, value: texts.collect::<Vec<_>>().join("\n\n") }
}

fn sentence(words: &str) -> Block {
    Block::Sentence(Prose::new(words))
}

/// Why a function's facts are missing or may be few.
fn caveat(function: &Function) -> Option<Block> {
    Some(Block::Sentence(match function.status() {
        Status::Solved(_) if function.is_provisional() => Prose::new("still refining these facts"),
        Status::Solved(report) => {
            Prose::new("partial: ").then(wording::shortfall(report.shortfall.as_ref()?))
        }
        Status::Pending => Prose::new("still analysing ").code(function.name()),
        Status::Unreached => Prose::new("no run reaches ").code(function.name()),
        Status::Skipped(reason) => wording::skipped(function.name(), reason),
    }))
}

fn summary(function: &Function) -> Vec<Block> {
    let mut blocks = vec![Block::Code(vec![function.source().signature.clone()])];
    if let Some(contract) = Contract::of(function) {
        blocks.push(Block::Code(contract.clauses()));
        blocks.extend(contract.exact.then(|| sentence(wording::EXACT)));
        blocks.extend(contract.never_returns.then(|| sentence("never returns")));
        blocks.push(Block::Code(wording::bound_clauses(function)));
        blocks.extend(wording::missing_bounds(function).into_iter().map(Block::Sentence));
    }
    blocks.extend(caveat(function));
    blocks
}

fn invariants(function: &Function, index: usize) -> Vec<Block> {
    let found = function.invariants(index).map(|facts| match wording::loop_clauses(facts) {
        clauses if clauses.is_empty() => sentence("no invariant was found for this loop"),
        clauses => Block::Code(clauses),
    });
    let bounds = [
        wording::variant_clause(function, index).map(|it| Block::Code(vec![it])),
        wording::repeats(function, index, true).map(|it| sentence(&it)),
    ];
    found.into_iter().chain(bounds.into_iter().flatten()).chain(caveat(function)).collect()
}

fn verdict(check: &Check) -> Vec<Block> {
    let headline = wording::headline(check);
    let need = wording::need(check).map(|it| Block::Sentence(Prose::new("needs ").then(it)));
    match &check.verdict {
        Verdict::Proved(_) => vec![Block::Sentence(Prose::new("✓ ").then(headline))],
        Verdict::Unknown(doubt) => {
            let reason = headline.words(": ").then(wording::reason(check, doubt));
            let mut blocks = vec![Block::Sentence(reason)];
            if !doubt.known.is_empty() {
                blocks.extend([sentence("known here:"), Block::Code(wording::facts(doubt.known))]);
            }
            blocks.extend(need);
            blocks
        }
        Verdict::Fails(_) => {
            let values = check.failure.map_or_else(Vec::new, |it| wording::failing_values(it.run));
            let mut blocks = vec![Block::Sentence(Prose::new("✗ ").then(headline))];
            if !values.is_empty() {
                blocks.extend([sentence("in that run:"), Block::Code(values)]);
            }
            blocks.extend(need);
            blocks
        }
        Verdict::Unreachable(_) | Verdict::Precondition | Verdict::Pending => {
            vec![Block::Sentence(headline)]
        }
    }
}
