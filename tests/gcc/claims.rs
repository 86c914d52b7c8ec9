//! What `holds check` says about programs, read from its JSON as any script would.

use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;

use serde::Deserialize;

use crate::subject::Subject;

#[derive(Clone, Debug, Deserialize)]
pub struct Check {
    file: String,
    pub line: usize,
    pub column: usize,
    pub kind: String,
    pub text: String,
    pub verdict: String,
    pub callee: Option<String>,
    pub reproducer: Option<String>,
    pub needs: Option<String>,
    pub needs_in: Option<String>,
    #[serde(default)]
    pub chains: Vec<Chain>,
}

#[derive(Clone, Debug, Deserialize)]
pub struct Chain {
    pub functions: Vec<String>,
}

#[derive(Clone, Debug, Deserialize)]
pub struct Call {
    pub line: usize,
    pub facts: Vec<String>,
}

#[derive(Debug)]
pub struct Hover {
    pub line: usize,
    pub text: String,
    /// The facts hold after the statement, and not before it.
    pub is_target: bool,
    pub facts: Vec<String>,
}

#[derive(Debug)]
pub struct Stack {
    pub calls: Vec<Call>,
    pub repeats: bool,
    pub facts: Vec<String>,
}

#[derive(Debug)]
pub struct Stacks {
    pub line: usize,
    pub found: Vec<Stack>,
    pub is_complete: bool,
}

#[derive(Clone, Debug, Deserialize)]
pub struct Loop {
    pub line: usize,
    pub invariants: Vec<String>,
    pub iterations: Option<String>,
    pub variant: Option<String>,
}

#[derive(Clone, Debug, Deserialize)]
pub struct Bound {
    pub upper: Vec<String>,
    pub lower: Vec<String>,
}

#[derive(Clone, Debug, Deserialize)]
pub struct Function {
    file: String,
    pub line: usize,
    pub name: String,
    pub called_with: Option<Vec<Call>>,
    pub requires: Vec<String>,
    pub ensures: Vec<String>,
    pub loops: Vec<Loop>,
    pub bounds: BTreeMap<String, Bound>,
}

#[derive(Debug, Default, Deserialize)]
pub struct Claims {
    pub checks: Vec<Check>,
    pub functions: Vec<Function>,
    /// From [`crate::editor`], like the next.
    #[serde(skip)]
    pub hovers: Vec<Hover>,
    #[serde(skip)]
    pub stacks: Vec<Stacks>,
}

impl Claims {
    /// Analyses the subjects in one process, and gives the claims about each in order.
    pub fn about(
        subjects: &[&Subject],
        flags: &[&str],
        folder: &Path,
    ) -> Result<Vec<Self>, String> {
        for subject in subjects {
            std::fs::write(folder.join(subject.file_name()), &subject.analysed).unwrap();
        }
        let binary = std::env::var_os("HOLDS_BINARY");
        let output = Command::new(binary.unwrap_or(env!("CARGO_BIN_EXE_holds").into()))
            .args(["check", "--no-cache", "--format", "json", "--reproducers", "reproducers"])
            .args(flags)
            .args(subjects.iter().map(|subject| subject.file_name()))
            .current_dir(folder)
            .output()
            .expect("holds starts");
        let complaint = String::from_utf8_lossy(&output.stderr);
        if !matches!(output.status.code(), Some(0 | 1)) || complaint.contains("panicked") {
            return Err(format!("holds check ended with {}: {complaint}", output.status));
        }
        let all: Self =
            serde_json::from_slice(&output.stdout).map_err(|error| error.to_string())?;
        Ok(subjects.iter().map(|subject| all.in_file(&subject.file_name())).collect())
    }

    fn in_file(&self, name: &str) -> Self {
        Self {
            checks: self.checks.iter().filter(|it| it.file == name).cloned().collect(),
            functions: self.functions.iter().filter(|it| it.file == name).cloned().collect(),
            ..Self::default()
        }
    }

    pub fn checks_on(&self, line: usize, calls: bool) -> impl Iterator<Item = &Check> {
        self.checks.iter().filter(move |it| it.line == line && (it.kind == "call") == calls)
    }
}
