//! Which files belong together, and with what options each is translated.
//!
//! A project is the nearest folder above a file that has a project file. Nothing that a project
//! names is run.

mod analysis;
mod database;
mod flags;
mod flags_file;
mod guess;
mod manifest;
mod sweep;

use std::cell::{OnceCell, RefCell};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use holds_syntax::Options;
use rustc_hash::FxHashMap;

pub use self::analysis::{
    Analysis, CallDepth, Effort, Engines, OptionalChecks, SolverName, check_name,
};
use self::database::Database;
use self::flags::Flags;
use self::manifest::Manifest;
pub use self::manifest::{Overrides, TargetName};
pub use self::sweep::{is_c_source, is_cpp, nearness, sweep};
use crate::Problem;
use crate::files::Files;
use crate::limits::SWEPT_ENTRIES;

const MANIFEST: &str = "holds.toml";
const FLAGS: &str = "compile_flags.txt";
const DATABASES: [&str; 2] = ["compile_commands.json", "build/compile_commands.json"];

/// The names of the files that describe a project.
pub const PROJECT_FILES: [&str; 3] = [MANIFEST, FLAGS, DATABASES[0]];

fn folder_of(file: &Path) -> &Path {
    file.parent().unwrap_or(file)
}

/// Where a build's flags come from.
#[derive(Default)]
enum Build {
    #[default]
    Unknown,
    Database(Database),
    Flags(PathBuf, Box<Flags>),
}

#[derive(Default)]
pub struct Project {
    pub root: PathBuf,
    manifest: Option<Manifest>,
    build: Build,
    swept: OnceCell<Vec<PathBuf>>,
    options: RefCell<FxHashMap<PathBuf, Options>>,
    problems: RefCell<BTreeSet<Problem>>,
}

impl Project {
    /// A project file that cannot be used becomes a problem, and the rest is still read.
    fn read(root: &Path, database: Option<&Path>, files: &Files) -> Self {
        let mut project = Self { root: root.into(), ..Self::default() };
        let existing = |path: PathBuf| files.exists(&path).then_some(path);
        let problems = project.problems.get_mut();
        let mut report = |problem| problems.extend([problem]);
        if let Some(path) = root.ancestors().find_map(|folder| existing(folder.join(MANIFEST))) {
            project.manifest = Manifest::read(&path, files).map_err(&mut report).ok();
        }
        project.manifest.iter().flat_map(Manifest::missing_folders).for_each(&mut report);
        let named = database.map(PathBuf::from);
        let beside = || DATABASES.iter().find_map(|name| existing(root.join(name)));
        let configured = || project.manifest.as_ref()?.database.clone();
        if let Some(path) = named.or_else(configured).or_else(beside) {
            let database = Database::read(&path, files).map_err(report);
            project.build = database.map_or(Build::Unknown, Build::Database);
        } else if let Some(path) = existing(root.join(FLAGS)) {
            match files.text(&path) {
                Ok(text) => {
                    let flags = flags_file::parse(&text, root, files);
                    project.build = Build::Flags(path, Box::new(flags));
                }
                Err(error) => report(Problem::unreadable(&path, &error)),
            }
        }
        project
    }

    pub fn manifest_path(&self) -> Option<&Path> {
        self.manifest.as_ref().map(|manifest| &*manifest.path)
    }

    /// The file that gives the build's flags.
    pub fn flags_path(&self) -> Option<&Path> {
        match &self.build {
            Build::Unknown => None,
            Build::Database(database) => Some(&database.path),
            Build::Flags(path, _) => Some(path),
        }
    }

    pub fn excludes(&self, path: &Path) -> bool {
        self.manifest.as_ref().is_some_and(|manifest| manifest.excludes(path))
    }

    /// Whether a project file says which sources belong together.
    pub fn lists_sources(&self) -> bool {
        self.manifest.is_some() || matches!(self.build, Build::Database(_))
    }

    /// Whether it has no project file, not even an invalid one.
    pub fn is_guessed(&self) -> bool {
        self.manifest.is_none()
            && matches!(self.build, Build::Unknown)
            && self.problems.borrow().is_empty()
    }

