//! All that holds at the cursor, from the line outwards, for a client with a panel to show it in.

use std::collections::HashSet;
use std::ops::Range;

use holds_ir::Expr;
use holds_workspace::{Function, Inquiry, Purpose, Surveyed};
use serde_json::{Value, json};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::TextDocumentPositionParams;

use super::blocks::{self, Block};
use super::document::{Document, short_place};
use super::state::{Shared, Surveying};
use crate::limits::HOVER_WAIT;
use crate::wording::Prose;

/// Null outside a function.
pub async fn answer(shared: &Shared, at: TextDocumentPositionParams) -> Result<Value> {
    let Some((document, snapshot)) = shared.current(&at.text_document.uri).await? else {
        return Ok(json!({ "sections": [], "complete": false }));
    };
    let offset = document.offset(at.position);
    let line = document.lines().line(at.position.line as usize);
    let mut offsets = [offset, line.start].into_iter();
    let Some(function) = offsets.find_map(|it| snapshot.function_at(&document.identity, it)) else {
        return Ok(Value::Null);
    };
    let survey = shared.survey(Inquiry::new(&function, Purpose::Values), HOVER_WAIT).await;
    let (mut here, mut whole) = (Vec::new(), blocks::summary(&function));
    if let Surveying::Done(survey) = &survey {
        here = values(&document, &function, &line, survey);
        whole.extend(blocks::called_with(&function, survey));
    }
    let meets = |range: &Range<usize>| range.start < line.end && line.start < range.end;
    let checks = snapshot.in_file(&document.identity).checks;
    let checks = checks.iter().filter(|it| meets(&it.location.range)).flat_map(blocks::verdict);
    let number = at.position.line + 1;
    let mut sections = vec![
        (format!("Checks on line {number}"), checks.collect()),
        (format!("Values on line {number}"), here),
    ];
    let source = function.source();
    for (index, each) in source.loops.iter().enumerate().rev() {
        if each.statement.file == source.name.file && meets(&each.statement.range()) {
            let number = document.lines().line_of(each.keyword.range().start) + 1;
            sections.push((format!("Loop on line {number}"), blocks::invariants(&function, index)));
        }
    }
    sections.push(("Function".into(), whole));
    let sections =
        sections.iter().filter(|(_, blocks)| !blocks.is_empty()).map(|(title, blocks)| {
            let blocks = Vec::from_iter(blocks.iter().filter_map(|it| entry(it, &document)));
            json!({ "title": title, "blocks": blocks })
        });
    Ok(
        json!({ "sections": Vec::from_iter(sections), "complete": !matches!(survey, Surveying::Late) }),
    )
}

/// Of each variable or place on the line, what a hover on its first read and its first store gives.
fn values(
    document: &Document,
    function: &Function,
    line: &Range<usize>,
    survey: &Surveyed,
) -> Vec<Block<'static>> {
    let (source, mut seen) = (function.source(), HashSet::new());
    let here = source.values.iter().filter(|it| {
        it.span.file == source.name.file
            && line.contains(&it.span.range().start)
            && matches!(it.expr, Expr::Load(_))
    });
    let (mut read, mut written) = (Vec::new(), Vec::new());
    for value in here {
        let range = value.span.range();
        let (text, is_target) =
            (&document.text()[range.clone()], is_target(document.text(), &range));
        let is_new = seen.insert((text, is_target));
        match blocks::value(function, value, text, survey, false).filter(|_| is_new) {
            Some(block) if is_target => {
                let heading = Prose::new("once ").code(text).words(" is assigned:");
                written.extend([Block::Sentence(heading), block]);
            }
            block => read.extend(block),
        }
    }
    read.into_iter().chain(written).collect()
}

/// Whether the place is assigned to, so that its facts are of the state after the store.
fn is_target(text: &str, place: &Range<usize>) -> bool {
    let (before, after) = (text[..place.start].trim_end(), text[place.end..].trim_start());
    let operator = after.split_inclusive('=').next().unwrap_or_default();
    let assignments = ["=", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "<<=", ">>="];
    assignments.contains(&operator) && !after.starts_with("==")
        || ["++", "--"].iter().any(|step| before.ends_with(step) || after.starts_with(step))
}

fn entry(block: &Block, document: &Document) -> Option<Value> {
    Some(match block {
        Block::Code(lines) if lines.is_empty() => return None,
        Block::Code(lines) => json!({ "code": lines }),
        Block::Sentence(prose) => json!({ "text": prose.to_string() }),
        Block::Link(at, prose) => {
            json!({ "text": prose.to_string(), "place": short_place(at), "location": document.locate(at) })
        }
    })
}
