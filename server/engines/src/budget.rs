//! The limits on the engines' work, by engine. All are repeatable, so results do not depend on the
//! machine, and reaching one loses only precision.
//!
//! Solver budgets are in units of work that take about a microsecond. The size of a formula is in
//! nodes.

// Portfolio: the stages of one function

/// A larger function gets a summary of its effects alone.
pub const MAX_EDGES: usize = 12_000;
/// A function with more edges, or more checks of its own and of its callees, gets no path formulas.
pub const MAX_PATH_EDGES: usize = 4_000;
pub const MAX_PATH_OBLIGATIONS: usize = 8_000;
/// A function with more edges is tried again with its invariants only for a check of its own, and
/// only if the first try kept to its budget.
pub const MAX_RETRIED_EDGES: usize = 150;
/// For one pass over a function's checks.
pub const CHECKS_WORK: u64 = 1_500_000;
/// A longer path to a check that is proved already is not tested for being impossible.
pub const MAX_DEAD_PATH_CONJUNCTS: usize = MAX_SUMMARY_FORMULA / 10;

// Portfolio: summaries

/// A larger formula is weakened before it enters a summary.
pub const MAX_SUMMARY_FORMULA: usize = 800;
/// Of that, for the outputs' values, and for what only says when the function returns.
pub const MAX_SUMMARY_VALUES: usize = MAX_SUMMARY_FORMULA / 2;
pub const MAX_RETURN_CONDITION: usize = MAX_SUMMARY_FORMULA / 4;
pub const MAX_DEFERRED_CHECKS: usize = 200;
/// For the condition of one of them, and for those of all. The rest may fail in any call.
pub const MAX_DEFERRED_FORMULA: usize = 4 * MAX_SUMMARY_FORMULA;
pub const MAX_DEFERRED_FORMULAS: usize = 3_000;

// Clauses

/// The clauses that one appeal hears, each on its own.
pub const MAX_CLAUSE_APPEALS: usize = 8;
/// How often the open checks are tried again with the clauses that are proved by then.
pub const MAX_LEMMA_ROUNDS: usize = 3;

// Model

pub const MAX_MEMORY_CELLS: usize = 64;
/// How many pointers may be loaded on the way to a cell.
pub const MAX_ACCESS_DEPTH: usize = 3;
/// How many other cells a cell is compared with, in case they are at its address.
pub const MAX_CELLS_CONSULTED: usize = 3;
pub const MAX_SEPARATED_OBJECTS: usize = 6;
/// What an open call passes, and how often a cycle's models are built until those agree.
pub const MAX_INTERFACE_INPUTS: usize = 16;
pub const MAX_INTERFACE_ROUNDS: usize = 6;

// Fixpoint: solving

/// How many right-hand sides one forward or backward analysis may evaluate. Reading a large state
/// counts as one more for every so many of its constraints.
pub const FIXPOINT_FUEL: usize = 100_000;
pub const CONTEXT_FUEL: usize = 25_000;
pub const BACKWARD_FUEL: usize = 8_000;
pub const CONSTRAINTS_PER_FUEL: usize = 10;
/// A larger function gets intervals alone.
pub const MAX_RELATIONAL_EDGES: usize = 1_500;
/// How much of a guard narrows an abstract state, and how much of the condition of a choice.
pub const MAX_REFINED_GUARD: usize = 4 * MAX_REFINED_CHOICE;
pub const MAX_REFINED_CHOICE: usize = 40;
/// How many choices between two values one edge follows by cases.
pub const MAX_CASE_SPLITS: usize = 4;
/// How many relations between variables are assumed at a loop's head.
pub const MAX_HEAD_RELATIONS: usize = 12;
/// How many entry states of one function and call string are kept apart, and how many if they are
/// single states; and how many frames there may be before none is.
pub const PRECISE_CONTEXTS: usize = 3;
pub const CONSTANT_CONTEXTS: usize = 40;
pub const MAX_FRAMES: usize = 600;

// Fixpoint: domains

/// A bound beyond this comes from the width of a type, and says nothing worth relating.
pub const NEAR_TYPE_LIMIT: i128 = 1 << 30;
pub const MAX_THRESHOLDS_PER_SYMBOL: usize = 6;
pub const MAX_OCTAGON_PAIRS: usize = 600;
/// How many other bounds a new one is closed with, at each end.
pub const MAX_OCTAGON_NEIGHBOURS: usize = 10;
/// A longer constraint gives only intervals.
pub const MAX_OCTAGON_SUMMANDS: usize = 5;
/// How many of the bounds that a join loosens on one side are related to those on the other.
pub const MAX_LOOSENED_BOUNDS: usize = 10;
/// How many other ways of writing a form by the equalities are tried.
pub const MAX_REWRITINGS: usize = 6;
/// How many of a state's constraints are tested for following from the others.
pub const MAX_ESSENTIALS: usize = 24;

