//! Hovers on a function's name, a call, a check or a loop; the innermost of these answers.

use std::ops::Range;

use holds_syntax::Span;
use holds_workspace::{Check, Demand, Function, Results, Status, Verdict};
use tower_lsp::lsp_types::{Hover, HoverContents, MarkupContent, MarkupKind, Position};

use super::document::Document;
use crate::wording::{self, Contract, Prose, code_block};

enum Block {
    Sentence(Prose),
    Code(Vec<String>),
}

pub fn hover(
    document: &Document,
    results: &Results,
    at: Position,
    markdown: bool,
) -> Option<Hover> {
    let offset = document.offset(at);
    let is_hit = |range: &Range<usize>| range.start <= offset && offset <= range.end;
    let mut candidates: Vec<(Range<usize>, Vec<Block>)> = Vec::new();
    for function in &results.functions {
        let source = function.source();
        let hit = |span: Span| span.file == source.name.file && is_hit(&span.range());
        // Where a macro supplies a name, the span is the macro's, and the name is not in sight.
        let is_written = |span: Span, name: &str| document.text().get(span.range()) == Some(name);
        if hit(source.name) {
            candidates.push((source.name.range(), summary(function)));
        }
        for (index, call) in source.calls.iter().enumerate().filter(|(_, it)| hit(it.callee)) {
            if let Some(callee) =
                function.callee(index).filter(|it| is_written(call.callee, it.name()))
            {
                let checks = results.checks.iter().filter(|check| {
                    matches!(check.demand, Demand::Call { .. })
                        && check.location.range == call.call.range()
                });
                let blocks = summary(&callee).into_iter().chain(checks.flat_map(verdict));
                candidates.push((call.callee.range(), blocks.collect()));
            }
        }
        for (index, each) in source.loops.iter().enumerate().filter(|(_, it)| hit(it.header)) {
            if !each.from_macro || !results.checks.iter().any(|it| is_hit(&it.location.range)) {
                candidates.push((each.header.range(), invariants(function, index)));
            }
        }
    }
    for checks in results.checks.chunk_by(|one, other| one.location.range == other.location.range) {
        if is_hit(&checks[0].location.range) {
            candidates.push((
                checks[0].location.range.clone(),
                checks.iter().flat_map(verdict).collect(),
            ));
        }
    }
    let (range, blocks) = candidates.into_iter().min_by_key(|(range, _)| range.len())?;
    let contents = HoverContents::Markup(render(&blocks, markdown));
    Some(Hover { contents, range: Some(document.range(range)) })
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
        blocks.extend(contract.never_returns.then(|| sentence("never returns")));
    }
    blocks.extend(caveat(function));
    blocks
}

fn invariants(function: &Function, index: usize) -> Vec<Block> {
    let found = function.invariants(index).map(|facts| match wording::loop_clauses(facts) {
        clauses if clauses.is_empty() => sentence("no invariant was found for this loop"),
        clauses => Block::Code(clauses),
    });
    found.into_iter().chain(caveat(function)).collect()
}

fn verdict(check: &Check) -> Vec<Block> {
    let headline = wording::headline(check);
    match &check.verdict {
        Verdict::Proved(_) => vec![Block::Sentence(Prose::new("✓ ").then(headline))],
        Verdict::Unknown(doubt) => {
            let reason = headline.words(": ").then(wording::reason(check, doubt));
            let mut blocks = vec![Block::Sentence(reason)];
            if !doubt.known.is_empty() {
                blocks.extend([sentence("known here:"), Block::Code(wording::facts(doubt.known))]);
            }
            blocks
        }
        Verdict::Unreachable(_) | Verdict::Precondition | Verdict::Pending => {
            vec![Block::Sentence(headline)]
        }
    }
}
