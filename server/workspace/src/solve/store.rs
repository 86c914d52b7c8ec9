//! The cache on disk: one file for each answer, named by the digest of its work and of this build.
//!
//! A file appears whole, by renaming, and carries a checksum, so processes share a folder without
//! locks. Whatever goes wrong with the folder costs only the work that it would have saved.

use std::fs::{self, DirBuilder, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::time::SystemTime;

use serde::Serialize;
use serde::de::DeserializeOwned;
use tempfile::NamedTempFile;
use xxhash_rust::xxh3::Xxh3;

use crate::Problem;
use crate::digest::Digest;
use crate::limits::{DISK_BLOCK_BYTES, DISK_SHELVES};

/// Names the cache's folder. If it is empty, nothing is kept on disk.
const FOLDER_VARIABLE: &str = "HOLDS_CACHE_DIR";

/// Only files below this are ever deleted, whatever else the cache's folder holds.
const LAYOUT: &str = "answers-1";

/// The user's own. No workspace can name one, since answers are believed.
pub fn cache_folder() -> Option<PathBuf> {
    match std::env::var_os(FOLDER_VARIABLE) {
        Some(folder) => std::path::absolute(folder).ok(),
        None => Some(dirs::cache_dir()?.join("holds")),
    }
}

pub struct Store {
    folder: PathBuf,
    build: u128,
    /// Each shelf is a folder that keeps to its share of the limit, so trimming lists few files.
    shelf_limit: u64,
    /// What each shelf held when it was last listed, and what this process has added since.
    filled: [Option<u64>; DISK_SHELVES],
    /// The first failure to write.
    pub problem: Option<Problem>,
}

impl Store {
    /// Absent if this program's file cannot be read, since builds could then not be told apart.
    pub fn open(folder: &Path, limit: u64) -> Option<Self> {
        let (folder, build) = (folder.join(LAYOUT), (*BUILD)?);
        let shelf_limit = limit / DISK_SHELVES as u64;
        Some(Self { folder, build, shelf_limit, filled: [None; DISK_SHELVES], problem: None })
    }

    /// Each type of answer must have keys of its own.
    pub fn get<T: DeserializeOwned>(&self, key: Digest) -> Option<T> {
        let (name, path) = self.place(key);
        let (mut bytes, file) = (Vec::new(), File::open(path).ok()?);
        (&file).take(self.shelf_limit).read_to_end(&mut bytes).ok()?;
        let (stated, body) = bytes.split_first_chunk()?;
        if *stated != checksum(name, body) {
            return None;
        }
        file.set_modified(SystemTime::now()).ok();
        postcard::from_bytes(body).ok()
    }

    pub fn put(&mut self, key: Digest, answer: &impl Serialize) {
        if let Err(error) = self.write(key, answer) {
            let message = format!("cannot be written, so results are not kept: {}", error.kind());
            self.problem.get_or_insert_with(|| Problem::note(&self.folder, message));
        }
    }

    fn write(&mut self, key: Digest, answer: &impl Serialize) -> io::Result<()> {
        let (name, path) = self.place(key);
        let body = postcard::to_stdvec(answer).map_err(io::Error::other)?;
        let contents = [&checksum(name, &body)[..], &body].concat();
        let size = on_disk(contents.len() as u64);
        if size > self.shelf_limit / 2 {
            return Ok(());
        }
        let shelf = path.parent().expect("it is on a shelf");
        create_private(shelf)?;
        let filled = &mut self.filled[name.residue(DISK_SHELVES)];
        let held = match *filled {
            Some(held) if held + size <= self.shelf_limit => held,
            _ => trim(shelf, self.shelf_limit / 4 * 3 - size)?,
        };
        *filled = Some(held + size);
        let mut file = NamedTempFile::new_in(shelf)?;
        file.write_all(&contents)?;
        file.persist(path)?;
        Ok(())
    }

    fn place(&self, key: Digest) -> (Digest, PathBuf) {
        let name = Digest::of(&(self.build, key));
        let shelf = format!("{:02x}", name.residue(DISK_SHELVES));
        (name, self.folder.join(shelf).join(name.to_string()))
    }
}

static BUILD: LazyLock<Option<u128>> = LazyLock::new(|| build().ok());

/// Stands for all that decides an answer besides its work: this program's bytes, and Z3's version.
fn build() -> io::Result<u128> {
    let own = File::open("/proc/self/exe").or_else(|_| File::open(std::env::current_exe()?));
    let mut hasher = Xxh3::new();
    hasher.update(holds_logic::z3_version().as_bytes());
    io::copy(&mut io::BufReader::with_capacity(1 << 18, own?), &mut hasher)?;
    Ok(hasher.digest128())
}

/// It covers the name too, so a file that is put in another's place is not believed.
fn checksum(name: Digest, body: &[u8]) -> [u8; 16] {
    Digest::of(&(name, xxhash_rust::xxh3::xxh3_128(body))).bytes()
}

fn on_disk(bytes: u64) -> u64 {
    bytes.max(1).next_multiple_of(DISK_BLOCK_BYTES)
}

/// Answers hold names and facts from the user's code.
fn create_private(folder: &Path) -> io::Result<()> {
    let mut builder = DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(folder)
}

/// Deletes the files that were used longest ago, and returns the size of the rest.
fn trim(shelf: &Path, most: u64) -> io::Result<u64> {
    let mut files = Vec::from_iter(fs::read_dir(shelf)?.filter_map(|entry| {
        let entry = entry.ok()?;
        let metadata = entry.metadata().ok()?;
        Some((metadata.modified().ok()?, on_disk(metadata.len()), entry.path()))
    }));
    files.sort();
    let mut held = files.iter().map(|it| it.1).sum();
    for (_, size, path) in files {
        if held <= most {
            break;
        }
        // Another process may be trimming too.
        fs::remove_file(path).ok();
        held -= size;
    }
    Ok(held)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_keeps_to_its_limit_and_deletes_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("notes.txt"), "mine").unwrap();
        let most = 8 * DISK_SHELVES;
        let mut store = Store::open(folder.path(), most as u64 * DISK_BLOCK_BYTES).unwrap();
        for number in 0..4 * most {
            store.put(Digest::of(&number), &7u8);
            assert!(store.get::<u8>(Digest::of(&number)).is_some());
        }
        let kept = (0..4 * most).filter(|it| store.get::<u8>(Digest::of(it)).is_some()).count();
        assert!((most / 2..=most).contains(&kept), "{kept}");
        assert!(folder.path().join("notes.txt").exists());
    }

    #[test]
    fn it_believes_only_its_own_build_and_name() {
        let folder = tempfile::tempdir().unwrap();
        let mut store = Store::open(folder.path(), 1 << 30).unwrap();
        let (key, other) = (Digest::of(&1), Digest::of(&2));
        store.put(key, &7u8);
        store.put(other, &7u8);
        fs::copy(store.place(key).1, store.place(other).1).unwrap();
        assert!(store.get::<u8>(key).is_some() && store.get::<u8>(other).is_none());
        store.build += 1;
        assert!(store.get::<u8>(key).is_none());
    }
}
