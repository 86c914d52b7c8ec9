//! Facts as ACSL text.

use holds_engines::Fact;

pub fn acsl(fact: &Fact) -> String {
    format!("{fact:?}")
}
