//! The entry point. Whatever it has cached, its answer equals that of a new [`Frontend`].
//!
//! A file is always read in two stages: its leading includes, and the rest. The state between them
//! is kept, and used again while that text, the options and every file it looked for are the same.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::parse::{Context, Program};
use crate::preprocess::{Environment, Lexed, LexedFiles, Output, Preprocessor, Sources, State};
use crate::token::{Atom, Interner};
use crate::{Buffer, FileId, Options, Translation, limits, lower};

/// Where headers come from.
pub trait Files {
    /// The decoded text of a regular file, from its unsaved buffer if it has one.
    ///
    /// Every translation asks again for each header, so this should be cached: returning the same
    /// `Arc` for unchanged text is the fast path. `path` is lexically normal unless it climbs
    /// above its start.
    fn read(&self, path: &Path) -> Option<Arc<str>>;
}

/// Translates files, and keeps what speeds up the next translation.
#[derive(Default)]
pub struct Frontend {
    atoms: Interner,
    lexed: LexedFiles,
    /// The one used last comes last.
    preambles: Vec<Preamble>,
}

/// The state after a file's leading includes.
struct Preamble {
    path: PathBuf,
    options: Options,
    text: String,
    state: State,
    program: Program,
    /// Tokens that are left for the second stage, as they end inside an item.
    unparsed: Output,
}

/// What one translation is asked for.
struct Request<'a> {
    path: &'a Path,
    options: &'a Options,
    files: &'a dyn Files,
    main: Arc<Lexed>,
    asserts: Vec<Atom>,
}

impl Frontend {
    /// Needs [`crate::STACK_SIZE`] bytes of stack. `path` scopes the unit's static symbols.
    pub fn translate(
        &mut self,
        path: &Path,
        buffer: &Buffer,
        options: &Options,
        files: &dyn Files,
    ) -> Translation {
        if self.atoms.count() > limits::CACHED_ATOMS {
            *self = Self::default();
        }
        let main = Arc::new(Lexed::new(buffer.text().clone(), &mut self.atoms));
        let extra = options.assert_macros.iter().map(|name| self.atoms.intern(name));
        let asserts = [Atom::ASSERT, Atom::VERIFIER_ASSERT].into_iter().chain(extra).collect();
        let request = Request { path, options, files, main: main.clone(), asserts };
        let length = main.preamble_length();
        let preamble = self.preamble(&request, length);

        let mut state = preamble.state.clone();
        state.sources.files[FileId::MAIN.index()].text = main.text.clone();
        let mut preprocessor = self.preprocessor(&request, state, preamble.unparsed.clone());
        preprocessor.read_main(length..main.tokens.len());
        let Preprocessor { state: State { sources, .. }, output, .. } = preprocessor;
        let program = preamble.program.clone().extend(&output, self.context(&request, &sources));

        if preamble.state.sources.refusal.is_none() {
            self.preambles.push(preamble);
        }
        if self.preambles.len() > limits::CACHED_PREAMBLES {
            self.preambles.remove(0);
        }
        lower::lower(program, sources, &self.atoms, options)
    }

    /// Takes it out of the cache, or reads the first `length` tokens of the main file.
    fn preamble(&mut self, request: &Request, length: usize) -> Preamble {
        let Request { path, options, main, .. } = request;
        let text = &main.text[..main.tokens[..length].last().map_or(0, |last| last.end as usize)];
        let cached = self.preambles.iter().position(|preamble| preamble.path == *path);
        let cached = cached.map(|index| self.preambles.remove(index));
        if let Some(preamble) = cached
            && (preamble.text == text && preamble.options == **options)
            && is_current(&preamble.state.sources, request.files)
        {
            return preamble;
        }
        let mut preprocessor = self.preprocessor(request, State::default(), Output::default());
        preprocessor.start(path);
        preprocessor.read_main(0..length);
        let Preprocessor { state, output, .. } = preprocessor;
        let empty = Program::new(options.target);
        let program = empty.clone().extend(&output, self.context(request, &state.sources));
        let (program, unparsed) =
            if program.ends_broken { (empty, output) } else { (program, Output::default()) };
        Preamble {
            path: path.into(),
            options: Options::clone(options),
            text: text.into(),
            state,
            program,
            unparsed,
        }
    }

    fn preprocessor<'a>(
        &'a mut self,
        request: &'a Request,
        state: State,
        output: Output,
    ) -> Preprocessor<'a> {
        let Request { options, files, asserts, .. } = request;
        let env = Environment {
            options,
            files: *files,
            atoms: &mut self.atoms,
            lexed: &mut self.lexed,
            asserts,
        };
        Preprocessor::new(env, state, output, request.main.clone())
    }

    fn context<'a>(&'a self, request: &'a Request, sources: &'a Sources) -> Context<'a> {
        let standard = request.options.standard.as_deref().unwrap_or("");
        let is_c89 = standard.ends_with("89") || standard.ends_with("90");
        Context { atoms: &self.atoms, sources, asserts: &request.asserts, is_c89 }
    }
}

fn is_current(sources: &Sources, files: &dyn Files) -> bool {
    let mut headers = sources.files.iter().skip(1).filter(|file| !file.built_in);
    headers.all(|file| {
        files
            .read(&file.path)
            .is_some_and(|text| Arc::ptr_eq(&text, &file.text) || text == file.text)
    }) && sources.missing.iter().all(|path| files.read(path).is_none())
}
