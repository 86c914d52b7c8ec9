//! Values for symbols, under which terms and formulas are evaluated exactly.

use rustc_hash::FxHashMap;

use crate::{Arithmetic, Atom, Compound, Formula, Int, Operator, Shape, Symbol, Term};

/// A symbol without a value is zero.
#[derive(Clone, Debug, Default)]
pub struct Valuation {
    symbols: FxHashMap<Symbol, Int>,
    compounds: FxHashMap<Atom, Option<Int>>,
}

impl FromIterator<(Symbol, Int)> for Valuation {
    fn from_iter<I: IntoIterator<Item = (Symbol, Int)>>(values: I) -> Self {
        Self { symbols: values.into_iter().collect(), compounds: FxHashMap::default() }
    }
}

impl Valuation {
    pub fn of(&self, symbol: Symbol) -> Int {
        self.symbols.get(&symbol).cloned().unwrap_or_default()
    }

    /// For a symbol that nothing evaluated so far mentions.
    pub fn define(&mut self, symbol: Symbol, value: Int) {
        self.symbols.insert(symbol, value);
    }

    /// That the symbols have these values.
    pub fn fixing(&self, symbols: impl IntoIterator<Item = Symbol>) -> Formula {
        let fixed = |symbol: Symbol| Formula::equal(&symbol.into(), &Term::int(self.of(symbol)));
        Formula::all(symbols.into_iter().map(fixed))
    }

    /// Nothing if an operation is not defined there.
    pub fn value(&mut self, term: &Term) -> Option<Int> {
        term.summands().iter().try_fold(term.constant().clone(), |sum, (monomial, own)| {
            let mut factors = monomial.factors().iter();
            Some(sum + factors.try_fold(own.clone(), |all, it| Some(all * self.atom(it)?))?)
        })
    }

    pub fn truth(&mut self, formula: &Formula) -> Option<bool> {
        match formula.shape() {
            Shape::NonPositive(term) => Some(!self.value(term)?.positive()),
            Shape::Zero(term) => Some(self.value(term)?.is_zero()),
            Shape::Not(inner) => Some(!self.truth(inner)?),
            Shape::All(parts) | Shape::Any(parts) => {
                let deciding = matches!(formula.shape(), Shape::Any(_));
                let mut result = Some(!deciding);
                for part in parts {
                    match self.truth(part) {
                        Some(truth) if truth == deciding => return Some(deciding),
                        Some(_) => {}
                        None => result = None,
                    }
                }
                result
            }
        }
    }

    fn atom(&mut self, atom: &Atom) -> Option<Int> {
        let compound = match atom {
            Atom::Symbol(symbol) => return Some(self.of(*symbol)),
            Atom::Compound(_) => atom.as_compound()?,
        };
        if let Some(known) = self.compounds.get(atom) {
            return known.clone();
        }
        let value = self.compound(compound);
        self.compounds.insert(atom.clone(), value.clone());
        value
    }

    fn compound(&mut self, compound: &Compound) -> Option<Int> {
        match compound {
            Compound::Choice(condition, then, otherwise) => {
                let taken = self.truth(condition)?;
                self.value(if taken { then } else { otherwise })
            }
            Compound::Apply(Operator::Product, left, right) => {
                Some(self.value(left)? * self.value(right)?)
            }
            Compound::Apply(operator, left, right) => {
                operator.evaluate(&self.value(left)?, &self.value(right)?)
            }
        }
    }
}
