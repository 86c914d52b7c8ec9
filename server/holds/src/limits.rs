//! Every limit of this crate: how long the server waits, and how much a message says.

use std::time::Duration;

/// How long a request waits for the edits before it to be translated.
pub const TRANSLATION_WAIT: Duration = Duration::from_secs(2);

/// How long partial results are held back, so that squiggles and hints do not blink on each key.
pub const SETTLING_WAIT: Duration = Duration::from_millis(30);

/// How long a hover waits for a survey before it answers without. While solvers run it does not wait.
pub const HOVER_WAIT: Duration = Duration::from_millis(400);

/// How long the question for call stacks waits for the solvers, and then for its survey.
pub const STACKS_SOLVING_WAIT: Duration = Duration::from_secs(2);
pub const STACKS_WAIT: Duration = Duration::from_secs(60);

/// How long solving goes on before its progress is shown, and how often that is brought up to date.
pub const PROGRESS_DELAY: Duration = Duration::from_millis(700);
pub const PROGRESS_PERIOD: Duration = Duration::from_millis(200);

/// How many new problems with a project pop up at once. The rest go to the log.
pub const SHOWN_PROBLEMS: usize = 3;

/// Past this length, an inlay hint leaves facts to its tooltip.
pub const HINT_CHARACTERS: usize = 80;

/// A longer formula is left out of a lens or an inlay hint, and to the hover.
pub const INLINE_FORMULA_CHARACTERS: usize = 40;

/// How many ways of calling a function are shown, and how many calls are named for each.
pub const SHOWN_CALL_GROUPS: usize = 6;
pub const NAMED_CALLS: usize = 3;

/// How many inputs of a failing run a sentence names, and how many values of each.
pub const NAMED_INPUTS: usize = 8;
pub const NAMED_VALUES: usize = 6;

/// A longer condition on a failing run's path is not quoted.
pub const QUOTED_CONDITION_BYTES: usize = 60;

/// In `holds doctor`, a longer list of files ends with how many are left out.
pub const LISTED_FILES: usize = 12;

/// How often the terminal's progress bar is drawn, so that its clock moves during one long job.
pub const PROGRESS_BAR_TICK: Duration = Duration::from_millis(500);

/// Above any useful `--time-limit`, and low enough to add to the clock.
pub const MOST_TIME_LIMIT_SECONDS: f64 = 1e6;
