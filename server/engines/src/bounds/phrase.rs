//! A cost as a fact, in the names and the units of the C text. Pointers' distances count elements.

use holds_ir::{BinaryOp, Scalar};
use holds_logic::{Arithmetic, Atom, Domain, Fraction, Int, Symbol, Term};

use super::cost::{Cost, Factor};
use super::{Estimate, Obstacle};
use crate::budget::{MAX_BOUND_NUMBER_BITS, MAX_RECENTRED_OFFSET};
use crate::facts::Vocabulary;
use crate::{Builtin, Fact};

pub fn estimate(cost: &Cost, vocabulary: &Vocabulary) -> Result<Estimate, Obstacle> {
    let whole = cost.0.numerator();
    let mut numbers = whole.summands().iter().map(|it| &it.1).chain([whole.constant()]);
    if numbers.any(|it| it.bits() > MAX_BOUND_NUMBER_BITS) {
        return Err(Obstacle::Astronomical);
    }
    let value = phrase(&recentred(cost).unwrap_or(cost.clone()), vocabulary);
    Ok(Estimate { value: value.ok_or(Obstacle::Unfinished)?, growth: cost.growth() })
}

/// A polynomial in `max(0, n - 1)` and the like as one in `max(0, n)`, if the two are always equal.
fn recentred(cost: &Cost) -> Option<Cost> {
    let mut centre: Option<Term> = None;
    let mut at = |value: &Cost, is_exact: bool| {
        cost.lifted(&mut |term, divisor| {
            let (plain, offset) = (term.plus(-term.constant()), term.constant());
            let fits = divisor.is_one()
                && !offset.positive()
                && *offset >= Int::from(-MAX_RECENTRED_OFFSET);
            (fits && *centre.get_or_insert(plain.clone()) == plain).then_some(())?;
            let value = if is_exact || value.as_constant().is_some() {
                value.clone()
            } else {
                Cost::positive(&plain)
            };
            let shifted = value.plus(&Cost::int(offset.clone()));
            Some(if is_exact { Cost::positive(shifted.0.numerator()) } else { shifted })
        })
    };
    let agrees = (0..=MAX_RECENTRED_OFFSET)
        .all(|value| at(&Cost::int(value), true) == at(&Cost::int(value), false));
    let is_polynomial = cost
        .0
        .numerator()
        .monomials()
        .flat_map(|it| it.factors())
        .all(|it| matches!(Factor::of(it), Factor::Positive(..)));
    at(&Cost::positive(&Symbol::variable(0, Domain::Integer).into()), false)
        .filter(|_| agrees && is_polynomial)
}

/// A linear term, and how many bytes its unit is if it has the distance between two pointers.
pub fn linear(term: &Term, vocabulary: &Vocabulary) -> Option<(Fact, Int)> {
    let pointers = term.summands().iter().filter_map(|(it, own)| {
        Some((it.as_symbol().filter(|it| vocabulary.is_pointer(*it))?, own))
    });
    let mut pointers = Vec::from_iter(pointers);
    pointers.sort_by_key(|(_, own)| own.negative());
    let [(end, factor), (start, _)] = pointers[..] else {
        return Some((vocabulary.term(term)?, Int::ONE));
    };
    let [end_word, start_word] = [end, start].map(|it| &vocabulary.words[&it]);
    let Scalar::Pointer(ty) = end_word.ty else { return None };
    let rest = term - &(&Term::from(end) - &start.into()).scaled(factor);
    let (stride, distance) =
        (Int::from(ty.stride), Symbol::variable(usize::from(u16::MAX), Domain::Integer));
    (ty.stride > 0 && start_word.ty == end_word.ty && rest.content().modulo(&stride).is_zero())
        .then_some(())?;
    let mut named = Vocabulary { words: vocabulary.words.clone(), solves: false };
    named.add_subject(distance, "", Scalar::INT);
    named.words.get_mut(&distance)?.fact =
        end_word.fact.clone().binary(BinaryOp::Subtract, start_word.fact.clone());
    // Rounded up, so that it stays a bound.
    let elements = rest.divided(&stride, -(-rest.constant()).floor_divide(&stride));
    Some((named.term(&(&elements + &Term::from(distance).scaled(factor)))?, stride))
}

pub fn phrase(cost: &Cost, vocabulary: &Vocabulary) -> Option<Fact> {
    let over = |fact: Fact, divisor: &Int| match divisor.is_one() {
        true => fact,
        false => fact.binary(BinaryOp::Divide, Fact::Integer(divisor.clone())),
    };
    let greater = |a: Fact, b: Fact| Fact::Apply(Builtin::Max, vec![a, b]);
    let mut named = Vocabulary { words: vocabulary.words.clone(), solves: false };
    let whole = Fraction::evaluate(cost.0.numerator(), |atom: &Atom| {
        let mut scale = Int::ONE;
        let fact = match Factor::of(atom) {
            Factor::Signed => return Some(Term::from(atom.clone()).into()),
            Factor::Positive(term, divisor) => {
                let has_pointers = term.symbols().into_iter().any(|it| vocabulary.is_pointer(it));
                if divisor.is_one() && term.range().is_natural() && !has_pointers {
                    return Some(term.clone().into());
                }
                // A distance is a whole number of elements, so less than one more changes nothing.
                let (_, unit) = linear(term, vocabulary)?;
                let is_whole = divisor.modulo(&unit).is_zero();
                (is_whole || term.constant().modulo(&unit).is_zero()).then_some(())?;
                let (fact, _) = linear(
                    &term.plus(if is_whole { -term.constant().modulo(&unit) } else { Int::ZERO }),
                    vocabulary,
                )?;
                let fact = if term.range().is_natural() {
                    fact
                } else {
                    greater(Fact::Integer(Int::ZERO), fact)
                };
                let common = unit.common_divisor(divisor);
                scale = &unit / &common;
                match (scale.is_one(), divisor / common) {
                    (false, divisor) if !divisor.is_one() => return None,
                    (_, divisor) => over(fact, &divisor),
                }
            }
            Factor::Logarithm(inner) => {
                let argument = match phrase(&inner, vocabulary)? {
                    Fact::Apply(Builtin::Max, mut both) if both[0] == Fact::Integer(Int::ZERO) => {
                        both.pop()?
                    }
                    other => other,
                };
                Fact::Apply(Builtin::Log2, vec![argument])
            }
            Factor::Power(base, inner) => Fact::Apply(
                Builtin::Power,
                vec![Fact::Integer(base.clone()), phrase(&inner, vocabulary)?],
            ),
            Factor::Greater(left, right) => {
                greater(phrase(&left, vocabulary)?, phrase(&right, vocabulary)?)
            }
        };
        let known = named.words.iter().find(|(_, word)| word.fact == fact).map(|it| *it.0);
        let symbol = known.unwrap_or(Symbol::variable(
            usize::from(u16::MAX) + named.words.len(),
            Domain::Integer,
        ));
        let rank = named.words.len();
        named.add_subject(symbol, "", Scalar::INT);
        named.words.entry(symbol).and_modify(|word| (word.fact, word.rank) = (fact, (1, rank)));
        Some(Term::from(symbol).scaled(&scale).into())
    });
    let whole = whole?.scaled(&Int::ONE, cost.0.denominator());
    Some(over(named.term(whole.numerator())?, whole.denominator()))
}
