//! Writes a loop's invariants as C asserts that open its body, each on a marked line.

use std::ops::Range;

use holds_workspace::Function;

use super::layout::{cuts_comment, next_code};
use super::{Change, Edit, INDENT, MARK, Text, written_loop};
use crate::wording::c_condition;

impl Text {
    pub fn loop_asserts(&self, function: &Function, index: usize) -> Option<Edit> {
        let keyword = written_loop(function, index)?;
        let types = |place: &_| function.type_in_body(index, place).into_iter().collect();
        let conditions = function.invariants(index)?.iter();
        let conditions = conditions.filter_map(|fact| c_condition(fact, &types));
        let asserts = Vec::from_iter(conditions.map(|it| format!("assert({it}); {MARK}")));
        let (found, text) = (&function.source().loops[index], self.lines.text());
        let start = next_code(text, &self.comments, found.header.range().end);
        let body = start..found.statement.range().end;
        // A `do` ends after its condition, which is of no use for placing a brace.
        if body.is_empty() || found.header == found.keyword && !text[start..].starts_with('{') {
            return None;
        }
        let mut edit = self.open_body(keyword, body, &asserts)?;
        let headers = self.headers_for(function, &asserts.concat());
        edit.changes.splice(0..0, headers.filter(|_| !asserts.is_empty()));
        Some(edit)
    }

    /// Makes `asserts` the marked lines that open a loop's body, which gets braces if it has none.
    fn open_body(&self, keyword: usize, body: Range<usize>, asserts: &[String]) -> Option<Edit> {
        let (lines, text) = (&self.lines, &**self.lines.text());
        let code_from = |offset| next_code(text, &self.comments, offset);
        let (ending, outer) = (lines.ending_near(keyword), self.indent_at(keyword));
        let has_braces = text.get(body.clone())?.starts_with('{');
        let first = if has_braces { code_from(body.start + 1) } else { body.start };
        let line = lines.line(lines.line_of(first));
        let starts_line = text[line.start..first].trim().is_empty();
        let indent = match starts_line && !text[first..].starts_with(['}', '#']) {
            true => self.indent_at(first).into(),
            false => format!("{outer}{}", if outer.contains('\t') { "\t" } else { INDENT }),
        };
        let block = String::from_iter(asserts.iter().map(|it| format!("{ending}{indent}{it}")));
        let change = |range, text| Change { range, text };

        let opening = lines.line(lines.line_of(body.start));
        if has_braces && first >= opening.end && !cuts_comment(text, &self.comments, opening.end) {
            let later = lines.line_of(body.start) + 1..lines.line_of(body.end - 1);
            let own = Vec::from_iter(later.map(|it| lines.line(it)).take_while(|line| {
                let line = text[line.clone()].trim();
                line.starts_with("assert(") && line.ends_with(MARK)
            }));
            if own.iter().map(|line| text[line.clone()].trim()).eq(asserts) {
                return None;
            }
            let range = opening.end..own.last().unwrap_or(&opening).end;
            return Some(Edit {
                changes: vec![change(range, block)],
                replaces_own: !own.is_empty(),
            });
        }

        // A macro may hide where a body without braces ends, and what else it holds.
        let is_whole =
            text[body.clone()].ends_with([';', '}']) && !text[body.clone()].contains('#');
        let space = |end: usize| text[..end].trim_end().len()..end;
        let changes = if asserts.is_empty() {
            return None;
        } else if has_braces {
            let rest = text.len() - text[body.start + 1..].trim_start().len();
            vec![change(body.start + 1..rest, format!("{block}{ending}{indent}"))]
        } else if is_whole {
            // Comments before the body may belong to it, so the brace goes before them.
            let mut before = space(body.start);
            while let Some(it) = self.comments.iter().find(|it| it.contains(&(before.start - 1))) {
                before = space(it.start);
            }
            let last = lines.line(lines.line_of(body.end - 1));
            let ends_line =
                code_from(body.end) >= last.end && !cuts_comment(text, &self.comments, last.end);
            let end = if ends_line { last.end } else { body.end };
            vec![
                change(before, format!(" {{{block}{ending}{indent}")),
                change(end..end, format!("{ending}{outer}}}")),
            ]
        } else {
            return None;
        };
        Some(Edit { changes, replaces_own: false })
    }
}

#[cfg(test)]
mod tests {
    use holds_workspace::Draft;

    use super::*;

    fn apply(statement: &str, body: &str, conditions: &[&str]) -> String {
        let mut text = format!("void f(void) {{{statement}}}");
        let draft = Draft::new(&text);
        let (keyword, start) = (text.find("while").unwrap(), text.rfind(body).unwrap());
        let asserts = Vec::from_iter(conditions.iter().map(|it| format!("assert({it}); {MARK}")));
        let source = Text::new(draft.lines().clone(), draft.buffer());
        let edit = source.open_body(keyword, start..start + body.len(), &asserts);
        for change in edit.into_iter().flat_map(|it| it.changes).rev() {
            text.replace_range(change.range, &change.text);
        }
        text["void f(void) {".len()..text.len() - 1].into()
    }

    #[test]
    fn a_body_gets_braces_and_keeps_its_comments() {
        assert_eq!(
            apply("\r\n\twhile (x) // why\r\n\t\tx--; // so\r\n", "x--;", &["a"]),
            "\r\n\twhile (x) {\r\n\t\tassert(a); // holds\r\n\t\t// why\r\n\t\tx--; // so\r\n\t}\r\n"
        );
        assert_eq!(
            apply("\nwhile (x) { x--; }\n", "{ x--; }", &["a"]),
            "\nwhile (x) {\n    assert(a); // holds\n    x--; }\n"
        );
    }

    #[test]
    fn only_marked_asserts_are_replaced() {
        let body = "{ // why\n  assert(a); // holds\n  assert(b);\n}";
        let statement = format!("\nwhile (x) {body}\n");
        assert_eq!(apply(&statement, body, &["a"]), statement);
        assert_eq!(apply(&statement, body, &["c"]), statement.replace("(a)", "(c)"));
        assert_eq!(apply(&statement, body, &[]), statement.replace("\n  assert(a); // holds", ""));
    }
}
