//! `holds doctor`: the Z3 in use, and the project, flags and headers with which files are read.
//!
//! It loads files exactly as `holds check` does, and solves nothing.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Args;
use holds_syntax::{DataModel, Definition, Directory, NoteKind, Options, search_path};
use holds_workspace::{Columns, Lines, UnitSetup, check_name};

use super::places::Places;
use super::program::{ProgramFlags, current_folder};
use super::{Format, print, report_error, text};
use crate::limits::LISTED_FILES;
use crate::wording::counted;

const HEADING_WIDTH: usize = 14;

#[derive(Args)]
pub struct DoctorCommand {
    /// C files, folders, or a compile_commands.json
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    program: ProgramFlags,
}

impl DoctorCommand {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let here = current_folder()?;
        let places = Places::new(&here, &self.paths);
        let setup = holds_workspace::setup(self.program.request(&here, &self.paths, false)?);
        let mut report = installation();
        if self.paths.is_empty() {
            report += "\nName a file or folder to see its flags and headers.\n";
        }
        let mut alike: Vec<Vec<&UnitSetup>> = Vec::new();
        for unit in &setup.units {
            match alike.iter_mut().find(|units| are_alike(units[0], unit)) {
                Some(units) => units.push(unit),
                None => alike.push(vec![unit]),
            }
        }
        report.extend(alike.iter().map(|units| section(units, &places)));
        let (errors, notes): (Vec<_>, Vec<_>) = setup.problems.iter().partition(|it| it.is_error);
        for note in notes {
            report += &format!("\nnote: {}: {}\n", places.name(&note.path), note.message);
        }
        print(Format::Text, &text::printable(&report))?;
        for error in &errors {
            report_error(&format!("{}: {}", places.name(&error.path), error.message));
        }
        let mut notes = setup.units.iter().flat_map(|it| &it.translation().notes);
        let lacks_header = notes.any(|it| it.kind == NoteKind::MissingHeader);
        Ok(if errors.is_empty() { lacks_header.into() } else { crate::REFUSED }.into())
    }
}

fn installation() -> String {
    let at =
        |path: Option<PathBuf>| path.map_or(String::new(), |it| format!(" at {}", it.display()));
    format!(
        "holds {}{}\nZ3 {}{}\ncache{}\n",
        env!("CARGO_PKG_VERSION"),
        at(std::env::current_exe().ok()),
        holds_logic::z3_version(),
        at(z3_library()),
        holds_workspace::cache_folder().map_or(" in memory only".into(), |it| at(Some(it))),
    )
}

/// The file that the dynamic linker chose.
fn z3_library() -> Option<PathBuf> {
    let maps = std::fs::read("/proc/self/maps").ok()?;
    let maps = String::from_utf8_lossy(&maps);
    let mut files = maps.lines().filter_map(|line| Some(Path::new(&line[line.find('/')?..])));
    let is_z3 = |name: &std::ffi::OsStr| name.as_encoded_bytes().starts_with(b"libz3.");
    files.find(|file| file.file_name().is_some_and(is_z3)).map(PathBuf::from)
}

fn are_alike(one: &UnitSetup, other: &UnitSetup) -> bool {
    (one.options(), &one.manifest, &one.flags_from, one.linked, &one.settings)
        == (other.options(), &other.manifest, &other.flags_from, other.linked, &other.settings)
}

/// For units that are alike.
fn section(units: &[&UnitSetup], places: &Places) -> String {
    let (first, options) = (units[0], units[0].options());
    let named = |path: &Option<PathBuf>, otherwise: &str| {
        path.as_ref().map_or(otherwise.into(), |it| places.name(it))
    };
    let read = units.iter().flat_map(|unit| unit.translation().files.iter().skip(1));
    // Predefined macros and those of flags are read from files that have a label for a path.
    let read = read.filter(|it| it.system || it.path.is_absolute());
    let (system, own): (BTreeSet<_>, BTreeSet<_>) =
        read.map(|it| (it.system, &*it.path)).partition(|it| it.0);
    let engines = Vec::from_iter(first.settings.engines.iter().map(|it| it.name()));
    let checks = Vec::from_iter(options.extra_checks.iter().map(|&it| check_name(it)));
    let rows = [
        ("settings", named(&first.manifest, "no holds.toml")),
        (
            "flags from",
            named(&first.flags_from, "a guess: no compile_commands.json or compile_flags.txt"),
        ),
        ("target", target(options)),
        ("flags", flags(options, places)),
        ("assert macros", options.assert_macros.join(", ")),
        ("checks", checks.join(", ")),
        ("engines", engines.join(", ")),
        ("linked", counted(first.linked as u64, "C file")),
        ("search path", folders(options, &Vec::from_iter(system.iter().map(|it| it.1)), places)),
        ("your headers", listed(own.iter().map(|it| places.name(it.1)).collect())),
        ("problems", problems(units, places)),
    ];
    let rows = rows.iter().filter(|(_, value)| !value.is_empty()).map(|(heading, value)| {
        let value = value.replace('\n', &format!("\n    {:HEADING_WIDTH$} ", ""));
        format!("    {heading:HEADING_WIDTH$} {value}\n")
    });
    let names = units.iter().map(|it| places.name(&it.translation().files[0].path));
    format!("\n{}\n{}", listed(names.collect()), String::from_iter(rows))
}

