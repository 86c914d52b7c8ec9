//! Every limit of this crate.

use std::time::Duration;

/// A larger file is refused. Compilation databases are the largest that real projects have.
pub const FILE_BYTES: u64 = 256 << 20;

/// How many files are linked with those that were asked for.
pub const LINKED_FILES: usize = 300;

/// How much text is linked with the files that were asked for.
pub const LINKED_BYTES: u64 = 6 << 20;

/// How many files are translated at once, at most. Each thread has its own copy of the headers.
pub const TRANSLATING_THREADS: usize = 4;

/// How many directory entries a search for unlisted sources visits.
pub const SWEPT_ENTRIES: usize = 50_000;

/// How many folders above a file may be guessed to be its project's root.
pub const GUESSED_ROOT_LEVELS: usize = 3;

/// How deeply `@file` arguments may nest.
pub const RESPONSE_FILE_DEPTH: usize = 4;

/// The serialised size of the outcomes that the cache keeps in memory.
pub const CACHE_BYTES: usize = 64 << 20;

/// After how many changes an outcome that none of them has used leaves memory.
pub const CACHE_CHANGES: u64 = 500;

/// The size of the cache on disk.
pub const DISK_BYTES: u64 = 512 << 20;

/// How many folders share that size equally.
pub const DISK_SHELVES: usize = 128;

/// A file counts as a whole number of these.
pub const DISK_BLOCK_BYTES: u64 = 4096;

/// A longer frame means that the pipe carries something else.
pub const FRAME_BYTES: usize = 1 << 30;

/// How long a worker may go without a checkpoint. The engines' own budgets end well before this.
pub const JOB_TIME: Duration = Duration::from_secs(8);

/// How often a job is tried when its worker dies without a message, as when the system kills it.
pub const JOB_ATTEMPTS: u32 = 2;

/// How many calls of a stack the fixpoint engine tells apart, unless a setting says.
pub const DEFAULT_CALL_DEPTH: usize = 2;

/// The number of contexts can grow exponentially with the depth.
pub const MOST_CALL_DEPTH: usize = 16;

/// The greatest multiple of the work budgets, and by how much trying harder raises it each time.
pub const MOST_EFFORT: u32 = 64;
pub const EFFORT_STEP: u32 = 8;

/// Through how many calls the place of a loss is followed.
pub const LOSS_DEPTH: usize = 64;

/// A cycle of calls with more functions is cut.
pub const CYCLE_FUNCTIONS: usize = 16;

/// Of a set of functions that is analysed together.
#[derive(Clone, Copy)]
pub struct Size {
    pub functions: usize,
    pub edges: usize,
}

/// A function that appeals, with its callees.
pub const APPEAL_SIZE: Size = Size { functions: 64, edges: 20_000 };

/// A function whose values are surveyed, with its callers.
pub const SURVEY_SIZE: Size = Size { functions: 32, edges: 5_000 };

/// The same for its call stacks, which someone has asked for and waits for.
pub const STACKS_SIZE: Size = Size { functions: 64, edges: 20_000 };

/// A survey that serves several functions of a file.
pub const SHARED_SURVEY_SIZE: Size = Size { functions: 128, ..SURVEY_SIZE };

/// The edges in all the surveys of one file. Past that, each function gets fewer of its callers.
pub const FILE_SURVEY_EDGES: usize = 200_000;

/// How many finished surveys an editor's server keeps.
pub const KEPT_SURVEYS: usize = 16;

/// How many questions may wait for a survey. The oldest gives way.
pub const WAITING_SURVEYS: usize = 8;

/// How many call chains are named for one unknown check.
pub const NAMED_CHAINS: usize = 3;

/// How many partial chains the search for those extends.
pub const CHAIN_STEPS: usize = 1000;

/// How many of the calls on those chains are pointed at.
pub const SHOWN_CALLS: usize = 12;

/// The longest text of a budget.
pub const BUDGET_BYTES: usize = 200;

/// The largest polynomial that is formed to compare a bound with its budget.
pub const BUDGET_MONOMIALS: usize = 256;

/// How often a session reports results while it is solving.
pub const PROGRESS_INTERVAL: Duration = Duration::from_millis(15);

/// The stack of a thread that translates, serialises or drops IR, all of which recurse.
pub const STACK_BYTES: usize = holds_syntax::STACK_SIZE;
