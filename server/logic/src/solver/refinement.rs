//! Lemmas that exclude a model which gives products or powers the wrong values.
//!
//! The model only suggests them: each is true of all integers. Equations come from the ideal of what
//! holds on the model's path; inequations from products of its bounds (Handelman), and from tangents.

use std::collections::BTreeSet;

use super::{Model, Solver, lemmas};
use crate::hull::{linear_implicant, project};
use crate::ideal::Ideal;
use crate::limits::{
    MAX_EXPONENT_GAP, MAX_MULTIPLIED_BOUNDS, MAX_PREFERRED_BOUND_BITS, MAX_PRODUCTS_OF_BOUNDS,
    MAX_REFINED_DIMENSIONS, MAX_REFINED_FACTORS, REFINEMENT_HULL_WORK, WORK_PER_REFINED_PART,
};
use crate::{
    Arithmetic, Atom, Compound, Constraint, Formula, Int, Monomial, Operator, Term, affine_hull,
};

pub struct Refiner<'a> {
    pub formulas: &'a [Formula],
    pub monomials: &'a [Monomial],
    pub model: &'a Model,
}

impl Refiner<'_> {
    /// Also gives the work done.
    pub fn lemmas(&self) -> (Vec<Formula>, u64) {
        let products: Vec<&Monomial> =
            self.monomials.iter().filter(|own| own.factors().len() > 1).collect();
        let factors: BTreeSet<&Atom> =
            products.iter().flat_map(|product| product.factors()).collect();
        let factors: Vec<Term> =
            factors.into_iter().map(|atom| atom.clone().into()).take(MAX_REFINED_FACTORS).collect();
        let path = linear_implicant(self.formulas, &factors, self.model, false);
        let mut solver = Solver::new(REFINEMENT_HULL_WORK);
        let mut found = self.powers();
        if !products.is_empty() {
            let equations = solver.assuming(&Formula::all(path.iter().cloned()), |solver| {
                self.equations(&factors, &products, solver)
            });
            if equations.is_empty() {
                found.extend(
                    self.products_of_bounds(&project(&path, &factors, self.model), &factors),
                );
                found.extend(self.monomials.iter().filter_map(|monomial| self.tangents(monomial)));
            }
            found.extend(equations);
        }
        (found, solver.spent + WORK_PER_REFINED_PART * (path.len() + products.len()) as u64)
    }

    fn is_known(&self, term: &Term) -> bool {
        term.monomials().all(|monomial| self.model.values.contains_key(monomial))
    }

    fn equations(
        &self,
        factors: &[Term],
        products: &[&Monomial],
        solver: &mut Solver,
    ) -> Vec<Formula> {
        let products: Vec<Term> =
            products.iter().map(|product| Term::from((*product).clone())).collect();
        let dimensions: Vec<Term> =
            factors.iter().chain(&products).take(MAX_REFINED_DIMENSIONS).cloned().collect();
        let mut zeros: Vec<Term> =
            affine_hull(solver, &dimensions).iter().map(|form| form.at(&dimensions)).collect();
        zeros.sort_by_key(Term::degree);
        let ideal = Ideal::new(&zeros);
        let consequences = products.iter().filter_map(|product| {
            let (value, support) = ideal.reduce(product);
            let difference = &product.scaled(value.denominator()) - value.numerator();
            let is_news = !self.is_known(&difference) || !self.model.value(&difference).is_zero();
            let used = zeros.iter().enumerate().filter(|(index, _)| support.has(*index));
            is_news.then(|| {
                Formula::all(used.map(|(_, zero)| Formula::zero(zero)))
                    .implies(&Formula::zero_verbatim(&difference))
            })
        });
        consequences.collect()
    }

    fn products_of_bounds(&self, constraints: &[Constraint], factors: &[Term]) -> Vec<Formula> {
        let inequations =
            constraints.iter().filter(|own| matches!(own, Constraint::NonPositive(_)));
        let mut bounds: Vec<Term> = inequations.map(|own| own.form().at(factors)).collect();
        bounds.sort_by_key(|bound| {
            (bound.constant().bits() > MAX_PREFERRED_BOUND_BITS, bound.summands().len())
        });
        bounds.truncate(MAX_MULTIPLIED_BOUNDS);
        let products = self.monomials.iter().filter_map(lemmas::factorisation);
        let rests: BTreeSet<Term> =
            products.map(|(_, rest)| rest).filter(|rest| rest.degree() > 1).collect();
        let signs = rests
            .into_iter()
            .map(|rest| if self.model.value(&rest).positive() { -&rest } else { rest });
        let others: Vec<Term> = bounds.iter().cloned().chain(signs).collect();
        let pairs = bounds
            .iter()
            .enumerate()
            .flat_map(|(index, a)| others[index..].iter().map(move |b| (a, b, a * b)));
        let scored = pairs.filter_map(|(a, b, product)| {
            let (known, new): (Vec<_>, Vec<_>) =
                (product.monomials().filter(|own| own.factors().len() > 1))
                    .partition(|own| self.model.values.contains_key(own));
            let may_help = if new.is_empty() {
                self.model.value(&product).negative()
            } else {
                new.len() <= known.len()
            };
            let both = Formula::non_positive(a).and(&Formula::non_positive(b));
            may_help.then(|| (new.len(), both.implies(&Formula::non_positive_verbatim(&-&product))))
        });
        let mut scored: Vec<_> = scored.collect();
        scored.sort_by_key(|(new, _)| *new);
        scored.into_iter().take(MAX_PRODUCTS_OF_BOUNDS).map(|(_, lemma)| lemma).collect()
    }

    /// The sign of `(a - a₀) * (b - b₀)` in each quadrant around the model's point.
    fn tangents(&self, monomial: &Monomial) -> Option<Formula> {
        let (a, b) = lemmas::factorisation(monomial)?;
        let (at_a, at_b) = (self.model.value(&a), self.model.value(&b));
        if self.model.of(monomial) == &at_a * &at_b {
            return None;
        }
        let plane = Term::combination([(&at_b, &a), (&at_a, &b)], -(&at_a * &at_b));
        let (rise, a, b) = (&Term::from(monomial.clone()) - &plane, a.plus(-at_a), b.plus(-at_b));
        Some(Formula::all([(1, 1), (1, -1), (-1, 1), (-1, -1)].map(
            |(sign_a, sign_b): (i8, i8)| {
                let quadrant = Formula::non_positive(&a.scaled(&sign_a.into()))
                    .and(&Formula::non_positive(&b.scaled(&sign_b.into())));
                quadrant.implies(&Formula::non_positive_verbatim(
                    &rise.scaled(&(-sign_a * sign_b).into()),
                ))
            },
        )))
    }

    /// Each power against the constant power at the model's exponent, and against the others.
    fn powers(&self) -> Vec<Formula> {
        let powers: Vec<(Term, Term, &Term)> = (self.monomials.iter())
            .filter_map(|monomial| match monomial.as_atom()?.as_compound()? {
                Compound::Apply(Operator::Power, exponent, base) => {
                    Some((monomial.clone().into(), exponent.clone(), base))
                }
                _ => None,
            })
            .collect();
        let mut found = Vec::new();
        for (own, exponent, base) in &powers {
            let one = (Term::int(1), Term::zero(), *base);
            for (other, below, _) in
                powers.iter().chain([&one]).filter(|(other, _, same)| other != own && same == base)
            {
                let gap = self.model.value(&(exponent - below)).min(Int::from(MAX_EXPONENT_GAP));
                let Some(ratio) = Operator::Power.evaluate(&gap, base.constant()) else { continue };
                let (steps, rise) = ((exponent - below).plus(-gap), own - &other.scaled(&ratio));
                let defined =
                    Formula::non_positive(&-below).and(&Formula::non_positive(&-exponent));
                let monotone = [(&steps, &rise), (&-&steps, &-&rise)].map(|(steps, rise)| {
                    Formula::non_positive(steps).implies(&Formula::non_positive_verbatim(rise))
                });
                found.push(defined.implies(&Formula::all(monotone)));
            }
        }
        found.retain(|lemma| !self.model.satisfies(lemma));
        found
    }
}
