//! What a query asserts: a stack of formulas, with the bounds and lemmas of their monomials.

use rustc_hash::{FxHashMap, FxHashSet};

use super::lemmas;
use crate::{Formula, Monomial, Shape, Term};

#[derive(Default)]
pub struct Scope {
    /// None is `true`.
    formulas: Vec<Formula>,
    /// The monomials whose lemmas are asserted, and the formulas whose monomials are among them.
    declared: Vec<Monomial>,
    is_declared: FxHashSet<Monomial>,
    covered: Vec<Formula>,
    is_covered: FxHashSet<Formula>,
    /// The lengths of the three lists at each open frame.
    frames: Vec<[usize; 3]>,
    lemmas: FxHashMap<Monomial, Formula>,
}

impl Scope {
    pub fn formulas(&self) -> &[Formula] {
        &self.formulas
    }

    pub fn monomials(&self) -> &[Monomial] {
        &self.declared
    }

    /// The distinct subformulas.
    pub fn size(&self) -> usize {
        self.covered.len()
    }

    pub fn depth(&self) -> usize {
        self.frames.len()
    }

    pub fn push(&mut self, formula: &Formula) {
        self.frames.push([self.formulas.len(), self.declared.len(), self.covered.len()]);
        self.assert(formula);
    }

    pub fn pop(&mut self) {
        let [formulas, declared, covered] = self.frames.pop().expect("a frame is open");
        self.formulas.truncate(formulas);
        for monomial in self.declared.drain(declared..) {
            self.is_declared.remove(&monomial);
        }
        for formula in self.covered.drain(covered..) {
            self.is_covered.remove(&formula);
        }
    }

    pub fn assert(&mut self, formula: &Formula) {
        if !formula.is_true() {
            self.cover(formula);
            self.formulas.push(formula.clone());
        }
    }

    pub fn declare(&mut self, term: &Term) {
        for monomial in term.monomials() {
            if self.is_declared.insert(monomial.clone()) {
                self.declared.push(monomial.clone());
                let known = self.lemmas.entry(monomial.clone()).or_insert_with(|| {
                    lemmas::bounds(&monomial.clone().into(), &monomial.range())
                        .and(&lemmas::lemma(monomial))
                });
                let known = known.clone();
                self.assert(&known);
            }
        }
    }

    fn cover(&mut self, formula: &Formula) {
        if !self.is_covered.insert(formula.clone()) {
            return;
        }
        self.covered.push(formula.clone());
        match formula.shape() {
            Shape::NonPositive(term) | Shape::Zero(term) => self.declare(term),
            Shape::Not(inner) => self.cover(inner),
            Shape::All(parts) | Shape::Any(parts) => parts.iter().for_each(|part| self.cover(part)),
        }
    }
}
