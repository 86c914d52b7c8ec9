//! Writes ACSL clauses before a loop or a function, in the file's own indentation and line endings.
//!
//! Each line that is written ends in a mark, and only marked lines are ever taken out. ACSL allows
//! each one annotation, so the clauses join the user's where there is one.

use std::ops::Range;

use holds_workspace::Lines;

use super::{Change, Edit, MARK};

/// Where the user has one of these, a second would not be read, or would weaken the first.
const SINGLE: [&str; 3] = ["loop variant", "loop assigns", "assigns"];
/// The clauses after one of these are no longer those of the whole contract.
const CASES: [&str; 3] = ["behavior", "complete", "disjoint"];

#[derive(Clone, Copy)]
pub enum Subject {
    Loop,
    Function,
}

impl Subject {
    /// The words that open its clauses.
    fn keywords(self) -> &'static [&'static str] {
        match self {
            Self::Loop => &["loop"],
            Self::Function => &[
                "requires",
                "ensures",
                "assigns",
                "terminates",
                "decreases",
                "allocates",
                "frees",
                "exits",
                "behavior",
            ],
        }
    }
}

/// Makes `clauses` the marked lines of what starts at `offset`. `None` if nothing would change.
pub fn annotate(
    lines: &Lines,
    comments: &[Range<usize>],
    subject: Subject,
    offset: usize,
    clauses: &[String],
) -> Option<Edit> {
    let text = &**lines.text();
    let existing = annotation_before(text, comments, subject, offset);
    let start = existing.as_ref().map_or(offset, |comment| comment.start);
    let before = &text[lines.line(lines.line_of(start)).start..start];
    let indent = &before[..before.len() - before.trim_start_matches([' ', '\t']).len()];
    let ending = lines.ending_near(start);
    let comment = existing.clone().map_or("/*@*/", |comment| &text[comment]);
    let body = match comment.strip_prefix("//@") {
        Some(body) if body.contains("*/") => return None,
        Some(body) => body,
        None => comment.strip_prefix("/*@")?.strip_suffix("*/")?,
    };

    let is_own = |line: &&str| opens(line, subject.keywords()) && line.trim_end().ends_with(MARK);
    let (own, users): (Vec<_>, Vec<_>) = split_lines(body).partition(is_own);
    let others = adjacent(text, comments, offset).filter(|it| it.start != start);
    let others = others.filter_map(|it| body_of(&text[it])).flat_map(split_lines);
    let new = marked_lines(clauses, &users, others);
    if own.iter().map(|line| line.trim()).eq(&new) {
        return None;
    }

    let (block, closing) = merged(&new, &users, indent);
    let edit = |range, text| {
        Some(Edit { changes: vec![Change { range, text }], replaces_own: !own.is_empty() })
    };
    let mut range = existing.clone().unwrap_or(offset..offset);
    if block.is_empty() {
        range.end = text.len() - text[range.end..].trim_start().len();
        return edit(range, String::new());
    }
    let closing = closing.as_deref().unwrap_or(indent);
    let mut text = format!("/*@{ending}{}{ending}{closing}*/", block.join(ending));
    if existing.is_none() {
        text = format!("{text}{ending}{indent}");
        if before.trim_start_matches('\u{feff}') != indent {
            range.start -= before.len() - before.trim_end().len();
            text = format!("{ending}{indent}{text}");
        }
    }
    edit(range, text)
}

/// The clauses that the user has not written: in `users`, the lines of the same annotation, or in
/// `others`, those of the annotations beside it.
fn marked_lines<'a>(
    clauses: &[String],
    users: &[&'a str],
    others: impl Iterator<Item = &'a str>,
) -> Vec<String> {
    let written = users.iter().copied().chain(others).flat_map(|line| line.split_inclusive(';'));
    let written = Vec::from_iter(written.map(code));
    Vec::from_iter(clauses.iter().filter_map(|clause| {
        let clause = format!("{};", clause.replace("/*", "/ *").replace("*/", "* /"));
        let is_written =
            written.contains(&&*clause) || users.iter().any(|it| code(it).starts_with(&clause));
        let is_second = SINGLE.iter().any(|keyword| {
            clause.starts_with(keyword) && written.iter().any(|it| it.starts_with(keyword))
        });
        (!is_written && !is_second).then(|| format!("{clause} {MARK}"))
    }))
}

/// The lines of the annotation, and the user's margin before its `*/` if there is one.
fn merged(new: &[String], users: &[&str], indent: &str) -> (Vec<String>, Option<String>) {
    let mut theirs = Vec::new();
    if let [first, rest @ ..] = users {
        theirs.extend((!first.trim().is_empty()).then(|| format!("{indent}  {}", first.trim())));
        theirs.extend(rest.iter().map(|&line| line.to_owned()));
    }
    let closing = theirs.pop_if(|last| code(last).is_empty());
    // Preconditions must stand first and a variant last, whether they are the user's or not.
    let (late, mut block): (Vec<_>, Vec<_>) = (new.iter().map(|it| format!("{indent}  {it}")))
        .partition(|it| code(it).starts_with("loop variant") || opens(it, &["ensures", "assigns"]));
    let cases = theirs.iter().position(|it| opens(it, &CASES)).unwrap_or(theirs.len());
    theirs.splice(cases..cases, late);
    block.extend(theirs);
    (block, closing)
}

