//! The VS Code extension and the tarball. Each carries Z3, and needs nothing of the checkout.

use std::path::{Path, PathBuf};

use anyhow::Result;
use xshell::cmd;

use crate::notices::{self, Dependency};
use crate::project::Project;
use crate::{npm, system, z3};

/// The tarball's name, and that of the one folder in it.
pub const RELEASE: &str = concat!("holds-", env!("CARGO_PKG_VERSION"), "-linux-x64");
pub const LICENCES: [&str; 2] = ["LICENSE-APACHE", "LICENSE-MIT"];
pub const Z3_NOTICE: &str = "Z3-LICENSE.txt";
pub const OTHER_NOTICES: &str = "THIRD-PARTY-LICENSES.txt";
/// What the tarball has besides the program.
const GUIDES: [&str; 5] = ["README.md", "docs", "editors/emacs", "editors/helix", "editors/neovim"];

pub struct Packages {
    pub vsix: PathBuf,
    pub tarball: PathBuf,
}

pub fn both(project: &Project, server: &Path, folder: &Path) -> Result<Packages> {
    let packages = Packages {
        vsix: folder.join("holds.vsix"),
        tarball: folder.join(format!("{RELEASE}.tar.gz")),
    };
    tarball(project, server, &packages.tarball)?;
    vsix(project, server, &packages.vsix)?;
    Ok(packages)
}

pub fn vsix(project: &Project, server: &Path, output: &Path) -> Result<()> {
    let (shell, extension) = (&project.shell, npm::extension(project)?);
    let _inside = shell.push_dir(&extension);
    let bundled = notices::npm_packages(project, &extension)?;
    stage(project, server, bundled, &extension.join("server"))?;
    cmd!(shell, "npm run --silent build").quiet().run()?;
    cmd!(shell, "npm run --silent package -- --target linux-x64 --out {output}").quiet().run()?;
    Ok(shell.remove_path("server")?)
}

fn tarball(project: &Project, server: &Path, output: &Path) -> Result<()> {
    let shell = &project.shell;
    let scratch = shell.create_temp_dir()?;
    let (scratch, folder) = (scratch.path(), scratch.path().join(RELEASE));
    stage(project, server, Vec::new(), &folder)?;
    cmd!(shell, "cp --recursive --parents {GUIDES...} {folder}").quiet().run()?;
    cmd!(shell, "tar --create --gzip --file {output} --directory {scratch}")
        .args(["--sort=name", "--owner=0", "--group=0", "--numeric-owner", "--mode=go=rX", RELEASE])
        .quiet()
        .run()?;
    Ok(())
}

/// Fills `folder` with the program, the Z3 that it finds beside itself, and the licences of these
/// and of what else is `bundled`.
fn stage(project: &Project, server: &Path, bundled: Vec<Dependency>, folder: &Path) -> Result<()> {
    system::require(&[system::STRIP])?;
    let shell = &project.shell;
    shell.remove_path(folder)?;
    shell.write_file(folder.join(Z3_NOTICE), z3::NOTICE)?;
    let dependencies = Vec::from_iter(notices::crates(project)?.into_iter().chain(bundled));
    shell.write_file(folder.join(OTHER_NOTICES), notices::text(&dependencies)?)?;
    for licence in LICENCES {
        shell.copy_file(project.root.join(licence), folder)?;
    }
    shell.copy_file(z3::folder(project).join(z3::SONAME), folder)?;
    Ok(cmd!(shell, "strip {server} -o {folder}/holds").quiet().run()?)
}
