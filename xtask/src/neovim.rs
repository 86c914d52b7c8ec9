//! Runs the test in headless Neovim, for a new user who has copied our set-up and nothing else.

use std::path::Path;

use anyhow::{Context, Result};
use xshell::cmd;

use crate::installed::EXAMPLE;
use crate::project::Project;
use crate::system;

pub fn test(project: &Project, server: &Path) -> Result<()> {
    system::require(&[system::NEOVIM, system::CLANGD])?;
    let (shell, root) = (&project.shell, &project.root);
    let scratch = shell.create_temp_dir()?;
    let home = scratch.path();
    let plugins = shell.create_dir(home.join(".config/nvim/plugin"))?;
    shell.copy_file(root.join("editors/neovim/holds.lua"), plugins)?;
    shell.write_file(home.join("project/holds.toml"), "")?;
    shell.copy_file(root.join(EXAMPLE), home.join("project"))?;
    shell.copy_file(root.join("tests/neovim/session.lua"), home)?;
    let _inside = shell.push_dir(home.join("project"));
    let neovim = which::which("nvim")?;
    // The last command is reached only if the script does not load.
    cmd!(shell, "{neovim} --headless -n -c 'luafile ../session.lua' -c cquit")
        .env_clear()
        .env(crate::CACHE_VARIABLE, "")
        .env("HOME", home)
        .env("CLANGD", which::which("clangd")?)
        .env("PATH", server.parent().context("the server is in no folder")?)
        .quiet()
        .run()
        .context("the test in Neovim failed")
}
