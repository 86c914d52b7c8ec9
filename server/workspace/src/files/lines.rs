//! Byte offsets to lines and columns, and back. A position outside the text moves to the nearest
//! one inside, so no conversion fails.

use std::ops::Range;
use std::sync::Arc;

/// What a column counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Columns {
    Utf8,
    #[default]
    Utf16,
    Characters,
}

impl Columns {
    fn width(self, character: char) -> usize {
        match self {
            Self::Utf8 => character.len_utf8(),
            Self::Utf16 => character.len_utf16(),
            Self::Characters => 1,
        }
    }
}

/// Both count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

/// A text whose lines end in LF, CRLF or CR.
#[derive(Clone, Debug)]
pub struct Lines {
    text: Arc<str>,
    starts: Arc<[usize]>,
}

impl Lines {
    pub fn new(text: Arc<str>) -> Self {
        let bytes = text.as_bytes();
        let ends = (0..bytes.len()).filter(|&at| {
            bytes[at] == b'\n' || (bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n'))
        });
        let starts = std::iter::once(0).chain(ends.map(|at| at + 1)).collect();
        Self { text, starts }
    }

    pub fn text(&self) -> &Arc<str> {
        &self.text
    }

    pub fn line_of(&self, offset: usize) -> usize {
        self.starts.partition_point(|&start| start <= offset) - 1
    }

    /// The bytes of a line without its ending.
    pub fn line(&self, line: usize) -> Range<usize> {
        let bound = |line: usize| self.starts.get(line).copied().unwrap_or(self.text.len());
        let (start, next) = (bound(line), bound(line.saturating_add(1)));
        start..start + self.text[start..next].trim_end_matches(['\r', '\n']).len()
    }

    /// The ending of the line at `offset`, or of the one before it if that is the last.
    pub fn ending_near(&self, offset: usize) -> &str {
        match (self.line_of(offset) + 1).min(self.starts.len() - 1) {
            0 => "\n",
            next => &self.text[self.line(next - 1).end..self.starts[next]],
        }
    }

    pub fn position(&self, offset: usize, columns: Columns) -> Position {
        let line = self.line_of(offset);
        let range = self.line(line);
        let characters = self.text[range.clone()].char_indices();
        let before = characters.take_while(|(at, _)| range.start + at < offset);
        Position { line, column: before.map(|(_, character)| columns.width(character)).sum() }
    }

    pub fn offset(&self, position: Position, columns: Columns) -> usize {
        let range = self.line(position.line);
        let mut column = 0;
        let found = self.text[range.clone()].char_indices().find(|&(_, character)| {
            column += columns.width(character);
            column > position.column
        });
        found.map_or(range.end, |(at, _)| range.start + at)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_in_each_unit() {
        let lines = Lines::new("a\r\né😀x\rz".into());
        let x = lines.text().find('x').unwrap();
        for (columns, column) in [(Columns::Utf8, 6), (Columns::Utf16, 3), (Columns::Characters, 2)]
        {
            assert_eq!(lines.position(x, columns), Position { line: 1, column });
            assert_eq!(lines.offset(Position { line: 1, column }, columns), x);
        }
        assert_eq!([0, x, x + 2].map(|at| lines.ending_near(at)), ["\r\n", "\r", "\r"]);
    }

    #[test]
    fn positions_outside_the_text_move_inside() {
        let lines = Lines::new("a😀\r\nb".into());
        let offset = |line, column| lines.offset(Position { line, column }, Columns::Utf16);
        assert_eq!([offset(0, 2), offset(0, 99), offset(usize::MAX, 0)], [1, 5, 8]);
        assert_eq!(lines.position(99, Columns::Utf16), Position { line: 1, column: 1 });
    }
}
