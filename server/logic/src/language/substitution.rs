//! Replacing atoms by terms, once for each shared node.

use rustc_hash::FxHashMap;

use super::{Atom, Compound, Formula, Shape, Symbol, Term};

type Replace<'a> = Box<dyn FnMut(Symbol) -> Option<Term> + 'a>;
type Rewrite<'a> = Box<dyn FnMut(&Compound) -> Option<Term> + 'a>;

/// Asks once for each symbol, so a replacement may be made up on demand.
pub struct Substitution<'a> {
    replace: Replace<'a>,
    rewrite: Option<Rewrite<'a>>,
    atoms: FxHashMap<Atom, Option<Term>>,
    formulas: FxHashMap<Formula, Formula>,
}

impl<'a> Substitution<'a> {
    /// A symbol for which `replace` gives nothing stays.
    pub fn new(replace: impl FnMut(Symbol) -> Option<Term> + 'a) -> Self {
        Self {
            replace: Box::new(replace),
            rewrite: None,
            atoms: FxHashMap::default(),
            formulas: FxHashMap::default(),
        }
    }

    pub fn of(symbol: Symbol, term: &'a Term) -> Self {
        Self::new(move |other| (other == symbol).then(|| term.clone()))
    }

    /// Also offers each compound to `rewrite`, after its operands.
    pub fn rewriting(self, rewrite: impl FnMut(&Compound) -> Option<Term> + 'a) -> Self {
        Self { rewrite: Some(Box::new(rewrite)), ..self }
    }

    /// Also replaces a literal by `true`, and its negation by `false`.
    pub fn knowing(mut self, literal: &Formula) -> Self {
        self.formulas.extend([
            (literal.clone(), Formula::constant(true)),
            (literal.negated(), Formula::constant(false)),
        ]);
        self
    }

    pub fn term(&mut self, term: &Term) -> Term {
        let (mut kept, mut constant, mut changed) = (Vec::new(), term.constant().clone(), false);
        for (monomial, coefficient) in term.summands() {
            let replaced: Vec<_> = monomial.factors().iter().map(|atom| self.atom(atom)).collect();
            if replaced.iter().all(Option::is_none) {
                kept.push((monomial.clone(), coefficient.clone()));
                continue;
            }
            changed = true;
            let product = (replaced.into_iter().zip(monomial.factors()))
                .map(|(new, old)| new.unwrap_or_else(|| old.clone().into()))
                .reduce(|product, factor| &product * &factor)
                .expect("a monomial has a factor");
            kept.extend(
                product
                    .summands()
                    .iter()
                    .map(|(monomial, own)| (monomial.clone(), own * coefficient)),
            );
            constant += product.constant() * coefficient;
        }
        if changed { Term::new(kept, constant) } else { term.clone() }
    }

    pub fn formula(&mut self, formula: &Formula) -> Formula {
        if let Some(known) = self.formulas.get(formula) {
            return known.clone();
        }
        let mut literal = |term: &Term, build: fn(&Term) -> Formula| {
            let new = self.term(term);
            if new == *term { formula.clone() } else { build(&new) }
        };
        let result = match formula.shape() {
            Shape::NonPositive(term) => literal(term, Formula::non_positive),
            Shape::Zero(term) => literal(term, Formula::zero),
            Shape::Not(inner) => self.formula(inner).negated(),
            Shape::All(parts) => Formula::all(parts.iter().map(|part| self.formula(part))),
            Shape::Any(parts) => Formula::any(parts.iter().map(|part| self.formula(part))),
        };
        self.formulas.insert(formula.clone(), result.clone());
        result
    }

    fn atom(&mut self, atom: &Atom) -> Option<Term> {
        if let Some(known) = self.atoms.get(atom) {
            return known.clone();
        }
        let result = match atom {
            Atom::Symbol(symbol) => (self.replace)(*symbol),
            Atom::Compound(node) => self.compound(&node.compound),
        };
        self.atoms.insert(atom.clone(), result.clone());
        result
    }

    fn compound(&mut self, old: &Compound) -> Option<Term> {
        let new = match old {
            Compound::Apply(operator, left, right) => {
                Compound::Apply(*operator, self.term(left), self.term(right))
            }
            Compound::Choice(condition, then, otherwise) => {
                Compound::Choice(self.formula(condition), self.term(then), self.term(otherwise))
            }
        };
        let rewritten = self.rewrite.as_mut().and_then(|rewrite| rewrite(&new));
        rewritten.or_else(|| {
            (new != *old).then(|| match &new {
                Compound::Apply(operator, left, right) => Term::apply(*operator, left, right),
                Compound::Choice(condition, then, otherwise) => {
                    Term::choice(condition, then, otherwise)
                }
            })
        })
    }
}
