//! Installs the two npm packages' dependencies, again only when a lock file changes.
//!
//! No dependency's install script runs, except the one that compiles argon2 for code-server.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use xshell::{Shell, cmd};

use crate::project::Project;
use crate::system;

const QUIETLY: [&str; 4] = ["--ignore-scripts", "--no-audit", "--no-fund", "--loglevel=error"];
/// The only one on which the pinned code-server runs.
const CODE_SERVER_NODE: &str = "v20.";

/// The extension's folder, ready for its scripts.
pub fn extension(project: &Project) -> Result<PathBuf> {
    install(project, "editors/vscode", |_| Ok(()))
}

/// The folder of the test in VS Code, ready for its scripts.
pub fn vscode_test(project: &Project) -> Result<PathBuf> {
    install(project, "tests/vscode", complete_code_server)
}

fn install(project: &Project, folder: &str, finish: fn(&Shell) -> Result<()>) -> Result<PathBuf> {
    system::require(&[system::NPM])?;
    let (shell, folder) = (&project.shell, project.root.join(folder));
    let _inside = shell.push_dir(&folder);
    let (lock, stamp) = (shell.read_file("package-lock.json")?, "node_modules/.installed-from");
    if !shell.read_file(stamp).is_ok_and(|installed| installed == lock) {
        eprintln!("Installing npm packages in {}", folder.display());
        cmd!(shell, "npm ci {QUIETLY...}").quiet().run()?;
        finish(shell)?;
        shell.write_file(stamp, lock)?;
    }
    Ok(folder)
}

/// Does the part of code-server's install script that the test needs, with no prebuilt downloads.
fn complete_code_server(shell: &Shell) -> Result<()> {
    let version = cmd!(shell, "node --version").read()?;
    ensure!(
        version.starts_with(CODE_SERVER_NODE),
        "the test in VS Code needs Node.js 20, and this is {version}"
    );
    for part in ["lib/vscode", "lib/vscode/extensions"] {
        let _inside = shell.push_dir(Path::new("node_modules/code-server").join(part));
        cmd!(shell, "npm install --omit=dev {QUIETLY...}").quiet().run()?;
    }
    let node = PathBuf::from(cmd!(shell, "node --print process.execPath").read()?);
    let prefix = node.ancestors().nth(2).context("node is not in a bin folder")?;
    let rebuild = cmd!(shell, "npm rebuild argon2 --loglevel=error --build-from-source");
    Ok(rebuild.env("npm_config_nodedir", prefix).quiet().run()?)
}
