//! What a unit's text shows and its IR does not. Each answer errs towards fewer runs.

use std::sync::LazyLock;

use holds_syntax::{NoteKind, Translation};
use rustc_hash::FxHashSet;

/// A program may declare these by hand.
static STANDARD: LazyLock<FxHashSet<Box<str>>> =
    LazyLock::new(|| holds_syntax::built_in_headers().flat_map(declared).map(Box::from).collect());

pub struct Vocabulary {
    in_system_headers: FxHashSet<Box<str>>,
    /// It may define any name, even as a macro.
    pub lacks_a_header: bool,
    pub may_restrict_pointers: bool,
    pub may_forbid_null: bool,
    pub has_bools: bool,
    pub has_bool_pointers: bool,
}

impl Vocabulary {
    pub fn of(translation: &Translation) -> Self {
        let texts = |system| {
            translation.files.iter().filter(move |it| it.system == system).map(|it| &*it.text)
        };
        let has = |word: &str| texts(false).any(|text| text.contains(word));
        Self {
            in_system_headers: texts(true).flat_map(declared).map(Box::from).collect(),
            lacks_a_header: translation.notes.iter().any(|it| it.kind == NoteKind::MissingHeader),
            may_restrict_pointers: has("restrict"),
            has_bools: has("bool") || has("_Bool"),
            has_bool_pointers: texts(false).any(points_to_bool),
            may_forbid_null: has("nonnull") || has("_Nonnull") || has("[static"),
        }
    }

    /// Whether a library or the compiler may give the function or global a meaning.
    pub fn is_of_library(&self, name: &str) -> bool {
        (name.starts_with("__") && !name.contains("nondet"))
            || STANDARD.contains(name)
            || self.in_system_headers.contains(name)
    }
}

/// By a `*`, an array parameter, or a `typedef` that hides either.
fn points_to_bool(text: &str) -> bool {
    text.match_indices("bool").chain(text.match_indices("_Bool")).any(|(at, _)| {
        let declarator =
            text[at..].split([',', ';', ')', '(', '=', '\n']).next().unwrap_or_default();
        declarator.contains(['*', '[']) || text[..at].trim_end().ends_with("typedef")
    })
}

/// The words that stand where a declaration has its name.
fn declared(text: &str) -> impl Iterator<Item = &str> {
    let code = text.split("*/").map(|part| part.split_once("/*").map_or(part, |it| it.0));
    code.flat_map(str::lines).flat_map(|line| {
        let ends: &[char] = if line.contains("extern") { &['(', ';', '[', ','] } else { &['('] };
        let is_word = |it: char| it.is_ascii_alphanumeric() || it == '_';
        line.match_indices(ends)
            .filter_map(move |(end, _)| line[..end].trim_end().rsplit(|it| !is_word(it)).next())
    })
}
