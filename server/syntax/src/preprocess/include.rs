//! Finding and reading headers, in gcc's order of search.

use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::headers::{self, Shelf};
use super::{Frame, Preprocessor, starts_directive};
use crate::token::{Atom, Dialect, Interner, Kind, Token, lex, literal, spell};
use crate::{DataModel, FileId, NoteKind, Options, SourceFile, Span, limits};

/// The host's headers describe the default target only on this kind of host.
const HOST_DIRECTORIES: &[&str] = if cfg!(all(target_os = "linux", target_arch = "x86_64")) {
    &["/usr/local/include", "/usr/include/x86_64-linux-gnu", "/usr/include"]
} else {
    &[]
};

pub type LexedFiles = FxHashMap<PathBuf, Arc<Lexed>>;

pub struct Lexed {
    pub text: Arc<str>,
    pub tokens: Vec<Token>,
    line_ends: OnceLock<Vec<u32>>,
}

impl Lexed {
    pub fn new(text: Arc<str>, atoms: &mut Interner) -> Self {
        let readable = if text.len() > limits::FILE_BYTES { "" } else { &text };
        Self { tokens: lex(readable, Dialect::C, atoms), text, line_ends: OnceLock::new() }
    }

    pub(super) fn line(&self, offset: u32) -> i64 {
        let find = || self.text.match_indices('\n').map(|(at, _)| at as u32).collect();
        self.line_ends.get_or_init(find).partition_point(|&end| end < offset) as i64 + 1
    }

    /// How many tokens the leading directives have, up to the last that includes something and
    /// leaves no conditional open.
    pub fn preamble_length(&self) -> usize {
        let (mut length, mut read, mut depth, mut includes) = (0, 0, 0, false);
        for line in self.tokens.chunk_by(|_, next| !next.has(Token::LINE_START)) {
            if !starts_directive(line[0]) {
                break;
            }
            read += line.len();
            match line.get(1).map(|name| name.atom) {
                Some(Atom::IF | Atom::IFDEF | Atom::IFNDEF) => depth += 1,
                Some(Atom::ENDIF) if depth > 0 => depth -= 1,
                Some(Atom::INCLUDE) => includes = true,
                _ => {}
            }
            if depth == 0 && std::mem::take(&mut includes) {
                length = read;
            }
        }
        length
    }
}

pub enum Directory {
    Quote(PathBuf),
    User(PathBuf),
    System(PathBuf),
    BuiltIn(Shelf),
}

