//! The library functions whose types gcc knows without a declaration.

use super::Parser;
use super::entity::function_type;
use crate::ast::{Expr, ExprKind};
use crate::types::{Floating, Integer, Rank, Shape, Type};

/// The result and then the parameters, a letter for each; `!` is `void` for one that never returns.
fn prototype(name: &str) -> Option<&'static str> {
    Some(match name {
        "abort" => "!",
        "exit" | "_exit" | "_Exit" => "!i",
        "malloc" | "alloca" => "pz",
        "calloc" | "aligned_alloc" => "pzz",
        "realloc" => "ppz",
        "free" => "vp",
        "memcpy" | "memmove" | "mempcpy" => "pppz",
        "memset" | "memchr" => "ppiz",
        "memcmp" | "bcmp" => "ippz",
        "bzero" => "vpz",
        "strlen" => "zs",
        "strnlen" => "zsz",
        "strspn" | "strcspn" => "zss",
        "strcmp" | "strcasecmp" => "iss",
        "strncmp" | "strncasecmp" => "issz",
        "strcpy" | "strcat" | "stpcpy" | "strstr" | "strpbrk" => "sss",
        "strncpy" | "strncat" => "sssz",
        "strchr" | "strrchr" => "ssi",
        "strdup" => "ss",
        "strndup" => "ssz",
        "printf" | "scanf" => "is.",
        "sprintf" | "sscanf" => "iss.",
        "snprintf" => "iszs.",
        "puts" => "is",
        "abs" | "putchar" | "tolower" | "toupper" => "ii",
        "labs" => "ll",
        "llabs" => "LL",
        "fabs" | "sqrt" | "floor" | "ceil" | "round" | "trunc" | "exp" | "log" | "log2"
        | "log10" | "sin" | "cos" | "tan" | "atan" => "dd",
        "fabsf" | "sqrtf" => "ff",
        "pow" | "fmod" | "fmin" | "fmax" | "copysign" | "atan2" => "ddd",
        _ => return None,
    })
}

pub fn is_library_function(name: &str) -> bool {
    prototype(name).is_some()
}

impl Parser<'_> {
    /// The function that an undeclared `name` or `__builtin_name` stands for.
    pub(super) fn library_function(&mut self, written: &str) -> Option<Expr> {
        let name = match written.strip_prefix("__builtin_") {
            Some("trap") => "abort",
            stripped => stripped.unwrap_or(written),
        };
        let prototype = prototype(name)?;
        let types = &self.typing.types;
        let mut parts = prototype.chars().filter_map(|letter| {
            Some(match letter {
                'v' | '!' => Type::void(),
                'i' => Integer::INT.into(),
                'l' => types.integer(Rank::Long, true).into(),
                'L' => types.integer(Rank::LongLong, true).into(),
                'z' => types.size_t().into(),
                'f' => Shape::Float(Floating::Float).into(),
                'd' => Shape::Float(Floating::Double).into(),
                'p' => Type::void().pointer(),
                's' => Type::from(types.char()).pointer(),
                _ => return None,
            })
        });
        let ty = function_type(parts.next()?, Some(parts.collect()), prototype.ends_with('.'));
        let id =
            self.linked(if name == "alloca" { "__builtin_alloca" } else { name }, || ty.clone());
        let traits = &mut self.entity(id).traits;
        traits.noreturn |= traits.implicit && prototype.starts_with('!');
        Some(Expr::new(ExprKind::Entity(id), ty))
    }
}
