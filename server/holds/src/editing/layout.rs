//! Where a file's code, comments, indentation and directives are. `comments` are always in order.

use std::ops::Range;

use holds_workspace::Lines;

/// Of the line that holds `offset`.
pub fn indent_at(lines: &Lines, offset: usize) -> &str {
    let line = &lines.text()[lines.line(lines.line_of(offset))];
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}

/// A `//` comment may take in the CR of its line's ending, which is no part of it.
pub fn cuts_comment(text: &str, comments: &[Range<usize>], offset: usize) -> bool {
    comments
        .iter()
        .any(|it| it.start < offset && offset < it.start + text[it.clone()].trim_end().len())
}

/// The first offset from `offset` on that is neither space nor comment.
pub fn next_code(text: &str, comments: &[Range<usize>], mut offset: usize) -> usize {
    loop {
        let is_space = |it: char| it.is_whitespace() || it == '\u{feff}';
        offset = text.len() - text[offset..].trim_start_matches(is_space).len();
        match comments.get(comments.partition_point(|it| it.end <= offset)) {
            Some(comment) if comment.start <= offset => offset = comment.end,
            _ => return offset,
        }
    }
}

/// Each with the lines that it takes, and its text after the `#`.
pub fn directives<'a>(
    lines: &'a Lines,
    comments: &'a [Range<usize>],
    within: Range<usize>,
) -> impl Iterator<Item = (Range<usize>, &'a str)> {
    let text = &**lines.text();
    let (mut number, last) = (lines.line_of(within.start), lines.line_of(within.end));
    let logical = std::iter::from_fn(move || {
        let mut line = Some(lines.line(number)).filter(|_| number <= last)?;
        number += 1;
        while text[line.clone()].ends_with('\\') && number <= last {
            line.end = lines.line(number).end;
            number += 1;
        }
        Some(line)
    });
    logical.filter_map(move |line| {
        let code = text.get(next_code(text, comments, line.start)..line.end)?;
        Some((line, code.strip_prefix('#')?.trim_start()))
    })
}
