//! Every limit on the engines' work. All are repeatable, so results do not depend on the machine.
//!
//! Solver budgets are in units of work that take about a microsecond.

/// For one loop's summary, and for all of a function's.
pub const LOOP_WORK: u64 = 500_000;
pub const LOOPS_WORK: u64 = 1_500_000;
/// For one pass over a function's checks.
pub const CHECKS_WORK: u64 = 1_500_000;
/// For guessing one loop's invariants, and for guessing or confirming all of a function's.
pub const GUESS_WORK: u64 = 40_000;
pub const INVARIANTS_WORK: u64 = 200_000;
/// For describing one output or one check, and for all of a function's.
pub const DESCRIPTION_WORK: u64 = 30_000;
pub const DESCRIPTIONS_WORK: u64 = 100_000;

/// Execution counts steps of the interpreter, which take about 50 ns. These are for the search in a
/// function and in a whole program, and for shrinking all that one search finds.
pub const CALL_SEARCH_STEPS: u64 = 400_000;
pub const PROGRAM_SEARCH_STEPS: u64 = 6_000_000;
pub const SHRINK_STEPS: u64 = 400_000;
/// For a run of the search at least, for the first run, and for the only run of a function and of a
/// program.
pub const LEAST_FUEL: u64 = 600;
pub const FIRST_RUN_FUEL: u64 = 30_000;
pub const CALL_FUEL: u64 = 5_000_000;
pub const PROGRAM_FUEL: u64 = 12_000_000;
/// What a run, a pick and the inputs' objects cost besides.
pub const RUN_OVERHEAD: u64 = 40;
pub const PICK_STEPS: u64 = 3;
pub const OBJECT_BYTES_PER_STEP: u64 = 128;
pub const RUN_BYTES: u64 = 16 << 20;
pub const RUN_STACK_SLOTS: usize = 1 << 20;
/// A pointer among the inputs leads to as many elements as fit both, and at least one.
pub const INPUT_BYTES: u64 = 2048;
pub const INPUT_ELEMENTS: u64 = 512;
pub const MAX_ALIASED_GLOBALS: usize = 8;
pub const MAX_ARGUMENT_COUNT: i128 = 1000;
pub const MAX_REPEATED_CALLS: usize = 4;
pub const MAX_CONSTANTS: usize = 64;
/// A run with more picks is not varied.
pub const MAX_MODEL_PICKS: usize = 200;
/// A program that outruns the search gets this many long runs, each with this fuel.
pub const LONG_RUNS: usize = 3;
pub const LONG_RUN_FUEL: u64 = 2_000_000;
/// Shrinking tries every value up to this one, and bisects beyond.
pub const SMALL_VALUES: i128 = 8;
/// In characters.
pub const MAX_OBJECT_NAME: usize = 120;
pub const MAX_VALUES_SHOWN: usize = 6;
pub const MAX_PATH_STEPS: usize = 18;

/// A larger function gets a summary of its effects alone.
pub const MAX_EDGES: usize = 12_000;
/// A function with more edges, or more checks of its own and of its callees, gets no path formulas.
pub const MAX_PATH_EDGES: usize = 4_000;
pub const MAX_PATH_OBLIGATIONS: usize = 8_000;
/// A function with more edges is tried again with its invariants only for a check of its own, and
/// only if the first try kept to its budget.
pub const MAX_RETRIED_EDGES: usize = 150;
/// In nodes. A larger formula is weakened before it enters a summary.
pub const MAX_SUMMARY_FORMULA: usize = 800;
pub const MAX_DEFERRED_CHECKS: usize = 200;
/// In nodes, for the conditions of all of them. The rest may fail in any call.
pub const MAX_DEFERRED_FORMULAS: usize = 3_000;
/// The clauses that one appeal hears, each on its own.
pub const MAX_CLAUSE_APPEALS: usize = 8;
/// How often the open checks are tried again with the clauses that are proved by then.
pub const MAX_LEMMA_ROUNDS: usize = 3;
/// In nodes. How much of a condition narrows an abstract state.
pub const MAX_REFINED_FORMULA: usize = 40;

pub const MAX_MEMORY_CELLS: usize = 64;
/// How many pointers may be loaded on the way to a cell.
pub const MAX_ACCESS_DEPTH: usize = 3;
/// How many other cells a cell is compared with, in case they are at its address.
pub const MAX_CELLS_CONSULTED: usize = 3;
pub const MAX_SEPARATED_OBJECTS: usize = 6;

pub const MAX_AFFINE_DIMENSIONS: usize = 32;
pub const MAX_CONVEX_DIMENSIONS: usize = 8;
/// In nodes. A loop body's guard up to this size is kept whole; of a larger one, its hull.
pub const MAX_COPIED_GUARD: usize = 48;
pub const MAX_STABLE_PREDICATES: usize = 8;

