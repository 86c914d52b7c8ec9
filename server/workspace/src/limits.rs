//! Every limit of this crate.

use std::time::Duration;

/// A larger file is refused. Compilation databases are the largest that real projects have.
pub const FILE_BYTES: u64 = 256 << 20;

/// How many files are linked with those that were asked for.
pub const LINKED_FILES: usize = 300;

/// How much text is linked with the files that were asked for.
pub const LINKED_BYTES: u64 = 6 << 20;

/// How many directory entries a search for unlisted sources visits.
pub const SWEPT_ENTRIES: usize = 50_000;

/// How many folders above a file may be guessed to be its project's root.
pub const GUESSED_ROOT_LEVELS: usize = 3;

/// How deeply `@file` arguments may nest.
pub const RESPONSE_FILE_DEPTH: usize = 4;

/// The serialised size of the outcomes that the cache keeps.
pub const CACHE_BYTES: usize = 64 << 20;

/// A longer frame means that the pipe carries something else.
pub const FRAME_BYTES: usize = 1 << 30;

/// How long a worker may go without a checkpoint. The engines' own budgets end well before this.
pub const JOB_TIME: Duration = Duration::from_secs(8);

/// How often a job is tried when its worker dies without a message, as when the system kills it.
pub const JOB_ATTEMPTS: u32 = 2;

/// How often a session reports results while it is solving.
pub const PROGRESS_INTERVAL: Duration = Duration::from_millis(50);

/// The stack of a thread that translates, serialises or drops IR, all of which recurse.
pub const STACK_BYTES: usize = holds_syntax::STACK_SIZE;
