//! A value for each monomial that the solver has seen.

use rustc_hash::FxHashMap;

use super::lemmas;
use crate::{Arithmetic, Atom, Compound, Formula, Int, Monomial, Operator, Shape, Term};

/// A product's value need not be the product of its factors' values.
#[derive(Debug, Default)]
pub struct Model {
    pub(super) values: FxHashMap<Monomial, Int>,
}

impl Model {
    /// Zero for a monomial that the solver has not seen.
    pub fn of(&self, monomial: &Monomial) -> Int {
        self.values.get(monomial).cloned().unwrap_or_default()
    }

    pub fn value(&self, term: &Term) -> Int {
        (term.summands().iter()).fold(term.constant().clone(), |sum, (monomial, coefficient)| {
            sum + self.of(monomial) * coefficient
        })
    }

    /// Whether it gives a product or a power a value that its operands do not.
    pub(super) fn may_be_spurious(&self) -> bool {
        self.values.iter().any(|(monomial, own)| {
            match (lemmas::factorisation(monomial), monomial.as_atom().and_then(Atom::as_compound))
            {
                (Some((left, right)), _) => *own != self.value(&left) * self.value(&right),
                (_, Some(Compound::Apply(operator @ Operator::Power, left, base))) => {
                    let exponent = self.value(left);
                    !exponent.negative()
                        && operator.evaluate(&exponent, base.constant()).as_ref() != Some(own)
                }
                _ => false,
            }
        })
    }

    /// That one factor of each product and each exponent has its present value, and what follows.
    pub(super) fn pinned(&self) -> Formula {
        let pins = self.values.keys().filter_map(|monomial| {
            let (pinned, value) = match (
                lemmas::factorisation(monomial),
                monomial.as_atom().and_then(Atom::as_compound),
            ) {
                (Some((left, right)), _) => (left.clone(), right.scaled(&self.value(&left))),
                (_, Some(Compound::Apply(Operator::Power, left, base))) => (
                    left.clone(),
                    Term::int(Operator::Power.evaluate(&self.value(left), base.constant())?),
                ),
                _ => return None,
            };
            Some(
                Formula::equal(&pinned, &Term::int(self.value(&pinned)))
                    .and(&Formula::equal(&monomial.clone().into(), &value)),
            )
        });
        Formula::all(pins)
    }

    pub(crate) fn satisfies(&self, formula: &Formula) -> bool {
        self.truth(formula, &mut FxHashMap::default())
    }

    pub(crate) fn truth(&self, formula: &Formula, known: &mut FxHashMap<Formula, bool>) -> bool {
        if let Some(truth) = known.get(formula) {
            return *truth;
        }
        let truth = match formula.shape() {
            Shape::NonPositive(term) => !self.value(term).positive(),
            Shape::Zero(term) => self.value(term).is_zero(),
            Shape::Not(inner) => !self.truth(inner, known),
            Shape::All(parts) => parts.iter().all(|part| self.truth(part, known)),
            Shape::Any(parts) => parts.iter().any(|part| self.truth(part, known)),
        };
        known.insert(formula.clone(), truth);
        truth
    }
}
