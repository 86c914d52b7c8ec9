//! Writes ACSL clauses before a loop, in the file's own indentation and line endings.
//!
//! Each line that is written ends in a mark, and only marked lines are ever taken out. ACSL allows
//! a loop one annotation, so the clauses join the user's where there is one.

use std::ops::Range;

use holds_workspace::Lines;

const MARK: &str = "// holds";
const VARIANT: &str = "loop variant";

pub struct Change {
    pub range: Range<usize>,
    pub text: String,
    pub replaces_own: bool,
}

/// Makes `clauses` the marked lines of the loop at `keyword`. `None` if nothing would change.
pub fn annotate(
    lines: &Lines,
    comments: &[Range<usize>],
    keyword: usize,
    clauses: &[String],
) -> Option<Change> {
    let text = &**lines.text();
    let existing = annotation_before(text, comments, keyword);
    let start = existing.as_ref().map_or(keyword, |comment| comment.start);
    let before = &text[lines.line(lines.line_of(start)).start..start];
    let indent = &before[..before.len() - before.trim_start_matches([' ', '\t']).len()];
    let ending = lines.ending_near(start);
    let comment = existing.clone().map_or("/*@*/", |comment| &text[comment]);
    let body = match comment.strip_prefix("//@") {
        Some(body) if body.contains("*/") => return None,
        Some(body) => body,
        None => comment.strip_prefix("/*@")?.strip_suffix("*/")?,
    };

    let is_own =
        |line: &&str| line.trim_start().starts_with("loop ") && line.trim_end().ends_with(MARK);
    let (own, users): (Vec<_>, Vec<_>) = split_lines(body).partition(is_own);
    let new = Vec::from_iter(clauses.iter().filter_map(|clause| {
        let clause = format!("{};", clause.replace("/*", "/ *").replace("*/", "* /"));
        let is_written =
            users.iter().any(|it| it.trim_start_matches([' ', '\t', '@']).starts_with(&clause));
        let is_second = clause.starts_with(VARIANT) && users.iter().any(|it| it.contains(VARIANT));
        (!is_written && !is_second).then(|| format!("{clause} {MARK}"))
    }));
    if own.iter().map(|line| line.trim()).eq(&new) {
        return None;
    }

    let mut block = Vec::from_iter(new.iter().map(|line| format!("{indent}  {line}")));
    // A variant must stand last, whether it is the user's or not.
    let variant = block.pop_if(|last| last.trim_start().starts_with(VARIANT));
    if let [first, rest @ ..] = &users[..] {
        block.extend((!first.trim().is_empty()).then(|| format!("{indent}  {}", first.trim())));
        block.extend(rest.iter().map(|&line| line.to_owned()));
    }
    let closing = block.pop_if(|last| last.trim_matches([' ', '\t', '@']).is_empty());
    block.extend(variant);
    let replaces_own = !own.is_empty();
    let mut range = existing.clone().unwrap_or(keyword..keyword);
    if block.is_empty() {
        range.end = text.len() - text[range.end..].trim_start().len();
        return Some(Change { range, text: String::new(), replaces_own });
    }
    let closing = closing.as_deref().unwrap_or(indent);
    let mut text = format!("/*@{ending}{}{ending}{closing}*/", block.join(ending));
    if existing.is_none() {
        text = format!("{text}{ending}{indent}");
        if before != indent {
            range.start -= before.len() - before.trim_end().len();
            text = format!("{ending}{indent}{text}");
        }
    }
    Some(Change { range, text, replaces_own })
}

fn split_lines(text: &str) -> impl Iterator<Item = &str> {
    text.split("\r\n").flat_map(|part| part.split(['\r', '\n']))
}

/// The loop annotation that only comments and space keep from `keyword`.
fn annotation_before(
    text: &str,
    comments: &[Range<usize>],
    keyword: usize,
) -> Option<Range<usize>> {
    let mut next = keyword;
    let earlier = comments.iter().rev().filter(|comment| comment.end <= keyword);
    let mut adjacent = earlier.take_while(|comment| {
        text[comment.end..std::mem::replace(&mut next, comment.start)].trim().is_empty()
    });
    let found = adjacent.find(|&comment| {
        let comment = &text[comment.clone()];
        let body = comment.strip_prefix("/*@").or(comment.strip_prefix("//@")).unwrap_or_default();
        let mut lines = split_lines(body).map(|it| it.trim_start_matches([' ', '\t', '@']));
        lines.any(|line| line.split_whitespace().next() == Some("loop"))
    })?;
    Some(found.start..found.start + text[found.clone()].trim_end().len())
}

#[cfg(test)]
mod tests {
    use holds_workspace::Draft;

    use super::annotate;

    fn apply(body: &str, facts: &[&str]) -> String {
        let text = format!("void f(void) {{{body}}}");
        let draft = Draft::new(&text);
        let comments = draft.buffer().comments(0..text.len());
        let clauses: Vec<_> = facts.iter().map(|it| format!("loop invariant {it}")).collect();
        let mut text = text.clone();
        if let Some(it) = annotate(draft.lines(), &comments, text.find("while").unwrap(), &clauses)
        {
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
