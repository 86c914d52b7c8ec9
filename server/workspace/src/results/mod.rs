//! What is known at one moment. A snapshot never changes, and reading it never waits.

mod budget;
mod chains;
mod check;
mod comments;
mod copies;
mod entry;
mod failure;
mod function;
mod lemmas;
mod loop_body;
mod losses;
mod suppression;
mod verdict;

use std::collections::{BTreeMap, BTreeSet};

use holds_syntax::NoteKind;

pub use self::budget::resource_name;
pub use self::check::{Chain, Check, Demand, Need};
pub use self::failure::{Failure, Linkage, Waypoint};
pub use self::function::{Call, Function, Location, Requirement, Status};
pub use self::lemmas::Lemma;
pub use self::verdict::{Cause, Doubt, Refutation, Verdict};
use crate::Problem;
use crate::files::Identity;
use crate::program::Placed;
use crate::solve::{Counters, Progress, Scheduler};

#[derive(Default)]
pub struct Snapshot {
    /// How many of a session's changes it includes.
    pub revision: u64,
    /// Nothing more will be solved without a change.
    pub done: bool,
    /// A pause has left something unsolved.
    pub is_paused: bool,
    pub counters: Counters,
    pub problems: Vec<Problem>,
    programs: Vec<Progress>,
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
    /// With facts only where all units give the same.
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
            is_paused: scheduler.is_held_up(),
            counters: scheduler.counters,
            problems: problems.iter().chain(scheduler.problem()).cloned().collect(),
            programs: scheduler.programs.clone(),
        }
    }

    pub fn jobs_left(&self) -> usize {
        self.programs.iter().map(Progress::jobs_left).sum()
    }

    /// For `files` and the user's headers that they include.
    pub fn with_headers(&self, files: &[Identity]) -> Results<'_> {
        self.results(|function| function.is_part_of(files), files)
    }

    /// For the text of one file.
    pub fn in_file(&self, file: &Identity) -> Results<'_> {
        let mut results = self.results(|it| it.file() == file, std::slice::from_ref(file));
        results.checks.retain(|check| check.location.file == file);
        results.notes.retain(|note| note.included_at.file == file || note.location.file == file);
        results
    }

    /// The function whose definition holds an offset of a file.
    pub fn function_at(&self, file: &Identity, offset: usize) -> Option<Function<'_>> {
        let copies = self.programs.iter().flat_map(|progress| {
            let holds = |it: &Placed| it.text.definition.range().contains(&offset);
            let placed =
                progress.program().functions().filter(move |it| it.file() == file && holds(it));
            placed.map(move |placed| Function::new(progress, placed))
        });
        // One macro use may define several functions.
        copies.reduce(
            |first, next| if first.name() == next.name() { first.with_copy(next) } else { first },
        )
    }

    fn results(&self, wanted: impl Fn(&Placed) -> bool, files: &[Identity]) -> Results<'_> {
        let mut functions = BTreeMap::new();
        let mut checks = BTreeMap::new();
        for progress in &self.programs {
            for placed in progress.program().functions().filter(&wanted) {
                let function = Function::new(progress, placed);
                let name = function.locate(placed.text.name);
                if !function.procedure().is_some_and(|it| it.is_stand_in()) {
                    let key = (name.file, name.range.start, function.name());
                    let with_this = |it: &mut _| *it = Function::with_copy(*it, function);
                    functions.entry(key).and_modify(with_this).or_insert(function);
                }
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
        for source in self.programs.iter().flat_map(|it| &it.program().sources) {
            for note in &source.translation.notes {
                let location = Location::new(source, note.span);
                if source.is_one_of(files) || files.contains(location.file) {
                    let key = (location.file, location.range.start, &*note.message);
                    let included_at = Location::new(source, note.in_main);
                    let (kind, message) = (note.kind, &*note.message);
                    notes.entry(key).or_insert(Note { kind, message, location, included_at });
                }
            }
            for note in comments::notes(source, |it| source.is_one_of(files) || files.contains(it))
            {
                let key = (note.location.file, note.location.range.start, note.message);
                notes.entry(key).or_insert(note);
            }
        }
        notes.into_values().collect()
    }
}
