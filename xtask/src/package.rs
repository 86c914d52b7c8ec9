//! The VS Code extension as one file, which needs nothing else on the user's machine.

use std::path::Path;

use anyhow::Result;
use xshell::cmd;

use crate::project::Project;
use crate::{npm, system, z3};

pub fn vsix(project: &Project, server: &Path, output: &Path) -> Result<()> {
    system::require(&[system::STRIP])?;
    let shell = &project.shell;
    let _inside = shell.push_dir(npm::extension(project)?);
    shell.remove_path("server")?;
    shell.write_file("server/Z3-LICENSE.txt", z3::NOTICE)?;
    shell.copy_file(z3::folder(project).join(z3::SONAME), "server")?;
    cmd!(shell, "strip {server} -o server/holds").quiet().run()?;
    cmd!(shell, "npm run --silent build").quiet().run()?;
    cmd!(shell, "npm run --silent package -- --target linux-x64 --out {output}").quiet().run()?;
    Ok(shell.remove_path("server")?)
}
