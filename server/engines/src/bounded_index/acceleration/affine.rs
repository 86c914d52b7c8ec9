//! The closure of an affine map with a finite monoid (Boigelot; Finkel and Leroux).
//!
//! Some power of such a map, once applied, only adds a constant. Its states then lie on a line, and
//! a convex guard holds all along that line if it holds at both ends.

use std::collections::BTreeMap;

use holds_logic::{Arithmetic, Atom, Conjunction, Formula, Literal, Substitution, Symbol, Term};

use crate::budget::MAX_LAP_PERIOD;
use crate::model::Transition;

type Map = BTreeMap<Symbol, Term>;

fn at(state: &Map) -> Substitution<'_> {
    Substitution::new(|symbol| state.get(&symbol).cloned())
}

fn then(first: &Map, second: &Map) -> Map {
    let mut first = at(first);
    second.iter().map(|(variable, value)| (*variable, first.term(value))).collect()
}

/// The transition, and how many laps it takes for each value of `more`.
pub fn closure(guard: &Conjunction, map: &Map, more: Symbol) -> Option<(Transition, Term)> {
    let (mut guards, mut power) = (guard.literals.clone(), map.clone());
    for period in 1..=MAX_LAP_PERIOD {
        if power.values().any(|value| value.degree() > 1) {
            break;
        }
        if let Some(transition) = along_line(&guards, &power, more) {
            return Some((transition, Term::from(more).plus(2).scaled(&period.into())));
        }
        let mut so_far = at(&power);
        guards.extend(guard.literals.iter().map(|literal| literal.substituted(&mut so_far)));
        drop(so_far);
        power = then(&power, map);
    }
    None
}

/// Two applications of the map, and `more`.
fn along_line(guard: &[Literal], map: &Map, more: Symbol) -> Option<Transition> {
    let twice = then(map, map);
    let stride: Map = map.iter().map(|(it, once)| (*it, &twice[it] - once)).collect();
    if then(map, &stride) != stride {
        return None;
    }
    let after = |count: &Term| -> Map {
        map.iter().map(|(it, once)| (*it, once + &(count * &stride[it]))).collect()
    };
    let (last, end) = (after(&more.into()), after(&Term::from(more).plus(1)));
    let (mut at_second, mut at_last, mut literals) = (at(map), at(&last), guard.to_vec());
    for literal in guard {
        let ends = [literal.substituted(&mut at_second), literal.substituted(&mut at_last)];
        let change = ends[1].term() - ends[0].term();
        let is_convex = match literal {
            Literal::Multiple(_, modulus) => {
                change.content().common_divisor(change.constant()).modulo(modulus).is_zero()
            }
            Literal::NonZero(_) => change.is_zero(),
            Literal::NonPositive(_) | Literal::Zero(_) => change.monomials().all(|monomial| {
                let factors = monomial.factors().iter();
                let moving =
                    factors.filter(|it| Term::from((*it).clone()).symbols().contains(&more));
                moving.eq([&Atom::Symbol(more)])
            }),
        };
        literals.extend(is_convex.then_some(ends)?);
    }
    literals.extend(end.iter().flat_map(|(variable, value)| Literal::domain(*variable, value)));
    Some(Transition { guard: Formula::all(literals.iter().map(Literal::formula)), updates: end })
}
