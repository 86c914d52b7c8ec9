//! Conjunctions of bounds, equations and congruences, and Cooper's elimination guided by a solution.

use std::collections::{BTreeMap, BTreeSet};

use super::Valuation;
use super::linearise::Lineariser;
use crate::limits::MAX_SHADOWED_BOUNDS;
use crate::{Arithmetic, Formula, Int, Substitution, Symbol, Symbols, Term};

/// Unlike a [`Formula`], it is not simplified by the domains of its symbols.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Literal {
    NonPositive(Term),
    Zero(Term),
    NonZero(Term),
    /// Of a positive number.
    Multiple(Term, Int),
}

impl Literal {
    pub fn term(&self) -> &Term {
        match self {
            Self::NonPositive(term) | Self::Zero(term) | Self::NonZero(term) => term,
            Self::Multiple(term, _) => term,
        }
    }

    /// Says of `term` what this says of `scale` times its own. The scale is positive.
    fn restated(&self, term: Term, scale: &Int) -> Self {
        match self {
            Self::NonPositive(_) => Self::NonPositive(term),
            Self::Zero(_) => Self::Zero(term),
            Self::NonZero(_) => Self::NonZero(term),
            Self::Multiple(_, modulus) => Self::Multiple(term, modulus * scale),
        }
    }

    pub fn substituted(&self, substitution: &mut Substitution) -> Self {
        self.restated(substitution.term(self.term()), &Int::ONE)
    }

    pub fn formula(&self) -> Formula {
        match self {
            Self::NonPositive(term) => Formula::non_positive(term),
            Self::Zero(term) => Formula::zero(term),
            Self::NonZero(term) => Formula::zero(term).negated(),
            Self::Multiple(term, modulus) => match term.plus(-term.constant()) {
                varying if varying.range().is_natural() || modulus.exact_log2().is_some() => {
                    let residue = Term::int((-term.constant()).modulo(modulus));
                    Formula::equal(&varying.modulo(modulus), &residue)
                }
                _ => Formula::zero(&term.modulo(modulus)),
            },
        }
    }

    /// That `term` lies in the symbol's domain.
    pub fn domain(symbol: Symbol, term: &Term) -> impl Iterator<Item = Self> + use<> {
        let range = symbol.domain().range();
        let bounds = [range.low.map(|low| (-term).plus(low)), range.high.map(|it| term.plus(-it))];
        bounds.into_iter().flatten().map(Self::NonPositive)
    }

    fn coefficient(&self, symbol: Symbol) -> Option<&Int> {
        self.term().coefficient(&symbol.into())
    }

    fn is_linear_in(&self, symbol: Symbol) -> bool {
        let mut monomials = self.term().monomials();
        monomials.all(|it| it.as_symbol().is_some() || !it.symbols().contains(&symbol))
    }

    /// The value that it gives the symbol, if that takes no division.
    pub fn definition(&self, symbol: Symbol) -> Option<Term> {
        let own = self.coefficient(symbol).filter(|own| own.magnitude().is_one())?;
        (matches!(self, Self::Zero(_)) && self.is_linear_in(symbol))
            .then(|| &Term::from(symbol) - &self.term().scaled(own))
    }

    /// With `value / divisor` for a symbol that occurs only linearly. The divisor is positive.
    fn at(&self, symbol: Symbol, value: &Term, divisor: &Int) -> Self {
        let Some(own) = self.coefficient(symbol) else { return self.clone() };
        let rest = self.term() - &Term::from(symbol).scaled(own);
        self.restated(Term::combination([(divisor, &rest), (own, value)], Int::ZERO), divisor)
    }
}

/// Its methods keep it true under the valuation that it was made around.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Conjunction {
    pub literals: Vec<Literal>,
}

impl Conjunction {
    /// A part of `formula`'s projection that holds under the valuation, which satisfies the formula.
    pub fn projection(
        formula: &Formula,
        hidden: &dyn Fn(Symbol) -> bool,
        valuation: &mut Valuation,
        symbols: &mut Symbols,
    ) -> Option<Self> {
        Self::convex_projection(formula, hidden, hidden, valuation, symbols)
    }