pub fn search_path(options: &Options) -> Vec<Directory> {
    let use_host = options.target.model == DataModel::Lp64 && !options.ignore_host_headers;
    let host: Vec<_> = HOST_DIRECTORIES.iter().filter(|_| use_host).map(PathBuf::from).collect();
    // As in gcc, naming a system directory again does not move it forward.
    let user = options.include_dirs.iter().filter(|directory| !host.contains(directory));
    (options.quote_dirs.iter().cloned().map(Directory::Quote))
        .chain(user.cloned().map(Directory::User))
        .chain(options.system_dirs.iter().cloned().map(Directory::System))
        .chain([Directory::BuiltIn(Shelf::Compiler)])
        .chain(host.iter().cloned().map(Directory::System))
        .chain([Directory::BuiltIn(Shelf::Library)])
        .collect()
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Lookup {
    Quoted,
    Angled,
    Next,
}

impl Preprocessor<'_> {
    pub(super) fn header_name(&mut self, operands: &[Token]) -> Option<(String, Lookup)> {
        let tokens = match operands.first()?.kind {
            Kind::Word => self.expand_line(operands),
            _ => operands.to_vec(),
        };
        let first = tokens.first()?;
        if first.kind == Kind::String {
            return Some((literal::contents(&self.env.atoms[first.atom]).into(), Lookup::Quoted));
        }
        let text = spell(&tokens, self.env.atoms);
        Some((text.strip_prefix('<')?.split_once('>')?.0.trim().into(), Lookup::Angled))
    }

    /// Reads a header, and tells whether it was found.
    pub(super) fn include(&mut self, name: &str, lookup: Lookup, span: Span) -> bool {
        self.state.includes += 1;
        if self.frame.depth >= limits::INCLUDE_DEPTH {
            self.refuse(span, format!("includes nest more than {} deep", limits::INCLUDE_DEPTH));
        } else if self.state.includes > limits::INCLUDES || self.state.steps > limits::TOKEN_STEPS {
            self.refuse(span, "the file includes too much text".into());
        }
        if self.state.sources.refusal.is_some() {
            return true;
        }
        let Some((file, search_next)) = self.find_header(name, lookup) else {
            self.state.sources.incomplete = true;
            let message = format!(
                "cannot find the header `{name}`; what it declares is treated as unknown. \
                 Add its folder to the include paths"
            );
            if self.state.sources.notes.iter().all(|note| note.message != message) {
                self.note(NoteKind::MissingHeader, span, message);
            }
            return false;
        };
        let source = &self.state.sources.files[file.index()];
        self.state.sources.incomplete |= source.built_in && headers::is_partial(name);
        if !self.state.once.contains(&file) {
            self.enter(file, search_next);
        }
        true
    }

    pub(super) fn enter(&mut self, file: FileId, search_next: usize) {
        let SourceFile { path, text, .. } = &self.state.sources.files[file.index()];
        let lexed = match self.env.lexed.get(path) {
            Some(lexed) if lexed.text == *text => lexed.clone(),
            _ => {
                let lexed = Arc::new(Lexed::new(text.clone(), self.env.atoms));
                self.env.lexed.insert(path.clone(), lexed.clone());
                lexed
            }
        };
        let frame = Frame::new(file, lexed, search_next, self.frame.depth + 1);
        let outer = std::mem::replace(&mut self.frame, frame);
        let renumbering = std::mem::take(&mut self.state.renumbering);
        let length = self.output.tokens.len();
        self.read_frame();
        self.watch_inclusion(file, length);
        (self.frame, self.state.renumbering) = (outer, renumbering);
    }

    /// The header, and where in the search path an `#include_next` in it starts.
    pub(super) fn find_header(&mut self, name: &str, lookup: Lookup) -> Option<(FileId, usize)> {
        let current = &self.state.sources.files[self.frame.file.index()];
        if lookup == Lookup::Quoted && !current.built_in {
            let beside = current.path.parent().unwrap_or(Path::new("")).join(name);
            if let Some(file) = self.open(&beside, current.system, None) {
                return Some((file, 0));
            }
        }
        let first = if lookup == Lookup::Next { self.frame.search_next } else { 0 };
        (first..self.search_path.len()).find_map(|index| {
            let file = match &self.search_path[index] {
                Directory::Quote(_) if lookup == Lookup::Angled => None,
                Directory::Quote(at) | Directory::User(at) => {
                    self.open(&at.join(name), false, None)
                }
                Directory::System(at) => self.open(&at.join(name), true, None),
                Directory::BuiltIn(shelf) => {
                    let text = shelf.header(name)?;
                    self.open(&Path::new(shelf.directory()).join(name), true, Some(text))
                }
            };
            Some((file?, index + 1))
        })
    }

    fn open(&mut self, path: &Path, system: bool, built_in: Option<&str>) -> Option<FileId> {
        let path = normalized(path);
        if let Some(&known) = self.state.lookups.get(&path) {
            return known;
        }
        (self.state.sources.files.len() < limits::INCLUDES).then_some(())?;
        let text = built_in.map(Arc::from).or_else(|| self.env.files.read(&path));
        let file = text.map(|text| {
            let built_in = built_in.is_some();
            self.add_file(SourceFile { path: path.clone(), text, system, built_in })
        });
        if file.is_none() {
            self.state.sources.missing.push(path.clone());
        }
        self.state.lookups.insert(path, file);
        file
    }

    pub(super) fn add_file(&mut self, file: SourceFile) -> FileId {
        let sources = &mut self.state.sources;
        sources.files.push(file);
        sources.origins.push(self.main_directive);
        FileId(sources.files.len() as u32 - 1)
    }
}

fn normalized(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if normal.file_name().is_some() => drop(normal.pop()),
            other => normal.push(other),
        }
    }
    normal
}
