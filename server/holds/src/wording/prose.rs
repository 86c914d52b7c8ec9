//! A sentence with code in it. The user's text stays text, whatever characters it has.

use std::fmt;

#[derive(Clone, Debug)]
enum Part {
    Words(String),
    Code(String),
}

/// It displays as plain text, with code between backticks.
#[derive(Clone, Debug, Default)]
pub struct Prose(Vec<Part>);

impl Prose {
    pub fn new(words: &str) -> Self {
        Self::default().words(words)
    }

    pub fn words(mut self, words: &str) -> Self {
        self.0.push(Part::Words(words.into()));
        self
    }

    pub fn code(mut self, code: &str) -> Self {
        self.0.push(Part::Code(code.into()));
        self
    }

    pub fn then(mut self, rest: Self) -> Self {
        self.0.extend(rest.0);
        self
    }

    pub fn markdown(&self) -> String {
        let escape = |character: char| match character {
            '\n' | '\r' => " ".into(),
            ',' | ':' | ';' | '\'' | '"' => character.into(),
            _ if character.is_ascii_punctuation() => format!("\\{character}"),
            _ => character.to_string(),
        };
        let part = |part: &Part| match part {
            Part::Words(words) => words.chars().map(escape).collect(),
            Part::Code(code) => {
                let (quote, pad) = (fence(code, 1), if code.contains('`') { " " } else { "" });
                format!("{quote}{pad}{}{pad}{quote}", code.replace(['\n', '\r'], " "))
            }
        };
        self.0.iter().map(part).collect()
    }
}

/// Such as `1 step` or `2 steps`.
pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A fenced Markdown block that `code` cannot close.
pub fn code_block(code: &str) -> String {
    let fence = fence(code, 3);
    format!("{fence}c\n{code}\n{fence}")
}

fn fence(code: &str, shortest: usize) -> String {
    let longest_run = code.split(|it| it != '`').map(str::len).max().unwrap_or(0);
    "`".repeat(shortest.max(longest_run + 1))
}

impl fmt::Display for Prose {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|part| match part {
            Part::Words(words) => formatter.write_str(words),
            Part::Code(code) => write!(formatter, "`{code}`"),
        })
    }
}

#[test]
fn markdown_keeps_text_as_text() {
    let prose = Prose::new("[a](b) <i>\n").code("c == '`'");
    assert_eq!(prose.markdown(), r"\[a\]\(b\) \<i\> `` c == '`' ``");
    assert_eq!(Prose::new("see: http://a.b").markdown(), r"see: http:\/\/a\.b");
    assert_eq!(code_block("\"```\""), "````c\n\"```\"\n````");
}