    /// Whether the database, if there is one, lists `file`.
    pub fn builds(&self, file: &Path, files: &Files) -> bool {
        match &self.build {
            Build::Database(database) => database.lists(file, files),
            Build::Unknown | Build::Flags(..) => true,
        }
    }

    /// Whether a database says that `file` is compiled on its own.
    pub fn compiles(&self, file: &Path, files: &Files) -> bool {
        matches!(&self.build, Build::Database(database) if database.lists(file, files))
    }

    /// The database's C files, or without one those under the root.
    pub fn sources(&self) -> &[PathBuf] {
        self.swept.get_or_init(|| match &self.build {
            Build::Database(database) => {
                database.sources().filter(|path| !self.excludes(path)).cloned().collect()
            }
            _ => sweep(&self.root, SWEPT_ENTRIES, |path| self.excludes(path)).flatten().collect(),
        })
    }

    pub fn options(&self, file: &Path, overrides: &Overrides, files: &Files) -> Options {
        let mut known = self.options.borrow_mut();
        let options = known.entry(file.into()).or_insert_with(|| self.own_options(file, files));
        let mut options = options.clone();
        overrides.apply(&mut options);
        options
    }

    pub fn analysis(&self, overrides: &Overrides) -> Analysis {
        let own = self.manifest.as_ref().map(|manifest| manifest.overrides.analysis.clone());
        overrides.analysis.over(&own.unwrap_or_default())
    }

    fn own_options(&self, file: &Path, files: &Files) -> Options {
        let built = match &self.build {
            Build::Unknown => None,
            Build::Database(database) => database.flags(file, files).map(|it| (&database.path, it)),
            Build::Flags(path, flags) => Some((path, Flags::clone(flags))),
        };
        let mut options = Options::default();
        match built {
            Some((origin, flags)) => {
                let notes = flags.notes.into_iter().map(|note| Problem::note(origin, note));
                self.problems.borrow_mut().extend(notes);
                options = flags.options;
            }
            None => guess::add_include_dirs(&mut options, file, &self.root),
        }
        if let Some(manifest) = &self.manifest {
            manifest.overrides.apply(&mut options);
        }
        options
    }

    /// What is wrong with the project files, and with the options handed out so far.
    pub fn problems(&self) -> BTreeSet<Problem> {
        self.problems.borrow().clone()
    }
}

/// Finds projects, and reads each once.
#[derive(Default)]
pub struct Projects {
    by_root: FxHashMap<(PathBuf, Option<PathBuf>), Rc<Project>>,
    by_folder: FxHashMap<PathBuf, Rc<Project>>,
}

impl Projects {
    /// The project of `file`. Without a project file, its root is the outermost of `folders` that
    /// holds it, or else a guess.
    pub fn of(&mut self, file: &Path, folders: &[PathBuf], files: &Files) -> Rc<Project> {
        if let Some(project) = self.by_folder.get(folder_of(file)) {
            return project.clone();
        }
        let marked = folder_of(file).ancestors().find(|folder| {
            let mut names = [MANIFEST, FLAGS].into_iter().chain(DATABASES);
            names.any(|name| files.exists(&folder.join(name)))
        });
        let given = || folders.iter().filter(|it| file.starts_with(it)).min().map(PathBuf::as_path);
        let project =
            self.at(marked.or_else(given).unwrap_or_else(|| guess::root(file)), None, files);
        self.by_folder.insert(folder_of(file).into(), project.clone());
        project
    }

    pub fn of_database(&mut self, database: &Path, files: &Files) -> Rc<Project> {
        self.at(folder_of(database), Some(database), files)
    }

    fn at(&mut self, root: &Path, database: Option<&Path>, files: &Files) -> Rc<Project> {
        let entry = self.by_root.entry((root.into(), database.map(PathBuf::from)));
        entry.or_insert_with(|| Rc::new(Project::read(root, database, files))).clone()
    }
}
