//! From the files that are asked for to linked programs. A file is translated again only if its
//! options, or a file that it read or looked for, have changed.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::Problem;
use crate::files::{Files, Identity};
use crate::limits::{LINKED_BYTES, LINKED_FILES};
use crate::program::{Program, Source};
use crate::project::{Overrides, PROJECT_FILES, Project, Projects, is_c_source, nearness};
use crate::translators::{Order, Translators};

/// Files that were asked for, and are linked together.
pub struct Group {
    pub project: Rc<Project>,
    pub asked: Vec<PathBuf>,
    /// The project's other sources are linked with them.
    pub whole_project: bool,
}

#[derive(Default)]
pub struct Loader {
    pub files: Files,
    pub projects: Projects,
    pub overrides: Overrides,
    /// The folders that the user named, which are projects' roots where nothing else says.
    pub folders: Vec<PathBuf>,
    pub problems: BTreeSet<Problem>,
    translators: Translators,
    sources: FxHashMap<PathBuf, Arc<Source>>,
}

/// A file's last translation.
struct Earlier {
    source: Arc<Source>,
    /// No file that it read or looked for has changed.
    is_current: bool,
}

impl Loader {
    /// Adds `file` to the group of its project.
    pub fn group(&mut self, groups: &mut Vec<Group>, file: &Path) {
        let project = self.projects.of(file, &self.folders, &self.files);
        Group::add(groups, project, file);
    }

    pub fn load(&mut self, groups: &[Group], entry: Option<&str>) -> Vec<Arc<Program>> {
        let changed = self.files.take_changed();
        let earlier = std::mem::take(&mut self.sources).into_iter().map(|(path, source)| {
            let is_current = changed.iter().all(|it| !source.depends_on.contains(it));
            (path, Earlier { source, is_current })
        });
        let mut earlier = FxHashMap::from_iter(earlier);
        let mut programs = Vec::new();
        for group in groups {
            let sources = self.translate_group(group, &mut earlier);
            self.problems.extend(group.project.problems());
            let analysis = group.project.analysis(&self.overrides);
            // Files that each have a `main` are separate programs.
            if sources.iter().all(|source| source.profile.defines_main()) {
                programs.extend(
                    sources.into_iter().map(|it| Program::link(vec![it], entry, &analysis)),
                );
            } else {
                programs.push(Program::link(sources, entry, &analysis));
            }
        }
        programs.into_iter().map(Arc::new).collect()
    }

    /// Reads changed files again. `touched` may have been created or deleted.
    pub fn refresh(&mut self, touched: &[PathBuf]) {
        self.files.refresh(touched);
        let is_edit = |path: &PathBuf| {
            let identity = self.files.identity(path);
            path.exists()
                && self.sources.values().any(|source| source.identities.contains(&identity))
        };
        if !touched.iter().all(is_edit) || self.files.has_changed(&PROJECT_FILES) {
            self.projects = Projects::default();
        }
    }

    fn translate_group(
        &mut self,
        group: &Group,
        earlier: &mut FxHashMap<PathBuf, Earlier>,
    ) -> Vec<Arc<Source>> {
        let others = if group.whole_project { self.others(group) } else { Vec::new() };
        let mut seen = BTreeSet::new();
        let candidates = (group.asked.iter().map(|path| (&**path, true)))
            .chain(others.into_iter().map(|path| (&**path, false)))
            .filter(|(path, _)| seen.insert(self.files.identity(path)));
        let (sources, headers): (Vec<_>, Vec<_>) = candidates.partition(|it| is_c_source(it.0));
        let mut units = self.translate(&sources, group, earlier);
        for header in headers {
            let identity = self.files.identity(header.0);
            if units.values().all(|it| !it.identities.contains(&identity)) {
                units.extend(self.translate(&[header], group, earlier));
            }
        }
        // A C file that another includes is part of that unit, and no unit of its own, unless the
        // database says that it is both.
        let included = units.iter().flat_map(|(own, source)| {
            let includes_back = |it: &Identity| units[it].identities.contains(own);
            let read = source.identities.iter();
            read.filter(|&it| units.contains_key(it)).filter(move |it| !includes_back(it))
        });
        let included: BTreeSet<_> = included.collect();
        let kept = units.iter().filter(|(identity, source)| {
            let path = || &source.translation.files[0].path;
            !included.contains(identity) || group.project.compiles(path(), &self.files)
        });
        kept.map(|(_, source)| source.clone()).collect()
    }

    /// The project's sources, as far as the limits go; those near the asked files come first.
    fn others<'a>(&mut self, group: &'a Group) -> Vec<&'a PathBuf> {
        let mut others: Vec<_> = group.project.sources().iter().collect();
        others.sort_by_cached_key(|path| {
            Reverse(group.asked.iter().map(|asked| nearness(asked, path)).max())
        });
        let (count, mut bytes) = (others.len(), 0);
        let within = others.iter().take(LINKED_FILES).take_while(|path| {
            bytes += self.files.text(path).map_or(0, |text| text.len() as u64);
            bytes <= LINKED_BYTES
        });
        others.truncate(within.count());
        if others.len() < count && group.asked.len() < count {
            let message = format!(
                "only the nearest {} of its {count} C files are linked; callers and definitions \
                 in the others are out of sight",
                others.len()
            );
            self.problems.insert(Problem::note(&group.project.root, message));
        }
        others
    }

    /// Each path comes with whether it was asked for.
    fn translate(
        &mut self,
        paths: &[(&Path, bool)],
        group: &Group,
        earlier: &mut FxHashMap<PathBuf, Earlier>,
    ) -> BTreeMap<Identity, Arc<Source>> {
        let (mut ready, mut ordered, mut orders) = (Vec::new(), Vec::new(), Vec::new());
        for &file @ (path, is_asked) in paths {
            // Each file's headers are guessed from its own root.
            let project = match is_asked && group.project.is_guessed() {
                true => self.projects.of(path, &self.folders, &self.files),
                false => group.project.clone(),
            };
            let options = project.options(path, &self.overrides, &self.files);
            match earlier.remove(path).filter(|it| it.source.options == options) {
                Some(Earlier { source, is_current: true }) => ready.push((file, Ok(source))),
                stale => {
                    ordered.push(file);
                    orders.push(Order { path, options, earlier: stale.map(|it| it.source) });
                }
            }
        }
        ready.extend(ordered.into_iter().zip(self.translators.translate(&orders, &self.files)));
        let mut units = BTreeMap::new();
        for ((path, is_asked), translated) in ready {
            match translated {
                Ok(source) => {
                    self.sources.insert(path.into(), source.clone());
                    units.insert(self.files.identity(path), source);
                }
                Err(problem) => {
                    self.problems.insert(Problem { is_error: is_asked, ..problem });
                }
            }
        }
        units
    }
}

impl Group {
    pub fn add(groups: &mut Vec<Self>, project: Rc<Project>, file: &Path) {
        match groups.iter_mut().find(|group| Rc::ptr_eq(&group.project, &project)) {
            Some(group) => group.asked.push(file.into()),
            None => {
                let whole_project = project.lists_sources();
                groups.push(Self { project, asked: vec![file.into()], whole_project });
            }
        }
    }
}
