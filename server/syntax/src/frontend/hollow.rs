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
use crate::{Span, Translation, limits};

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
        (is_quiet && !after.program.ends_broken && after.end == opening.index + 2).then(|| Self {
            opening,
            output,
            sources: context.sources.clone(),
            start,
            before,
            after,
        })
    }

    /// The stage's tokens with those of a body, which end with its `}`.
    fn with_body(&self, body: Output, moved: impl Fn(Span) -> Span) -> Output {
        let Output { tokens, clauses, packs } = &self.output;
        let first = self.opening.index + 1;
        let later = tokens[first + 1..].iter().map(|&token| {
            let Span { start, end, .. } = moved(token.span());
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

impl Frontend {
    /// The translation with the hole's file as `text`, where the body's `}` stands at `close`.
    pub(super) fn fill(
        &mut self,
        request: &Request,
        (hole, hollow): (&Hole, &mut Hollow),
        (text, close): (Arc<str>, u32),
    ) -> Option<Translation> {
        let checkpoint @ Checkpoint { opening, before, after, .. } = &hollow.checkpoint;
        let lexed = Arc::new(Lexed::new(text.clone(), &mut self.atoms));
        let index_of = |offset| {
            let index = lexed.tokens.binary_search_by_key(&offset, |it| it.start).ok()?;
            (lexed.tokens[index].kind == Kind::Punctuator).then_some(index)
        };
        let inside = index_of(hole.open)? + 1..index_of(close)? + 1;
        let body = opening.resume(self.environment(request, None), lexed, inside)?;

        let moved = |span: Span| {
            let is_later = |offset: u32| span.file == opening.file && offset >= hole.close;
            let moved = |it: u32| if is_later(it) { it - hole.close + close } else { it };
            Span { start: moved(span.start), end: moved(span.end), ..span }
        };
        let last = opening.index + body.tokens.len();
        let output = checkpoint.with_body(body, moved);
        let is_closed = closing(&output.tokens, opening.index) == Some(last)
            && output.tokens[last].span()
                == Span { file: opening.file, start: close, end: close + 1 };
        (is_closed && output.tokens.len() < limits::TOKENS).then_some(())?;

        let with_text = |sources: &Sources| {
            let mut sources = sources.clone();
            sources.files[opening.file.index()].text = text.clone();
            sources
        };
        let sources = with_text(&checkpoint.sources);
        let context = self.context(request, &sources);
        let reading = before.clone().read_item(&output, checkpoint.start, context);
        // Leading includes that end in a broken item are read again with the rest.
        let breaks_preamble = reading.program.ends_broken
            && reading.end == output.tokens.len()
            && hole.header.is_some();
        (reading.end == last + 1 && !breaks_preamble && reading.has_effect_of(after))
            .then_some(())?;

        let (mut program, own) =
            (hollow.program.clone(), &reading.program.items[before.items.len()..]);
        program.items.splice(before.items.len()..after.program.items.len(), own.iter().cloned());
        hollow.lowered.forget(before.item_count);
        let sources = with_text(&hollow.sources);
        let mut translation =
            lower(program, sources, &self.atoms, request.options, &mut hollow.lowered);
        let is_filled = |body: Span| body.file == opening.file && body.start == hole.open;
        for function in translation.functions.iter_mut().filter(|it| !is_filled(it.body)) {
            function.move_spans(moved);
        }
        for note in &mut translation.notes {
            (note.span, note.in_main) = (moved(note.span), moved(note.in_main));
        }
        Some(translation)
    }
}