// Fixpoint: backward analysis, appeals and surveys

/// How many of a function's open checks get a backward analysis, and how many of an appeal's.
pub const MAX_BACKWARD_CHECKS: usize = 10;
pub const MAX_BACKWARD_APPEALS: usize = 3;
/// An appeal of more checks gets none.
pub const MAX_APPEALED_CHECKS: usize = 8;
/// How much of an appeal is analysed in context; further callees keep their summaries.
pub const MAX_CONTEXT_EDGES: u64 = 800;
/// A check that can fail in more ways is not told what it needs on entry.
pub const MAX_FAILING_WAYS: usize = 3;
/// For each way, how many conditions are tried, and how many are offered as alternatives.
pub const MAX_NEEDS_TRIED: usize = 4;
pub const MAX_NEEDS_SHOWN: usize = 2;
/// For the backward analysis that finds call stacks, which someone has asked for.
pub const STACKS_FUEL: usize = 60_000;
pub const MAX_STACKS: usize = 20;
pub const MAX_STACK_SEARCH: usize = 2_000;

// CRA: loops

/// For one loop's summary, and for all of a function's.
pub const LOOP_WORK: u64 = 500_000;
pub const LOOPS_WORK: u64 = 1_500_000;
pub const MAX_AFFINE_DIMENSIONS: usize = 32;
pub const MAX_CONVEX_DIMENSIONS: usize = 8;
/// A loop body's guard up to this size is kept whole; of a larger one, its hull.
pub const MAX_COPIED_GUARD: usize = 48;
pub const MAX_STABLE_PREDICATES: usize = 8;
/// A body up to this size gets the stronger stars, with this much work for them.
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
/// A body that reduces by a larger modulus is not searched for quadratic forms.
pub const MAX_CONSERVED_MODULUS_BITS: usize = 8;

// CRA: recursion

/// In a larger SCC, a recursive call only forgets what it may write.
pub const MAX_RECURSIVE_MEMBERS: usize = 8;
pub const MAX_RECURSIVE_EDGES: usize = 1_000;
/// For the summaries of one recursive SCC.
pub const RECURSION_WORK: u64 = 2_000_000;
/// An SCC of more edges or nodes seldom has recurrences. It gets a short try, with the work divided
/// by the thrift.
pub const MAX_THOROUGH_RECURSION_EDGES: usize = 100;
pub const MAX_THOROUGH_RECURSION_NODES: usize = 1_000;
pub const RECURSION_THRIFT: u64 = 16;
pub const MAX_EXTENDED_EXPRESSIONS: usize = 300;
pub const MAX_NEWTON_ROUNDS: usize = 14;
/// How many changes of the polyhedron under a star come before widening.
pub const HULL_ROUNDS: usize = 3;

// Herbrand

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

// Execution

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

// Bounded index

/// Of the functions that the bounded-index engine takes together.
pub const MAX_INDEXED_EDGES: usize = 600;
/// For their summaries, for all questions about their checks, and for one witness.
pub const INDEX_WORK: u64 = 300_000;
pub const SEARCH_WORK: u64 = 150_000;
pub const UNFOLDING_WORK: u64 = 200_000;
/// A larger formula is not projected.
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

// Arrays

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
/// A guess takes a larger modulus for wrap-around.
pub const MAX_KEPT_MODULUS_BITS: usize = 16;

// Horn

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
/// A larger coefficient is an accident of the samples.
pub const MAX_GUESSED_COEFFICIENT: i32 = 64;

// Bounds

