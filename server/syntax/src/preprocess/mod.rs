//! Translation phase 4, as gcc carries it out.
//!
//! Each token keeps a position in the user's text. A use of an assert macro is left unexpanded, and
//! marked with what the build does with its condition. What cannot be carried out leaves a note
//! and a token that does not parse, so no code is read with a part missing.

mod annotation;
mod assertion;
mod condition;
mod definition;
mod directive;
mod dynamic;
mod expansion;
mod headers;
mod include;
mod opening;
mod pragma;
mod predefined;
mod substitution;

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

pub use annotation::Clause;
pub use headers::built_in_headers;
pub use include::{Directory, Lexed, LexedFiles, search_path};
pub use opening::{Opening, Watch};

use crate::token::{Atom, Interner, Kind, Token};
use crate::{FileId, Files, Note, NoteKind, Options, SourceFile, Span, limits};
use definition::Macro;
use directive::Conditional;
use expansion::Context;

/// The files of a unit, and what went wrong in them.
#[derive(Clone, Default, PartialEq)]
pub struct Sources {
    pub files: Vec<SourceFile>,
    /// For each file, where the main file first includes it.
    origins: Vec<Span>,
    pub missing: Vec<PathBuf>,
    pub notes: Vec<Note>,
    /// A header is missing or has a stand-in, so an undeclared name may be declared in the build.
    pub incomplete: bool,
    /// Why the unit as a whole is not analysed.
    pub refusal: Option<String>,
    /// `#pragma weak name` or `#pragma weak name = target`.
    pub weak: Vec<(Atom, Option<Atom>)>,
    /// `#pragma redefine_extname old new`.
    pub renamed: Vec<(Atom, Atom)>,
}

impl Sources {
    pub fn note(&self, kind: NoteKind, span: Span, message: String) -> Note {
        let in_main =
            if span.file == FileId::MAIN { span } else { self.origins[span.file.index()] };
        Note { kind, span, in_main, message }
    }

    pub fn text(&self, span: Span) -> &str {
        self.files[span.file.index()].text.get(span.range()).unwrap_or("")
    }
}

/// All that one stretch of the main file leaves for the next.
#[derive(Clone, Default, PartialEq)]
pub struct State {
    pub sources: Sources,
    macros: FxHashMap<Atom, Arc<Macro>>,
    pushed_macros: Vec<(Atom, Option<Arc<Macro>>)>,
    lookups: FxHashMap<PathBuf, Option<FileId>>,
    once: FxHashSet<FileId>,
    counter: u32,
    pack: u8,
    pushed_packs: Vec<(Option<Atom>, u8)>,
    renumbering: Renumbering,
    includes: usize,
    steps: usize,
    made_bytes: usize,
}

/// The effect of `#line` on the current file.
#[derive(Clone, Copy, Default, PartialEq)]
struct Renumbering {
    shift: i64,
    name: Option<Atom>,
}

#[derive(Clone, Default)]
pub struct Output {
    pub tokens: Vec<Token>,
    /// In the order of the text.
    pub clauses: Vec<Clause>,
    /// From which token on `#pragma pack` has which value; 0 is none.
    pub packs: Vec<(usize, u8)>,
}

/// A stretch of a file that is being read.
struct Frame {
    file: FileId,
    lexed: Arc<Lexed>,
    unread: Range<usize>,
    /// The place in the search path after the one where it was found.
    search_next: usize,
    depth: usize,
    conditionals: Vec<Conditional>,
}

pub struct Environment<'a> {
    pub options: &'a Options,
    pub files: &'a dyn Files,
    pub atoms: &'a mut Interner,
    pub lexed: &'a mut LexedFiles,
    /// The names of asserts.
    pub asserts: &'a [Atom],
    pub watch: Option<&'a mut Watch>,
}

pub struct Preprocessor<'a> {
    env: Environment<'a>,
    pub state: State,
    pub output: Output,
    search_path: Vec<Directory>,
    frame: Frame,
    /// The directive of the main file that is being carried out.
    main_directive: Span,
    contexts: Vec<Context>,
    /// By atom: whether that macro's replacement is being read.
    active: Vec<bool>,
    /// The outermost macro use, and the count of steps at its start.
    site: (Span, usize),
    /// Layout flags that the next token takes over from a macro name.
    inherited: u8,
    nesting: usize,
    in_condition: bool,
    in_arguments: bool,
}

