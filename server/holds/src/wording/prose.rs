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
}

impl fmt::Display for Prose {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|part| match part {
            Part::Words(words) => formatter.write_str(words),
            Part::Code(code) => write!(formatter, "`{code}`"),
        })
    }
}
