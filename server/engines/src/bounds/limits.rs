//! How many candidates the search for a bound tries, and which numbers it distrusts.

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
