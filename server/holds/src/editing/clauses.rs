//! The ACSL clauses that are worth writing into a file: those that other tools can read there too.
//!
//! A fact is left out if it uses a function that ACSL lacks on integers, or a name that is not yet
//! declared where the clause stands. A frame is written whole or not at all.

use std::collections::HashMap;
use std::ops::Range;

use holds_engines::{Builtin, Fact};
use holds_workspace::{Function, Lines, Status};

use super::MARK;
use crate::wording::{self, acsl};

/// ACSL keeps these for its types.
const RESERVED: [&str; 3] = ["integer", "real", "boolean"];

/// Where each word first stands in the code of a file. Those of its own headers count from the start.
pub struct Names(HashMap<String, usize>);

impl Names {
    pub fn new(text: &str, comments: &[Range<usize>], function: &Function) -> Self {
        let mut first = HashMap::new();
        let mut add = |code: &str, offset: &dyn Fn(usize) -> usize| {
            let mut start = 0;
            for word in code.split_inclusive(|it| !is_of_word(it)) {
                let name = word.trim_end_matches(|it| !is_of_word(it));
                if !name.is_empty() && !first.contains_key(name) {
                    first.insert(name.to_owned(), offset(start));
                }
                start += word.len();
            }
        };
        for file in function.unit_files().iter().filter(|it| !it.system && &*it.text != text) {
            add(&file.text, &|_| 0);
        }
        let mut start = 0;
        for comment in comments.iter().chain([&(text.len()..text.len())]) {
            add(text.get(start..comment.start).unwrap_or_default(), &|it| start + it);
            start = comment.end;
        }
        Self(first)
    }

    fn is_known(&self, name: &str, before: usize) -> bool {
        !RESERVED.contains(&name) && self.0.get(name).is_some_and(|&first| first < before)
    }
}

fn is_of_word(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '$')
}

fn is_readable(fact: &Fact, is_known: &dyn Fn(&str) -> bool) -> bool {
    match fact {
        Fact::Name(name) => is_known(name),
        Fact::ForAll(bound, claim) => is_readable(claim, &|it| it == &**bound || is_known(it)),
        Fact::Everything | Fact::Apply(Builtin::Log2 | Builtin::Power | Builtin::Length, _) => {
            false
        }
        _ => fact.parts().into_iter().all(|part| is_readable(part, is_known)),
    }
}

fn frame(places: &[Fact], is_known: &dyn Fn(&str) -> bool) -> Option<String> {
    let listed =
        if places.is_empty() { "\\nothing".into() } else { wording::facts(places).join(", ") };
    places.iter().all(|it| is_readable(it, is_known)).then(|| format!("assigns {listed}"))
}

pub fn of_loop(function: &Function, index: usize, names: &Names) -> Option<Vec<String>> {
    let Status::Solved(report) = function.status() else { return None };
    let end = function.source().loops[index].header.range().end;
    let is_known = |name: &str| names.is_known(name, end);
    let invariants = function.invariants(index)?.iter().filter(|it| is_readable(it, &is_known));
    let places = report.facts.loop_assigns.get(index).and_then(Option::as_deref);
    let variant = wording::loop_bound(function, index).and_then(|it| it.variant.as_ref());
    let clauses = (invariants.map(|it| format!("invariant {}", acsl(it))))
        .chain(places.and_then(|it| frame(it, &is_known)))
        .chain(
            variant
                .filter(|it| is_readable(it, &is_known))
                .map(|it| format!("variant {}", acsl(it))),
        );
    Some(clauses.map(|clause| format!("loop {clause}")).collect())
}

pub fn of_function(function: &Function, lines: &Lines, names: &Names) -> Option<Vec<String>> {
    let Status::Solved(report) = function.status() else { return None };
    let (facts, source) = (&report.facts, function.source());
    let is_known = |name: &str| {
        names.is_known(name, source.body.range().start)
            && function.can_name_all(&Fact::Name(name.into()))
            && !function.is_static_local(name)
    };
    let readable = |fact: &Fact| is_readable(fact, &is_known).then(|| acsl(fact));
    let mut clauses = Vec::new();
    for (id, fact) in &facts.requires {
        let check = source.checks.get(id.index())?;
        let (is_here, range) = (check.span.file == source.body.file, check.span.range());
        let condition = if is_here && source.body.range().contains(&range.start) {
            fact.as_ref().and_then(readable)
        } else {
            // The other facts rest on a `requires` that was written earlier, so it stays.
            let line = || &lines.text()[lines.line(lines.line_of(range.start))];
            (is_here && line().trim_end().ends_with(MARK)).then(|| check.text.clone())
        };
        let clause = condition.map(|it| format!("requires {it}"));
        clauses.extend(clause.filter(|it| !clauses.contains(it)));
    }
    if facts.never_returns {
        clauses.push("ensures \\false".into());
    } else {
        clauses.extend(facts.ensures.iter().filter_map(readable).map(|it| format!("ensures {it}")));
    }
    clauses.extend(frame(&facts.assigns, &is_known).filter(|_| facts.assigns_are_definite));
    Some(clauses)
}
