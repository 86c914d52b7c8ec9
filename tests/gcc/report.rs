//! What a comparison covered, and where it found a disagreement.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

use crate::subject::Subject;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// The front end or the interpreter gives the program another meaning than gcc does.
    Interpreter,
    Verdict,
    Fact,
    /// The program could not be lowered or analysed, or a fact is not a valid expression there.
    Unusable,
}

pub struct Disagreement {
    pub fault: Fault,
    name: String,
    text: String,
    message: String,
}

#[derive(Default)]
pub struct Report {
    counts: BTreeMap<String, usize>,
    pub disagreements: Vec<Disagreement>,
}

impl Report {
    pub fn count(&mut self, what: &str, amount: usize) {
        *self.counts.entry(what.to_owned()).or_default() += amount;
    }

    pub fn total(&self, what: &str) -> usize {
        self.counts.get(what).copied().unwrap_or(0)
    }

    pub fn disagree(&mut self, fault: Fault, subject: &Subject, message: String) {
        let text = format!(
            "{}\n#if 0 // The caller, which holds does not see.\n{}#endif\n",
            subject.text, subject.driver
        );
        self.disagree_on(fault, subject.file_name(), text, message);
    }

    /// Keeps the first fault of each kind in a program. `name` has the seed in it.
    pub fn disagree_on(&mut self, fault: Fault, name: String, text: String, message: String) {
        if !self.disagreements.iter().any(|known| known.fault == fault && known.name == name) {
            self.disagreements.push(Disagreement { fault, name, text, message });
        }
    }

    /// Takes in `part`, and prints and saves its disagreements at once.
    pub fn absorb(&mut self, part: Self) {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("gcc");
        for Disagreement { fault, name, text, message } in &part.disagreements {
            std::fs::create_dir_all(&folder).unwrap();
            std::fs::write(folder.join(name), text).unwrap();
            eprintln!("{}: {fault:?}: {message}", folder.join(name).display());
        }
        part.counts.iter().for_each(|(what, amount)| self.count(what, *amount));
        self.disagreements.extend(part.disagreements);
    }
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (what, amount) in &self.counts {
            writeln!(out, "{amount:>10} {what}")?;
        }
        write!(out, "{:>10} disagreements", self.disagreements.len())
    }
}
