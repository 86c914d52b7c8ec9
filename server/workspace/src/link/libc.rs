//! How a program can make libc write its memory or run its code, which the models of libc leave out.

use holds_ir::Symbol;

use super::profile::UnitProfile;

/// They give a stream the program's own memory or functions.
const STREAM_HOOKS: &[&str] = &[
    "fmemopen",
    "fopencookie",
    "funopen",
    "open_memstream",
    "open_wmemstream",
    "setbuf",
    "setbuffer",
    "setvbuf",
];

/// libc calls the program's definitions of these in place of its own.
const ALLOCATOR: &[&str] = &["aligned_alloc", "calloc", "free", "malloc", "realloc"];

/// The modelled functions that may fill or flush a stream.
const USE_STREAMS: &[&str] = &[
    "fclose", "fflush", "fgetc", "fgets", "fprintf", "fputc", "fputs", "fread", "fscanf", "fseek",
    "ftell", "fwrite", "getc", "getchar", "perror", "printf", "putc", "putchar", "puts", "rewind",
    "scanf", "ungetc",
];

/// The modelled functions that may allocate, besides those above.
const ALLOCATE: &[&str] =
    &["dprintf", "fopen", "snprintf", "sprintf", "sscanf", "strdup", "strndup"];

#[derive(Default)]
pub struct Hooks {
    streams: bool,
    allocator: bool,
}

impl Hooks {
    pub fn new<'a>(units: &[&UnitProfile], mut defined: impl Iterator<Item = &'a Symbol>) -> Self {
        let mut mentioned = units.iter().flat_map(|unit| unit.mentioned_functions());
        Self {
            streams: mentioned.any(|it| is_among(it, STREAM_HOOKS)),
            allocator: defined.any(is_allocator),
        }
    }

    /// Whether libc's function of this name may do more than its model says.
    pub fn affect(&self, function: &Symbol) -> bool {
        (self.streams || self.allocator) && is_among(function, USE_STREAMS)
            || self.allocator && (is_allocator(function) || is_among(function, ALLOCATE))
    }
}

pub fn is_allocator(function: &Symbol) -> bool {
    is_among(function, ALLOCATOR)
}

fn is_among(function: &Symbol, names: &[&str]) -> bool {
    let name = function.name.strip_prefix("__isoc99_").unwrap_or(&function.name);
    function.is_external() && names.contains(&name)
}
