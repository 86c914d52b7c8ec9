//! What a compiler's command line would say.

use std::collections::BTreeSet;
use std::path::PathBuf;

use holds_ir::CheckKind;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum DataModel {
    /// 64-bit `long` and pointers, laid out as on x86-64.
    #[default]
    Lp64,
    /// 32-bit `long` and pointers, laid out as on i386.
    Ilp32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Target {
    pub model: DataModel,
    pub unsigned_char: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Definition {
    /// What follows `-D`: `NAME`, `NAME=body` or `NAME(a,b)=body`.
    Define(String),
    /// What follows `-U`.
    Undefine(String),
}

/// Paths are used as they are given, so the caller makes them absolute.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Options {
    pub target: Target,
    /// `-iquote`
    pub quote_dirs: Vec<PathBuf>,
    /// `-I`
    pub include_dirs: Vec<PathBuf>,
    /// `-isystem`. The host's own directories are searched after these.
    pub system_dirs: Vec<PathBuf>,
    /// `-nostdinc`: the built-in headers stand in for the host's.
    pub ignore_host_headers: bool,
    /// In the order of the command line.
    pub definitions: Vec<Definition>,
    /// `-include`
    pub forced_includes: Vec<PathBuf>,
    /// Macros whose first argument is checked like that of `assert`, however the build defines them.
    pub assert_macros: Vec<String>,
    /// What follows `-std=`, such as `c99`. The default is `gnu17`.
    pub standard: Option<String>,
    /// The kinds of undefined behaviour to check for, outside system headers.
    pub extra_checks: BTreeSet<CheckKind>,
}
