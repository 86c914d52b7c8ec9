//! Puts the pinned Z3 in target/z3, where .cargo/config.toml links it.
//!
//! It comes from Z3's own Python wheel, and no file is put in place unless its hash is the pinned one.

use std::env::consts::{ARCH, OS};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use sha2::{Digest, Sha256};
use xshell::cmd;

use crate::project::Project;
use crate::system;

const WHEEL: &str = "z3-solver==5.5.0.0";
const PLATFORM: &str = "manylinux_2_27_x86_64";
const SHA256: &str = "74541024aa7bf6c883d5ea5881e441679adef8fae60ea7665ce53bf922009373";
/// The name that the linker looks for.
const LINK_NAME: &str = "libz3.so";
/// The name that a linked binary asks for.
pub const SONAME: &str = "libz3.so.5.5";
/// The wheel does not carry it.
pub const NOTICE: &str = include_str!("z3-notice.txt");

pub fn folder(project: &Project) -> PathBuf {
    project.target.join("z3")
}

pub fn obtain(project: &Project) -> Result<()> {
    let (shell, folder) = (&project.shell, folder(project));
    if [LINK_NAME, SONAME].iter().all(|name| is_pinned(&folder.join(name))) {
        return Ok(());
    }
    ensure!(
        (OS, ARCH) == ("linux", "x86_64"),
        "Z3 is pinned only for Linux on x86_64, and this is {OS} on {ARCH}"
    );
    system::require(&[system::PIP])?;
    eprintln!("Obtaining Z3 ({WHEEL})");
    let scratch = shell.create_temp_dir()?;
    let scratch = scratch.path();
    cmd!(shell, "python3 -m pip download {WHEEL} --platform {PLATFORM} --dest {scratch}")
        .args(["--only-binary=:all:", "--no-deps", "--quiet", "--disable-pip-version-check"])
        .quiet()
        .run()
        .with_context(|| format!("pip could not download {WHEEL}; can it reach its index?"))?;
    let wheel = shell.read_dir(scratch)?.pop().context("pip downloaded nothing")?;
    cmd!(shell, "python3 -m zipfile --extract {wheel} {scratch}").quiet().run()?;
    let library = scratch.join("z3/lib").join(SONAME);
    ensure!(is_pinned(&library), "{SONAME} in {WHEEL} does not have the pinned SHA-256 {SHA256}");
    shell.create_dir(&folder)?;
    for name in [LINK_NAME, SONAME] {
        // Renaming leaves a running server with the file that it mapped.
        let partial = folder.join(format!("{name}.partial"));
        shell.copy_file(&library, &partial)?;
        std::fs::rename(partial, folder.join(name))?;
    }
    Ok(())
}

fn is_pinned(library: &Path) -> bool {
    std::fs::read(library).is_ok_and(|bytes| format!("{:x}", Sha256::digest(bytes)) == SHA256)
}
