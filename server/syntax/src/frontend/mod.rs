//! The entry point. Whatever it has cached, its answer equals that of a new [`Frontend`].
//!
//! A file is always read in two stages: its leading includes, and the rest. The state between them
//! is kept, and used again while that text, the options and every file it looked for are the same.
//! An edit inside one function's body is read alone where it can be: see [`hollow`].

mod hole;
mod hollow;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use self::hole::{Emptied, Hole};
use self::hollow::{Checkpoint, Hollow};
use crate::lower::{Reusable, lower};
use crate::parse::{Context, Program};
use crate::preprocess::{
    Environment, Lexed, LexedFiles, Output, Preprocessor, Sources, State, Watch,
};
use crate::token::{Atom, Interner};
use crate::{Buffer, FileId, Options, Translation, limits};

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
    /// Likewise.
    edited: Vec<Edited>,
}

/// A unit whose last edit lay in one function's body.
struct Edited {
    path: PathBuf,
    options: Options,
    hole: Hole,
    /// Absent if the function cannot be read alone.
    hollow: Option<Hollow>,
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
#[derive(Clone, Copy)]
struct Request<'a> {
    path: &'a Path,
    options: &'a Options,
    files: &'a dyn Files,
    main: &'a Arc<str>,
    asserts: &'a [Atom],
}

/// Follows the reading of a unit up to a hole.
struct Probe<'a> {
    hole: &'a Hole,
    watch: Watch,
    checkpoint: Option<Checkpoint>,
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
        self.retranslate(&Translation::default(), path, buffer, options, files)
    }

    /// As [`Self::translate`], but quicker while edits stay in one function's body. `earlier` is the
    /// file's last translation. The procedures of the other functions then keep their addresses.
    pub fn retranslate(
        &mut self,
        earlier: &Translation,
        path: &Path,
        buffer: &Buffer,
        options: &Options,
        files: &dyn Files,
    ) -> Translation {
        if self.atoms.count() > limits::CACHED_ATOMS {
            *self = Self::default();
        }
        let extra = options.assert_macros.iter().map(|name| self.atoms.intern(name));
        let asserts =
            Vec::from_iter([Atom::ASSERT, Atom::VERIFIER_ASSERT].into_iter().chain(extra));
        let request = Request { path, options, files, main: buffer.text(), asserts: &asserts };
        self.read_edited_body(earlier, &request).unwrap_or_else(|| {
            let (program, sources) = self.read(&request, None);
            lower(program, sources, &self.atoms, options, &mut Reusable::default())
        })
    }

    fn read_edited_body(
        &mut self,
        earlier: &Translation,
        request: &Request,
    ) -> Option<Translation> {
        let Request { path, main, files, .. } = *request;
        let cached = self.edited.iter().position(|it| it.path == path);
        let cached = cached.map(|index| self.edited.remove(index)).filter(|it| it.fits(request));
        let mut edited = match cached {
            Some(edited) => edited,
            None => self.read_around(Hole::find(earlier, main, files)?, request),
        };
        let translation = edited.hollow.as_mut().zip(edited.hole.filling(main, files));
        let translation = translation
            .and_then(|(hollow, filling)| self.fill(request, (&edited.hole, hollow), filling));
        self.edited.push(edited);
        if self.edited.len() > limits::CACHED_EDITED_UNITS {
            self.edited.remove(0);
        }
        translation
    }

    fn read_around(&mut self, hole: Hole, request: &Request) -> Edited {
        let watch = Watch::new(hole.text.clone(), hole.open);
        let mut probe = Probe { hole: &hole, watch, checkpoint: None };
        let (main, files) = (hole.main(request.main), &Emptied(&hole, request.files));
        let (program, sources) = self.read(&Request { main, files, ..*request }, Some(&mut probe));
        let is_alone = probe.watch.is_alone() && sources.refusal.is_none();
        let hollow = probe.checkpoint.filter(|_| is_alone).map(|checkpoint| Hollow {
            checkpoint,
            program,
            sources,
            lowered: Reusable::default(),
        });
        Edited { path: request.path.into(), options: request.options.clone(), hole, hollow }
    }

    fn read(&mut self, request: &Request, mut probe: Option<&mut Probe>) -> (Program, Sources) {
        let main = Arc::new(Lexed::new(request.main.clone(), &mut self.atoms));
        let preamble = self.preamble(request, &main, probe.as_deref_mut());

        let mut state = preamble.state.clone();
        state.sources.files[FileId::MAIN.index()].text = main.text.clone();
        let env = self.environment(request, probe.as_deref_mut().map(|it| &mut it.watch));
        let mut preprocessor =
            Preprocessor::new(env, state, preamble.unparsed.clone(), main.clone());
        preprocessor.read_main(main.preamble_length()..main.tokens.len());
        let Preprocessor { state: State { sources, .. }, output, .. } = preprocessor;
        let program =
            parse(preamble.program.clone(), &output, self.context(request, &sources), probe);

        if preamble.state.sources.refusal.is_none() {
            self.preambles.push(preamble);
        }
        if self.preambles.len() > limits::CACHED_PREAMBLES {
            self.preambles.remove(0);
        }
        (program, sources)
    }

    /// Takes it out of the cache, or reads the leading directives of the main file.
    fn preamble(
        &mut self,
        request: &Request,
        main: &Arc<Lexed>,
        mut probe: Option<&mut Probe>,
    ) -> Preamble {
        let (Request { path, options, .. }, length) = (*request, main.preamble_length());
        let text = &main.text[..main.tokens[..length].last().map_or(0, |last| last.end as usize)];
        let probed = probe.as_ref().and_then(|it| it.hole.header.as_ref());
        let cached = self.preambles.iter().position(|preamble| preamble.path == path);
        let cached = cached.map(|index| self.preambles.remove(index));
        if let Some(preamble) = cached
            && (preamble.text == text && preamble.options == *options)
            && preamble.state.sources.files.iter().all(|it| Some(&it.path) != probed)
            && is_current(&preamble.state.sources, request.files)
        {
            return preamble;
        }
        let env = self.environment(request, probe.as_deref_mut().map(|it| &mut it.watch));
        let mut preprocessor =
            Preprocessor::new(env, State::default(), Output::default(), main.clone());
        preprocessor.start(path);
        preprocessor.read_main(0..length);
        let Preprocessor { state, output, .. } = preprocessor;
        let (empty, context) =
            (Program::new(options.target), self.context(request, &state.sources));
        let program = parse(empty.clone(), &output, context, probe.as_deref_mut());
        if let Some(probe) = probe.filter(|_| program.ends_broken) {
            probe.checkpoint = None;
        }
        let (program, unparsed) =
            if program.ends_broken { (empty, output) } else { (program, Output::default()) };
        Preamble {
            path: path.into(),
            options: options.clone(),
            text: text.into(),
            state,
            program,
            unparsed,
        }
    }

    fn environment<'a>(
        &'a mut self,
        request: &Request<'a>,
        watch: Option<&'a mut Watch>,
    ) -> Environment<'a> {
        let Request { options, files, asserts, .. } = *request;
        Environment {
            options,
            files,
            atoms: &mut self.atoms,
            lexed: &mut self.lexed,
            asserts,
            watch,
        }
    }

    fn context<'a>(&'a self, request: &'a Request, sources: &'a Sources) -> Context<'a> {
        let standard = request.options.standard.as_deref().unwrap_or("");
        let is_c89 = standard.ends_with("89") || standard.ends_with("90");
        Context { atoms: &self.atoms, sources, asserts: request.asserts, is_c89 }
    }
}

