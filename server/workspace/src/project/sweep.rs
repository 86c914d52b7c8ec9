//! The C files under a folder, in an order that depends only on their names.

use std::path::{Path, PathBuf};

use walkdir::WalkDir;

/// What build tools and package managers generate.
const GENERATED_FOLDERS: [&str; 2] = ["CMakeFiles", "node_modules"];

const CPP_EXTENSIONS: [&str; 7] = ["cc", "cpp", "cxx", "c++", "hh", "hpp", "hxx"];

pub fn is_c_source(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "c")
}

pub fn is_cpp(path: &Path) -> bool {
    path.extension().is_some_and(|extension| CPP_EXTENSIONS.iter().any(|it| extension == *it))
}

/// How many leading components two paths share.
pub fn nearness(one: &Path, other: &Path) -> usize {
    one.components().zip(other.components()).take_while(|(one, other)| one == other).count()
}

/// Visits at most `entries` entries. Hidden, generated and linked folders are left out.
pub fn sweep(
    folder: &Path,
    entries: usize,
    excluded: impl Fn(&Path) -> bool,
) -> impl Iterator<Item = walkdir::Result<PathBuf>> {
    let walk = WalkDir::new(folder).sort_by_file_name().into_iter().filter_entry(move |entry| {
        let name = entry.file_name().to_string_lossy();
        entry.depth() == 0
            || !(name.starts_with('.')
                || GENERATED_FOLDERS.contains(&&*name)
                || excluded(entry.path()))
    });
    walk.take(entries).filter_map(|entry| match entry {
        Ok(entry) if entry.file_type().is_dir() || !is_c_source(entry.path()) => None,
        entry => Some(entry.map(walkdir::DirEntry::into_path)),
    })
}
