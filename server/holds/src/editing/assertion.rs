//! Writes an opening assert into a function, and the `#include` lines that it takes, in the file's
//! own indentation and line endings.

use std::ops::Range;

use holds_workspace::Lines;

use super::INDENT;
use super::layout::{cuts_comment, directives, indent_at, next_code};

/// Text to insert at an offset.
pub type Insertion = (usize, String);

/// Puts `statement` first in a body, or just after the statement that `after` starts.
pub fn statement(
    lines: &Lines,
    comments: &[Range<usize>],
    body: Range<usize>,
    after: Option<Range<usize>>,
    statement: &str,
) -> Option<Insertion> {
    let text = &**lines.text();
    let code_from = |offset| next_code(text, comments, offset);
    if !text.get(body.clone())?.starts_with('{') {
        return None;
    }
    let semicolon = after.map(|it| code_from(it.end)).filter(|&at| text[at..].starts_with(';'));
    // After an assert that is compiled only sometimes, the new one would be too.
    let is_certain = |&at: &usize| directives(lines, comments, body.start..at).next().is_none();
    let anchor = semicolon.filter(is_certain).unwrap_or(body.start) + 1;
    let line = lines.line(lines.line_of(anchor - 1));
    if code_from(anchor) < line.end || cuts_comment(text, comments, line.end) {
        return Some((anchor, format!(" {statement}")));
    }
    let indent_at = |offset| indent_at(lines, offset);
    let later = (lines.line_of(anchor) + 1..lines.line_of(body.end - 1)).map(|it| lines.line(it));
    let mut code = later.map(|line| code_from(line.start)).filter(|&at| at < body.end - 1);
    let first = code.find(|&at| !text[at..].starts_with('#') && !indent_at(at).is_empty());
    let indent = match first {
        _ if lines.line_of(anchor - 1) > lines.line_of(body.start) => indent_at(anchor - 1).into(),
        Some(first) => indent_at(first).into(),
        None => format!("{}{INDENT}", indent_at(body.start)),
    };
    Some((line.end, format!("{}{indent}{statement}", lines.ending_near(anchor))))
}

/// Where the file includes `header` in so many words.
pub fn inclusion(lines: &Lines, comments: &[Range<usize>], header: &str) -> Option<usize> {
    let mut all = directives(lines, comments, 0..lines.text().len());
    let names = |rest: &str| rest.trim_start().get(1..).is_some_and(|it| it.starts_with(header));
    all.find(|(_, it)| it.strip_prefix("include").is_some_and(names)).map(|(line, _)| line.start)
}

/// Includes `headers` for the function at an offset: after the includes that open the file, and
/// under no condition that the function is not under.
pub fn includes(
    lines: &Lines,
    comments: &[Range<usize>],
    function: usize,
    headers: &[&str],
) -> Insertion {
    let (text, ending) = (&**lines.text(), lines.ending_near(0));
    let (mut conditions, mut places) = (Vec::new(), Vec::new());
    let mut preamble_end = 0;
    for (line, directive) in directives(lines, comments, 0..function) {
        if directive.starts_with("el") || directive.starts_with("endif") {
            conditions.pop();
        }
        if directive.starts_with("el") || directive.starts_with("if") {
            conditions.push(line.start);
        }
        if next_code(text, comments, preamble_end) >= line.start {
            preamble_end = line.end;
            places.push((directive.starts_with("include"), line.end, conditions.clone()));
        }
    }
    places.retain(|(_, end, under)| {
        conditions.starts_with(under) && !cuts_comment(text, comments, *end)
    });
    let new = Vec::from_iter(headers.iter().map(|it| format!("#include <{it}>"))).join(ending);
    if let Some((_, end, _)) = places.into_iter().max() {
        return (end, format!("{ending}{new}"));
    }
    // A comment that opens the file stays first, unless it belongs to the code under it.
    let before_code = (0..lines.line_of(next_code(text, comments, 0))).map(|it| lines.line(it));
    let mut blank = before_code.filter(|line| {
        text[line.clone()].trim().is_empty() && !cuts_comment(text, comments, line.start)
    });
    match blank.next() {
        Some(line) => (line.start, format!("{ending}{new}{ending}")),
        None => (
            text.len() - text.trim_start_matches('\u{feff}').len(),
            format!("{new}{ending}{ending}"),
        ),
    }
}

#[cfg(test)]
mod tests {
    use holds_workspace::Draft;

    use super::*;

    fn edited(text: &str, edit: impl Fn(&Lines, &[Range<usize>]) -> Insertion) -> String {
        let draft = Draft::new(text);
        let (offset, new) = edit(draft.lines(), &draft.buffer().comments(0..text.len()));
        [&text[..offset], &new, &text[offset..]].concat()
    }

    fn with_assert(text: &str) -> String {
        let body = text.find('{').unwrap()..text.rfind('}').unwrap() + 1;
        let after = text.find("assert(p)").map(|at| at..at + "assert(p)".len());
        edited(text, |lines, comments| {
            statement(lines, comments, body.clone(), after.clone(), "NEW;").unwrap()
        })
    }

    fn with_include(text: &str) -> String {
        edited(text, |lines, comments| {
            includes(lines, comments, text.find("void f").unwrap(), &["h"])
        })
    }

    #[test]
    fn the_assert_fits_the_layout() {
        for expected in [
            "void f()\r\n{ // why\r\n\tNEW;\r\n#if A\r\n\tg();\r\n#endif\r\n}",
            "void f() { NEW; g(); }",
            "void f() {\n  assert(p); // why\n  NEW;\n  g();\n}",
            "void f() {\n    NEW;\n}",
            "void f() {\n  NEW;\n#if A\n  assert(p);\n#endif\n}",
        ] {
            let at = expected.find("NEW;").unwrap();
            let before = [expected[..at].trim_end(), &expected[at + 4..]].concat();
            assert_eq!(with_assert(&before), expected);
        }
    }

    #[test]
    fn the_include_joins_the_others_outside_their_conditions() {
        for expected in [
            "#include <a>\n#include <h>\n#if A\n#include <b>\n#endif\nvoid f();",
            "#ifndef G\n#define G \\\n 1\n#include <h>\nvoid f();\n#endif",
            "#include <a>\n#include <h>\nint t[] = {\n#include <b>\n};\nvoid f();",
        ] {
            assert_eq!(with_include(&expected.replace("#include <h>\n", "")), expected);
        }
        assert_eq!(with_include("// f\nvoid f();"), "#include <h>\n\n// f\nvoid f();");
        assert_eq!(
            with_include("/* a\n\n*/\n\nvoid f();"),
            "/* a\n\n*/\n\n#include <h>\n\nvoid f();"
        );
    }
}
