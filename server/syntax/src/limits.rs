//! Limits on input, set above real code. Past one, the text is refused with a reason.

/// The stack that a thread needs to call [`crate::Frontend::translate`].
pub const STACK_SIZE: usize = 256 << 20;

pub const FILE_BYTES: usize = 64 << 20;
pub const INCLUDE_DEPTH: usize = 200;
/// `#include`s carried out in one unit. File numbers must fit 16 bits.
pub const INCLUDES: usize = 60_000;
/// Tokens moved to expand one macro use.
pub const TOKENS_PER_USE: usize = 2_000_000;
/// Tokens read from files or moved by macros in one unit.
pub const TOKEN_STEPS: usize = 100_000_000;
/// Tokens that a unit expands to.
pub const TOKENS: usize = 8_000_000;
/// Bytes in the tokens that `#` and `##` make in one unit.
pub const MADE_BYTES: usize = 64 << 20;
/// Macro uses inside the arguments of macro uses, and the nesting of an `#if` condition.
pub const MACRO_NESTING: usize = 1_000;
/// Statements, expressions, declarators and initialisers inside each other.
pub const NESTING: u32 = 10_000;
/// Pointers, arrays, functions and records inside each other in one type.
pub const TYPE_DEPTH: u16 = 256;
pub const OBJECT_BYTES: u64 = 1 << 56;
/// Scalars that one initialiser sets.
pub const INITIALIZER_ENTRIES: usize = 2_000_000;
/// Volatile scalars that a copy of a record reads one by one. Past it, the copy holds anything.
pub const VOLATILE_COPY_SCALARS: usize = 512;
/// An expression is cut into temporaries at this depth, so that readers of the IR may recurse.
pub const IR_EXPRESSION_DEPTH: u32 = 128;
/// Uses of `\max` and the like in one ACSL clause. Each copies its operands.
pub const CLAUSE_BUILT_INS: usize = 12;
/// Tokens between the first and the last operator of an ACSL chain such as `a < b <= c`.
pub const COMPARISON_CHAIN_TOKENS: usize = 64;

/// Units whose leading includes are kept in their parsed state.
pub const CACHED_PREAMBLES: usize = 8;
/// Units that are kept parsed and lowered around the body that is being edited.
pub const CACHED_EDITED_UNITS: usize = 4;
/// Spellings kept before the caches start afresh.
pub const CACHED_ATOMS: usize = 1_000_000;
