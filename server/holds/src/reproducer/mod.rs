//! A C file that repeats a failing run: it includes the user's file, builds the inputs and calls.
//!
//! Its opening comment says how to compile it, and what of the run it cannot force. It uses gcc's
//! and clang's extensions, so that it needs no header and no name of the user's types.

mod inputs;
mod stubs;

use std::path::Path;

use holds_engines::{Event, Role};
use holds_syntax::{DataModel, Definition};
use holds_workspace::{Check, Demand, Failure, Linkage};

use crate::wording;

/// Every reproducer starts with it.
pub const MARK: &str = "/* Written by holds.";

/// What the user's `main` is called, so that the reproducer can have its own.
const USERS_MAIN: &str = "holds_main";

pub struct Reproducer<'a> {
    check: &'a Check<'a>,
    failure: Failure<'a>,
    included: &'a str,
}

impl<'a> Reproducer<'a> {
    /// Absent unless the check fails, in a file that `#include` can name.
    pub fn of(check: &'a Check<'a>) -> Option<Self> {
        let failure = check.failure?;
        let included = failure.translation().files.first()?.path.to_str()?;
        (!included.contains(['"', '\n', '\r'])).then_some(Self { check, failure, included })
    }

    fn line(&self) -> usize {
        self.check.location.line()
    }

    /// The names that its file could have, the best first.
    pub fn names(&self) -> impl Iterator<Item = String> {
        let stem = self.check.location.path.file_stem().unwrap_or_default().display();
        let stem = format!("{stem}-{}", self.line());
        (1..).map(move |number| match number {
            1 => format!("{stem}.c"),
            _ => format!("{stem}-{number}.c"),
        })
    }

    /// For a file of that name.
    pub fn text(&self, name: &str) -> String {
        let linkage = self.failure.linkage();
        let place = format!("{}:{}", self.check.location.path.display(), self.line());
        let mut comment = vec![
            format!("{place}: {}", wording::headline(self.check)),
            String::new(),
            format!("Run: {} && ./a.out", self.command(name, &linkage)),
        ];
        comment.extend(self.caveats().into_iter().flat_map(|it| [String::new(), it]));
        let comment: String = comment
            .iter()
            .map(|it| format!(" * {}", in_comment(it)).trim_end().to_owned() + "\n")
            .collect();
        let entry = match &*self.failure.procedure().symbol.name {
            "main" => USERS_MAIN,
            name => name,
        };
        [
            format!("{MARK}\n{comment} */\n#undef NDEBUG\n#define main {USERS_MAIN}\n"),
            format!("#include \"{}\"\n#undef main\n\n", self.included),
            inputs::declarations(&self.failure),
            stubs::stubs(&self.failure, &linkage),
            format!(
                "int main(void) {{\n{}    return 0;\n}}\n",
                inputs::calls(&self.failure, entry)
            ),
        ]
        .concat()
    }

    fn command(&self, name: &str, linkage: &Linkage) -> String {
        let options = self.failure.options();
        let mut words = Vec::from_iter(["cc", "-w"].map(String::from));
        let mut flag = |is_wanted: bool, flag: &str| words.extend(is_wanted.then(|| flag.into()));
        flag(options.target.model == DataModel::Ilp32, "-m32");
        flag(options.target.unsigned_char, "-funsigned-char");
        flag(self.check.is_implicit(), "-fsanitize=undefined");
        flag(self.check.is_implicit(), "-fno-sanitize-recover=all");
        flag(
            stubs::fails_allocation(&self.failure),
            "-Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc",
        );
        words.push(format!("-std={}", options.standard.as_deref().unwrap_or("gnu17")));
        let paths = [
            ("-iquote", &options.quote_dirs),
            ("-I", &options.include_dirs),
            ("-isystem", &options.system_dirs),
            ("-include", &options.forced_includes),
        ];
        let text = |path: &Path| path.display().to_string();
        for (flag, paths) in paths {
            words.extend(paths.iter().flat_map(|path| [flag.into(), text(path)]));
        }
        words.extend(options.definitions.iter().map(|definition| match definition {
            Definition::Define(text) => format!("-D{text}"),
            Definition::Undefine(name) => format!("-U{name}"),
        }));
        words.extend((!linkage.files.is_empty()).then(|| "-UNDEBUG".into()));
        words.push(if name.starts_with('-') { format!("./{name}") } else { name.into() });
        words.extend(linkage.files.iter().map(|path| text(path)).chain(["-lm".into()]));
        let quoted = words.iter().map(|word| {
            match word.chars().all(|it| it.is_ascii_alphanumeric() || "-_=,./".contains(it)) {
                true => word.clone(),
                // A quote between them keeps `*` and `/` from ending the comment.
                false => format!(
                    "'{}'",
                    word.replace('\'', r"'\''").replace("*/", "*''/").replace("/*", "/''*")
                ),
            }
        });
        quoted.collect::<Vec<_>>().join(" ")
    }

    fn caveats(&self) -> Vec<String> {
        let (run, at) = (self.failure.run, &self.check.location);
        let mut caveats = Vec::new();
        let unset = wording::failing_inputs(run).into_iter().filter(|(name, _)| {
            run.choices.iter().any(|it| it.name == *name && it.role == Role::Uninitialised)
        });
        let unset = Vec::from_iter(unset.map(|(name, values)| format!("{name} = {values}")));
        if !unset.is_empty() {
            caveats.push(format!(
                "It cannot force what uninitialised storage holds: {}.",
                unset.join(", ")
            ));
        }
        let crosses_calls = |it: &Event| {
            matches!(it, Event::Descent { .. } | Event::Returned { is_leap: true, .. })
        };
        if run.path.iter().any(|(_, event)| crosses_calls(event)) {
            caveats
                .push("It cannot force a stack deep enough for this run: see `ulimit -s`.".into());
        }
        if run.has_leaps {
            caveats
                .push("It may run for very long: holds crossed a part by its closed form.".into());
        }
        let check = match &self.check.demand {
            Demand::Call { requirement, .. } => requirement,
            Demand::Own(_) | Demand::Budget { .. } => at,
        };
        let before = &check.text[..check.range.start];
        let line = before.rsplit('\n').next().unwrap_or_default();
        if line.contains("//@") || before.rfind("/*@") > before.rfind("*/") {
            caveats
                .push("It cannot force a stop: the compiler does not see an ACSL clause.".into());
        }
        let mut own = self
            .failure
            .translation()
            .files
            .iter()
            .filter(|it| !it.system && it.path.is_absolute());
        let may_be_off = own.any(|it| it.text.contains("define NDEBUG"));
        if may_be_off || !self.failure.options().assert_macros.is_empty() {
            caveats.push(
                "It cannot force a stop if the program itself compiles the assert away.".into(),
            );
        }
        caveats
    }
}

/// The user's text must not end the comment.
fn in_comment(text: &str) -> String {
    text.replace("*/", "* /").replace("/*", "/ *").replace(char::is_control, " ")
}