fn listed(names: Vec<String>) -> String {
    match names.split_at_checked(LISTED_FILES) {
        Some((shown, rest @ [_, ..])) => format!("{} and {} more", shown.join(", "), rest.len()),
        _ => names.join(", "),
    }
}

fn target(options: &Options) -> String {
    let model = match options.target.model {
        DataModel::Lp64 => "lp64",
        DataModel::Ilp32 => "ilp32",
    };
    let sign = if options.target.unsigned_char { "unsigned" } else { "signed" };
    format!("{model}, {sign} char, {}", options.standard.as_deref().unwrap_or("gnu17"))
}

/// Those that neither the target nor the search path shows.
fn flags(options: &Options, places: &Places) -> String {
    let definitions = options.definitions.iter().map(|definition| match definition {
        Definition::Define(text) => format!("-D{text}"),
        Definition::Undefine(name) => format!("-U{name}"),
    });
    let forced = options.forced_includes.iter().flat_map(|it| ["-include".into(), places.name(it)]);
    let words =
        definitions.chain(forced).chain(options.ignore_host_headers.then(|| "-nostdinc".into()));
    let quoted = |word: String| if word.contains(' ') { format!("'{word}'") } else { word };
    words.map(quoted).collect::<Vec<_>>().join(" ")
}

/// In the order of search, each with how many of the `system` headers came from it.
fn folders(options: &Options, system: &[&Path], places: &Places) -> String {
    let search = search_path(options);
    let folders = Vec::from_iter(search.iter().map(|directory| match directory {
        Directory::Quote(path) | Directory::User(path) | Directory::System(path) => &**path,
        Directory::BuiltIn(shelf) => Path::new(shelf.directory()),
    }));
    let mut counts: BTreeMap<&Path, usize> = BTreeMap::new();
    for header in system {
        if let Some(innermost) = folders.iter().filter(|it| header.starts_with(it)).max() {
            *counts.entry(innermost).or_default() += 1;
        }
    }
    let lines = search.iter().zip(&folders).map(|(directory, folder)| {
        let is_built_in = matches!(directory, Directory::BuiltIn(_));
        let remarks = [
            is_built_in.then(|| "built in".into()),
            matches!(directory, Directory::Quote(_)).then(|| "only for \"…\"".into()),
            (!is_built_in && !folder.is_dir()).then(|| "does not exist".into()),
            counts.get(folder).map(|count| format!("{count} read")),
        ];
        match Vec::from_iter(remarks.into_iter().flatten()).join(", ") {
            remarks if remarks.is_empty() => places.name(folder),
            remarks => format!("{} ({remarks})", places.name(folder)),
        }
    });
    lines.collect::<Vec<_>>().join("\n")
}

/// Each thing that the preprocessor could not do, at the first place where it happened.
fn problems(units: &[&UnitSetup], places: &Places) -> String {
    let (mut seen, mut lines) = (BTreeSet::new(), Vec::new());
    for translation in units.iter().map(|it| it.translation()) {
        for note in &translation.notes {
            if matches!(note.kind, NoteKind::MissingHeader | NoteKind::Preprocessor)
                && seen.insert(&note.message)
            {
                let file = translation.file(note.span.file);
                let start = note.span.range().start;
                let line = Lines::new(file.text.clone()).position(start, Columns::Utf8).line + 1;
                lines.push(format!("{}:{line}: {}", places.name(&file.path), note.message));
            }
        }
    }
    lines.join("\n")
}
