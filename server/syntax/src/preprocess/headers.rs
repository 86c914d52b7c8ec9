//! The built-in headers. Their constants are those of Linux with glibc.

#[derive(Clone, Copy)]
pub enum Shelf {
    /// Headers that a compiler brings.
    Compiler,
    /// Stand-ins for the C library's, used where the host has none for the target.
    Library,
}

macro_rules! shelf {
    ($directory:literal: $($header:literal)*) => {
        &[$(($header, include_str!(concat!("../../include/", $directory, "/", $header))),)*]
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
        self.headers().iter().find(|it| it.0 == name).map(|it| it.1)
    }

    fn headers(self) -> &'static [(&'static str, &'static str)] {
        match self {
            Self::Compiler => shelf!("compiler":
                "float.h" "iso646.h" "limits.h" "stdalign.h" "stdarg.h" "stdatomic.h" "stdbool.h"
                "stddef.h" "stdnoreturn.h"),
            Self::Library => shelf!("library":
                "alloca.h" "assert.h" "ctype.h" "errno.h" "fcntl.h" "inttypes.h" "locale.h" "math.h"
                "setjmp.h" "signal.h" "stdint.h" "stdio.h" "stdlib.h" "string.h" "strings.h"
                "sys/types.h" "time.h" "unistd.h"),
        }
    }
}

/// The text of each stand-in for a header of the C library.
pub fn built_in_headers() -> impl Iterator<Item = &'static str> {
    Shelf::Library.headers().iter().map(|it| it.1)
}

/// Whether the real header may declare functions that the built-in one of this name does not.
pub fn is_partial(name: &str) -> bool {
    Shelf::Library.header(name).is_some() && !matches!(name, "assert.h" | "stdint.h")
}
