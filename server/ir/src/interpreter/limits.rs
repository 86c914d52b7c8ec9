//! What a run may spend. Past a limit it stops, and says why.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// Edges followed, over all the calls of one [`super::Interpreter`].
    pub fuel: u64,
    /// Locals alive at once, counting one more for each activation.
    pub stack_slots: usize,
    /// Bytes of live objects, and separately of output.
    pub bytes: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { fuel: 100_000_000, stack_slots: 1 << 23, bytes: 1 << 28 }
    }
}

/// How many bytes a bulk operation may touch for one step of fuel.
pub(super) const BYTES_PER_STEP: u64 = 64;
/// What an object costs against [`Limits::bytes`], beyond its size.
pub(super) const OBJECT_OVERHEAD: u64 = 64;
/// The largest width or precision of a `printf` conversion that is followed.
pub(super) const PRINTF_FIELD_WIDTH: usize = 4096;
