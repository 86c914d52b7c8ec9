//! What the common functions of libc and POSIX write and return.
//!
//! None of them calls back or keeps a pointer argument. The insides of a `FILE` are taken
//! to be hidden from the program. Where a program hooks into streams or the allocator, linking
//! makes the functions that use them opaque, so a new such model must be listed there too.

use holds_ir::{Argument, Base, Call, Datum, Expr, Initializer};

use crate::Job;

/// Numbers are positions of arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Writes {
    Nothing,
    Bytes {
        pointer: usize,
        size: usize,
    },
    /// Like `Bytes`, each with the value of argument 1.
    Fill,
    /// Any number of bytes from the pointer on.
    Onwards(usize),
    /// `Onwards` for every pointer from this argument on.
    Rest(usize),
    /// A pointer into argument 0 is stored through argument 1.
    EndPointer,
    /// `Onwards` for the buffer, and `Rest` after the format if that may contain `%n`.
    Formatted {
        buffer: Option<usize>,
        format: usize,
    },
    /// The object that argument 0 points to ends.
    Release,
    /// Returns again after later code has run.
    Resume,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Returns {
    Anything,
    Never,
    FirstArgument,
    /// Null, or a pointer into the object of argument 0 and not before it.
    Inside,
    /// A new object, or null.
    Allocation,
    /// A new object.
    StackAllocation,
    /// A new object, null, or argument 0.
    Reallocation,
    Errno,
    /// The size of some object, less one.
    Length,
    /// From `least` to the value of an argument.
    Count {
        least: i8,
        limit: usize,
    },
    Between(i32, i32),
    Magnitude,
}

#[derive(Clone, Copy, Debug)]
pub struct Function {
    pub writes: Writes,
    pub returns: Returns,
    pub sets_errno: bool,
}

const EOF: i32 = -1;

/// Nothing for a call whose arguments do not fit the function of that name.
pub fn lookup(name: &str, call: &Call) -> Option<Function> {
    use {Returns::*, Writes::*};
    // The shape has `p` for a pointer, `i` for an integer, `?` for any scalar, and `.` for any more.
    let (shape, writes, returns) = match name.strip_prefix("__isoc99_").unwrap_or(name) {
        "exit" | "_exit" | "_Exit" | "quick_exit" | "abort" | "__builtin_trap" | "longjmp"
        | "_longjmp" | "siglongjmp" => (".", Nothing, Never),
        "setjmp" | "_setjmp" | "sigsetjmp" | "__sigsetjmp" | "__builtin_setjmp" | "vfork"
        | "getcontext" => (".", Resume, Anything),
        "malloc" => ("i", Nothing, Allocation),
        "calloc" | "aligned_alloc" => ("ii", Nothing, Allocation),
        "strdup" => ("p", Nothing, Allocation),
        "strndup" => ("pi", Nothing, Allocation),
        "alloca" | "__builtin_alloca" => ("i", Nothing, StackAllocation),
        "realloc" => ("pi", Release, Reallocation),
        "free" => ("p", Release, Anything),
        "memset" => ("pii", Fill, FirstArgument),
        "memcpy" | "memmove" | "strncpy" => ("ppi", Bytes { pointer: 0, size: 2 }, FirstArgument),
        "bzero" | "explicit_bzero" => ("pi", Bytes { pointer: 0, size: 1 }, Anything),
        "strcpy" | "strcat" => ("pp", Onwards(0), FirstArgument),
        "strncat" => ("ppi", Onwards(0), FirstArgument),
        "strlen" => ("p", Nothing, Length),
        "strspn" | "strcspn" => ("pp", Nothing, Length),
        "strnlen" => ("pi", Nothing, Count { least: 0, limit: 1 }),
        "strcmp" | "strcasecmp" | "strcoll" => ("pp", Nothing, Anything),
        "memcmp" | "strncmp" | "strncasecmp" => ("ppi", Nothing, Anything),
        "strchr" | "strrchr" => ("pi", Nothing, Inside),
        "strstr" | "strpbrk" => ("pp", Nothing, Inside),
        "memchr" => ("pii", Nothing, Inside),
        "atoi" | "atol" | "atoll" | "atof" | "getenv" => ("p", Nothing, Anything),
        "strtol" | "strtoul" | "strtoll" | "strtoull" => ("ppi", EndPointer, Anything),
        "strtod" | "strtof" | "strtold" => ("pp", EndPointer, Anything),
        "abs" | "labs" | "llabs" => ("i", Nothing, Magnitude),
        "rand" | "random" => ("", Nothing, Between(0, i32::MAX)),
        "isalnum" | "isalpha" | "isblank" | "iscntrl" | "isdigit" | "isgraph" | "islower"
        | "isprint" | "ispunct" | "isspace" | "isupper" | "isxdigit" | "tolower" | "toupper"
        | "srand" | "close" | "isatty" => ("i", Nothing, Anything),
        "__ctype_b_loc" | "__ctype_tolower_loc" | "__ctype_toupper_loc" | "clock" | "getpid" => {
            ("", Nothing, Anything)
        }
        "__errno_location" | "__error" => ("", Nothing, Errno),
        "fabs"
        | "sqrt"
        | "floor"
        | "ceil"
        | "round"
        | "trunc"
        | "sin"
        | "cos"
        | "tan"
        | "asin"
        | "acos"
        | "atan"
        | "exp"
        | "log"
        | "log2"
        | "log10"
        | "fabsf"
        | "sqrtf"
        | "floorf"
        | "ceilf"
        | "htons"
        | "htonl"
        | "ntohs"
        | "ntohl"
        | "__builtin_bswap16"
        | "__builtin_bswap32"
        | "__builtin_bswap64"
        | "__builtin_isnan"
        | "__builtin_isinf_sign" => ("?", Nothing, Anything),
        "pow" | "fmod" | "atan2" | "ldexp" | "fmin" | "fmax" => ("??", Nothing, Anything),
        "__builtin_popcount" => ("i", Nothing, Between(0, 32)),
        "__builtin_popcountl" | "__builtin_popcountll" => ("i", Nothing, Between(0, 64)),
        "__builtin_clz" | "__builtin_clzl" | "__builtin_clzll" | "__builtin_ctz"
        | "__builtin_ctzl" | "__builtin_ctzll" => ("i", Nothing, Anything),
        "printf" => ("p.", Formatted { buffer: None, format: 0 }, Anything),
        "fprintf" | "dprintf" => ("?p.", Formatted { buffer: None, format: 1 }, Anything),
        "sprintf" => ("pp.", Formatted { buffer: Some(0), format: 1 }, Anything),
        "snprintf" => ("pip.", Formatted { buffer: Some(0), format: 2 }, Anything),
        "scanf" => ("p.", Rest(1), Between(EOF, i32::MAX)),
        "sscanf" | "fscanf" => ("pp.", Rest(2), Between(EOF, i32::MAX)),
        "getchar" => ("", Nothing, Between(EOF, 255)),
        "getc" | "fgetc" => ("p", Nothing, Between(EOF, 255)),
        "putchar" => ("i", Nothing, Between(EOF, 255)),
        "putc" | "fputc" | "ungetc" => ("ip", Nothing, Between(EOF, 255)),
        "puts" | "perror" | "fflush" | "fclose" | "feof" | "ferror" | "clearerr" | "fileno"
        | "ftell" | "rewind" | "remove" | "unlink" => ("p", Nothing, Anything),
        "fputs" | "fopen" | "rename" => ("pp", Nothing, Anything),
        "fseek" => ("pii", Nothing, Anything),
        "lseek" | "lseek64" => ("iii", Nothing, Anything),
        "open" => ("pi.", Nothing, Between(-1, i32::MAX)),
        "fgets" => ("pip", Bytes { pointer: 0, size: 1 }, Inside),
        "fread" => ("piip", Onwards(0), Count { least: 0, limit: 2 }),
        "fwrite" => ("piip", Nothing, Count { least: 0, limit: 2 }),
        "read" => ("ipi", Bytes { pointer: 1, size: 2 }, Count { least: -1, limit: 2 }),
        "write" => ("ipi", Nothing, Count { least: -1, limit: 2 }),
        "time" => ("p", Onwards(0), Anything),
        _ => return None,
    };
    let cannot_fail = ["mem", "str", "is", "to", "__builtin_", "__ctype_", "hton", "ntoh"]
        .iter()
        .any(|family| name.starts_with(family))
        && !matches!(returns, Allocation)
        && writes != EndPointer
        && !matches!(name, "strcoll" | "isatty");
    let sets_errno =
        !cannot_fail && !matches!(returns, Errno | Magnitude | Never | StackAllocation);
    fits(shape, &call.arguments).then_some(Function { writes, returns, sets_errno })
}