impl Edited {
    /// Whether nothing has changed but the text in the hole.
    fn fits(&self, Request { options, files, main, .. }: &Request) -> bool {
        let is_current = |Hollow { sources, .. }: &Hollow| {
            sources.files[FileId::MAIN.index()].text == *self.hole.main(main)
                && is_current(sources, &Emptied(&self.hole, *files))
        };
        self.options == **options
            && self.hole.filling(main, *files).is_some()
            && self.hollow.as_ref().is_none_or(is_current)
    }
}

/// Also leaves a checkpoint in the probe, if these tokens have its hole.
fn parse(
    program: Program,
    output: &Output,
    context: Context,
    probe: Option<&mut Probe>,
) -> Program {
    let Some((opening, probe)) = probe.and_then(|it| Some((it.watch.opening.take()?, it))) else {
        return program.extend(output, context, None).0;
    };
    let start = Checkpoint::start(probe.hole, &opening, output);
    let (program, before) = program.extend(output, context, Some(start));
    probe.checkpoint = before
        .and_then(|before| Checkpoint::new(opening, output.clone(), (start, before), context));
    program
}

fn is_current(sources: &Sources, files: &dyn Files) -> bool {
    let mut headers = sources.files.iter().skip(1).filter(|file| !file.built_in);
    headers.all(|file| {
        files
            .read(&file.path)
            .is_some_and(|text| Arc::ptr_eq(&text, &file.text) || text == file.text)
    }) && sources.missing.iter().all(|path| files.read(path).is_none())
}
