//! The free choices of a run, in a form that can be drawn at random, replayed and shrunk.

use holds_ir::IntType;
use holds_ir::interpreter::Question;

use super::chooser::Object;

/// A pick of the wrong kind stands for the simplest of the right one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pick {
    Number(i128),
    /// The bits of an `f64`.
    Float(u64),
    Null,
    Object {
        index: usize,
        offset: u64,
    },
    /// Indexes [`super::stage::Stage::targets`].
    Global(usize),
}

impl Pick {
    /// Zero, or a pointer to a new object.
    pub const SIMPLEST: Self = Self::Number(0);
}

#[derive(Clone, Copy)]
pub enum Domain<'a> {
    Int(IntType),
    Float,
    Pointer {
        stride: u64,
        objects: &'a [Object],
    },
    /// Whether something unusual happens.
    Mishap,
}

pub trait Picks {
    /// `site` tells the places in the code apart, and is the same in every process.
    fn pick(&mut self, site: u64, domain: Domain, question: Option<&Question>) -> Pick;
}

/// After its end, the simplest.
pub struct Tape<'a>(pub std::slice::Iter<'a, Pick>);

impl Picks for Tape<'_> {
    fn pick(&mut self, _: u64, _: Domain, _: Option<&Question>) -> Pick {
        self.0.next().copied().unwrap_or(Pick::SIMPLEST)
    }
}
