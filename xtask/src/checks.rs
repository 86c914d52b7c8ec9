//! The tests and the linters.

use std::path::Path;

use anyhow::Result;
use xshell::cmd;

use crate::project::{Profile, Project};
use crate::{installed, neovim, npm, package, system, z3};

#[derive(PartialEq)]
pub enum Screenshot {
    Keep,
    Refresh,
}

pub fn all_tests(project: &Project) -> Result<()> {
    system::require(&system::FOR_TESTS)?;
    z3::obtain(project)?;
    cmd!(project.shell, "cargo test --workspace --locked --no-fail-fast").run()?;
    // Packaging the server that the other tests ran spares a second build of everything.
    let server = project.server(Profile::Debug);
    neovim::test(project, &server)?;
    let packages = packages(project, &server)?;
    vscode(project, &packages.vsix, Screenshot::Keep)
}

/// Builds both packages, and tests them.
pub fn packages(project: &Project, server: &Path) -> Result<package::Packages> {
    let folder = project.shell.create_dir(project.target.join("packages"))?;
    let packages = package::both(project, server, &folder)?;
    installed::packages(project, &packages)?;
    Ok(packages)
}

pub fn vscode_alone(project: &Project, screenshot: Screenshot) -> Result<()> {
    system::require(&system::FOR_VSCODE)?;
    let vsix = project.shell.create_dir(project.target.join("packages"))?.join("holds.vsix");
    package::vsix(project, &project.build(Profile::Debug)?, &vsix)?;
    vscode(project, &vsix, screenshot)
}

fn vscode(project: &Project, vsix: &Path, screenshot: Screenshot) -> Result<()> {
    let shell = &project.shell;
    let results = shell.create_dir(project.target.join("vscode"))?;
    let _inside = shell.push_dir(npm::vscode_test(project)?);
    cmd!(shell, "npm test --silent")
        .env("HOLDS_VSIX", vsix)
        .env("HOLDS_RESULTS", &results)
        .run()?;
    if screenshot == Screenshot::Refresh {
        shell.copy_file(
            results.join("summary-dark.png"),
            project.root.join("docs/screenshot.png"),
        )?;
    }
    Ok(())
}

pub fn compare_with_gcc(project: &Project, programs: u64, seed: u64) -> Result<()> {
    system::require(&[system::GCC])?;
    system::require(&system::CSMITH)?;
    z3::obtain(project)?;
    cmd!(project.shell, "cargo test --release --package holds --test gcc -- --ignored --nocapture")
        .env("HOLDS_PROGRAMS", programs.to_string())
        .env("HOLDS_SEED", seed.to_string())
        .run()?;
    Ok(())
}

pub fn lint(project: &Project) -> Result<()> {
    let shell = &project.shell;
    z3::obtain(project)?;
    cmd!(shell, "cargo fmt --all --check").run()?;
    cmd!(shell, "cargo clippy --workspace --all-targets --locked -- -D warnings").run()?;
    // ESLint reads the types of what the test imports.
    npm::vscode_test(project)?;
    let _inside = shell.push_dir(npm::extension(project)?);
    cmd!(shell, "npm run lint").run()?;
    Ok(cmd!(shell, "npm run typecheck").run()?)
}
