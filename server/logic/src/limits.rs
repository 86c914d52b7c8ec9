//! Every limit of this crate. Reaching one loses precision, and never makes an answer wrong.
//!
//! Work is in repeatable units that take about a microsecond. Only Z3's backstops read the clock.

// Terms

/// A product is left unexpanded beyond these sizes. The bits are those of its coefficients.
pub const MAX_PRODUCT_SUMMANDS: usize = 400;
pub const MAX_PRODUCT_DEGREE: usize = 8;
pub const MAX_PRODUCT_BITS: usize = 512;
/// A larger power is left symbolic.
pub const MAX_POWER_BITS: usize = 256;
/// From a power's base below this, the factors 2 and 3 are split off.
pub const FACTORED_BASES: u8 = 16;
/// An end of a range with more bits is dropped, so that repeated squaring stays cheap.
pub const MAX_RANGE_BITS: usize = 300;
/// An increment of higher degree in the number of iterations gets no closed form.
pub const MAX_SUMMED_DEGREE: usize = 6;

// Queries

/// The most work for one query: by the linear solver, by that with one factor of each product
/// pinned, and by Z3.
pub const LINEAR_QUERY_WORK: u64 = 20_000;
pub const PINNED_QUERY_WORK: u64 = LINEAR_QUERY_WORK / 10;
pub const Z3_QUERY_WORK: u64 = 200_000;
/// Charged for each query, for what its caller does with the answer.
pub const QUERY_OVERHEAD: u64 = 30;
/// In nodes. Larger assumptions are sliced before a hull is taken, to about the second size.
pub const MAX_UNSLICED: usize = 2 * SLICE_SIZE;
pub const SLICE_SIZE: usize = 120;

// The linear solver

/// The search's steps in one unit of work, and those charged for each formula and monomial.
pub const STEPS_PER_UNIT: u64 = 64;
pub const STEPS_PER_INPUT: u64 = 8;
/// What earlier queries left is thrown away once it exceeds so many times the present query by
/// this much.
pub const CLUTTER_FACTOR: usize = 3;
pub const MAX_CLUTTER: usize = 200;
/// Until this many conflicts, disjunctions are taken in the order in which they became true.
pub const ORDERLY_CONFLICTS: usize = 10;
/// How often one search may cut off a fractional solution.
pub const MAX_SPLITS: usize = 150;
/// A variable whose bounds are closer than this is split on directly.
pub const NARROW_WIDTH: i128 = 16;
/// After this many pivots in one check, Bland's rule makes sure that it ends.
pub const GREEDY_PIVOTS: usize = 50;

// Z3

/// In subformulas, lemmas included. Z3 seldom decides a larger query that is left to it.
pub const MAX_Z3_QUERY: usize = 600;
/// Charged for each query and each of its subformulas, for what Z3 does not count.
pub const Z3_QUERY_OVERHEAD: u64 = 1000;
pub const Z3_FORMULA_OVERHEAD: u64 = 10;
/// Z3 does not always honour its work limit.
pub const Z3_BACKSTOP_MILLISECONDS: u32 = 1500;
pub const SPACER_BACKSTOP_MILLISECONDS: u32 = 4000;

// Lemmas for products and powers

/// Rounds of lemmas, while a query has no more than so many subformulas.
pub const REFINEMENTS: usize = 6;
pub const THOROUGH_REFINEMENTS: usize = 24;
pub const MAX_REFINED_QUERY: usize = 2500;
/// For the affine hull of one round: its work, its dimensions, and the factors among those.
pub const REFINEMENT_HULL_WORK: u64 = 20_000;
pub const MAX_REFINED_DIMENSIONS: usize = 48;
pub const MAX_REFINED_FACTORS: usize = MAX_REFINED_DIMENSIONS / 2;
/// Charged in each round for each product, and each literal on the model's path.
pub const WORK_PER_REFINED_PART: u64 = 20;
/// How many bounds are multiplied in pairs, and how many of the products become lemmas.
pub const MAX_MULTIPLIED_BOUNDS: usize = 16;
pub const MAX_PRODUCTS_OF_BOUNDS: usize = 24;
/// A bound with a larger constant is multiplied last.
pub const MAX_PREFERRED_BOUND_BITS: usize = 16;
/// A power is compared with another that is at most this many steps away.
pub const MAX_EXPONENT_GAP: usize = 64;

// Ideals

/// No more than the 64 generators that a support can name.
pub const MAX_IDEAL_BASIS: usize = 40;
pub const MAX_CRITICAL_PAIRS: usize = 60;
/// Steps towards one normal form.
pub const MAX_REDUCTIONS: usize = 200;

// Hulls and polyhedra

/// How many parts a convex hull joins.
pub const MAX_CONVEX_ROUNDS: usize = 40;
/// Each round at least halves the modulus, and in practice two or three suffice.
pub const MAX_CONGRUENCE_ROUNDS: usize = 8;
/// How many paths a polynomial hull follows, and how many monomials on each.
pub const MAX_POLYNOMIAL_PATHS: usize = 24;
pub const MAX_PATH_UNKNOWNS: usize = 40;
/// Charged for each literal that is projected, and for each polynomial that an ideal reduces.
pub const WORK_PER_LITERAL: usize = 5;
pub const WORK_PER_NORMAL_FORM: usize = 40;
/// A type's bounds beyond this would only give polyhedra exponentially many vertices.
pub const MAX_USEFUL_BOUND_BITS: usize = 8;
/// A divisor of so many bits is taken for wrap-around, whose quotient is as good as a branch.
pub const MIN_WRAP_BITS: usize = 9;
/// Of one cone. The number of rays can be exponential in the dimension.
pub const MAX_RAYS: usize = 160;
/// Of one cone. It is a multiple of 64.
pub const MAX_CUTS: usize = 512;

// Elimination

/// In a cube, a Fourier-Motzkin step that would give more inequations drops them instead.
pub const MAX_RESOLVENTS: usize = 16;
/// In a hull, such a step may multiply the inequations of its unknown by this.
pub const MAX_ELIMINATION_GROWTH: usize = 2;
/// Over the integers, it is taken only where one side has no more bounds than this.
pub const MAX_SHADOWED_BOUNDS: usize = 2;
/// By a divisor of more bits, a quotient is taken for a branch and keeps its value.
pub const MAX_DIVISOR_BITS: usize = 8;
/// How many parts of a projection may be gathered to cover a premise.
pub const MAX_PROJECTION_PARTS: usize = 16;
