//! Tests holds as each way of installing leaves it: outside the checkout, with no environment.

use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use xshell::cmd;

use crate::package::{LICENCES, OTHER_NOTICES, Packages, RELEASE, Z3_NOTICE};
use crate::project::Project;
use crate::{system, z3};

pub const EXAMPLE: &str = "tests/vscode/sum.c";
/// What `holds check --facts` says of the example.
const EXPECTED: [&str; 4] = [
    "==> 2*\\result == n*(n + 1)",
    "loop invariant 2*s == i*(i - 1)",
    "`s != 10` fails for n = 4",
    "2 checks in 1 function: 1 proved, 1 fails",
];
/// `cargo xtask` hands these down, from .cargo/config.toml or of its own. A user has none of them.
const FROM_THE_CHECKOUT: [&str; 5] = [
    "Z3_LIBRARY_PATH_OVERRIDE",
    "Z3_SYS_Z3_VERSION",
    "Z3_NO_PKG_CONFIG",
    "CARGO_TARGET_DIR",
    "LD_LIBRARY_PATH",
];

pub fn packages(project: &Project, Packages { vsix, tarball }: &Packages) -> Result<()> {
    let shell = &project.shell;
    let scratch = shell.create_temp_dir()?;
    let home = shell.create_dir(scratch.path().canonicalize()?.join("my höme"))?;
    cmd!(shell, "tar --extract --file {tarball} --directory {home}").quiet().run()?;
    unpacked(project, "the tarball", &home.join(RELEASE), &["tree-sitter"])?;

    cmd!(shell, "python3 -m zipfile --extract {vsix} {home}").quiet().run()?;
    let server = home.join("extension/server");
    // Python drops the modes. The test in VS Code shows that installing keeps them.
    cmd!(shell, "chmod +x {server}/holds").quiet().run()?;
    unpacked(project, "the VSIX", &server, &["tree-sitter", "vscode-languageclient"])
}

fn unpacked(project: &Project, name: &str, folder: &Path, dependencies: &[&str]) -> Result<()> {
    let notices = project.shell.read_file(folder.join(OTHER_NOTICES))?;
    for dependency in dependencies {
        let is_heading = |line: &str| line.starts_with("========") && line.contains(dependency);
        ensure!(notices.lines().any(is_heading), "{name} lacks the licence of {dependency}");
    }
    for notice in LICENCES.into_iter().chain([Z3_NOTICE]) {
        let text = project.shell.read_file(folder.join(notice))?;
        ensure!(text.contains("License"), "{notice} in {name} is no licence");
    }
    let z3 = main_job(project, &folder.join("holds")).with_context(|| format!("in {name}"))?;
    ensure!(z3 == folder.join(z3::SONAME), "{name} uses {}, not its own Z3", z3.display());
    println!("installed: {name} runs outside the checkout ... ok");
    Ok(())
}

/// Installs the last commit, with an optimised build of everything.
pub fn by_cargo(project: &Project) -> Result<()> {
    system::require(&[system::GCC, system::CXX, system::Z3])?;
    let shell = &project.shell;
    let scratch = shell.create_temp_dir()?;
    let (home, url) = (scratch.path(), format!("file://{}", project.root.display()));
    let _outside = shell.push_dir(home);
    let install = cmd!(shell, "cargo install --locked --git {url} --root {home} holds");
    FROM_THE_CHECKOUT.iter().fold(install, |install, name| install.env_remove(name)).run()?;
    let z3 = main_job(project, &home.join("bin/holds"))?;
    ensure!(z3.starts_with("/usr"), "it uses {}, not the system's Z3", z3.display());
    println!("installed: `cargo install --git` runs with {} ... ok", z3.display());
    Ok(())
}

/// Checks the example through a link to `program`, as from a folder on PATH. Gives the Z3 in use.
fn main_job(project: &Project, program: &Path) -> Result<PathBuf> {
    let scratch = project.shell.create_temp_dir()?;
    let (folder, link) = (scratch.path(), scratch.path().join("holds"));
    symlink(program, &link)?;
    project.shell.copy_file(project.root.join(EXAMPLE), folder)?;
    let run = |arguments: &[&str], status: i32| {
        let output = Command::new(&link)
            .args(arguments)
            .current_dir(folder)
            .env_clear()
            .env(crate::CACHE_VARIABLE, "")
            .output()?;
        let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        ensure!(output.status.code() == Some(status), "{arguments:?}: {}\n{text}", output.status);
        Ok(text)
    };
    let report = run(&["check", "--facts", "--time-limit", "120", "sum.c"], 1)?;
    for part in EXPECTED {
        ensure!(report.contains(part), "the report lacks {part:?}:\n{report}");
    }
    let diagnosis = run(&["doctor", "sum.c"], 0)?;
    let z3 = diagnosis.lines().find_map(|line| line.strip_prefix("Z3 ")?.split_once(" at "));
    Ok(z3.with_context(|| format!("`holds doctor` names no Z3:\n{diagnosis}"))?.1.into())
}
