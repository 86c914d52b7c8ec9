//! What is known at one moment. A snapshot never changes, and reading it never waits.

mod function;
mod verdict;

use std::collections::{BTreeMap, BTreeSet};

use holds_syntax::NoteKind;

pub use self::function::{Check, Demand, Function, Location, Requirement, Status};
pub use self::verdict::{Cause, Doubt, Verdict};
use crate::Problem;
use crate::files::Identity;
use crate::program::Placed;
use crate::solve::{Counters, Scheduler, Wave};

#[derive(Default)]
pub struct Snapshot {
    /// How many of a session's changes it includes.
    pub revision: u64,
    /// Nothing is left to solve.
    pub done: bool,
    pub counters: Counters,
    pub problems: Vec<Problem>,
    waves: Vec<Wave>,
}

/// What the front end has to say about some text.
pub struct Note<'a> {
    pub kind: NoteKind,
    pub message: &'a str,
    pub location: Location<'a>,
    /// Where the unit's own file includes the text, or `location` again.
    pub included_at: Location<'a>,
}

/// The results of some files. Text that several units share appears once.
pub struct Results<'a> {
    /// With the facts of the first unit that has each.
    pub functions: Vec<Function<'a>>,
    /// With the worst verdict of any unit, by file and position.
    pub checks: Vec<Check<'a>>,
    pub notes: Vec<Note<'a>>,
}

impl Snapshot {
    pub(crate) fn new(scheduler: &Scheduler, problems: &BTreeSet<Problem>, revision: u64) -> Self {
        Self {
            revision,
            done: scheduler.is_idle(),
            counters: scheduler.counters,
            problems: problems.iter().cloned().collect(),
            waves: scheduler.waves.clone(),
        }
    }

    /// For `files` and the user's headers that they include.
    pub fn with_headers(&self, files: &[Identity]) -> Results<'_> {
        self.results(|function| function.is_part_of(files), files)
    }

    /// For the text of one file.
    pub fn in_file(&self, file: &Identity) -> Results<'_> {
        let mut results = self.results(|it| it.file() == file, std::slice::from_ref(file));
        results.checks.retain(|check| check.location.file == file);
        results
    }

    fn results(&self, wanted: impl Fn(&Placed) -> bool, files: &[Identity]) -> Results<'_> {
        let mut functions = BTreeMap::new();
        let mut checks = BTreeMap::new();
        for wave in &self.waves {
            for placed in wave.program.functions().filter(&wanted) {
                let function = Function { wave, placed };
                let name = function.locate(placed.text.name);
                functions.entry((name.file, name.range.start, function.name())).or_insert(function);
                for (index, check) in function.checks().into_iter().enumerate() {
                    let at = &check.location;
                    let key = (at.file, at.range.start, function.name(), index, check.text);
                    let earlier = checks.get(&key).map(|it: &Check| it.verdict.rank());
                    if earlier < Some(check.verdict.rank()) {
                        checks.insert(key, check);
                    }
                }
            }
        }
        Results {
            functions: functions.into_values().collect(),
            checks: checks.into_values().collect(),
            notes: self.notes(files),
        }
    }

    fn notes(&self, files: &[Identity]) -> Vec<Note<'_>> {
        let mut notes = BTreeMap::new();
        for source in self.waves.iter().flat_map(|wave| &wave.program.sources) {
            for note in &source.translation.notes {
                let location = Location::new(source, note.span);
                if source.is_one_of(files) || files.contains(location.file) {
                    let key = (location.file, location.range.start, &note.message);
                    let included_at = Location::new(source, note.in_main);
                    let (kind, message) = (note.kind, &*note.message);
                    notes.entry(key).or_insert(Note { kind, message, location, included_at });
                }
            }
        }
        notes.into_values().collect()
    }
}