fn fits(shape: &str, arguments: &[Argument]) -> bool {
    let fixed = shape.trim_end_matches('.');
    let fit = |(letter, argument): (char, &Argument)| match (letter, argument) {
        (_, Argument::Record { .. }) => false,
        ('p', Argument::Scalar(value)) => value.ty().is_pointer(),
        ('i', Argument::Scalar(value)) => matches!(value.ty(), holds_ir::Scalar::Int(_)),
        _ => true,
    };
    (arguments.len() == fixed.len() || arguments.len() > fixed.len() && fixed != shape)
        && fixed.chars().zip(arguments).all(fit)
}

/// Whether a `printf` format may have the conversion.
pub fn may_convert(job: &Job, format: &Expr, conversion: u8) -> bool {
    literal(job, format).is_none_or(|format| has_conversion(format, conversion))
}

/// The bytes of the constant string that `pointer` points to the start of.
fn literal<'a>(job: &'a Job, pointer: &Expr) -> Option<&'a [u8]> {
    let (Base::Global(symbol), Expr::Address { .. }) = (&pointer.place()?.base, pointer) else {
        return None;
    };
    let global = &job.globals.get(symbol)?.global;
    let from_start =
        pointer.operands().iter().all(|index| matches!(index, Expr::Int { value: 0, .. }));
    match global.initializers.as_deref()? {
        [Initializer { datum: Datum::Bytes(bytes), .. }] if global.constant && from_start => {
            Some(bytes)
        }
        _ => None,
    }
}

fn has_conversion(format: &[u8], conversion: u8) -> bool {
    let mut rest = format.iter();
    while rest.any(|byte| *byte == b'%') {
        if rest.find(|byte| !b"0123456789.*$#-+ 'hlLqjztI".contains(byte)) == Some(&conversion) {
            return true;
        }
    }
    false
}

#[cfg(test)]
mod tests {
    use super::has_conversion;

    #[test]
    fn a_conversion_is_found_behind_flags_but_not_in_text() {
        assert!(has_conversion(b"%d%n", b'n') && has_conversion(b"%2$hhn", b'n'));
        assert!(!has_conversion(b"%dn %%n %fn\n", b'n'));
    }
}
