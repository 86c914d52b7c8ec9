//! The state at the `{` of one function, from which another body for it can be read alone.

use std::ops::Range;
use std::sync::Arc;

use super::{Environment, Frame, Lexed, Output, Preprocessor, State};
use crate::FileId;
use crate::token::Token;

/// Asks for the state at a `{`.
pub struct Watch {
    /// The file that has it, known by its address.
    text: Arc<str>,
    offset: u32,
    /// How many inclusions of the file gave tokens.
    inclusions: usize,
    /// An earlier macro use has looked past the `{` for its `)`.
    is_crossed: bool,
    pub opening: Option<Opening>,
}

impl Watch {
    pub fn new(text: Arc<str>, offset: u32) -> Self {
        Self { text, offset, inclusions: 0, is_crossed: false, opening: None }
    }

    /// Whether the body is read once, and has no bearing on the text before it.
    pub fn is_alone(&self) -> bool {
        self.inclusions <= 1 && !self.is_crossed
    }
}

pub struct Opening {
    pub file: FileId,
    /// That of the `{` in the output.
    pub index: usize,
    state: State,
    search_next: usize,
    depth: usize,
}

impl Opening {
    /// Reads these tokens of a new text of the file. Absent if that changes the state.
    pub fn resume(
        &self,
        env: Environment,
        file: Arc<Lexed>,
        unread: Range<usize>,
    ) -> Option<Output> {
        let mut state = self.state.clone();
        state.sources.files[self.file.index()].text = file.text.clone();
        let mut preprocessor =
            Preprocessor::new(env, state.clone(), Output::default(), file.clone());
        preprocessor.frame =
            Frame { unread, ..Frame::new(self.file, file, self.search_next, self.depth) };
        preprocessor.read_frame();
        let Preprocessor { state: left, output, .. } = preprocessor;
        let left = State { steps: state.steps, made_bytes: state.made_bytes, ..left };
        (left == state && output.packs.is_empty()).then_some(output)
    }
}

impl<'a> Preprocessor<'a> {
    fn watch_of(&mut self, file: FileId) -> Option<&mut Watch> {
        let text = &self.state.sources.files[file.index()].text;
        self.env.watch.as_deref_mut().filter(|it| Arc::ptr_eq(&it.text, text))
    }

    /// `token` is the next of the output.
    pub(super) fn watch_token(&mut self, token: Token) {
        let Frame { file, search_next, depth, .. } = self.frame;
        if self.env.watch.as_ref().is_some_and(|it| it.offset == token.start)
            && !token.has(Token::EXPANDED)
            && self.watch_of(file).is_some()
        {
            let (index, state) = (self.output.tokens.len(), self.state.clone());
            let opening = Opening { file, index, state, search_next, depth };
            self.watch_of(file).expect("it is watched").opening = Some(opening);
        }
    }

    /// These bytes of the current file were searched without being read.
    pub(super) fn watch_look_ahead(&mut self, bytes: Range<u32>) {
        if let Some(watch) = self.watch_of(self.frame.file) {
            watch.is_crossed |= bytes.contains(&watch.offset);
        }
    }

    /// The output had `length` tokens before `file` was included.
    pub(super) fn watch_inclusion(&mut self, file: FileId, length: usize) {
        let gave_tokens = self.output.tokens.len() > length;
        if let Some(watch) = self.watch_of(file) {
            watch.inclusions += usize::from(gave_tokens);
        }
    }
}
