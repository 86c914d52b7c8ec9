//! The way round that a comparison is written, and chains of two.

use holds_ir::Comparison;
use holds_logic::{Arithmetic, Int, Term};

use crate::Fact;

pub fn flipped(comparison: Comparison) -> Comparison {
    match comparison {
        Comparison::Less => Comparison::Greater,
        Comparison::LessOrEqual => Comparison::GreaterOrEqual,
        Comparison::Greater => Comparison::Less,
        Comparison::GreaterOrEqual => Comparison::LessOrEqual,
        symmetric => symmetric,
    }
}

/// Whether a programmer is more likely to have written it than its neighbours.
fn is_round(number: &Int) -> bool {
    (number % 100i8) == 0
        || number.magnitude() == Int::from(10)
        || number.magnitude().exact_log2().is_some_and(|exponent| exponent >= 3)
}

/// `left comparison right`, strict where that removes or rounds the constant.
pub fn tidied(comparison: Comparison, right: Term) -> (Comparison, Term) {
    let (strict, shifted) = match comparison {
        Comparison::LessOrEqual => (Comparison::Less, right.plus(1)),
        Comparison::GreaterOrEqual => (Comparison::Greater, right.plus(-1)),
        _ => return (comparison, right),
    };
    let better = shifted.constant().is_zero()
        || right.as_constant().is_some_and(|own| !is_round(own) && is_round(shifted.constant()));
    if better { (strict, shifted) } else { (comparison, right) }
}

/// `low <= x <= high`, from a lower and an upper bound on the same `x`.
fn chained(a: &Fact, b: &Fact) -> Option<Fact> {
    let (Fact::Compare(subject, a), Fact::Compare(same, b)) = (a, b) else { return None };
    let ([a], [b]) = (a.as_slice(), b.as_slice()) else { return None };
    let is_upper =
        |bound: &(Comparison, Fact)| matches!(bound.0, Comparison::Less | Comparison::LessOrEqual);
    let (lower, upper) = if is_upper(a) { (b, a) } else { (a, b) };
    (subject == same
        && is_upper(upper)
        && matches!(lower.0, Comparison::Greater | Comparison::GreaterOrEqual))
    .then(|| {
        // `1 <= x <= 6` reads better than `0 < x <= 6`.
        let (comparison, least) = match (lower, upper) {
            ((Comparison::Greater, Fact::Integer(least)), (Comparison::LessOrEqual, _)) => {
                (Comparison::LessOrEqual, Fact::Integer(least + 1))
            }
            _ => (flipped(lower.0), lower.1.clone()),
        };
        Fact::Compare(least.into(), vec![(comparison, (**subject).clone()), upper.clone()])
    })
}

/// Adds a fact to a conjunction, in a chain with an earlier one if it can.
pub fn add_chained(facts: &mut Vec<Fact>, fact: Fact) {
    if let Some((chain, earlier)) =
        facts.iter_mut().find_map(|earlier| Some((chained(earlier, &fact)?, earlier)))
    {
        *earlier = chain;
    } else if !facts.contains(&fact) {
        facts.push(fact);
    }
}
