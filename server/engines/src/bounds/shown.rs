//! One function's bounds, for its callers and for people.

use holds_ir::{BinaryOp, IntType, Scalar};
use holds_logic::{Arithmetic, Atom, Domain, Fraction, Int, Substitution, Symbol, Term};

use super::cost::{Cost, Factor};
use super::counts::{Counts, least};
use super::extent::Extent;
use super::flow::{Flow, Ghost};
use super::laps::Spot;
use super::stored::{Costs, Estimates};
use super::{Bound, Bounds, Estimate, LoopBound, Obstacle, Resource};
use crate::budget::MAX_BOUND_NUMBER_BITS;
use crate::facts::{Namer, Vocabulary};
use crate::memory::Footprint;
use crate::{Builtin, Fact};

/// Offsets up to this are taken out of a positive part, where that changes no value.
const MAX_OFFSET: i32 = 4;

/// A recursive function's costs are `known` already, from its SCC.
pub fn analyse(
    flow: &mut Flow,
    namer: Namer,
    footprint: &Footprint,
    known: Option<&Costs>,
) -> (Costs, Bounds) {
    let (model, mut on_entry) = (namer.model, namer.on_entry());
    flow.inputs = on_entry.words.keys().copied().collect();
    flow.measure_strings(footprint, namer.stability);
    let mut counts = Counts::new(flow);
    if model.paths.cycles.keys().any(|head| counts.of_cycle(*head).is_err())
        && counts.flow.assume_tests()
    {
        counts = Counts::new(flow);
    }
    let (estimates, costs): (Estimates, _) = match known {
        Some(known) => {
            let own = model.paths.cycles.keys().find_map(|head| counts.of_cycle(*head).err());
            let obstacle =
                |it| own.filter(|_| it == Resource::Steps).unwrap_or(Obstacle::Recursion);
            (known.in_own_model(model, obstacle), known.clone())
        }
        None => {
            let (estimates, _) = counts.estimates();
            let is_linear = estimates[&Resource::Steps]
                .1
                .as_ref()
                .is_ok_and(|it| it.growth().polynomial_degree() == Some(1));
            let amortised = (is_linear && !model.outputs.is_empty())
                .then(|| counts.amortised_steps())
                .flatten();
            let costs = Costs::new(&estimates, amortised.as_ref(), model);
            (estimates, costs)
        }
    };
    let loops = namer.procedure.loops.iter().map(|found| {
        let (head, mut vocabulary) =
            (found.head.index(), namer.inside(found.head.index(), Some(found)));
        add_lengths(&mut vocabulary, counts.flow);
        let potentials =
            counts.laps.laws.get(&head).map_or(&[][..], |it| &it.potentials[&Ghost::Laps(head)]);
        let variant = potentials.iter().find_map(|potential| match &potential.parts[..] {
            [(_, term)] => {
                linear(&term.plus(Int::ONE - &potential.divisor), &vocabulary).map(|it| it.0)
            }
            _ => phrase(&potential.cost().scaled(&potential.divisor, &Int::ONE), &vocabulary),
        });
        let iterations =
            counts.iterations(head, &vocabulary).and_then(|it| estimate(&it, &vocabulary).ok());
        LoopBound { iterations, variant }
    });
    let loops = loops.collect();
    add_lengths(&mut on_entry, counts.flow);
    let resources = estimates.into_iter().map(|(resource, (lower, upper))| {
        let upper = upper.and_then(|it| estimate(&it, &on_entry));
        (resource, Bound { upper, lower: lower.and_then(|it| estimate(&it, &on_entry).ok()) })
    });
    (costs, Bounds { resources: resources.collect(), loops })
}

fn add_lengths(vocabulary: &mut Vocabulary, flow: &Flow) {
    for (string, mut word) in vocabulary.words.clone() {
        let length = Ghost::Length(string.index()).symbol();
        if flow.inputs.contains(&length) {
            word.fact = Fact::Apply(Builtin::Length, vec![word.fact]);
            word.ty = Scalar::Int(IntType { bits: 64, signed: false });
            vocabulary.words.insert(length, word);
        }
    }
}

impl Counts<'_, '_> {
    /// Over the named variables that the cycle leaves alone.
    fn iterations(&mut self, head: usize, vocabulary: &Vocabulary) -> Option<Cost> {
        let (model, arrival) =
            (self.flow.model(), self.laps.paths.get(&Spot::Arrival(head))?.clone());
        let in_all = self.of_cycle(head).ok().filter(|it| phrase(it, vocabulary).is_some());
        if self.flow.around(head).len() == 1 && in_all.is_some() {
            return in_all;
        }
        let written = model.written_in(&model.paths.cycles[&head]);
        let is_current = |it: Symbol| {
            Ghost::is(it)
                || self.flow.function.liveness.is_live(head, it)
                    && !matches!(vocabulary.words[&it].fact, Fact::AtEntry(_))
        };
        let fixed = Vec::from_iter(
            vocabulary.words.keys().copied().filter(|it| !written.contains(it) && is_current(*it)),
        );
        // Only what gives the counters their first values matters, so the bound reads like the loop's own test.
        let known =
            fixed.iter().map(|it| holds_logic::Formula::equal(&(*it).into(), &arrival.value(*it)));
        let (near, given) = (holds_logic::Formula::all(known), arrival.guard.clone());
        let options = self.local(head).into_iter().take(3).flat_map(|cost| {
            [near.clone(), near.and(&given)].map(|given| {
                let mut extent = Extent {
                    given: &given,
                    is_base: &|it| fixed.contains(&it),
                    solver: self.flow.solver,
                };
                cost.lifted(&mut |term, divisor| {
                    let mut on_arrival =
                        Substitution::new(|it| (!fixed.contains(&it)).then(|| arrival.value(it)));
                    extent.share(&on_arrival.term(term), divisor)
                })
            })
        });
        least(Vec::from_iter(options).into_iter().chain([in_all]))
    }
}

fn estimate(cost: &Cost, vocabulary: &Vocabulary) -> Result<Estimate, Obstacle> {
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
            let fits = divisor.is_one() && !offset.positive() && *offset >= Int::from(-MAX_OFFSET);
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
    let agrees =
        (0..=MAX_OFFSET).all(|value| at(&Cost::int(value), true) == at(&Cost::int(value), false));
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
fn linear(term: &Term, vocabulary: &Vocabulary) -> Option<(Fact, Int)> {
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

fn phrase(cost: &Cost, vocabulary: &Vocabulary) -> Option<Fact> {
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
