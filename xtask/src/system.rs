//! The programs that tasks need from the system, each with the Debian package that has it.

use std::path::Path;
use std::process::Command;

use anyhow::{Result, bail};

pub struct Package {
    name: &'static str,
    is_present: fn() -> bool,
}

pub const GCC: Package = Package { name: "gcc", is_present: || on_path("gcc") };
pub const PIP: Package = Package {
    name: "python3-pip",
    is_present: || {
        let answer = Command::new("python3").args(["-m", "pip", "--version"]).output();
        answer.is_ok_and(|answer| answer.status.success())
    },
};
pub const NPM: Package = Package { name: "npm", is_present: || on_path("npm") };
pub const STRIP: Package = Package { name: "binutils", is_present: || on_path("strip") };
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
    Package { name: "g++", is_present: || on_path("g++") },
    Package { name: "make", is_present: || on_path("make") },
];
pub const FOR_TESTS: [Package; 9] = {
    let ([csmith, headers], [chromium, compiler, make]) = (CSMITH, FOR_VSCODE);
    [GCC, PIP, NPM, STRIP, csmith, headers, chromium, compiler, make]
};

fn on_path(program: &str) -> bool {
    which::which(program).is_ok()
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