impl<'a> Preprocessor<'a> {
    pub fn new(env: Environment<'a>, state: State, output: Output, main: Arc<Lexed>) -> Self {
        let start = Span { file: FileId::MAIN, start: 0, end: 0 };
        Self {
            search_path: include::search_path(env.options),
            env,
            state,
            output,
            frame: Frame::new(FileId::MAIN, main, 0, 0),
            main_directive: start,
            contexts: Vec::new(),
            active: Vec::new(),
            site: (start, 0),
            inherited: 0,
            nesting: 0,
            in_condition: false,
            in_arguments: false,
        }
    }

    /// Carries out what comes before the main file's first line.
    pub fn start(&mut self, path: &Path) {
        let text = self.frame.lexed.text.clone();
        self.add_file(SourceFile { path: path.into(), text, system: false, built_in: false });
        self.read_made("<built-in>", predefined::text(self.env.options));
        self.read_made("<command line>", predefined::command_line(self.env.options));
        // Nobody can open that text, so a note names the option and stands in the main file.
        let Sources { files, notes, .. } = &mut self.state.sources;
        for note in notes.iter_mut().filter(|note| note.span.file != FileId::MAIN) {
            let before = &files[note.span.file.index()].text[..note.span.start as usize];
            if let Some(option) = predefined::option_after(self.env.options, before) {
                note.message = format!("in the option `{option}`: {}", note.message);
                note.span = note.in_main;
            }
        }
        for path in &self.env.options.forced_includes {
            self.include(&path.to_string_lossy(), include::Lookup::Quoted, self.main_directive);
        }
    }

    fn read_made(&mut self, name: &str, text: String) {
        let (path, text) = (name.into(), text.into());
        let file = self.add_file(SourceFile { path, text, system: false, built_in: true });
        self.enter(file, 0);
    }

    /// Reads these tokens of the main file.
    pub fn read_main(&mut self, tokens: Range<usize>) {
        self.output.packs.push((self.output.tokens.len(), self.state.pack));
        self.frame.unread = tokens;
        self.read_frame();
    }

    fn read_frame(&mut self) {
        if self.frame.lexed.text.len() > limits::FILE_BYTES {
            let limit = limits::FILE_BYTES >> 20;
            self.refuse(self.main_directive, format!("a file is larger than {limit} MB"));
        }
        self.state.steps += self.frame.unread.len();
        while let Some(token) = self.next_expanded() {
            self.emit(token);
        }
        if let Some(open) = self.frame.conditionals.pop() {
            self.complain(open.span, "this conditional has no `#endif`".into());
        }
    }

    fn emit(&mut self, mut token: Token) {
        match token.kind {
            Kind::Annotation => return self.annotation(token),
            Kind::Word if token.atom == Atom::PRAGMA_OPERATOR => {
                return self.pragma_operator(token);
            }
            _ => {}
        }
        self.watch_token(token);
        if token.has(Token::EXPANDED) {
            let (site, _) = self.site;
            (token.file, token.start, token.end) = (site.file.0 as u16, site.start, site.end);
        }
        if self.output.tokens.len() >= limits::TOKENS {
            let reason = format!("the file expands to more than {} tokens", limits::TOKENS);
            return self.refuse(token.span(), reason);
        }
        self.output.tokens.push(Token { atom: token.atom.canonical(), ..token });
    }

    fn note(&mut self, kind: NoteKind, span: Span, message: String) {
        let note = self.state.sources.note(kind, span, message);
        if self.state.sources.notes.last() != Some(&note) {
            self.state.sources.notes.push(note);
        }
    }

    fn complain(&mut self, span: Span, message: String) {
        self.note(NoteKind::Preprocessor, span, message);
    }

    /// Gives up on the unit. Its text is still read, without includes or macros, to name functions.
    fn refuse(&mut self, span: Span, reason: String) {
        if self.state.sources.refusal.is_none() {
            self.note(NoteKind::Limit, span, format!("nothing is analysed: {reason}"));
            self.state.sources.refusal = Some(reason);
        }
    }
}

impl Frame {
    fn new(file: FileId, lexed: Arc<Lexed>, search_next: usize, depth: usize) -> Self {
        let unread = 0..lexed.tokens.len();
        Self { file, lexed, unread, search_next, depth, conditionals: Vec::new() }
    }

    fn peek(&self) -> Option<Token> {
        let token = self.lexed.tokens[self.unread.clone()].first()?;
        Some(Token { file: self.file.0 as u16, ..*token })
    }
}

fn starts_directive(token: Token) -> bool {
    token.atom == Atom::HASH && token.has(Token::LINE_START)
}
