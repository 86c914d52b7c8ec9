//! Facts as ACSL expressions over mathematical integers, in the source's own names.

use holds_ir::{BinaryOp, Comparison, IntType, Name};
use holds_logic::Int;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Fact {
    Integer(Int),
    Null,
    Name(Name),
    Result,
    /// The value on entry, in a postcondition.
    Old(Box<Fact>),
    /// The value on entry, inside the body.
    AtEntry(Box<Fact>),
    Member(Box<Fact>, Name),
    Pointee(Box<Fact>),
    Address(Box<Fact>),
    /// Without an index, all elements.
    Element(Box<Fact>, Option<Box<Fact>>),
    /// To a pointer type, as C spells it.
    Cast(Name, Box<Fact>),
    /// Reduced into the range of the type.
    Wrapped(IntType, Box<Fact>),
    Negative(Box<Fact>),
    Binary(Box<Fact>, BinaryOp, Box<Fact>),
    /// A chain such as `0 <= i < n`.
    Compare(Box<Fact>, Vec<(Comparison, Fact)>),
    All(Vec<Fact>),
    Any(Vec<Fact>),
    Implies(Box<Fact>, Box<Fact>),
    Apply(Builtin, Vec<Fact>),
    /// Over all integers.
    ForAll(Name, Box<Fact>),
    /// The integers from one to the other, both included.
    Span(Box<Fact>, Box<Fact>),
    /// What two sets of pointers point to does not overlap.
    Separated(Box<Fact>, Box<Fact>),
    /// All memory that others can reach.
    Everything,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Builtin {
    Max,
    /// Rounded down, and 0 below 1.
    Log2,
    /// Of a base and an exponent.
    Power,
    /// Of a string.
    Length,
}

impl Fact {
    pub(crate) fn binary(self, op: BinaryOp, right: Self) -> Self {
        Self::Binary(self.into(), op, right.into())
    }

    /// The facts that it is directly made of.
    pub fn parts(&self) -> Vec<&Self> {
        match self {
            Self::Integer(_) | Self::Null | Self::Name(_) | Self::Result | Self::Everything => {
                Vec::new()
            }
            Self::Old(inner)
            | Self::AtEntry(inner)
            | Self::Member(inner, _)
            | Self::Pointee(inner)
            | Self::Address(inner)
            | Self::Element(inner, None)
            | Self::Cast(_, inner)
            | Self::Wrapped(_, inner)
            | Self::Negative(inner)
            | Self::ForAll(_, inner) => vec![inner],
            Self::Element(left, Some(right))
            | Self::Binary(left, _, right)
            | Self::Implies(left, right)
            | Self::Span(left, right)
            | Self::Separated(left, right) => vec![left, right],
            Self::Compare(first, rest) => {
                [&**first].into_iter().chain(rest.iter().map(|it| &it.1)).collect()
            }
            Self::All(parts) | Self::Any(parts) | Self::Apply(_, parts) => parts.iter().collect(),
        }
    }

    /// About how many characters it takes.
    pub(crate) fn width(&self) -> usize {
        match self {
            Self::Integer(value) => value.to_string().len(),
            Self::Null | Self::Result | Self::Everything => 6,
            Self::Name(name) => name.chars().count(),
            Self::Old(inner) => inner.width() + 6,
            Self::AtEntry(inner) | Self::Wrapped(_, inner) => inner.width() + 10,
            Self::Member(inner, name) => inner.width() + name.chars().count() + 1,
            Self::Cast(name, inner) => inner.width() + name.chars().count() + 4,
            Self::Pointee(inner) | Self::Address(inner) | Self::Negative(inner) => {
                inner.width() + 1
            }
            Self::Element(array, index) => {
                array.width() + index.as_deref().map_or(2, Self::width) + 2
            }
            Self::ForAll(_, inner) => inner.width() + 19,
            Self::Separated(left, right) => left.width() + right.width() + 14,
            Self::Binary(left, _, right) | Self::Implies(left, right) | Self::Span(left, right) => {
                left.width() + right.width() + 4
            }
            Self::Compare(first, rest) => {
                first.width() + rest.iter().map(|(_, next)| next.width() + 4).sum::<usize>()
            }
            Self::All(parts) | Self::Any(parts) | Self::Apply(_, parts) => {
                parts.iter().map(|part| part.width() + 4).sum()
            }
        }
    }

    pub(crate) fn compare(self, op: Comparison, right: Self) -> Self {
        Self::Compare(self.into(), vec![(op, right)])
    }
}
