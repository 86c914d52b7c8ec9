//! Linear integer arithmetic over named monomials, for queries that are many and small.
//!
//! Its arithmetic is exact and its work repeatable. It gives up where it would have to search long.

mod number;
mod search;
mod simplex;
mod trail;

use number::Number;
use rustc_hash::FxHashMap;
use search::{Answer, Search};
use simplex::Variable;

use super::scope::Scope;
use super::{Model, Satisfiability};
use crate::limits::{CLUTTER_FACTOR, MAX_CLUTTER, STEPS_PER_INPUT, STEPS_PER_UNIT};
use crate::{Arithmetic, Formula, Int, Monomial, Shape, Term};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Literal(u32);

impl Literal {
    fn of(proposition: usize) -> Self {
        Self(2 * proposition as u32)
    }

    fn proposition(self) -> usize {
        self.index() / 2
    }

    fn index(self) -> usize {
        self.0 as usize
    }

    fn is_positive(self) -> bool {
        self.0.is_multiple_of(2)
    }
}

impl std::ops::Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

#[derive(Default)]
pub struct Linear {
    search: Search,
    unknowns: FxHashMap<Monomial, Variable>,
    /// Each has no constant, and a positive first coefficient.
    forms: FxHashMap<Term, Variable>,
    encoded: FxHashMap<(Formula, bool), Literal>,
}

impl Linear {
    /// Also gives the work done.
    pub fn check(&mut self, scope: &Scope, budget: u64) -> (Satisfiability, u64) {
        if scope.formulas().iter().any(Formula::is_false) {
            return (Satisfiability::Unsatisfiable, 0);
        }
        if self.search.size() > CLUTTER_FACTOR * scope.size() + MAX_CLUTTER {
            *self = Self::default();
        }
        let before = self.search.work();
        let assumptions: Vec<_> =
            scope.formulas().iter().map(|formula| self.encode(formula, true)).collect();
        let unknowns: Vec<_> =
            scope.monomials().iter().map(|monomial| self.unknown(monomial)).collect();
        let answer = match self.search.run(&assumptions, &unknowns, budget * STEPS_PER_UNIT) {
            Answer::Impossible => Satisfiability::Unsatisfiable,
            Answer::GaveUp => Satisfiability::Unknown,
            Answer::Solved => {
                let value = |unknown: &Variable| {
                    self.search.simplex.value(*unknown).as_integer().expect("it is solved")
                };
                let values = scope.monomials().iter().cloned().zip(unknowns.iter().map(value));
                Satisfiability::Satisfiable(Model { values: values.collect() })
            }
        };
        let steps = self.search.work() - before
            + STEPS_PER_INPUT * (assumptions.len() + unknowns.len()) as u64;
        if matches!(answer, Satisfiability::Unknown) {
            *self = Self::default();
        }
        (answer, steps / STEPS_PER_UNIT)
    }

    fn unknown(&mut self, monomial: &Monomial) -> Variable {
        match self.unknowns.get(monomial) {
            Some(known) => *known,
            None => {
                *self.unknowns.entry(monomial.clone()).or_insert(self.search.simplex.add_variable())
            }
        }
    }

    /// The literals for `term <= 0` and, if `both` is set, for `term >= 0`.
    fn sides(&mut self, term: &Term, both: bool) -> Vec<Literal> {
        let is_flipped = term.summands()[0].1.negative();
        let sign = if is_flipped { Int::NEG_ONE } else { Int::ONE };
        let variable = match term.summands() {
            [(monomial, own)] if *own == sign => self.unknown(monomial),
            _ => self.form(term.divided(&sign, Int::ZERO)),
        };
        let limit = Number::from(&(-term.constant() * sign));
        let sides = [!is_flipped, is_flipped].into_iter().take(1 + usize::from(both));
        let literal = |is_upper: bool| match is_upper {
            true => self.search.at_most(variable, limit.clone()),
            false => !self.search.at_most(variable, limit.minus(&Number::ONE)),
        };
        sides.map(literal).collect()
    }

    fn form(&mut self, form: Term) -> Variable {
        if let Some(known) = self.forms.get(&form) {
            return *known;
        }
        let summands: Vec<_> = form
            .summands()
            .iter()
            .map(|(monomial, own)| (self.unknown(monomial), own.into()))
            .collect();
        *self.forms.entry(form).or_insert(self.search.simplex.define(&summands))
    }

    /// A literal that implies that the formula, which is no constant, has the value `wanted`.
    fn encode(&mut self, formula: &Formula, wanted: bool) -> Literal {
        let key = (formula.clone(), wanted);
        if let Some(known) = self.encoded.get(&key) {
            return *known;
        }
        let signed = |literal: Literal| if wanted { literal } else { !literal };
        let literal = match formula.shape() {
            Shape::Not(inner) => self.encode(inner, !wanted),
            Shape::NonPositive(term) => signed(self.sides(term, false)[0]),
            Shape::Zero(term) => {
                let sides = self.sides(term, true).into_iter().map(signed).collect();
                self.search.gate(sides, wanted)
            }
            Shape::All(parts) | Shape::Any(parts) => {
                let parts = parts.iter().map(|part| self.encode(part, wanted)).collect();
                self.search.gate(parts, matches!(formula.shape(), Shape::All(_)) == wanted)
            }
        };
        self.encoded.insert(key, literal);
        literal
    }
}
