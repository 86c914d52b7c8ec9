//! The ways in which a run ends.

use super::Value;
use crate::{CheckId, Name, Symbol};

#[derive(Clone, Debug, PartialEq)]
pub enum Stop {
    /// Absent where the function returns nothing, a record, or a value that it never set.
    Returned(Option<Value>),
    /// `exit` was called with this status.
    Exited(i32),
    /// `abort` was called, or a node has no way out.
    Aborted,
    CheckFailed {
        procedure: Symbol,
        check: CheckId,
    },
    /// An assumption is false, so this is no run of the program.
    Blocked,
    Undefined(Undefined),
    /// Names the construct.
    Unmodelled(Name),
    /// The [`super::Inputs`] declined to choose.
    NoInput,
    /// The [`super::Observer`] asked for it. The run can be resumed.
    Paused,
    OutOfFuel,
    /// The run needs more bytes or frames than its [`super::Limits`] allow.
    OutOfMemory,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Undefined {
    SignedOverflow,
    /// The count is negative or too large, or a negative value is shifted left.
    BadShift,
    DivisionByZero,
    FloatOutOfRange,
    /// An access, index or pointer leaves its object or array.
    OutOfBounds,
    NullAccess,
    /// The pointer leads to no live object.
    DanglingAccess,
    MisalignedAccess,
    WriteToConstant,
    /// A `_Bool` holds neither 0 nor 1.
    InvalidBool,
    /// Pointers into different objects are ordered or subtracted.
    UnrelatedPointers,
    OverlappingCopy,
    BadFree,
    /// Storage is read as another type than it has.
    EffectiveType,
    /// A variable-length array has no elements.
    EmptyArray,
    /// The callee is no function, or does not take these arguments or give this result.
    BadCall,
}

/// Boxed, so that the results of the hot paths stay small.
pub(super) type Step<T> = Result<T, Box<Stop>>;

impl From<Undefined> for Box<Stop> {
    #[cold]
    fn from(behaviour: Undefined) -> Self {
        Box::new(Stop::Undefined(behaviour))
    }
}

#[cold]
pub(super) fn unmodelled(what: &str) -> Box<Stop> {
    Box::new(Stop::Unmodelled(what.into()))
}

pub(super) fn require(defined: bool, otherwise: Undefined) -> Step<()> {
    if defined { Ok(()) } else { Err(otherwise.into()) }
}