/// In nodes. A body up to this size gets the stronger stars, with this much work for them.
pub const MAX_STRONG_BODY: usize = 250;
pub const STRONG_STAR_WORK: u64 = 150_000;
/// How often a body is split into phases or periods, and on how many tests that is tried.
pub const MAX_SPLIT_DEPTH: usize = 3;
pub const MAX_PHASE_TESTS: usize = 8;
pub const MAX_PERIOD: usize = 6;
/// In iterations, and in nodes.
pub const MAX_UNROLLINGS: usize = 12;
pub const MAX_UNROLLED: usize = 200;
pub const MAX_POTENTIALS: usize = 4;
pub const MAX_RATIO: u32 = 65_536;
pub const MAX_POLYNOMIAL_VARIABLES: usize = 7;

/// For each stage of the Herbrand engine in one function, in steps and terms built.
pub const HERBRAND_WORK: usize = 150_000;
pub const HERBRAND_APPEAL_WORK: usize = 600_000;
pub const MAX_HERBRAND_GLOBALS: usize = 24;
pub const MAX_HERBRAND_OUTPUTS: usize = 6;
/// How many variables are paired with each other at one point.
pub const MAX_HERBRAND_SUBJECTS: usize = 8;
/// A precondition with more equalities between the same two variables is taken to be false.
pub const MAX_EQUALITIES_OF_FORMAT: usize = 16;
/// A longer word is never written out as a term.
pub const MAX_EXPANDED_LETTERS: u128 = 64;
/// In shared terms and words, for the transformer in one summary.
pub const MAX_SUMMARY_TERMS: usize = 600;
/// How many of the branches just before a check are compared with it.
pub const MAX_GUARDS: usize = 3;
pub const MAX_EQUALITIES_SHOWN: usize = 3;
pub const MAX_EQUALITY_WIDTH: usize = 60;

/// For the summaries of one recursive SCC.
pub const RECURSION_WORK: u64 = 2_000_000;
/// An SCC of more edges or nodes seldom has recurrences. It gets a short try, with this share of the work.
pub const MAX_THOROUGH_RECURSION: usize = 100;
pub const MAX_THOROUGH_RECURSION_NODES: usize = 1_000;
pub const RECURSION_THRIFT: u64 = 16;
pub const MAX_EXTENDED_EXPRESSIONS: usize = 300;
pub const MAX_NEWTON_ROUNDS: usize = 14;
/// How many changes of the polyhedron under a star come before widening.
pub const HULL_ROUNDS: usize = 3;

/// What is shown.
pub const MAX_OUTPUTS_SHOWN: usize = 6;
pub const MAX_CASES: usize = 6;
pub const MAX_CONDITION_LITERALS: usize = 3;
pub const MAX_INVARIANTS_SHOWN: usize = 6;
pub const MAX_ENSURES_SHOWN: usize = 8;
/// In characters.
pub const MAX_LINE_WIDTH: usize = 110;
/// In nodes. A function's formula is sliced to about this size for each output.
pub const DESCRIBED_FORMULA: usize = 150;
/// In literals. A longer path is not searched for equations.
pub const MAX_CUBE: usize = 80;

/// How many right-hand sides one forward or backward analysis may evaluate. Reading a large state
/// counts as one more for every so many of its constraints.
pub const FIXPOINT_FUEL: usize = 100_000;
pub const CONTEXT_FUEL: usize = 25_000;
pub const BACKWARD_FUEL: usize = 8_000;
/// For the backward analysis that finds call stacks, which someone has asked for.
pub const STACKS_FUEL: usize = 60_000;
pub const CONSTRAINTS_PER_FUEL: usize = 10;
/// A larger function gets intervals alone.
pub const MAX_RELATIONAL_EDGES: usize = 1_500;
/// How many choices between two values one edge follows by cases.
pub const MAX_CASE_SPLITS: usize = 4;
/// How many of a function's open checks get a backward analysis.
pub const MAX_BACKWARD_CHECKS: usize = 10;
pub const MAX_BACKWARD_APPEALS: usize = 3;
/// An appeal of more checks gets none.
pub const MAX_APPEALED_CHECKS: usize = 8;
/// In edges. How much of an appeal is analysed in context; further callees keep their summaries.
pub const MAX_CONTEXT_EDGES: u64 = 800;
/// How many relations between variables are assumed at a loop's head.
pub const MAX_HEAD_RELATIONS: usize = 12;
/// How many entry states of one function and call string are kept apart, and how many if they are
/// single states; and how many frames there may be before none is.
pub const PRECISE_CONTEXTS: usize = 3;
pub const CONSTANT_CONTEXTS: usize = 40;
pub const MAX_FRAMES: usize = 600;
pub const MAX_STATE_FACTS: usize = 6;
pub const MAX_STACKS: usize = 20;
pub const MAX_STACK_SEARCH: usize = 2_000;

