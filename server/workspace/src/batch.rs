//! One analysis of files, folders and compilation databases, run to its end.

use std::path::{Path, PathBuf};
use std::sync::{Arc, mpsc};
use std::time::Instant;

use crate::files::{Identity, ReadError};
use crate::loader::{Group, Loader};
use crate::program::Program;
use crate::project::{Overrides, is_cpp, sweep};
use crate::solve::{Priority, Progress, Scheduler, Solving};
use crate::{Problem, Snapshot};

pub struct Request {
    /// Absolute.
    pub paths: Vec<PathBuf>,
    pub overrides: Overrides,
    /// Closes the world.
    pub entry: Option<String>,
    pub solving: Solving,
    /// Otherwise only summaries are wanted, and nothing is appealed.
    pub wants_verdicts: bool,
}

#[derive(Debug)]
pub enum Refusal {
    /// Each is an error.
    Problems(Vec<Problem>),
    UnknownEntry(String),
}

/// The results, and the files that the request's paths stand for.
///
/// Other files are read only where a `holds.toml` or a database puts them in the same project.
/// `report` hears how many jobs are done, and how many are known so far.
pub fn check(
    request: Request,
    report: impl Fn(usize, usize),
) -> Result<(Snapshot, Vec<Identity>), Refusal> {
    let (inbox, messages) = mpsc::channel();
    let mut scheduler = Scheduler::new(request.solving, Arc::new(move |it| drop(inbox.send(it))));
    let mut loader = Loader::default();
    loader.overrides = request.overrides;
    let groups = groups(&mut loader, &request.paths);
    refuse_errors(&mut loader, &groups)?;
    let programs = loader.load(&groups, request.entry.as_deref());
    refuse_errors(&mut loader, &groups)?;
    if let Some(entry) = request.entry.filter(|it| !programs.iter().any(|p| p.defines(it))) {
        return Err(Refusal::UnknownEntry(entry));
    }

    let asked = groups.iter().flat_map(|group| &group.asked);
    let asked: Vec<_> = asked.map(|path| loader.files.identity(path)).collect();
    let progress = |program: Arc<Program>| {
        let shown = program.functions().filter(|function| function.is_part_of(&asked));
        let shown = Vec::from_iter(shown.filter_map(|it| Some((Priority::Shown, it.id?))));
        let progress = Progress::new(program, &shown);
        if request.wants_verdicts { progress } else { progress.without_appeals() }
    };
    scheduler.start(programs.into_iter().map(progress).collect());
    while let Some(deadline) = scheduler.next_deadline() {
        let (left, known) = scheduler.programs.iter().fold((0, 0), |(left, known), program| {
            let unheard = program.rulings.values().filter(|it| it.is_none()).count();
            let wanted = program.full.priorities.iter().flatten().count();
            (
                left + program.full.unsolved().count() + unheard,
                known + wanted + program.rulings.len(),
            )
        });
        report(known - left, known);
        match messages.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
            Ok(message) => scheduler.receive(message),
            Err(_) => scheduler.expire(),
        }
        scheduler.dispatch();
    }
    Ok((Snapshot::new(&scheduler, &loader.problems, 0), asked))
}

fn refuse_errors(loader: &mut Loader, groups: &[Group]) -> Result<(), Refusal> {
    loader.problems.extend(groups.iter().flat_map(|group| group.project.problems()));
    let errors: Vec<_> = loader.problems.iter().filter(|it| it.is_error).cloned().collect();
    if errors.is_empty() { Ok(()) } else { Err(Refusal::Problems(errors)) }
}

pub fn groups(loader: &mut Loader, paths: &[PathBuf]) -> Vec<Group> {
    loader.folders = paths.iter().filter(|path| path.is_dir()).cloned().collect();
    let mut groups = Vec::new();
    for path in paths {
        if path.is_dir() {
            add_folder(loader, &mut groups, path);
        } else if path.extension().is_some_and(|extension| extension == "json") {
            add_database(loader, &mut groups, path);
        } else if is_cpp(path) {
            // C++ that parses as C can still mean something else, as `sizeof('a')` does.
            loader.problems.insert(Problem::error(path, "is C++, and holds reads only C".into()));
        } else if let Err(error) = loader.files.text(path) {
            loader.problems.insert(Problem::unreadable(path, &error));
        } else {
            loader.group(&mut groups, path);
        }
    }
    join_guessed(groups)
}

/// Files without a project file are linked because they are named together, wherever they are.
fn join_guessed(groups: Vec<Group>) -> Vec<Group> {
    let (guessed, mut groups): (Vec<_>, Vec<_>) =
        groups.into_iter().partition(|group| group.project.is_guessed());
    groups.extend(guessed.into_iter().reduce(|mut joined, group| {
        joined.asked.extend(group.asked);
        joined
    }));
    groups
}

fn add_database(loader: &mut Loader, groups: &mut Vec<Group>, path: &Path) {
    let project = loader.projects.of_database(path, &loader.files);
    if project.problems().iter().any(|problem| problem.is_error) {
        return loader.problems.extend(project.problems());
    }
    let (found, missing): (Vec<_>, Vec<_>) =
        project.sources().iter().partition(|file| loader.files.exists(file));
    // A database lists generated files too, which exist only after a build.
    let note =
        |file: &PathBuf| Problem::note(file, "is in the database, but does not exist".into());
    loader.problems.extend(missing.into_iter().map(note));
    if found.is_empty() {
        loader.problems.insert(Problem::error(path, "lists no C file that exists".into()));
    }
    for file in found {
        Group::add(groups, project.clone(), file);
    }
}

/// Where a database says what is built, the folder's other C files are left out.
fn add_folder(loader: &mut Loader, groups: &mut Vec<Group>, folder: &Path) {
    let own = loader.projects.of(&folder.join("*"), &loader.folders, &loader.files);
    let mut found = Vec::new();
    for entry in sweep(folder, usize::MAX, |path| own.excludes(path)) {
        match entry {
            Ok(file) => found.push(file),
            Err(error) => {
                let path = error.path().unwrap_or(folder).to_owned();
                let cause = ReadError::from(std::io::Error::from(error));
                loader.problems.insert(Problem::unreadable(&path, &cause));
            }
        }
    }
    found.retain(|file| {
        let project = loader.projects.of(file, &loader.folders, &loader.files);
        !project.excludes(file) && project.builds(file, &loader.files)
    });
    if found.is_empty() {
        let message =
            if own.lists_sources() { "has no C file of its project" } else { "has no C file" };
        loader.problems.insert(Problem::error(folder, message.into()));
    }
    for file in found {
        loader.group(groups, &file);
    }
}
