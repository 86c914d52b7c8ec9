//! Where headers probably are, when nothing says so.

use std::path::Path;

use holds_syntax::Options;

use super::folder_of;
use crate::limits::GUESSED_ROOT_LEVELS;

/// Names that projects give their own headers, although the C library has them too.
const LIBRARY_HEADERS: [&str; 14] = [
    "assert.h",
    "ctype.h",
    "endian.h",
    "errno.h",
    "features.h",
    "limits.h",
    "math.h",
    "signal.h",
    "stddef.h",
    "stdint.h",
    "stdio.h",
    "stdlib.h",
    "string.h",
    "time.h",
];

/// The nearest folder above `file` that looks like the top of a project, else the file's own.
pub fn root(file: &Path) -> &Path {
    let mut above = folder_of(file).ancestors().take(GUESSED_ROOT_LEVELS + 1);
    let is_top = |folder: &Path| {
        let has_headers = folder.join("include").is_dir();
        folder.join(".git").exists() || (has_headers && !folder.join("include/stdio.h").exists())
    };
    above.find(|folder| is_top(folder)).unwrap_or(folder_of(file))
}

/// Adds the file's folder, `include`, `src` and the root, after the folders that are there.
pub fn add_include_dirs(options: &mut Options, file: &Path, root: &Path) {
    for folder in [folder_of(file).into(), root.join("include"), root.join("src"), root.into()] {
        // A guess must not change what `<string.h>` means.
        let shadows = LIBRARY_HEADERS.iter().any(|name| folder.join(name).exists());
        let list = if shadows { &mut options.quote_dirs } else { &mut options.include_dirs };
        if folder.is_dir() && !list.contains(&folder) {
            list.push(folder);
        }
    }
}
