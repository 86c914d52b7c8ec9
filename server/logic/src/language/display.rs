//! Terms and formulas for assertion messages and debugging.

use std::fmt::{Debug, Formatter, Result};

use super::{Atom, Compound, Formula, Monomial, Shape, Symbol, Term};

fn separated(f: &mut Formatter<'_>, parts: &[impl Debug], separator: &str) -> Result {
    (parts.iter().enumerate()).try_for_each(|(index, part)| {
        write!(f, "{}{part:?}", if index == 0 { "" } else { separator })
    })
}

impl Debug for Symbol {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        write!(f, "{}{}", if self.is_fresh() { '#' } else { 'v' }, self.index())
    }
}

impl Debug for Atom {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::Symbol(symbol) => symbol.fmt(f),
            Self::Compound(node) => match &node.compound {
                Compound::Apply(operator, left, right) => {
                    write!(f, "{operator:?}({left:?}, {right:?})")
                }
                Compound::Choice(condition, then, otherwise) => {
                    write!(f, "({condition:?} ? {then:?} : {otherwise:?})")
                }
            },
        }
    }
}

impl Debug for Monomial {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        separated(f, self.factors(), "*")
    }
}

impl Debug for Term {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let mut parts: Vec<_> =
            (self.summands().iter())
                .map(|(monomial, own)| {
                    if own.is_one() {
                        format!("{monomial:?}")
                    } else {
                        format!("{own}*{monomial:?}")
                    }
                })
                .collect();
        if parts.is_empty() || !self.constant().is_zero() {
            parts.push(self.constant().to_string());
        }
        f.write_str(&parts.join(" + "))
    }
}

impl Debug for Formula {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let (parts, separator) = match (self.as_constant(), self.shape()) {
            (Some(value), _) => return value.fmt(f),
            (_, Shape::NonPositive(term)) => return write!(f, "{term:?} <= 0"),
            (_, Shape::Zero(term)) => return write!(f, "{term:?} == 0"),
            (_, Shape::Not(inner)) => return write!(f, "!({inner:?})"),
            (_, Shape::All(parts)) => (parts, " && "),
            (_, Shape::Any(parts)) => (parts, " || "),
        };
        f.write_str("(")?;
        separated(f, parts, separator)?;
        f.write_str(")")
    }
}