    /// Likewise, with no division or disequation of an open symbol. Each hidden one is open.
    pub fn convex_projection(
        formula: &Formula,
        hidden: &dyn Fn(Symbol) -> bool,
        is_open: &dyn Fn(Symbol) -> bool,
        valuation: &mut Valuation,
        symbols: &mut Symbols,
    ) -> Option<Self> {
        let (literals, quotients, seen, resolved) = Default::default();
        let mut lineariser =
            Lineariser { valuation, symbols, is_open, literals, quotients, seen, resolved };
        lineariser.formula(formula)?;
        let Lineariser { literals, quotients, .. } = lineariser;
        let mut conjunction = Self { literals };
        let mut left = conjunction.symbols();
        left.retain(|symbol| hidden(*symbol) || quotients.contains(symbol));
        conjunction.literals.extend(left.iter().flat_map(|it| Literal::domain(*it, &(*it).into())));
        loop {
            conjunction.tidy();
            conjunction.spread_constants();
            let cost = |symbol: &&Symbol| {
                let own =
                    conjunction.literals.iter().filter(|it| it.coefficient(**symbol).is_some());
                let least = own.clone().filter(|it| matches!(it, Literal::Zero(_)));
                let least =
                    least.filter_map(|it| Some(it.coefficient(**symbol)?.magnitude())).min();
                (least.is_none(), least, own.count())
            };
            let Some(symbol) = left.iter().min_by_key(cost).copied() else { break };
            left.remove(&symbol);
            conjunction.eliminate(symbol, valuation)?;
        }
        Some(conjunction)
    }

    pub fn symbols(&self) -> BTreeSet<Symbol> {
        self.literals.iter().flat_map(|literal| literal.term().symbols()).collect()
    }

    pub fn formula(&self) -> Formula {
        Formula::all(self.literals.iter().map(Literal::formula))
    }

    pub fn substitute(&mut self, symbol: Symbol, value: &Term) {
        let mut substitution = Substitution::of(symbol, value);
        self.literals.iter_mut().for_each(|it| *it = it.substituted(&mut substitution));
    }

    fn eliminate(&mut self, symbol: Symbol, valuation: &mut Valuation) -> Option<()> {
        let is_linear = self.literals.iter().all(|literal| literal.is_linear_in(symbol));
        let definition = self.literals.iter().filter_map(|literal| literal.definition(symbol));
        let definition = definition.min_by_key(|value| value.summands().len());
        if let Some(value) = definition.or((!is_linear).then(|| Term::int(valuation.of(symbol)))) {
            self.substitute(symbol, &value);
            return Some(());
        }
        let own = self.literals.extract_if(.., |it| it.coefficient(symbol).is_some());
        let mut own: Vec<Literal> = own.collect();
        // Each equation or bound, as `factor * symbol` against a value.
        let solved = |literal: &Literal| {
            let factor = literal.coefficient(symbol).expect("it has the symbol");
            let rest = literal.term() - &Term::from(symbol).scaled(factor);
            (rest.scaled(&-factor.signum()), factor.magnitude())
        };
        let equation = own.iter().find(|literal| matches!(literal, Literal::Zero(_))).map(solved);
        let bounds = |sign: Int| {
            let is_bound = |it: &&Literal| {
                matches!(it, Literal::NonPositive(_))
                    && it.coefficient(symbol).is_some_and(|own| own.signum() == sign)
            };
            Vec::from_iter(own.iter().filter(is_bound).map(solved))
        };
        let (lower, upper) = (bounds(Int::NEG_ONE), bounds(Int::ONE));
        let period = own.iter().fold(Int::ONE, |period, literal| match literal {
            Literal::Multiple(_, modulus) => &period / period.common_divisor(modulus) * modulus,
            _ => period,
        });
        let (value, divisor) = if let Some(equation) = equation {
            equation
        } else if lower.is_empty() || upper.is_empty() {
            own.retain(|literal| matches!(literal, Literal::Multiple(..)));
            (Term::int(valuation.of(symbol).modulo(&period)), Int::ONE)
        } else if let Some(shadow) = shadow(&lower, &upper).filter(|_| period.is_one()) {
            self.literals.extend(shadow);
            return Some(());
        } else {
            least_congruent(symbol, &lower, &period, valuation)?
        };
        self.literals.extend(own.iter().map(|literal| literal.at(symbol, &value, &divisor)));
        self.literals.push(Literal::Multiple(value, divisor));
        Some(())
    }

