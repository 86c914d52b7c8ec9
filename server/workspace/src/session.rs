//! Follows an editor's changes on a thread of its own, and reports snapshots as results come in.
//!
//! Only what the open files' results depend on is solved. Sending a change never waits.

use std::collections::BTreeMap;
use std::io;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use holds_syntax::Buffer;

use crate::Snapshot;
use crate::files::Identity;
use crate::limits::PROGRESS_INTERVAL;
use crate::link::FunctionId;
use crate::loader::Loader;
use crate::program::{Placed, Program};
use crate::project::{Overrides, Projects};
use crate::solve::{Message, Priority, Progress, Scheduler, Solving};
use crate::threads::spawn;

pub enum Change {
    /// A file is opened, or edited at an offset.
    Draft {
        path: PathBuf,
        buffer: Buffer,
        edited_at: Option<usize>,
    },
    Close(PathBuf),
    /// Files may have changed on disk; those listed have, or were created or deleted.
    Disk(Vec<PathBuf>),
    Folders(Vec<PathBuf>),
    Overrides(Overrides),
    /// While paused, text is still translated and the cache still answers, but nothing is solved.
    Paused(bool),
    /// Multiplies one function's work budgets until its file is closed.
    Effort {
        file: Identity,
        function: String,
        multiple: u32,
    },
}

enum Event {
    Change(Change),
    Show(Identity, Range<usize>),
    Worker(Message),
    Stop,
}

/// Dropping it ends the thread and its workers.
pub struct Session {
    events: Sender<Event>,
    revision: u64,
}

impl Session {
    /// `report` gets a snapshot soon after each change, at intervals while solving, and when done.
    pub fn start(solving: Solving, report: impl Fn(Snapshot) + Send + 'static) -> io::Result<Self> {
        let (events, received) = mpsc::channel();
        let inbox = events.clone();
        spawn("session", move || {
            let inbox = Arc::new(move |message| drop(inbox.send(Event::Worker(message))));
            let scheduler = Scheduler::new(solving, inbox);
            let (loader, open, efforts, last_touched, visible) = Default::default();
            State { loader, scheduler, open, efforts, last_touched, visible, revision: 0 }
                .run(&received, report);
        })?;
        Ok(Self { events, revision: 0 })
    }

    /// Returns the [`Snapshot::revision`] from which on snapshots include the change.
    pub fn send(&mut self, change: Change) -> u64 {
        self.events.send(Event::Change(change)).ok();
        self.revision += 1;
        self.revision
    }

    /// Says what is on the screen, which changes only the order of solving.
    pub fn show(&self, file: Identity, offsets: Range<usize>) {
        self.events.send(Event::Show(file, offsets)).ok();
    }

    pub fn revision(&self) -> u64 {
        self.revision
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.events.send(Event::Stop).ok();
    }
}

struct State {
    loader: Loader,
    scheduler: Scheduler,
    open: BTreeMap<PathBuf, Identity>,
    efforts: BTreeMap<Identity, BTreeMap<String, u32>>,
    last_touched: Option<(Identity, Option<usize>)>,
    visible: Option<(Identity, Range<usize>)>,
    revision: u64,
}

