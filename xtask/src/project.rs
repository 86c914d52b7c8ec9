//! Where things are, and how the server is built.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use xshell::{Shell, cmd};

use crate::{system, z3};

#[derive(Clone, Copy)]
pub enum Profile {
    Debug,
    Release,
}

pub struct Project {
    /// Stands in the root.
    pub shell: Shell,
    pub root: PathBuf,
    pub target: PathBuf,
}

impl Project {
    pub fn open() -> Result<Self> {
        let manifest =
            std::env::var_os("CARGO_MANIFEST_DIR").context("run this as `cargo xtask`")?;
        let root = Path::new(&manifest).parent().context("xtask has no parent folder")?.to_owned();
        let target = root.join("target");
        let shell = Shell::new()?;
        shell.change_dir(&root);
        // A built binary finds Z3 by a path relative to itself, so both must be in this folder.
        shell.set_var("CARGO_TARGET_DIR", &target);
        Ok(Self { shell, root, target })
    }

    pub fn server(&self, profile: Profile) -> PathBuf {
        self.target.join(match profile {
            Profile::Debug => "debug/holds",
            Profile::Release => "release/holds",
        })
    }

    pub fn build(&self, profile: Profile) -> Result<PathBuf> {
        system::require(&[system::GCC])?;
        z3::obtain(self)?;
        let selection: &[&str] = match profile {
            // The tests' own selection, so that dependencies keep their features and are reused.
            Profile::Debug => &["--workspace"],
            Profile::Release => &["--package", "holds", "--release"],
        };
        cmd!(self.shell, "cargo build {selection...}").quiet().run()?;
        Ok(self.server(profile))
    }
}
