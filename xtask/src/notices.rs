//! The licences of the crates and npm packages whose code a release carries.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use serde_json::Value;
use walkdir::WalkDir;
use xshell::cmd;

use crate::project::Project;

/// How the names of files with a licence or a notice start.
const PREFIXES: [&str; 6] =
    ["copying", "copyright", "licen", "notice", "thirdpartynotice", "unlicense"];

pub struct Dependency {
    /// Its name and version.
    title: String,
    licence: String,
    repository: String,
    folder: PathBuf,
}

impl Dependency {
    /// Cargo and npm name these fields alike.
    fn new(manifest: &Value, folder: &Path) -> Result<Self> {
        let text = |key: &str| {
            let value = manifest[key].as_str().or(manifest[key]["url"].as_str());
            value.with_context(|| format!("the package in {} has no {key}", folder.display()))
        };
        Ok(Self {
            title: format!("{} {}", text("name")?, text("version")?),
            licence: text("license")?.into(),
            repository: text("repository").unwrap_or_default().into(),
            folder: folder.into(),
        })
    }

    /// Also those of the code that it vendors.
    fn texts(&self) -> Result<Vec<String>> {
        let mut texts = Vec::new();
        for entry in WalkDir::new(&self.folder).sort_by_file_name() {
            let entry = entry?;
            let name = entry.file_name().to_string_lossy().to_lowercase();
            if entry.file_type().is_file() && PREFIXES.iter().any(|it| name.starts_with(it)) {
                texts.push(String::from_utf8_lossy(&std::fs::read(entry.path())?).trim().into());
            }
        }
        Ok(texts)
    }
}

/// Those that are linked into the program.
pub fn crates(project: &Project) -> Result<Vec<Dependency>> {
    let shell = &project.shell;
    let tree = cmd!(shell, "cargo tree --locked -p holds -e normal,no-proc-macro --prefix none");
    let tree = tree.read()?;
    let linked = BTreeSet::from_iter(tree.lines().map(|it| it.replacen(" v", " ", 1)));
    let metadata = cmd!(shell, "cargo metadata --locked --format-version 1").read()?;
    let metadata: Value = serde_json::from_str(&metadata)?;
    let packages = metadata["packages"].as_array().context("Cargo lists no packages")?;
    let mut found = Vec::new();
    for package in packages.iter().filter(|it| !it["source"].is_null()) {
        let text = |key: &str| package[key].as_str().unwrap_or_default();
        if linked.contains(&format!("{} {}", text("name"), text("version"))) {
            let folder = Path::new(text("manifest_path")).with_file_name("");
            found.push(Dependency::new(package, &folder)?);
        }
    }
    Ok(found)
}

/// Those that are bundled into the extension in `folder`.
pub fn npm_packages(project: &Project, folder: &Path) -> Result<Vec<Dependency>> {
    let shell = &project.shell;
    let _inside = shell.push_dir(folder);
    let folders = cmd!(shell, "npm ls --omit=dev --all --parseable").read()?;
    let of = |folder: &Path| {
        let manifest = serde_json::from_str(&shell.read_file(folder.join("package.json"))?)?;
        Dependency::new(&manifest, folder)
    };
    folders.lines().skip(1).map(|it| of(Path::new(it))).collect()
}

/// A list of the dependencies, and then each text once, under those that have it.
pub fn text(dependencies: &[Dependency]) -> Result<String> {
    let mut notices = String::from("holds contains these packages, unchanged.\n\n");
    let mut holders: BTreeMap<String, BTreeSet<&str>> = BTreeMap::new();
    for dependency @ Dependency { title, licence, repository, .. } in dependencies {
        notices += &format!("{title} ({licence}) {repository}\n");
        for text in dependency.texts()? {
            holders.entry(text).or_default().insert(title);
        }
    }
    for (text, titles) in holders {
        notices += &format!("\n======== {}\n\n{text}\n", Vec::from_iter(titles).join(", "));
    }
    Ok(notices)
}
