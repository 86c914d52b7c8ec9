//! Files that only include other C files, as Lua's `onelua.c` does.
//!
//! Where the parts can be compiled apart they are the better units, since an edit then translates
//! one of them and not all.

use std::path::{Path, PathBuf};

use holds_ir::Symbol;
use rustc_hash::FxHashSet;

use crate::files::Files;
use crate::program::Source;

/// The C files that it includes, if it has no code of its own and each has includes of its own.
pub fn parts(path: &Path, files: &Files) -> Option<Vec<PathBuf>> {
    let text = files.text(path).ok().filter(|text| !text.contains('{'))?;
    let parts = included(&text).filter_map(|it| it.strip_prefix('"')?.split('"').next());
    let parts = parts.filter(|it| it.ends_with(".c")).map(|it| path.with_file_name(it));
    let parts = Vec::from_iter(parts.filter(|it| files.exists(it)));
    let has_includes = |it: &PathBuf| files.text(it).is_ok_and(|it| included(&it).next().is_some());
    (parts.len() > 1 && parts.iter().all(has_includes)).then_some(parts)
}

fn included(text: &str) -> impl Iterator<Item = &str> {
    let directives = text.lines().filter_map(|it| it.trim_start().strip_prefix('#'));
    directives.filter_map(|it| Some(it.trim_start().strip_prefix("include")?.trim_start()))
}

/// Whether no part leans on another's declarations. One that is being typed need not parse.
pub fn stand_apart(parts: &[&Source], files: &Files) -> bool {
    let own = parts.iter().map(|it| &it.profile.unit).flat_map(|unit| {
        let functions = unit.procedures.iter().map(|it| &it.symbol);
        functions.chain(unit.globals.iter().map(|it| &it.symbol))
    });
    let statics = FxHashSet::from_iter(own.filter(|it| !it.is_external()).map(|it| &it.name));
    let is_borrowed = |it: &Symbol| it.is_external() && statics.contains(&it.name);
    parts.iter().all(|Source { profile, identities, .. }| {
        let globals = profile.unit.globals.iter().map(|it| &it.symbol);
        (profile.unit.unlowered.is_empty() || identities.iter().any(|it| files.has_draft(it)))
            && !profile.mentioned_functions().chain(globals).any(is_borrowed)
    })
}
