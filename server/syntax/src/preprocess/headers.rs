//! The built-in headers. Their constants are those of Linux with glibc.

#[derive(Clone, Copy)]
pub enum Shelf {
    /// Headers that a compiler brings.
    Compiler,
    /// Stand-ins for the C library's, used where the host has none for the target.
    Library,
}

macro_rules! shelf {
    ($name:expr, $directory:literal: $($header:literal)*) => {
        match $name {
            $($header => Some(include_str!(concat!("../../include/", $directory, "/", $header))),)*
            _ => None,
        }
    };
}

impl Shelf {
    pub fn directory(self) -> &'static str {
        match self {
            Self::Compiler => "<compiler>",
            Self::Library => "<library>",
        }
    }

    pub fn header(self, name: &str) -> Option<&'static str> {
        match self {
            Self::Compiler => shelf!(name, "compiler":
                "float.h" "iso646.h" "limits.h" "stdalign.h" "stdarg.h" "stdatomic.h" "stdbool.h"
                "stddef.h" "stdnoreturn.h"),
            Self::Library => shelf!(name, "library":
                "alloca.h" "assert.h" "ctype.h" "errno.h" "fcntl.h" "inttypes.h" "locale.h" "math.h"
                "setjmp.h" "signal.h" "stdint.h" "stdio.h" "stdlib.h" "string.h" "strings.h"
                "sys/types.h" "time.h" "unistd.h"),
        }
    }
}

/// Whether the real header may declare functions that the built-in one of this name does not.
pub fn is_partial(name: &str) -> bool {
    Shelf::Library.header(name).is_some() && !matches!(name, "assert.h" | "stdint.h")
}