    /// Where an equation fixes a symbol, the other literals do without it.
    fn spread_constants(&mut self) {
        let spread = |(index, literal): (usize, &Literal)| {
            let [(monomial, _)] = literal.term().summands() else { return None };
            let symbol = monomial.as_symbol()?;
            let mut uses = self.literals.iter().filter(|it| it.coefficient(symbol).is_some());
            Some((index, symbol, literal.definition(symbol).filter(|_| uses.nth(1).is_some())?))
        };
        if let Some((index, symbol, value)) = self.literals.iter().enumerate().find_map(spread) {
            let equation = self.literals.remove(index);
            self.substitute(symbol, &value);
            self.literals.push(equation);
            self.tidy();
            self.spread_constants();
        }
    }

    /// Reduces each literal, keeps the tightest of parallel bounds, and joins opposite ones.
    fn tidy(&mut self) {
        let (mut bounds, mut others) = (BTreeMap::<Term, Int>::new(), BTreeSet::new());
        for literal in self.literals.drain(..).filter(|it| it.term().as_constant().is_none()) {
            let (term, content) = (literal.term(), literal.term().content());
            match &literal {
                Literal::NonPositive(_) => {
                    let constant = -(-term.constant()).floor_divide(&content);
                    let known = bounds.entry(term.divided(&content, Int::ZERO));
                    let known = known.or_insert(constant.clone());
                    *known = constant.max(known.clone());
                }
                Literal::Zero(_) => {
                    let divisor = content * term.summands()[0].1.signum();
                    others
                        .insert(Literal::Zero(term.divided(&divisor, term.constant() / &divisor)));
                }
                Literal::Multiple(_, modulus) if content.modulo(modulus).is_zero() => {}
                Literal::Multiple(_, modulus) => {
                    let divisor = content.common_divisor(modulus);
                    let (term, modulus) =
                        (term.divided(&divisor, term.constant() / &divisor), modulus / divisor);
                    let leading = term
                        .summands()
                        .iter()
                        .map(|it| it.1.modulo(&modulus))
                        .find(|it| !it.is_zero());
                    let term = if leading == Some(&modulus - Int::ONE) { -&term } else { term };
                    let summands = term.summands().iter();
                    let summands = summands.map(|(it, own)| (it.clone(), own.modulo(&modulus)));
                    let term = Term::new(summands, term.constant().modulo(&modulus));
                    others.insert(Literal::Multiple(term, modulus));
                }
                Literal::NonZero(_) => drop(others.insert(literal)),
            }
        }
        for (direction, constant) in &bounds {
            if bounds.get(&-direction) != Some(&-constant) {
                others.insert(Literal::NonPositive(direction.plus(constant.clone())));
            } else if direction.summands()[0].1.positive() {
                others.insert(Literal::Zero(direction.plus(constant.clone())));
            }
        }
        self.literals.extend(others);
    }
}

/// The least value above the tightest lower bound that is congruent to the symbol's own. Like each
/// bound, it is a term over a positive factor.
fn least_congruent(
    symbol: Symbol,
    lower: &[(Term, Int)],
    period: &Int,
    valuation: &mut Valuation,
) -> Option<(Term, Int)> {
    let mut tightest: Option<(Int, Int, &Term, &Int)> = None;
    for (low, factor) in lower {
        let at = valuation.value(low)?;
        let least = -(-&at).floor_divide(factor);
        if tightest.as_ref().is_none_or(|(other, ..)| least > *other) {
            tightest = Some((least, at, low, factor));
        }
    }
    let (_, at, low, factor) = tightest?;
    let offset = (valuation.of(symbol) * factor - at).modulo(&(factor * period));
    Some((low.plus(offset), factor.clone()))
}

/// That an integer lies between the bounds, each a term over a positive factor. Nothing where that
/// would take many literals.
fn shadow(lower: &[(Term, Int)], upper: &[(Term, Int)]) -> Option<Vec<Literal>> {
    let pairs = lower.iter().flat_map(|low| upper.iter().map(move |high| (low, high)));
    let pairs = pairs.map(|((low, a), (high, b))| {
        if a.is_one() || b.is_one() {
            return Some(&low.scaled(b) - &high.scaled(a));
        }
        let width = (high - low).as_constant().filter(|_| a == b)?.clone();
        let is_wide = &width + Int::ONE >= *a;
        // One residue is better said by a congruence.
        (!width.is_zero()).then(|| if is_wide { Term::zero() } else { high.modulo(a).plus(-width) })
    });
    let is_small = lower.len().min(upper.len()) <= MAX_SHADOWED_BOUNDS;
    pairs.map(|term| term.filter(|_| is_small).map(Literal::NonPositive)).collect()
}
