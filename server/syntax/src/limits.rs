//! Limits on input, set above real code. Past one, the text is refused with a note.

/// The stack that a thread needs to call [`crate::Frontend::translate`].
pub const STACK_SIZE: usize = 256 << 20;
