//! The closure of an octagonal relation (Bozga, Iosif and Konečný, "Fast Acceleration of Ultimately
//! Periodic Relations").
//!
//! The matrices of its powers come to grow at a fixed rate. The prefix, the period and the rate are
//! guessed from the first powers, and then confirmed by induction.

use std::collections::{BTreeMap, BTreeSet};

use holds_logic::{Conjunction, Formula, Literal, Substitution, Symbol, Symbols, Term};

use super::super::query::Means;
use super::primed;
use crate::budget::{ACCELERATION_WORK, MAX_OCTAGON_POWERS, MAX_OCTAGON_VARIABLES};
use crate::model::Transition;

/// A relation's constants lie below this, so that the entries of its powers fit their type.
const OCTAGON_CONSTANTS: i128 = 1 << 80;

/// Entry `[i][j]` bounds `v(i) - v(j)`, where `v(2n)` is variable `n` and `v(2n + 1)` its negative.
type Matrix = Vec<Vec<Option<i128>>>;

fn tighten(entry: &mut Option<i128>, bound: Option<i128>) {
    *entry = entry.zip(bound).map(|(own, other)| own.min(other)).or(*entry).or(bound);
}

/// The tight closure over the integers, unless it is empty.
fn closed(mut matrix: Matrix) -> Option<Matrix> {
    let size = matrix.len();
    let pairs = || (0..size).flat_map(|i| (0..size).map(move |j| (i, j)));
    for (via, (i, j)) in (0..size).flat_map(|via| pairs().map(move |pair| (via, pair))) {
        let through = matrix[i][via].zip(matrix[via][j]).map(|(a, b)| a.saturating_add(b));
        tighten(&mut matrix[i][j], through);
    }
    let halves = Vec::from_iter((0..size).map(|i| matrix[i][i ^ 1].map(|it| it.div_euclid(2))));
    for (i, j) in pairs() {
        tighten(&mut matrix[i][j], halves[i].zip(halves[j ^ 1]).map(|(a, b)| a + b));
    }
    (0..size).all(|i| matrix[i][i].is_none_or(|it| it >= 0)).then_some(matrix)
}

/// Both have the variables before, and then those after.
fn composed(first: &Matrix, second: &Matrix) -> Option<Matrix> {
    let half = first.len() / 2;
    let mut whole = vec![vec![None; 3 * half]; 3 * half];
    for (offset, part) in [(0, first), (half, second)] {
        for (i, row) in part.iter().enumerate() {
            for (j, bound) in row.iter().enumerate() {
                tighten(&mut whole[offset + i][offset + j], *bound);
            }
        }
    }
    let mut whole = closed(whole)?;
    whole.drain(half..2 * half);
    whole.iter_mut().for_each(|row| drop(row.drain(half..2 * half)));
    Some(whole)
}

fn matrix(literals: &[Literal], dimensions: &[Symbol]) -> Option<Matrix> {
    let mut matrix = vec![vec![None; 2 * dimensions.len()]; 2 * dimensions.len()];
    for literal in literals {
        let bounds = match literal {
            Literal::NonPositive(term) => vec![term.clone()],
            Literal::Zero(term) => vec![term.clone(), -term],
            Literal::NonZero(_) | Literal::Multiple(..) => return None,
        };
        for term in bounds {
            let signed = term.summands().iter().map(|(monomial, own)| {
                let index = dimensions.iter().position(|it| Some(*it) == monomial.as_symbol())?;
                let sign = i8::try_from(own).ok().filter(|own| own.unsigned_abs() == 1)?;
                Some(2 * index + usize::from(sign < 0))
            });
            let bound = -i128::try_from(term.constant())
                .ok()
                .filter(|it| it.saturating_abs() < OCTAGON_CONSTANTS)?;
            let (i, j, bound) = match signed.collect::<Option<Vec<_>>>()?[..] {
                [only] => (only, only, 2 * bound),
                [first, second] => (first, second, bound),
                _ => return None,
            };
            tighten(&mut matrix[i][j ^ 1], Some(bound));
            tighten(&mut matrix[j][i ^ 1], Some(bound));
        }
    }
    closed(matrix)
}

