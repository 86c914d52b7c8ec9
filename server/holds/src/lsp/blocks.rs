//! What is said of a value, a check, a loop and a function, the same in hovers and in the panel.

use holds_engines::Fact;
use holds_ir::{Comparison, Expr};
use holds_syntax::ValueSource;
use holds_workspace::{Check, Function, Lemma, Location, Status, Surveyed, Verdict};
use tower_lsp::lsp_types::{MarkupContent, MarkupKind};

use super::document::{Document, short_place};
use crate::wording::{self, Contract, Prose, code_block};

pub enum Block<'a> {
    Sentence(Prose),
    Code(Vec<String>),
    /// A sentence about another place.
    Link(Location<'a>, Prose),
}

pub fn render(blocks: &[Block], document: &Document, markdown: bool) -> MarkupContent {
    let words = |prose: &Prose| if markdown { prose.markdown() } else { prose.to_string() };
    let texts = blocks.iter().filter_map(|block| match block {
        Block::Code(lines) if lines.is_empty() => None,
        Block::Code(lines) if markdown => Some(code_block(&lines.join("\n"))),
        Block::Code(lines) => Some(lines.join("\n")),
        Block::Sentence(prose) => Some(words(prose)),
        Block::Link(at, prose) => {
            let mut place = words(&Prose::new(&short_place(at)));
            if let Some(target) = document.locate(at).filter(|_| markdown) {
                place = format!("[{place}](<{}#L{}>)", target.uri, target.range.start.line + 1);
            }
            Some(format!("{place}: {}", words(prose)))
        }
    });
    let kind = if markdown { MarkupKind::Markdown } else { MarkupKind::PlainText };
    MarkupContent { kind, value: texts.collect::<Vec<_>>().join("\n\n") }
}

/// That nothing is known is said only where the hover would otherwise be empty.
pub fn value(
    function: &Function,
    source: &ValueSource,
    text: &str,
    survey: &Surveyed,
    is_alone: bool,
) -> Option<Block<'static>> {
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

pub fn called_with(function: &Function, survey: &Surveyed) -> Vec<Block<'static>> {
    let called = survey.called_with(function);
    let sections = called.iter().flat_map(|it| wording::called_with(it, &short_place));
    sections.flat_map(|it| [Block::Sentence(it.heading), Block::Code(it.lines)]).collect()
}

pub fn sentence(words: &str) -> Block<'static> {
    Block::Sentence(Prose::new(words))
}

/// Why a function's facts are missing or may be few.
fn caveat(function: &Function) -> Option<Block<'static>> {
    Some(Block::Sentence(match function.status() {
        Status::Solved(_) if function.is_provisional() => Prose::new("still refining these facts"),
        Status::Solved(report) => {
            Prose::new("partial: ").then(wording::shortfall(report.shortfall.as_ref()?))
        }
        Status::Varies => Prose::new(wording::VARIES),
        Status::Pending => Prose::new("no facts yet for ").code(function.name()),
        Status::Unreached => Prose::new("no run reaches ").code(function.name()),
        Status::Skipped(reason) => wording::skipped(function.name(), reason),
    }))
}

pub fn summary(function: &Function) -> Vec<Block<'static>> {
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

pub fn invariants(function: &Function, index: usize) -> Vec<Block<'static>> {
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

pub fn verdict<'a>(check: &Check<'a>) -> Vec<Block<'a>> {
    let headline = wording::headline(check);
    let need = wording::need(check).map(|it| Block::Sentence(Prose::new("needs ").then(it)));
    match &check.verdict {
        Verdict::Proved(_) => {
            let lemmas = check.lemmas.chunk_by(Lemma::is_beside).flat_map(|lemmas| {
                let heading =
                    Block::Link(lemmas[0].location.clone(), wording::lemma_heading(&lemmas[0]));
                [heading, Block::Code(lemmas.iter().map(wording::lemma_clause).collect())]
            });
            [Block::Sentence(Prose::new("✓ ").then(headline))].into_iter().chain(lemmas).collect()
        }
        Verdict::Unknown(doubt) => {
            let reason = headline.words(": ").then(wording::reason(check, doubt));
            let mut blocks = vec![Block::Sentence(reason)];
            let lost = check.lost_elsewhere().cloned();
            blocks.extend(lost.map(|at| Block::Link(at, wording::loss_label(doubt))));
            if !doubt.known.is_empty() {
                blocks.extend([sentence("known here:"), Block::Code(wording::facts(doubt.known))]);
            }
            blocks.extend(need);
            let remedy = wording::remedy(check, doubt);
            blocks.extend(remedy.map(|it| Block::Sentence(Prose::new("help: ").then(it))));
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
