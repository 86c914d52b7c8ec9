//! A unit that is read with one body left out, so that an edit of that body costs only its own text.
//!
//! The body is read in the states that the preprocessor and the parser had on reaching it. If it leaves
//! them as the empty body did, the rest of the unit means what it did, and is not read or lowered again.
//! A body that declares a `static`, a type or an implicit function does not, and is refused.

use std::sync::Arc;

use super::hole::Hole;
use super::{Frontend, Request};
use crate::lower::{Reusable, lower};
use crate::parse::{Context, Program, Reading};
use crate::preprocess::{Clause, Lexed, Opening, Output, Sources};
use crate::token::{Kind, Token, closing};
use crate::{FileId, Span, Translation, limits};

/// Takes positions in the hole's text to the real text, by where the body's `}` stands in each.
#[derive(Clone, Copy)]
struct Shift {
    file: FileId,
    from: u32,
    to: u32,
}

impl Shift {
    fn apply(self, span: Span) -> Span {
        let is_later = |offset: u32| span.file == self.file && offset >= self.from;
        let moved = |it: u32| if is_later(it) { it - self.from + self.to } else { it };
        Span { start: moved(span.start), end: moved(span.end), ..span }
    }
}

/// What is known at the function with the empty body, in the stage that read it.
pub struct Checkpoint {
    opening: Opening,
    /// The stage's tokens, with the clauses before the function's body alone.
    output: Output,
    sources: Sources,
    /// The index of the function's first token.
    start: usize,
    before: Program,
    after: Reading,
}

impl Checkpoint {
    /// The index of the first token of the hole's function.
    pub fn start(hole: &Hole, opening: &Opening, output: &Output) -> usize {
        let is_own = |it: &&Token| it.span().file == opening.file && it.start >= hole.start;
        opening.index - output.tokens[..opening.index].iter().rev().take_while(is_own).count()
    }

    /// Absent unless the function is one whole item, and gives no note.
    pub fn new(
        opening: Opening,
        mut output: Output,
        (start, before): (usize, Program),
        context: Context,
    ) -> Option<Self> {
        output.clauses.retain(|it| (start..=opening.index).contains(&it.before));
        let after = before.clone().read_item(&output, start, context);
        let is_quiet = after.program.notes.len() == before.notes.len();
        let is_whole = !after.program.ends_broken && after.end == Some(opening.index + 2);
        (is_quiet && is_whole).then(|| Self {
            opening,
            output,
            sources: context.sources.clone(),
            start,
            before,
            after,
        })
    }

    /// Absent unless the function still ends at its `}`, and leaves what the empty one did.
    fn parse_body(
        &self,
        hole: &Hole,
        body: Output,
        shift: Shift,
        context: Context,
    ) -> Option<Reading> {
        let (open, last) = (self.opening.index, self.opening.index + body.tokens.len());
        let output = self.with_body(body, shift);
        let brace = Span { file: shift.file, start: shift.to, end: shift.to + 1 };
        let is_closed =
            closing(&output.tokens, open) == Some(last) && output.tokens[last].span() == brace;
        (is_closed && output.tokens.len() < limits::TOKENS).then_some(())?;

        let reading = self.before.clone().read_item(&output, self.start, context);
        // Leading includes that end in a broken item are read again with the rest.
        let breaks_preamble =
            reading.program.ends_broken && last + 1 == output.tokens.len() && hole.header.is_some();
        (reading.end == Some(last + 1) && !breaks_preamble && reading.has_effect_of(&self.after))
            .then_some(reading)
    }

    /// The stage's tokens with those of a body, which end with its `}`.
    fn with_body(&self, body: Output, shift: Shift) -> Output {
        let Output { tokens, clauses, packs } = &self.output;
        let first = self.opening.index + 1;
        let later = tokens[first + 1..].iter().map(|&token| {
            let Span { start, end, .. } = shift.apply(token.span());
            Token { start, end, ..token }
        });
        let own = body.clauses.into_iter().map(|it| Clause { before: it.before + first, ..it });
        Output {
            tokens: tokens[..first].iter().copied().chain(body.tokens).chain(later).collect(),
            clauses: clauses.iter().cloned().chain(own).collect(),
            packs: packs.clone(),
        }
    }
}

/// Its positions are those of the hole's text.
pub struct Hollow {
    pub checkpoint: Checkpoint,
    pub program: Program,
    pub sources: Sources,
    pub lowered: Reusable,
}

impl Hollow {
    /// The whole unit, with the items of `reading` in place of those of the empty function.
    fn with_function(&mut self, reading: &Reading) -> Program {
        let Checkpoint { before, after, .. } = &self.checkpoint;
        let (mut program, first) = (self.program.clone(), before.items.len());
        let own = reading.program.items[first..].iter().cloned();
        program.items.splice(first..after.program.items.len(), own);
        self.lowered.forget(before.item_count);
        program
    }
}

impl Frontend {
    /// The translation with the hole's file as `text`, where the body's `}` stands at `close`.
    pub(super) fn fill(
        &mut self,
        request: &Request,
        (hole, hollow): (&Hole, &mut Hollow),
        (text, close): (Arc<str>, u32),
    ) -> Option<Translation> {
        let checkpoint = &hollow.checkpoint;
        let file = checkpoint.opening.file;
        let shift = Shift { file, from: hole.close, to: close };
        let with_text = |sources: &Sources| {
            let mut sources = sources.clone();
            sources.files[file.index()].text = text.clone();
            sources
        };

        let body = self.preprocess_body(request, &checkpoint.opening, &text, (hole.open, close))?;
        let sources = with_text(&checkpoint.sources);
        let reading = checkpoint.parse_body(hole, body, shift, self.context(request, &sources))?;
        let (program, sources) = (hollow.with_function(&reading), with_text(&hollow.sources));
        let mut translation =
            lower(program, sources, &self.atoms, request.options, &mut hollow.lowered);

        let is_filled = |body: Span| body.file == file && body.start == hole.open;
        for function in translation.functions.iter_mut().filter(|it| !is_filled(it.body)) {
            function.move_spans(|span| shift.apply(span));
        }
        for note in &mut translation.notes {
            (note.span, note.in_main) = (shift.apply(note.span), shift.apply(note.in_main));
        }
        Some(translation)
    }

    /// Reads what follows the `{` at `open`, through the `}` at `close`. Absent if that `}` is no
    /// token, or if the body changes the preprocessor's state.
    fn preprocess_body(
        &mut self,
        request: &Request,
        opening: &Opening,
        text: &Arc<str>,
        (open, close): (u32, u32),
    ) -> Option<Output> {
        let lexed = Arc::new(Lexed::new(text.clone(), &mut self.atoms));
        let index_of = |offset| {
            let index = lexed.tokens.binary_search_by_key(&offset, |it| it.start).ok()?;
            (lexed.tokens[index].kind == Kind::Punctuator).then_some(index)
        };
        let inside = index_of(open)? + 1..index_of(close)? + 1;
        opening.resume(self.environment(request, None), lexed, inside)
    }
}
