//! Comments such as `// holds: ignore: the driver checks this`, which suppress the checks of one line.
//!
//! They are read from the text, and change no verdict and no job.

use super::Check;
use super::comments::marked;

const KEYWORD: &str = "ignore";
const NO_REASON: &str = "this suppresses nothing: give a reason, as in `holds: ignore: REASON`";

/// For the text after the mark: nothing if it is no suppression, else its reason or what is wrong.
pub(super) fn read(directive: &str) -> Option<Result<&str, &'static str>> {
    let reason = directive.strip_prefix(KEYWORD)?.trim_start().strip_prefix(':').map(str::trim);
    Some(reason.filter(|it| !it.is_empty()).ok_or(NO_REASON))
}

impl<'a> Check<'a> {
    /// The reason in a comment on the line where it starts, or alone on the line before.
    pub fn suppression(&self) -> Option<&'a str> {
        let (text, at): (&'a str, _) = (self.location.text, self.location.range.start);
        let line_start = |end: usize| text[..end].rfind('\n').map_or(0, |it| it + 1);
        let (start, end) = (line_start(at), text[at..].find('\n').map_or(text.len(), |it| at + it));
        let above = line_start(start.saturating_sub(1))..start;
        let comment = text[above.clone()].trim();
        let is_alone = comment.starts_with("//")
            || comment.starts_with("/*") && comment.find("*/") == Some(comment.len() - 2);
        let lines = [Some(start..end), is_alone.then_some(above)].into_iter().flatten();
        lines.flat_map(|line| marked(text, line)).find_map(|it| {
            // A reason may have `//` in it, as an address does.
            let rest = text[it.start..].lines().next()?.split("*/").next()?;
            read(rest)?.ok()
        })
    }
}