fn split_lines(text: &str) -> impl Iterator<Item = &str> {
    text.split("\r\n").flat_map(|part| part.split(['\r', '\n']))
}

/// A line of an annotation without its margin.
fn code(line: &str) -> &str {
    line.trim_start_matches([' ', '\t', '@'])
}

fn opens(line: &str, keywords: &[&str]) -> bool {
    let first = code(line).split(|it: char| !it.is_alphanumeric() && it != '_').next();
    first.is_some_and(|word| keywords.contains(&word))
}

fn body_of(comment: &str) -> Option<&str> {
    comment.strip_prefix("/*@").or(comment.strip_prefix("//@"))
}

/// The comments that only comments and space keep from `offset`, nearest first.
fn adjacent<'a>(
    text: &'a str,
    comments: &'a [Range<usize>],
    offset: usize,
) -> impl Iterator<Item = Range<usize>> + 'a {
    let mut next = offset;
    let earlier = comments[..comments.partition_point(|it| it.end <= offset)].iter().rev();
    let adjacent = earlier.take_while(move |comment| {
        text[comment.end..std::mem::replace(&mut next, comment.start)].trim().is_empty()
    });
    adjacent.cloned()
}

fn annotation_before(
    text: &str,
    comments: &[Range<usize>],
    subject: Subject,
    offset: usize,
) -> Option<Range<usize>> {
    let found = adjacent(text, comments, offset).find(|comment| {
        let body = body_of(&text[comment.clone()]).unwrap_or_default();
        split_lines(body).any(|line| opens(line, subject.keywords()))
    })?;
    Some(found.start..found.start + text[found].trim_end().len())
}

#[cfg(test)]
mod tests {
    use holds_workspace::Draft;

    use super::{Subject, annotate};

    fn apply(body: &str, facts: &[&str]) -> String {
        let text = format!("void f(void) {{{body}}}");
        let draft = Draft::new(&text);
        let comments = draft.buffer().comments(0..text.len());
        let clauses: Vec<_> = facts.iter().map(|it| format!("loop invariant {it}")).collect();
        let mut text = text.clone();
        let keyword = text.find("while").unwrap();
        let edit = annotate(draft.lines(), &comments, Subject::Loop, keyword, &clauses);
        for it in edit.into_iter().flat_map(|it| it.changes) {
            text.replace_range(it.range, &it.text);
        }
        text["void f(void) {".len()..text.len() - 1].into()
    }

    #[test]
    fn it_follows_the_indentation_and_the_line_endings() {
        assert_eq!(
            apply("\r\n\tx = 0; while (x);\r\n", &["a"]),
            "\r\n\tx = 0;\r\n\t/*@\r\n\t  loop invariant a; // holds\r\n\t*/\r\n\twhile (x);\r\n"
        );
    }

    #[test]
    fn it_replaces_and_removes_its_own_lines() {
        let plain = "\n    while (x);\n";
        let once = apply(plain, &["a", "b"]);
        assert_eq!(apply(&once, &["a", "b"]), once);
        assert_eq!(apply(&once, &["c"]), apply(plain, &["c"]));
        assert_eq!(apply(&once, &[]), plain);
    }

    #[test]
    fn it_joins_the_users_annotation_and_keeps_every_clause() {
        let users =
            "\n  /*@ loop invariant b;\n    @ loop variant n;\n    @*/\n  // why\n  while (x);";
        let joined = "\n  /*@\n    loop invariant a; // holds\n    loop invariant b;\n    \
                      @ loop variant n;\n    @*/\n  // why\n  while (x);";
        assert_eq!(apply(users, &["a", "b"]), joined);
        assert_eq!(apply(joined, &["c"]), joined.replace("invariant a", "invariant c"));
        assert_eq!(
            apply("\r\n//@ loop variant n;\r\nwhile (x);", &["a"]),
            "\r\n/*@\r\n  loop invariant a; // holds\r\n  loop variant n;\r\n*/\r\nwhile (x);"
        );
    }

    #[test]
    fn other_annotations_are_left_alone() {
        let other = "\n//@ loop invariant z; // holds\nfor (;;)\n//@ assert x;\n";
        let expected = format!("{other}/*@\n  loop invariant a; // holds\n*/\nwhile (x);");
        assert_eq!(apply(&format!("{other}while (x);"), &["a"]), expected);
    }
}
