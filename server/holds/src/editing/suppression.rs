//! Writes the comment that suppresses the checks of a line.

use holds_workspace::Check;

use super::{Change, Edit, Text};

/// The protocol cannot ask for the reason, so the user replaces this one.
const COMMENT: &str = "// holds: ignore: TODO say why";

impl Text {
    pub fn suppression(&self, check: &Check) -> Option<Edit> {
        let text = self.lines.text();
        let start = self.lines.line(self.lines.line_of(check.location.range.start)).start;
        let is_continued = text[..start].trim_end_matches(['\r', '\n']).ends_with('\\');
        if is_continued || check.suppression().is_some() {
            return None;
        }
        let line = format!("{}{COMMENT}{}", self.indent_at(start), self.lines.ending_near(start));
        Some(Edit { changes: vec![Change::from((start, line))], replaces_own: false })
    }
}