impl State {
    fn run(mut self, events: &Receiver<Event>, report: impl Fn(Snapshot)) {
        let mut report_at: Option<Instant> = None;
        loop {
            let wake = [self.scheduler.next_deadline(), report_at].into_iter().flatten().min();
            let wait =
                wake.map_or(Duration::MAX, |it| it.saturating_duration_since(Instant::now()));
            let first = match events.recv_timeout(wait) {
                Err(RecvTimeoutError::Disconnected) => return,
                received => received.ok(),
            };
            let (before, was_idle) = (self.revision, self.scheduler.is_idle());
            let mut has_scrolled = false;
            for event in first.into_iter().chain(events.try_iter()) {
                match event {
                    Event::Change(change) => self.apply(change),
                    Event::Show(file, offsets) => {
                        self.visible = Some((file, offsets));
                        has_scrolled = true;
                    }
                    Event::Worker(message) => self.scheduler.receive(message),
                    Event::Stop => return,
                }
            }
            self.scheduler.expire();
            // A report makes the editor say again what it shows, so that must not make another.
            if self.revision == before && was_idle {
                self.scheduler.dispatch();
                continue;
            } else if self.revision == before {
                if has_scrolled {
                    self.prioritise();
                }
                self.scheduler.dispatch();
            } else {
                self.plan();
            }
            let due = *report_at.get_or_insert_with(|| Instant::now() + PROGRESS_INTERVAL);
            if self.revision != before || self.scheduler.is_idle() || due <= Instant::now() {
                report(Snapshot::new(&self.scheduler, &self.loader.problems, self.revision));
                report_at = None;
            }
        }
    }

    fn apply(&mut self, change: Change) {
        self.revision += 1;
        let loader = &mut self.loader;
        match change {
            Change::Draft { path, buffer, edited_at } => {
                let identity = loader.files.identity(&path);
                loader.files.set_draft(&path, Some(buffer));
                self.last_touched = Some((identity.clone(), edited_at));
                self.open.insert(path, identity);
            }
            Change::Close(path) => {
                loader.files.set_draft(&path, None);
                if let Some(file) = self.open.remove(&path) {
                    self.efforts.remove(&file);
                }
            }
            Change::Disk(touched) => loader.refresh(&touched),
            Change::Folders(folders) => {
                loader.folders = folders;
                loader.projects = Projects::default();
            }
            Change::Overrides(overrides) => loader.overrides = overrides,
            Change::Paused(is_paused) => self.scheduler.set_paused(is_paused),
            Change::Effort { file, function, multiple } => {
                self.efforts.entry(file).or_default().insert(function, multiple);
            }
        }
    }

    fn plan(&mut self) {
        let mut groups = Vec::new();
        for path in self.open.keys() {
            self.loader.group(&mut groups, path);
        }
        for group in &mut groups {
            group.asked.retain(|path| !group.project.excludes(path));
            let mut folders = self.loader.folders.iter();
            group.whole_project |= folders.any(|folder| group.project.root.starts_with(folder));
        }
        groups.retain(|group| !group.asked.is_empty());
        self.loader.problems.clear();
        let programs = self.loader.load(&groups, None);
        let progress = programs.into_iter().map(|program| {
            let mut progress = Progress::new(program.clone(), &self.shown(&program));
            let effort = |it: Placed| {
                Some((it.id?, *self.efforts.get(it.file())?.get(&*it.text.symbol.name)?))
            };
            progress.full.efforts = program.functions().filter_map(effort).collect();
            progress
        });
        let progress = progress.collect();
        self.scheduler.start_with_quick_waves(progress);
    }

    fn prioritise(&mut self) {
        for index in 0..self.scheduler.programs.len() {
            let shown = self.shown(self.scheduler.programs[index].program());
            self.scheduler.programs[index].prioritise(&shown);
        }
        self.scheduler.reorder();
    }

    fn shown(&self, program: &Program) -> Vec<(Priority, FunctionId)> {
        let priority = |function: &Placed| {
            let (file, text) = (function.file(), function.text.definition.range());
            let is_open = self.open.values().any(|it| it == file);
            let touched = self.last_touched.as_ref().filter(|it| it.0 == *file);
            let visible = self.visible.as_ref().filter(|it| it.0 == *file && is_open);
            match (touched, visible) {
                (Some((_, Some(offset))), _) if text.contains(offset) => Some(Priority::Edited),
                (_, Some((_, it))) if it.start < text.end && text.start < it.end => {
                    Some(Priority::Visible)
                }
                (Some(_), _) => Some(Priority::Active),
                _ => is_open.then_some(Priority::Shown),
            }
        };
        program.functions().filter_map(|it| Some((priority(&it)?, it.id?))).collect()
    }
}
