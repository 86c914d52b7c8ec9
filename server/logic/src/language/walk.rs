//! Collecting what formulas and terms contain, once for each shared node.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::{Atom, Compound, Formula, Monomial, Shape, Symbol, Term};

/// Everything inside the formulas and terms visited so far.
#[derive(Default)]
pub struct Walk {
    pub symbols: BTreeSet<Symbol>,
    /// Inner ones before those that contain them.
    pub monomials: Vec<Monomial>,
    /// The formulas that compare a term with zero.
    pub comparisons: Vec<Formula>,
    seen_monomials: FxHashSet<Monomial>,
    seen_formulas: FxHashSet<Formula>,
}

impl Walk {
    /// The number of distinct nodes.
    pub fn size(&self) -> usize {
        self.seen_monomials.len() + self.seen_formulas.len()
    }

    pub fn formula(&mut self, formula: &Formula) {
        if !self.seen_formulas.insert(formula.clone()) {
            return;
        }
        match formula.shape() {
            Shape::NonPositive(term) | Shape::Zero(term) => {
                self.term(term);
                self.comparisons.push(formula.clone());
            }
            Shape::Not(inner) => self.formula(inner),
            Shape::All(parts) | Shape::Any(parts) => {
                parts.iter().for_each(|part| self.formula(part))
            }
        }
    }

    pub fn term(&mut self, term: &Term) {
        term.monomials().for_each(|monomial| self.monomial(monomial));
    }

    fn monomial(&mut self, monomial: &Monomial) {
        if !self.seen_monomials.insert(monomial.clone()) {
            return;
        }
        match monomial.factors() {
            [Atom::Symbol(symbol)] => {
                self.symbols.insert(*symbol);
            }
            [Atom::Compound(node)] => {
                if let Compound::Choice(condition, ..) = &node.compound {
                    self.formula(condition);
                }
                node.compound.operands().into_iter().for_each(|operand| self.term(operand));
            }
            factors => factors.iter().for_each(|atom| self.monomial(&atom.clone().into())),
        }
        self.monomials.push(monomial.clone());
    }
}

impl Term {
    pub fn walk(&self) -> Walk {
        let mut walk = Walk::default();
        walk.term(self);
        walk
    }

    pub fn symbols(&self) -> BTreeSet<Symbol> {
        self.walk().symbols
    }
}

impl Monomial {
    pub fn symbols(&self) -> BTreeSet<Symbol> {
        let mut walk = Walk::default();
        walk.monomial(self);
        walk.symbols
    }
}

impl Formula {
    pub fn walk(&self) -> Walk {
        let mut walk = Walk::default();
        walk.formula(self);
        walk
    }

    pub fn symbols(&self) -> BTreeSet<Symbol> {
        self.walk().symbols
    }
}
