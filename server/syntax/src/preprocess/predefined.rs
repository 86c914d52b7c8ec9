//! The macros that gcc 12 defines on Linux for the target, and those of the command line.

use crate::{DataModel, Definition, Options};

/// The directives for the target and the standard.
pub fn text(options: &Options) -> String {
    let mut text = String::new();
    let mut define = |name: &str, body: &str| text.extend(["#define ", name, " ", body, "\n"]);
    let lp64 = options.target.model == DataModel::Lp64;
    let (int64, word) = if lp64 { (LONG, LONG) } else { (LONG_LONG, INT) };
    for (bits, exact, fast) in
        [(8, CHAR, CHAR), (16, SHORT, word), (32, INT, word), (64, int64, int64)]
    {
        exact.define_pair(&format!("INT{bits}"), &mut define);
        exact.define_pair(&format!("INT_LEAST{bits}"), &mut define);
        fast.define_pair(&format!("INT_FAST{bits}"), &mut define);
    }
    int64.define_pair("INTMAX", &mut define);
    word.define_pair("INTPTR", &mut define);
    word.define("PTRDIFF", false, &mut define);
    word.define("SIZE", true, &mut define);
    if options.target.unsigned_char {
        define("__CHAR_UNSIGNED__", "1");
    }
    let standard = options.standard.as_deref().unwrap_or("gnu17");
    if standard.starts_with("gnu") {
        define("linux", "1");
        define("unix", "1");
    } else {
        define("__STRICT_ANSI__", "1");
    }
    match version(standard) {
        Some(version) => {
            define("__STDC_VERSION__", version);
            define("__GNUC_STDC_INLINE__", "1");
        }
        None => define("__GNUC_GNU_INLINE__", "1"),
    }
    text.push_str(if lp64 {
        include_str!("../../include/predefined/lp64.h")
    } else {
        include_str!("../../include/predefined/ilp32.h")
    });
    text.push_str(include_str!("../../include/predefined/gnu.h"));
    text
}

/// The directives for `-D` and `-U`, two lines for each.
pub fn command_line(options: &Options) -> String {
    let mut text = String::new();
    for definition in &options.definitions {
        let line = match definition {
            Definition::Define(definition) => {
                let (name, body) = definition.split_once('=').unwrap_or((definition, "1"));
                format!("#define {name} {body}")
            }
            Definition::Undefine(name) => format!("#undef {name}"),
        };
        // The blank line absorbs a trailing backslash.
        text.extend([line.lines().next().unwrap_or(""), "\n\n"]);
    }
    text
}

/// The option whose directive follows `before` in [`command_line`].
pub fn option_after(options: &Options, before: &str) -> Option<String> {
    Some(match options.definitions.get(before.matches('\n').count() / 2)? {
        Definition::Define(definition) => format!("-D{definition}"),
        Definition::Undefine(name) => format!("-U{name}"),
    })
}

fn version(standard: &str) -> Option<&'static str> {
    match standard.get(standard.len().saturating_sub(2)..) {
        Some("89" | "90" | "si") => None,
        Some("99" | "9x") => Some("199901L"),
        Some("11" | "1x") => Some("201112L"),
        Some("2x" | "23") => Some("202311L"),
        _ => Some("201710L"),
    }
}

#[derive(Clone, Copy)]
struct Integer {
    signed: &'static str,
    unsigned: &'static str,
    bits: u32,
    suffix: &'static str,
}

const CHAR: Integer =
    Integer { signed: "signed char", unsigned: "unsigned char", bits: 8, suffix: "" };
const SHORT: Integer =
    Integer { signed: "short int", unsigned: "short unsigned int", bits: 16, suffix: "" };
const INT: Integer = Integer { signed: "int", unsigned: "unsigned int", bits: 32, suffix: "" };
const LONG: Integer =
    Integer { signed: "long int", unsigned: "long unsigned int", bits: 64, suffix: "L" };
const LONG_LONG: Integer =
    Integer { signed: "long long int", unsigned: "long long unsigned int", bits: 64, suffix: "LL" };

impl Integer {
    fn define_pair(self, name: &str, define: &mut impl FnMut(&str, &str)) {
        self.define(name, false, define);
        self.define(&format!("U{name}"), true, define);
    }

    fn define(self, name: &str, unsigned: bool, define: &mut impl FnMut(&str, &str)) {
        let suffix = [if unsigned && self.bits >= 32 { "U" } else { "" }, self.suffix].concat();
        let max = u64::MAX >> (64 - self.bits + u32::from(!unsigned));
        define(&format!("__{name}_TYPE__"), if unsigned { self.unsigned } else { self.signed });
        define(&format!("__{name}_MAX__"), &format!("{max:#x}{suffix}"));
        define(&format!("__{name}_WIDTH__"), &self.bits.to_string());
        let paste = if suffix.is_empty() { "" } else { " ## " };
        define(&format!("__{name}_C(c)"), &format!("c{paste}{suffix}"));
    }
}
