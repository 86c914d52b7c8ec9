//! A fact as a C condition that is true exactly when the fact is, and whose own arithmetic is
//! always defined. A fact that has no such form gets none.

mod term;

use std::collections::BTreeSet;

use holds_engines::Fact;
use holds_ir::{BinaryOp, Comparison, Scalar};

use self::term::Term;
use super::acsl::comparison as sign;

/// The types that a variable or place may have.
pub type Types<'a> = &'a dyn Fn(&Fact) -> BTreeSet<Scalar>;

#[derive(Clone, Copy, PartialEq)]
enum Connective {
    And,
    Or,
}

struct Condition {
    text: String,
    outermost: Option<Connective>,
}

pub fn c_condition(fact: &Fact, types: Types) -> Option<String> {
    Some(condition(fact, true, types)?.text)
}

/// Negation is pushed down to the comparisons.
fn condition(fact: &Fact, is_true: bool, types: Types) -> Option<Condition> {
    let (all, any) = match is_true {
        true => (Connective::And, Connective::Or),
        false => (Connective::Or, Connective::And),
    };
    let part = |part: &Fact| condition(part, is_true, types);
    match fact {
        Fact::All(parts) => join(all, parts.iter().map(part)),
        Fact::Any(parts) => join(any, parts.iter().map(part)),
        Fact::Implies(premise, claim) => {
            join(any, [condition(premise, !is_true, types), part(claim)])
        }
        Fact::Compare(first, rest) => {
            let lefts = std::iter::once(&**first).chain(rest.iter().map(|(_, next)| next));
            let links = lefts.zip(rest).map(|(left, (op, right))| {
                compare(left, if is_true { *op } else { negated(*op) }, right, types)
            });
            join(all, links)
        }
        _ => None,
    }
}

fn join(by: Connective, parts: impl IntoIterator<Item = Option<Condition>>) -> Option<Condition> {
    let mut parts: Vec<_> = parts.into_iter().collect::<Option<_>>()?;
    if parts.len() <= 1 {
        return parts.pop();
    }
    let texts = parts.into_iter().map(|part| match part.outermost {
        Some(other) if other != by => format!("({})", part.text),
        _ => part.text,
    });
    let separator = if by == Connective::And { " && " } else { " || " };
    Some(Condition { text: Vec::from_iter(texts).join(separator), outermost: Some(by) })
}

fn atom(left: &str, op: Comparison, right: &str) -> Option<Condition> {
    Some(Condition { text: format!("{left} {} {right}", sign(op)), outermost: None })
}

fn compare(left: &Fact, op: Comparison, right: &Fact, types: Types) -> Option<Condition> {
    let is_pointer = |side: &Fact| {
        let known = types(side);
        matches!(side, Fact::Null | Fact::Address(_) | Fact::Cast(..))
            || (!known.is_empty() && known.iter().all(|ty| ty.is_pointer()))
    };
    if is_pointer(left) || is_pointer(right) {
        return atom(&term::place(left, types)?, op, &term::place(right, types)?);
    }
    let direct = || compare_terms(&Term::of(left, types)?, op, &Term::of(right, types)?);
    direct().or_else(|| compare_sums(left, op, right, types))
}

fn compare_terms(left: &Term, op: Comparison, right: &Term) -> Option<Condition> {
    if let Some((left, right)) = Term::comparable(left, right) {
        return atom(&left, op, &right);
    }
    // No type holds both, so the negative values of one side are told apart first.
    match (left.is_natural(), right.is_natural()) {
        (false, true) => {
            let rest = atom(&left.unsigned(), op, &right.operand());
            match is_true_of_less(op) {
                true => join(Connective::Or, [atom(&left.operand(), Comparison::Less, "0"), rest]),
                false => {
                    let natural = atom(&left.operand(), Comparison::GreaterOrEqual, "0");
                    join(Connective::And, [natural, rest])
                }
            }
        }
        (true, false) => compare_terms(right, mirrored(op), left),
        _ => None,
    }
}

/// For sums that no type can hold, as of two `size_t`: `a + b <= c` is `a <= c && b <= c - a`.
fn compare_sums(left: &Fact, op: Comparison, right: &Fact, types: Types) -> Option<Condition> {
    let mut sides = [Vec::new(), Vec::new()];
    collect(left, 0, &mut sides, types)?;
    collect(right, 1, &mut sides, types)?;
    let (summands, op, whole) = match (&sides[0][..], &sides[1][..]) {
        (summands, [whole]) => (summands, op, whole),
        ([whole], summands) => (summands, mirrored(op), whole),
        _ => return None,
    };
    let (last, earlier) = summands.split_last()?;
    if !summands.iter().chain([whole]).all(Term::is_natural) {
        return None;
    }
    // Once the summands so far exceed the whole, the answer is that of "greater".
    let (by, guard) = match is_true_of_less(mirrored(op)) {
        true => (Connective::Or, Comparison::Greater),
        false => (Connective::And, Comparison::LessOrEqual),
    };
    let (mut parts, mut rest) = (Vec::new(), whole.clone());
    for summand in earlier {
        parts.push(compare_terms(summand, guard, &rest));
        rest = rest.reduced_by(summand);
    }
    parts.push(compare_terms(last, op, &rest));
    join(by, parts)
}

/// Puts each summand on the side of the comparison where it is added.
fn collect(sum: &Fact, side: usize, sides: &mut [Vec<Term>; 2], types: Types) -> Option<()> {
    match sum {
        Fact::Binary(left, op @ (BinaryOp::Add | BinaryOp::Subtract), right) => {
            collect(left, side, sides, types)?;
            collect(right, if *op == BinaryOp::Add { side } else { 1 - side }, sides, types)?;
        }
        Fact::Negative(inner) => collect(inner, 1 - side, sides, types)?,
        Fact::Integer(value) if value.is_zero() => {}
        Fact::Integer(value) if *value < 0.into() => {
            collect(&Fact::Integer(-value), 1 - side, sides, types)?;
        }
        _ => sides[side].push(Term::of(sum, types)?),
    }
    Some(())
}

fn is_true_of_less(op: Comparison) -> bool {
    matches!(op, Comparison::Less | Comparison::LessOrEqual | Comparison::NotEqual)
}

fn mirrored(op: Comparison) -> Comparison {
    match op {
        Comparison::Less => Comparison::Greater,
        Comparison::LessOrEqual => Comparison::GreaterOrEqual,
        Comparison::Greater => Comparison::Less,
        Comparison::GreaterOrEqual => Comparison::LessOrEqual,
        Comparison::Equal | Comparison::NotEqual => op,
    }
}

fn negated(op: Comparison) -> Comparison {
    match op {
        Comparison::Equal => Comparison::NotEqual,
        Comparison::NotEqual => Comparison::Equal,
        Comparison::Less => Comparison::GreaterOrEqual,
        Comparison::LessOrEqual => Comparison::Greater,
        Comparison::Greater => Comparison::LessOrEqual,
        Comparison::GreaterOrEqual => Comparison::Less,
    }
}

#[cfg(test)]
mod tests;