/// For one function's bounds, and of that for the ranking functions of one loop.
pub const BOUNDS_WORK: u64 = 400_000;
pub const RANKING_WORK: u64 = 100_000;
/// For those of a recursive SCC.
pub const RECURSIVE_BOUNDS_WORK: u64 = 2 * BOUNDS_WORK;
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
/// How many of a counter's potentials are assumed of a cycle, or tried on one of its visits.
pub const MAX_LAWS_ASSUMED: usize = 2;
/// Of how many rankings the bounds are worked out, to keep the one that grows least.
pub const MAX_RANKINGS_COMPARED: usize = 3;
/// How many tests that no lap changes are tried for splitting a cycle.
pub const MAX_SPLITTING_TESTS: usize = 2;
/// How many distances that no lap increases are tried as the next phase of a ranking.
pub const MAX_STEADY_DISTANCES: usize = 2;
/// How many distances are tried as the size that a recursion's callees share out.
pub const MAX_SHARED_SIZES: usize = 3;
/// A larger number in a potential comes from the width of a type.
pub const MAX_FACTOR_BITS: usize = 24;
/// A constant bound on a variable of no more bits may come from its type alone.
pub const NARROW_BITS: u8 = 16;
/// Offsets up to this are taken out of a positive part, where that changes no value.
pub const MAX_RECENTRED_OFFSET: i32 = 4;

// Facts: finding them

/// For guessing one loop's invariants, and for guessing or confirming all of a function's.
pub const GUESS_WORK: u64 = 40_000;
pub const INVARIANTS_WORK: u64 = 200_000;
/// How many paths to a loop's head are solved for their equations.
pub const MAX_GUESSED_PATHS: usize = 3;
/// How many of a loop's variables are related by a convex hull, and how many sides of its tests are
/// guessed.
pub const MAX_RELATED_AT_HEAD: usize = MAX_CONVEX_DIMENSIONS * 2 / 3;
pub const MAX_GUESSED_TESTS: usize = 2 * MAX_CONVEX_DIMENSIONS;
/// For describing one output or one check, and for all of a function's.
pub const DESCRIPTION_WORK: u64 = 30_000;
pub const DESCRIPTIONS_WORK: u64 = 100_000;
/// A function's formula of more than the first size is sliced to about the second for each output.
pub const MAX_UNSLICED_FORMULA: usize = 2 * DESCRIBED_FORMULA;
pub const DESCRIBED_FORMULA: usize = 150;
/// In literals. A longer path is not searched for equations.
pub const MAX_CUBE: usize = 80;
/// A path's conditions beyond this many are not tried for a case.
pub const MAX_PATH_CONDITIONS: usize = 14;
/// How many inputs an output is compared with.
pub const MAX_RELATED_INPUTS: usize = 3;
/// How many of the variables that an open check tests are described.
pub const MAX_KNOWN_VARIABLES: usize = 4;

// Facts: what is shown

pub const MAX_OUTPUTS_SHOWN: usize = 6;
pub const MAX_ENSURES_SHOWN: usize = 8;
pub const MAX_INVARIANTS_SHOWN: usize = 6;
pub const MAX_KNOWN_SHOWN: usize = 4;
pub const MAX_STATE_FACTS: usize = 6;
/// Of one output: its cases, the literals in the condition of each, and the conditions on one line.
pub const MAX_CASES: usize = 6;
pub const MAX_CONDITION_LITERALS: usize = 3;
pub const MAX_CONDITIONS_ON_LINE: usize = 3;
/// Of an output without cases: the numbers or the terms that are listed as its values, and the
/// bounds beside an error code.
pub const MAX_LISTED_VALUES: usize = 5;
pub const MAX_LISTED_TERMS: usize = 3;
pub const MAX_BOUNDS_BESIDE_ERROR: usize = 2;
/// In characters.
pub const MAX_LINE_WIDTH: usize = 110;
/// A larger comparison is no help to a reader, nor is one with more summands.
pub const MAX_PHRASED_LITERAL: usize = 12;
pub const MAX_INEQUALITY_SUMMANDS: usize = 4;
pub const MAX_EQUATION_SUMMANDS: usize = 6;
/// The largest coefficient in an inequality of integers, and in one of pointers.
pub const MAX_SHOWN_FACTOR: u32 = 16;
pub const MAX_SHOWN_STRIDE: u32 = 4096;
/// How long a face must be to be more than the meeting of two corners, and how long if it is scaled.
pub const MIN_FACE_EXTENT: u32 = 4;
pub const MIN_SCALED_FACE_EXTENT: u32 = 40;
/// A division or remainder by a larger power of two is written as a shift or mask.
pub const MAX_DIVISOR_BITS: usize = 10;
/// An end of a range in an `assigns` clause is a constant of at most this size, or a variable and an
/// offset. Larger ones come from the limits of types.
pub const MAX_RANGE_CONSTANT: i128 = 1 << 28;
pub const MAX_RANGE_OFFSET: i128 = 16;