/// How much each entry grows from one to the other, if the same ones are finite.
fn rate(from: &Matrix, to: &Matrix) -> Option<Vec<i128>> {
    let entries = from.iter().flatten().zip(to.iter().flatten());
    entries
        .map(|(from, to)| {
            (from.is_some() == to.is_some()).then(|| to.unwrap_or(0) - from.unwrap_or(0))
        })
        .collect()
}

/// The transition, and how many laps it takes for each value of `more`.
pub fn closure(
    relation: &Conjunction,
    changed: &BTreeSet<Symbol>,
    more: Symbol,
    Means { solver, symbols }: &mut Means,
) -> Option<(Transition, Term)> {
    let mut variables = relation.symbols();
    variables.retain(|symbol| changed.iter().all(|it| primed(*it) != *symbol));
    let variables = Vec::from_iter(&variables | changed);
    if variables.len() > MAX_OCTAGON_VARIABLES {
        return None;
    }
    let dimensions =
        Vec::from_iter(variables.iter().copied().chain(variables.iter().map(|it| primed(*it))));
    let kept = variables.iter().filter(|variable| !changed.contains(variable));
    let kept = kept.map(|it| Literal::Zero(&Term::from(*it) - &primed(*it).into()));
    let domains = dimensions.iter().flat_map(|it| Literal::domain(*it, &(*it).into()));
    let literals = Vec::from_iter(relation.literals.iter().cloned().chain(kept).chain(domains));
    let mut powers = vec![matrix(&literals, &dimensions)?];
    while powers.len() < MAX_OCTAGON_POWERS {
        powers.push(composed(powers.last()?, &powers[0])?);
    }
    solver.charge(ACCELERATION_WORK * variables.len());

    let guesses =
        (1..powers.len()).flat_map(|period| (0..powers.len()).map(move |first| (first, period)));
    let (first, period, rate) = guesses.into_iter().find_map(|(first, period)| {
        let mut rates = (first..powers.len() - period)
            .step_by(period)
            .map(|at| rate(&powers[at], &powers[at + period]));
        let (rate, next) = (rates.next()??, rates.next()??);
        (rate == next && rates.all(|it| it.as_ref() == Some(&rate)))
            .then_some((first, period, rate))
    })?;
    let guess = |count: &Term| {
        let signed =
            |i: usize| Term::from(dimensions[i / 2]).scaled(&(1 - 2 * (i % 2) as i8).into());
        let entries = powers[first].iter().flatten().zip(&rate).enumerate();
        let bounds = entries.filter_map(|(at, (bound, rate))| {
            let (i, j) = (at / (2 * dimensions.len()), at % (2 * dimensions.len()));
            let limit = count.scaled(&(*rate).into()).plus((*bound)?);
            Some(Formula::at_most(&(&signed(i) - &signed(j)), &limit))
        });
        Formula::all(bounds)
    };
    let step = |formula: &Formula, symbols: &mut Symbols| {
        let all = Transition::havoc(changed.iter().copied(), symbols);
        let after: BTreeMap<_, _> =
            variables.iter().map(|it| (primed(*it), all.value(*it))).collect();
        Transition {
            guard: Substitution::new(|it| after.get(&it).cloned()).formula(formula),
            ..all
        }
    };
    // The count must not be renamed as a fresh symbol would be.
    let count = Term::from(primed(Symbol::variable(super::FIRST_PRIMED, more.domain())));
    let base = (guess(&Term::zero()), Transition::identity(), first + 1);
    let induction = (guess(&count.plus(1)), step(&guess(&count), symbols), period);
    for (premise, mut run, laps) in [base, induction] {
        for _ in 0..laps {
            run = run.then(&step(&relation.formula(), symbols), symbols);
        }
        let ends = changed.iter().map(|it| Formula::equal(&primed(*it).into(), &run.value(*it)));
        let claim = run.guard.and(&Formula::all(ends));
        if !solver.entails_some(&premise, &claim, &Symbol::is_fresh, symbols) {
            return None;
        }
    }
    let count = Term::from(more).scaled(&period.into()).plus(first + 1);
    Some((step(&guess(&more.into()), symbols), count))
}