pub const MAX_INTERFACE_INPUTS: usize = 16;
pub const MAX_INTERFACE_ROUNDS: usize = 6;
/// In a larger SCC, a recursive call only forgets what it may write.
pub const MAX_RECURSIVE_MEMBERS: usize = 8;
pub const MAX_RECURSIVE_EDGES: usize = 1_000;

/// Of the functions that the bounded-index engine takes together.
pub const MAX_INDEXED_EDGES: usize = 600;
/// For their summaries, for all questions about their checks, and for one witness.
pub const INDEX_WORK: u64 = 300_000;
pub const SEARCH_WORK: u64 = 150_000;
pub const UNFOLDING_WORK: u64 = 200_000;
/// In nodes. A larger formula is not projected.
pub const MAX_PROJECTED: usize = 160;

pub fn projection_work(nodes: usize) -> usize {
    50 + nodes * nodes / 8
}

/// Charged for one attempt to accelerate.
pub const ACCELERATION_WORK: usize = 200;
pub const MAX_INDEX: usize = 8;
/// How many convex pieces one index may add, and one step from one piece.
pub const INDEX_PIECES: usize = 250;
pub const MAX_STEP_PIECES: usize = 16;
/// How often a cycle may pass its own start.
pub const MAX_CYCLE_ROUNDS: usize = 6;
pub const MAX_LAP_PERIOD: usize = 8;
pub const MAX_OCTAGON_VARIABLES: usize = 5;
pub const MAX_OCTAGON_POWERS: usize = 8;
pub const MAX_UNFOLDED_STEPS: usize = 2_000;
/// The states of a function with more frames do not narrow a query.
pub const MAX_JOINED_FRAMES: usize = 4;

/// For all the refinements of one appeal.
pub const ARRAYS_WORK: u64 = 1_000_000;
/// Charged for building each abstract program.
pub const MODEL_WORK_PER_NODE: usize = 25;
pub const MAX_ARRAY_SITES: usize = 40;
pub const MAX_TRACKED_CELLS: usize = 12;
pub const MAX_SYMBOLIC_CELLS: usize = 3;
/// For each stage of finding facts about all elements, in a function no larger than this.
pub const QUANTIFIED_WORK: u64 = 100_000;
pub const MAX_QUANTIFIED_EDGES: usize = 150;
pub const MAX_QUANTIFIED_ARRAYS: usize = 4;
pub const MAX_QUANTIFIED_GUESSES: usize = 120;
pub const MAX_QUANTIFIED_SHOWN: usize = 3;

/// For one function's bounds, and of that for the ranking functions of one loop.
pub const BOUNDS_WORK: u64 = 400_000;
pub const RANKING_WORK: u64 = 100_000;
/// In nodes.
pub const MAX_RANKED_BODY: usize = 600;
pub const MAX_DISTANCES: usize = 10;
pub const MAX_RANKING_PHASES: usize = 4;
/// How many inputs a bound may draw on, and of how many linear terms it may be the maximum.
pub const MAX_BOUND_BASES: usize = 12;
pub const MAX_BOUND_FACES: usize = 5;
/// No run gets near a bound with a larger number in it, so it is not shown.
pub const MAX_BOUND_NUMBER_BITS: usize = 64;
/// A function with more tests does not get them tried as invariants.
pub const MAX_BOUNDING_TESTS: usize = 32;

/// In Z3's own units, for one check.
pub const HORN_WORK: u32 = 2_000_000;
pub const MAX_HORN_CLAUSES: usize = 60;
/// In nodes, over all clauses: for guessing, and for Spacer.
pub const MAX_GUESSED_SYSTEM: usize = 1_500;
pub const MAX_SPACER_SYSTEM: usize = 500;
pub const MAX_HORN_CHECKS: usize = 3;
pub const MAX_LEMMAS_SHOWN: usize = 6;
pub const GUESSES_WORK: u64 = 200_000;
/// For each predicate.
pub const MAX_GUESSES: usize = 60;
pub const MAX_SAMPLES: usize = 160;
pub const SAMPLE_RUNS: u64 = 60;
pub const SAMPLE_FUEL: u64 = 2_000;

/// An end of a range in an `assigns` clause is a constant of at most this size, or a variable and an
/// offset. Larger ones come from the limits of types.
pub const MAX_RANGE_CONSTANT: i128 = 1 << 28;
pub const MAX_RANGE_OFFSET: i128 = 16;
