//! A flat, serialisable form of formulas and terms that keeps their sharing.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::{Atom, Compound, Formula, Operator, Shape, Substitution, Symbol, Symbols, Term};
use crate::Int;

/// Refers to earlier nodes: to terms by their rank among terms, and to formulas likewise.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
enum Node {
    Symbol(Symbol),
    Apply(Operator, u32, u32),
    Choice(u32, u32, u32),
    Polynomial(Vec<(Vec<u32>, Int)>, Int),
    NonPositive(u32),
    Zero(u32),
    Not(u32),
    All(Vec<u32>),
    Any(Vec<u32>),
}

/// A formula and some terms. Fresh symbols are renumbered in their order, so that it does not
/// matter how many others were issued.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Packed {
    nodes: Vec<Node>,
    formula: u32,
    terms: Vec<u32>,
}

impl Packed {
    pub fn new(formula: &Formula, terms: &[Term]) -> Self {
        let mut walk = formula.walk();
        terms.iter().for_each(|term| walk.term(term));
        let mut supply = Symbols::default();
        let renumbered: FxHashMap<Symbol, Term> =
            (walk.symbols.into_iter().filter(|symbol| symbol.is_fresh()))
                .map(|symbol| (symbol, supply.fresh(symbol.domain()).into()))
                .collect();
        let mut renumber = Substitution::new(|symbol| renumbered.get(&symbol).cloned());
        let mut packer = Packer::default();
        let formula = packer.formula(&renumber.formula(formula));
        let terms = terms.iter().map(|term| packer.term(&renumber.term(term))).collect();
        Self { nodes: packer.nodes, formula, terms }
    }

    /// The formula and the terms, with `replace` asked once for each symbol.
    pub fn unpack(&self, mut replace: impl FnMut(Symbol) -> Term) -> (Formula, Vec<Term>) {
        let (mut terms, mut formulas) = (Vec::<Term>::new(), Vec::<Formula>::new());
        for node in &self.nodes {
            let term = |index: &u32| &terms[*index as usize];
            let formula = |index: &u32| formulas[*index as usize].clone();
            match node {
                Node::Symbol(symbol) => terms.push(replace(*symbol)),
                Node::Apply(operator, left, right) => {
                    terms.push(Term::apply(*operator, term(left), term(right)))
                }
                Node::Choice(condition, then, otherwise) => {
                    terms.push(Term::choice(&formula(condition), term(then), term(otherwise)));
                }
                Node::Polynomial(summands, constant) => {
                    let product = |factors: &[u32]| {
                        factors.iter().fold(Term::int(1), |all, index| &all * term(index))
                    };
                    let products: Vec<_> =
                        summands.iter().map(|(factors, _)| product(factors)).collect();
                    let coefficients = summands.iter().map(|(_, coefficient)| coefficient);
                    terms.push(Term::combination(coefficients.zip(&products), constant.clone()));
                }
                Node::NonPositive(index) => formulas.push(Formula::non_positive(term(index))),
                Node::Zero(index) => formulas.push(Formula::zero(term(index))),
                Node::Not(index) => formulas.push(formula(index).negated()),
                Node::All(parts) => formulas.push(Formula::all(parts.iter().map(formula))),
                Node::Any(parts) => formulas.push(Formula::any(parts.iter().map(formula))),
            }
        }
        let unpacked = self.terms.iter().map(|index| terms[*index as usize].clone());
        (formulas[self.formula as usize].clone(), unpacked.collect())
    }
}

#[derive(Default)]
struct Packer {
    nodes: Vec<Node>,
    terms: FxHashMap<Term, u32>,
    formulas: FxHashMap<Formula, u32>,
}

impl Packer {
    fn term(&mut self, term: &Term) -> u32 {
        if let Some(index) = self.terms.get(term) {
            return *index;
        }
        let node = match term.as_atom() {
            Some(Atom::Symbol(symbol)) => Node::Symbol(*symbol),
            Some(Atom::Compound(node)) => match &node.compound {
                Compound::Apply(operator, left, right) => {
                    Node::Apply(*operator, self.term(left), self.term(right))
                }
                Compound::Choice(condition, then, otherwise) => {
                    Node::Choice(self.formula(condition), self.term(then), self.term(otherwise))
                }
            },
            None => {
                let summands = term.summands().iter().map(|(monomial, coefficient)| {
                    let factors =
                        monomial.factors().iter().map(|atom| self.term(&atom.clone().into()));
                    (factors.collect(), coefficient.clone())
                });
                Node::Polynomial(summands.collect(), term.constant().clone())
            }
        };
        self.nodes.push(node);
        let index = self.terms.len() as u32;
        self.terms.insert(term.clone(), index);
        index
    }

    fn formula(&mut self, formula: &Formula) -> u32 {
        if let Some(index) = self.formulas.get(formula) {
            return *index;
        }
        let node = match formula.shape() {
            Shape::NonPositive(term) => Node::NonPositive(self.term(term)),
            Shape::Zero(term) => Node::Zero(self.term(term)),
            Shape::Not(inner) => Node::Not(self.formula(inner)),
            Shape::All(parts) => Node::All(parts.iter().map(|part| self.formula(part)).collect()),
            Shape::Any(parts) => Node::Any(parts.iter().map(|part| self.formula(part)).collect()),
        };
        self.nodes.push(node);
        let index = self.formulas.len() as u32;
        self.formulas.insert(formula.clone(), index);
        index
    }
}
