//! How each file of a request is read: its project, its options and its headers. Nothing is solved.

use std::path::PathBuf;
use std::slice;
use std::sync::Arc;

use holds_engines::Settings;
use holds_syntax::{Options, Translation};

use crate::batch::groups;
use crate::loader::Loader;
use crate::program::Source;
use crate::{Problem, Request};

pub struct Setup {
    pub units: Vec<UnitSetup>,
    pub problems: Vec<Problem>,
}

pub struct UnitSetup {
    source: Arc<Source>,
    pub manifest: Option<PathBuf>,
    /// The database or `compile_flags.txt`. Without one, include folders are guessed.
    pub flags_from: Option<PathBuf>,
    /// How many units its program has, itself included.
    pub linked: usize,
    pub settings: Settings,
}

impl UnitSetup {
    pub fn options(&self) -> &Options {
        &self.source.options
    }

    pub fn translation(&self) -> &Translation {
        &self.source.translation
    }
}

/// A problem stops nothing, so that the rest can still be seen. A file that is no unit of its own,
/// such as a header, is stood for by the units that include it.
pub fn setup(request: Request) -> Setup {
    let mut loader = Loader::default();
    loader.overrides = request.overrides;
    let mut units = Vec::new();
    for group in groups(&mut loader, &request.paths) {
        let programs = loader.load(slice::from_ref(&group), request.entry.as_deref());
        let asked = Vec::from_iter(group.asked.iter().map(|path| loader.files.identity(path)));
        let sources = || programs.iter().flat_map(|it| it.sources.iter().map(move |s| (it, s)));
        let has_unit = |file| sources().any(|(_, it)| it.is_one_of(slice::from_ref(file)));
        let included = Vec::from_iter(asked.iter().filter(|file| !has_unit(file)));
        let wanted = sources().filter(|(_, source)| {
            source.is_one_of(&asked) || included.iter().any(|it| source.identities.contains(it))
        });
        units.extend(wanted.map(|(program, source)| UnitSetup {
            source: source.clone(),
            manifest: group.project.manifest_path().map(PathBuf::from),
            flags_from: group.project.flags_path().map(PathBuf::from),
            linked: program.sources.len(),
            settings: program.settings.clone(),
        }));
    }
    Setup { units, problems: loader.problems.into_iter().collect() }
}
