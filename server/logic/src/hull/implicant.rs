//! The literals that make a formula true in a model.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::limits::{MAX_USEFUL_BOUND_BITS, MIN_WRAP_BITS};
use crate::solver::lemmas;
use crate::{
    Arithmetic, Atom, Compound, Formula, Int, Model, Monomial, Operator, Range, Shape, Term,
};

struct Selector<'a> {
    model: &'a Model,
    truth: FxHashMap<Formula, bool>,
    seen: FxHashSet<(Formula, bool)>,
    literals: Vec<Formula>,
}

impl<'a> Selector<'a> {
    fn new(model: &'a Model) -> Self {
        Self {
            model,
            truth: FxHashMap::default(),
            seen: FxHashSet::default(),
            literals: Vec::new(),
        }
    }

    /// Adds literals that give `formula` the truth value `wanted`, which it has in the model.
    fn select(&mut self, formula: &Formula, wanted: bool) {
        if !self.seen.insert((formula.clone(), wanted)) {
            return;
        }
        match (formula.shape(), wanted) {
            (Shape::Not(inner), _) => self.select(inner, !wanted),
            (Shape::All(parts), true) | (Shape::Any(parts), false) => {
                parts.iter().for_each(|part| self.select(part, wanted));
            }
            (Shape::All(parts) | Shape::Any(parts), _) => {
                if let Some(part) =
                    parts.iter().find(|part| self.model.truth(part, &mut self.truth) == wanted)
                {
                    self.select(part, wanted);
                }
            }
            _ => self.literals.push(if wanted { formula.clone() } else { formula.negated() }),
        }
    }
}

/// Literals that hold in the model and imply `formula`, and the `terms` as they read under those
/// literals. Neither contains a choice, nor, if `unwrap` is set, a wrap-around that does not wrap in
/// the model.
pub fn implicant(
    formula: &Formula,
    terms: &[Term],
    model: &Model,
    unwrap: bool,
) -> (Vec<Formula>, Vec<Term>) {
    let mut selector = Selector::new(model);
    selector.select(formula, true);
    let mut resolver = Resolver { selector, resolved: FxHashMap::default(), unwrap };
    let terms = terms.iter().map(|term| resolver.term(term)).collect();
    let mut literals = Vec::new();
    while let Some(literal) = resolver.selector.literals.pop() {
        let term = resolver.term(literal.literal_term().expect("it is a literal"));
        literals.push(literal.restated(&term));
    }
    (literals, terms)
}

struct Resolver<'a> {
    selector: Selector<'a>,
    resolved: FxHashMap<Atom, Term>,
    unwrap: bool,
}

impl Resolver<'_> {
    fn term(&mut self, term: &Term) -> Term {
        term.with_atoms(|atom| self.atom(atom))
    }

    fn atom(&mut self, atom: &Atom) -> Term {
        let Some(compound) = atom.as_compound() else { return atom.clone().into() };
        if let Some(known) = self.resolved.get(atom) {
            return known.clone();
        }
        let model = self.selector.model;
        let term = match compound {
            Compound::Choice(condition, then, otherwise) => {
                let taken = model.truth(condition, &mut self.selector.truth);
                self.selector.select(condition, taken);
                self.term(if taken { then } else { otherwise })
            }
            Compound::Apply(Operator::Modulo, inner, modulus)
                if self.unwrap
                    && modulus.constant().bits() >= MIN_WRAP_BITS
                    && model.value(inner) == model.of(&atom.clone().into()) =>
            {
                self.selector.select(&Formula::within(inner, &atom.range()), true);
                self.term(inner)
            }
            Compound::Apply(operator, left, right) => {
                Term::apply(*operator, &self.term(left), &self.term(right))
            }
        };
        self.resolved.insert(atom.clone(), term.clone());
        term
    }
}

/// Equations and inequations over monomials that hold in the model and come close to implying the
/// formulas, with the lemmas of what they and `terms` mention; those of products only on request.
pub fn linear_implicant(
    formulas: &[Formula],
    terms: &[Term],
    model: &Model,
    of_products: bool,
) -> Vec<Formula> {
    let mut selector = Selector::new(model);
    formulas.iter().for_each(|formula| selector.select(formula, true));
    let mut pending: Vec<Monomial> = terms.iter().flat_map(Term::monomials).cloned().collect();
    let (mut expanded, mut linear) = (FxHashSet::default(), Vec::new());
    loop {
        for literal in selector.literals.drain(..) {
            let term = literal.literal_term().expect("it is a literal");
            pending.extend(term.monomials().cloned());
            linear.push(match literal.shape() {
                Shape::Not(_) if model.value(term).negative() => {
                    Formula::non_positive_verbatim(&term.plus(1))
                }
                Shape::Not(_) => Formula::non_positive_verbatim(&(-term).plus(1)),
                _ => literal.clone(),
            });
        }
        let Some(monomial) = pending.pop() else { return linear };
        if expanded.insert(monomial.clone()) {
            if of_products || monomial.as_atom().is_some() {
                selector.select(&lemmas::lemma(&monomial), true);
            } else {
                pending.extend(monomial.factors().iter().cloned().map(Monomial::from));
            }
            selector.select(
                &lemmas::bounds(&monomial.clone().into(), &useful_range(&monomial, model)),
                true,
            );
        }
    }
}

fn useful_range(monomial: &Monomial, model: &Model) -> Range {
    let Range { low, high } = monomial.range();
    match monomial.as_atom().and_then(Atom::as_compound) {
        Some(Compound::Apply(Operator::Modulo, ..)) => Range { low, high },
        Some(Compound::Apply(Operator::FloorDivide, _, divisor))
            if divisor.constant().bits() >= MIN_WRAP_BITS
                && model.of(monomial).magnitude() <= Int::ONE =>
        {
            Range::point(&model.of(monomial))
        }
        _ => {
            let useful = |bound: &Int| bound.bits() <= MAX_USEFUL_BOUND_BITS;
            Range { low: low.filter(useful), high: high.filter(useful) }
        }
    }
}
