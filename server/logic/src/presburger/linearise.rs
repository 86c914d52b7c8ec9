//! The part of a formula around one of its solutions that has no choice in it, and no division of
//! a symbol that is to be eliminated.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Literal, Valuation};
use crate::limits::MAX_DIVISOR_BITS;
use crate::{
    Arithmetic, Atom, Compound, Domain, Formula, Int, Operator, Shape, Symbol, Symbols, Term,
};

pub(super) struct Lineariser<'a> {
    pub valuation: &'a mut Valuation,
    pub symbols: &'a mut Symbols,
    pub is_open: &'a dyn Fn(Symbol) -> bool,
    pub literals: Vec<Literal>,
    /// The symbols that stand for quotients.
    pub quotients: Vec<Symbol>,
    pub seen: FxHashSet<Formula>,
    pub resolved: FxHashMap<Atom, Term>,
}

impl Lineariser<'_> {
    /// Adds literals that give `formula` the truth value that it has.
    pub fn formula(&mut self, formula: &Formula) -> Option<()> {
        if !self.seen.insert(formula.clone()) {
            return Some(());
        }
        let truth = self.valuation.truth(formula)?;
        let literal = match formula.shape() {
            Shape::Not(inner) => return self.formula(inner),
            Shape::All(parts) | Shape::Any(parts) => {
                if truth == matches!(formula.shape(), Shape::All(_)) {
                    return parts.iter().try_for_each(|part| self.formula(part));
                }
                let part = parts.iter().find(|part| self.valuation.truth(part) == Some(truth))?;
                return self.formula(part);
            }
            Shape::NonPositive(term) if truth => Literal::NonPositive(self.term(term)?),
            Shape::NonPositive(term) => Literal::NonPositive((-&self.term(term)?).plus(1)),
            Shape::Zero(term) if truth => Literal::Zero(self.term(term)?),
            Shape::Zero(term) => match self.term(term)? {
                term if !self.touches(&term) => Literal::NonZero(term),
                term if self.valuation.value(&term)?.negative() => {
                    Literal::NonPositive(term.plus(1))
                }
                term => Literal::NonPositive((-&term).plus(1)),
            },
        };
        self.literals.push(literal);
        Some(())
    }

    fn touches(&self, term: &Term) -> bool {
        term.symbols().iter().any(|it| (self.is_open)(*it) || self.quotients.contains(it))
    }

    fn term(&mut self, term: &Term) -> Option<Term> {
        if term.monomials().all(|monomial| monomial.as_symbol().is_some()) {
            return Some(term.clone());
        }
        term.summands().iter().try_fold(Term::int(term.constant().clone()), |sum, (it, own)| {
            let (mut factors, own) = (it.factors().iter(), Term::int(own.clone()));
            Some(&sum + &factors.try_fold(own, |all, it| Some(&all * &self.atom(it)?))?)
        })
    }

    fn atom(&mut self, atom: &Atom) -> Option<Term> {
        let Some(compound) = atom.as_compound() else { return Some(atom.clone().into()) };
        if let Some(known) = self.resolved.get(atom) {
            return Some(known.clone());
        }
        let term = match compound {
            Compound::Choice(condition, then, otherwise) => {
                self.formula(condition)?;
                let taken = self.valuation.truth(condition)?;
                self.term(if taken { then } else { otherwise })?
            }
            Compound::Apply(operator, left, right) => {
                let (left, right) = (self.term(left)?, self.term(right)?);
                self.application(*operator, &left, &right)?
            }
        };
        self.resolved.insert(atom.clone(), term.clone());
        Some(term)
    }

    fn application(&mut self, operator: Operator, left: &Term, right: &Term) -> Option<Term> {
        use Operator::{Divide, FloorDivide, Modulo, Remainder};
        let divisor = right.as_constant().filter(|divisor| {
            divisor.positive() && matches!(operator, Divide | FloorDivide | Modulo | Remainder)
        });
        let is_wrap = divisor.is_some_and(|it| it.exact_log2() >= Some(MAX_DIVISOR_BITS));
        let Some(divisor) = divisor.filter(|_| is_wrap || self.touches(left)) else {
            return Some(Term::apply(operator, left, right));
        };
        let truncates = matches!(operator, Divide | Remainder);
        let is_negative = truncates && self.valuation.value(left)?.negative();
        let sign = if is_negative { Int::NEG_ONE } else { Int::ONE };
        let dividend = left.scaled(&sign);
        let value = self.valuation.value(&dividend)?.floor_divide(divisor);
        let quotient = if divisor.bits() > MAX_DIVISOR_BITS {
            Term::int(value)
        } else {
            let symbol = self.symbols.fresh(Domain::Integer);
            self.valuation.define(symbol, value);
            self.quotients.push(symbol);
            symbol.into()
        };
        let rest = &dividend - &quotient.scaled(divisor);
        let bounds = [-&rest, rest.plus(1 - divisor)];
        let bounds = bounds.into_iter().chain(truncates.then(|| -&dividend));
        self.literals.extend(bounds.map(Literal::NonPositive));
        Some(if matches!(operator, Divide | FloorDivide) { quotient } else { rest }.scaled(&sign))
    }
}
