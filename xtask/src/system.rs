//! The programs that tasks need from the system, each with the Debian package that has it.

use std::path::Path;
use std::process::Command;

use anyhow::{Result, bail};

pub struct Package {
    name: &'static str,
    is_present: fn() -> bool,
}

pub const GCC: Package = Package { name: "gcc", is_present: || on_path("gcc") };
pub const CXX: Package = Package { name: "g++", is_present: || on_path("g++") };
pub const PIP: Package = Package {
    name: "python3-pip",
    is_present: || succeeds("python3", &["-m", "pip", "--version"]),
};
pub const NPM: Package = Package { name: "npm", is_present: || on_path("npm") };
pub const STRIP: Package = Package { name: "binutils", is_present: || on_path("strip") };
pub const NEOVIM: Package = Package { name: "neovim", is_present: || on_path("nvim") };
pub const CLANGD: Package = Package { name: "clangd", is_present: || on_path("clangd") };
pub const Z3: Package =
    Package { name: "libz3-dev", is_present: || Path::new("/usr/include/z3.h").exists() };
/// They validate SARIF, and the URIs in it.
const FOR_SARIF: [Package; 2] = [
    Package { name: "python3-jsonschema", is_present: || has_module("jsonschema") },
    Package { name: "python3-rfc3987", is_present: || has_module("rfc3987") },
];
pub const CSMITH: [Package; 2] = [
    Package { name: "csmith", is_present: || on_path("csmith") },
    Package {
        name: "libcsmith-dev",
        is_present: || Path::new("/usr/include/csmith/csmith.h").exists(),
    },
];
/// code-server compiles one of its modules.
pub const FOR_VSCODE: [Package; 3] = [
    Package { name: "chromium", is_present: || on_path("chromium") },
    CXX,
    Package { name: "make", is_present: || on_path("make") },
];
/// WP reaches its prover through Why3, which does not know the Z3 that holds links.
pub const FOR_WP: [Package; 3] = [
    Package { name: "frama-c-base", is_present: || on_path("frama-c") },
    Package { name: "why3", is_present: || on_path("why3") },
    Package { name: "z3", is_present: || on_path("z3") },
];
pub const FOR_TESTS: [Package; 16] = {
    let [frama_c, why3, prover] = FOR_WP;
    let ([csmith, headers], [chromium, compiler, make]) = (CSMITH, FOR_VSCODE);
    let [schemas, uris] = FOR_SARIF;
    [
        GCC, PIP, NPM, STRIP, NEOVIM, CLANGD, schemas, uris, csmith, headers, chromium, compiler,
        make, frama_c, why3, prover,
    ]
};

fn on_path(program: &str) -> bool {
    which::which(program).is_ok()
}

fn succeeds(program: &str, arguments: &[&str]) -> bool {
    Command::new(program).args(arguments).output().is_ok_and(|answer| answer.status.success())
}

/// Asks the Python that sees Debian's packages, which need not be the first on PATH.
fn has_module(name: &str) -> bool {
    succeeds("/usr/bin/python3", &["-c", &format!("import {name}")])
}

pub fn missing(packages: &[Package]) -> Vec<&'static str> {
    packages.iter().filter(|package| !(package.is_present)()).map(|package| package.name).collect()
}

pub fn require(packages: &[Package]) -> Result<()> {
    let missing = missing(packages).join(" ");
    if !missing.is_empty() {
        bail!(
            "some system packages are missing. On Debian, run:\n  sudo apt-get install {missing}"
        );
    }
    Ok(())
}
