//! A multiple of every work budget, for as long as one job runs on its thread.

use std::cell::Cell;

thread_local!(static MULTIPLE: Cell<u32> = const { Cell::new(1) });

/// Dropping it brings back the multiple that applied before.
#[must_use]
pub struct Effort {
    outer: u32,
}

impl Effort {
    pub fn set(multiple: u32) -> Self {
        Self { outer: MULTIPLE.replace(multiple) }
    }

    pub fn scale(budget: u64) -> u64 {
        budget.saturating_mul(MULTIPLE.get().into())
    }
}

impl Drop for Effort {
    fn drop(&mut self) {
        MULTIPLE.set(self.outer);
    }
}
