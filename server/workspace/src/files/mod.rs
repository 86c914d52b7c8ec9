//! The text of files: an open file's draft, else what is on disk, decoded and read once.
//!
//! Unchanged text is always the same `Arc`, and every change is recorded until it is taken.

mod decode;
mod draft;
mod encode;
mod lines;

use std::path::{Component, Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;
use std::{fs, io};

use dashmap::DashMap;
use holds_syntax::Buffer;
use rustc_hash::{FxHashMap, FxHashSet};

pub use draft::Draft;
pub use encode::{RewriteError, rewritten};
pub use lines::{Columns, Lines, Position};

use crate::limits::FILE_BYTES;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ReadError {
    #[error("no such file or folder")]
    Missing,
    #[error("it is not a regular file")]
    NotAFile,
    #[error("it is not text: it contains NUL bytes")]
    NotText,
    #[error("it is larger than {} MiB", FILE_BYTES >> 20)]
    TooLarge,
    #[error("{0}")]
    Other(io::ErrorKind),
}

impl From<io::Error> for ReadError {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::NotFound | io::ErrorKind::NotADirectory => Self::Missing,
            kind => Self::Other(kind),
        }
    }
}

/// Names a file whatever links lead to it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Identity(Arc<Path>);

impl Identity {
    /// A file that does not exist is named by its folder, so that creating it keeps its identity.
    pub fn of(path: &Path) -> Self {
        let in_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
        Self(path.canonicalize().ok().or_else(in_folder).unwrap_or_else(|| path.into()).into())
    }

    pub fn path(&self) -> &Path {
        &self.0
    }
}

type Stamp = Option<(SystemTime, u64)>;

struct Stored {
    stamp: Stamp,
    text: Result<Arc<str>, ReadError>,
}

#[derive(Default)]
pub struct Files {
    drafts: FxHashMap<Identity, Buffer>,
    identities: DashMap<PathBuf, Identity>,
    disk: DashMap<Identity, Stored>,
    changed: FxHashSet<Identity>,
}

impl Files {
    pub fn identity(&self, path: &Path) -> Identity {
        let cached = self.identities.get(path).map(|it| it.clone());
        cached.unwrap_or_else(|| {
            self.identities.entry(path.into()).or_insert(Identity::of(path)).clone()
        })
    }

    pub fn buffer(&self, path: &Path) -> Result<Buffer, ReadError> {
        let identity = self.identity(path);
        if let Some(draft) = self.drafts.get(&identity) {
            return Ok(draft.clone());
        }
        self.disk.entry(identity).or_insert_with(|| load(path)).text.clone().map(Buffer::new)
    }

    pub fn text(&self, path: &Path) -> Result<Arc<str>, ReadError> {
        Ok(self.buffer(path)?.text().clone())
    }

    pub fn exists(&self, path: &Path) -> bool {
        !matches!(self.text(path), Err(ReadError::Missing | ReadError::NotAFile))
    }

    /// Without a draft, the file is read from disk again.
    pub fn set_draft(&mut self, path: &Path, draft: Option<Buffer>) {
        let identity = self.identity(path);
        let before = self.text(path);
        match draft {
            Some(draft) => drop(self.drafts.insert(identity.clone(), draft)),
            None => {
                self.drafts.remove(&identity);
                self.disk.remove(&identity);
            }
        }
        if self.text(path) != before {
            self.changed.insert(identity);
        }
    }

    /// Reads again each of `touched`, and every file whose time or size has changed.
    pub fn refresh(&mut self, touched: &[PathBuf]) {
        for mut entry in self.identities.iter_mut() {
            let (path, identity) = entry.pair_mut();
            let now = Identity::of(path);
            if now != *identity {
                self.changed.insert(std::mem::replace(identity, now));
            }
        }
        let touched: FxHashSet<_> = touched.iter().map(|path| Identity::of(path)).collect();
        for mut entry in self.disk.iter_mut() {
            let (identity, stored) = entry.pair_mut();
            if touched.contains(identity) || stamp(&identity.0) != stored.stamp {
                let now = load(&identity.0);
                stored.stamp = now.stamp;
                if now.text != stored.text {
                    stored.text = now.text;
                    self.changed.insert(identity.clone());
                }
            }
        }
    }

    /// Whether a file with one of these names is among the changes not yet taken.
    pub fn has_changed(&self, names: &[&str]) -> bool {
        self.changed.iter().any(|identity| names.iter().any(|name| identity.0.ends_with(name)))
    }

    /// The files that were read before and have changed, appeared or gone since the last call.
    pub fn take_changed(&mut self) -> FxHashSet<Identity> {
        std::mem::take(&mut self.changed)
    }
}

impl holds_syntax::Files for Files {
    fn read(&self, path: &Path) -> Option<Arc<str>> {
        self.text(path).ok()
    }
}

fn stamp(path: &Path) -> Stamp {
    let metadata = fs::metadata(path).ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

fn load(path: &Path) -> Stored {
    let read = || match fs::metadata(path)? {
        // Opening a pipe or a device may block for ever.
        metadata if !metadata.is_file() => Err(ReadError::NotAFile),
        metadata if metadata.len() > FILE_BYTES => Err(ReadError::TooLarge),
        _ => decode::decode(&fs::read(path)?).ok_or(ReadError::NotText),
    };
    Stored { stamp: stamp(path), text: read() }
}

/// `path` as seen from the absolute folder `base`, without `.` and `..`.
pub fn resolve(base: &Path, path: impl AsRef<Path>) -> PathBuf {
    let mut resolved = PathBuf::new();
    for component in base.join(path).components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir => {
                if resolved.is_symlink() {
                    resolved = resolved.canonicalize().unwrap_or(resolved);
                }
                resolved.pop();
            }
            _ => resolved.push(component),
        }
    }
    resolved
}
