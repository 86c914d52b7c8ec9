//! Terms: polynomials with integer coefficients, in a normal form.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::ops::{Add, Mul, Neg, Sub};
use std::sync::Arc;

use super::compound::Node;
use super::{Compound, Operator, Symbol, digest, identified_by_digest};
use crate::limits::{MAX_PRODUCT_BITS, MAX_PRODUCT_DEGREE, MAX_PRODUCT_SUMMANDS};
use crate::{Arithmetic, Int, Range};

#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Atom {
    Symbol(Symbol),
    Compound(Arc<Node>),
}

impl Atom {
    pub fn as_compound(&self) -> Option<&Compound> {
        match self {
            Self::Symbol(_) => None,
            Self::Compound(node) => Some(&node.compound),
        }
    }

    pub fn range(&self) -> Range {
        match self {
            Self::Symbol(symbol) => symbol.domain().range(),
            Self::Compound(node) => node.range.clone(),
        }
    }
}

/// A product of at least one atom, sorted. Linear reasoning treats each as one unknown.
#[derive(Clone, PartialEq, Eq)]
pub struct Monomial(Factors);

/// Nearly every monomial is one atom, and copying those is the inner loop of term building.
#[derive(Clone, PartialEq, Eq)]
enum Factors {
    One(Atom),
    Several(Arc<Vec<Atom>>),
}

impl Ord for Monomial {
    fn cmp(&self, other: &Self) -> Ordering {
        match (&self.0, &other.0) {
            (Factors::One(own), Factors::One(theirs)) => own.cmp(theirs),
            _ => self.factors().cmp(other.factors()),
        }
    }
}

impl PartialOrd for Monomial {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Monomial {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.factors().hash(state);
    }
}

impl Monomial {
    pub fn factors(&self) -> &[Atom] {
        match &self.0 {
            Factors::One(atom) => std::slice::from_ref(atom),
            Factors::Several(atoms) => atoms,
        }
    }

    pub fn as_atom(&self) -> Option<&Atom> {
        match self.factors() {
            [atom] => Some(atom),
            _ => None,
        }
    }

    pub fn as_symbol(&self) -> Option<Symbol> {
        match self.as_atom()? {
            Atom::Symbol(symbol) => Some(*symbol),
            Atom::Compound(_) => None,
        }
    }

    pub fn range(&self) -> Range {
        self.range_given(&mut Atom::range)
    }

    pub fn range_given(&self, range_of: &mut dyn FnMut(&Atom) -> Range) -> Range {
        let powers = self.factors().chunk_by(|a, b| a == b).map(|run| {
            let base = range_of(&run[0]);
            let power = run[1..].iter().fold(base.clone(), |power, _| power.times(&base));
            if run.len() % 2 == 0 { power.meet(&Range::NATURAL) } else { power }
        });
        powers.reduce(|product, power| product.times(&power)).expect("a monomial has a factor")
    }

    fn times(&self, other: &Self) -> Self {
        let mut factors = [self.factors(), other.factors()].concat();
        factors.sort();
        Self(Factors::Several(Arc::new(factors)))
    }
}

impl From<Atom> for Monomial {
    fn from(atom: Atom) -> Self {
        Self(Factors::One(atom))
    }
}

impl From<Symbol> for Monomial {
    fn from(symbol: Symbol) -> Self {
        Atom::Symbol(symbol).into()
    }
}

struct Polynomial {
    digest: u128,
    /// Sorted by monomial, with no zero coefficient.
    summands: Vec<(Monomial, Int)>,
    constant: Int,
}

#[derive(Clone)]
pub struct Term(Arc<Polynomial>);

identified_by_digest!(Term, |term| term.0.digest);

impl Term {
    pub fn new(summands: impl IntoIterator<Item = (Monomial, Int)>, constant: Int) -> Self {
        let mut summands: Vec<_> = summands.into_iter().collect();
        summands.sort_by(|a, b| a.0.cmp(&b.0));
        summands.dedup_by(|later, kept| {
            let same = later.0 == kept.0;
            if same {
                kept.1 += &later.1;
            }
            same
        });
        summands.retain(|(_, coefficient)| !coefficient.is_zero());
        Self(Arc::new(Polynomial { digest: digest(&(&summands, &constant)), summands, constant }))
    }

    pub fn int(value: impl Into<Int>) -> Self {
        Self::new([], value.into())
    }

    pub fn zero() -> Self {
        Self::int(0)
    }

    /// The sum of `factor * term` over the pairs, plus `constant`.
    pub fn combination<'a>(
        parts: impl IntoIterator<Item = (&'a Int, &'a Term)>,
        mut constant: Int,
    ) -> Self {
        let mut summands = Vec::new();
        for (factor, term) in parts {
            summands.extend(
                term.summands().iter().map(|(monomial, own)| (monomial.clone(), own * factor)),
            );
            constant += term.constant() * factor;
        }
        Self::new(summands, constant)
    }

    pub fn summands(&self) -> &[(Monomial, Int)] {
        &self.0.summands
    }

    pub fn monomials(&self) -> impl Iterator<Item = &Monomial> {
        self.summands().iter().map(|(monomial, _)| monomial)
    }

    pub fn constant(&self) -> &Int {
        &self.0.constant
    }

    pub fn coefficient(&self, monomial: &Monomial) -> Option<&Int> {
        let index = self.summands().binary_search_by(|(own, _)| own.cmp(monomial)).ok()?;
        Some(&self.summands()[index].1)
    }

    pub fn as_constant(&self) -> Option<&Int> {
        self.summands().is_empty().then(|| self.constant())
    }

    pub fn is_zero(&self) -> bool {
        self.as_constant().is_some_and(Int::is_zero)
    }

    pub fn as_atom(&self) -> Option<&Atom> {
        match self.summands() {
            [(monomial, one)] if one.is_one() && self.constant().is_zero() => monomial.as_atom(),
            _ => None,
        }
    }

    pub fn as_symbol(&self) -> Option<Symbol> {
        match self.as_atom()? {
            Atom::Symbol(symbol) => Some(*symbol),
            Atom::Compound(_) => None,
        }
    }

    pub fn degree(&self) -> usize {
        self.monomials().map(|monomial| monomial.factors().len()).max().unwrap_or(0)
    }

    /// Whether it has a variable, and no product, compound or fresh symbol.
    pub fn is_linear_in_variables(&self) -> bool {
        let is_variable = |own: &Monomial| own.as_symbol().is_some_and(|it| !it.is_fresh());
        self.degree() == 1 && self.monomials().all(is_variable)
    }

    /// The greatest common divisor of the coefficients, the constant aside.
    pub fn content(&self) -> Int {
        self.summands().iter().fold(Int::ZERO, |divisor, (_, own)| divisor.common_divisor(own))
    }

    /// Its values, as far as its symbols' domains tell.
    pub fn range(&self) -> Range {
        self.range_given(&mut Atom::range)
    }

    pub fn range_given(&self, range_of: &mut dyn FnMut(&Atom) -> Range) -> Range {
        self.summands().iter().fold(
            Range::point(self.constant()),
            |sum, (monomial, coefficient)| {
                sum.plus(&monomial.range_given(range_of).scaled(coefficient))
            },
        )
    }

    pub fn scaled(&self, factor: &Int) -> Self {
        Self::combination([(factor, self)], Int::ZERO)
    }

    pub fn plus(&self, constant: impl Into<Int>) -> Self {
        Self::new(self.summands().iter().cloned(), self.constant() + constant.into())
    }

    /// Divides the coefficients, which `divisor` must divide, and replaces the constant.
    pub fn divided(&self, divisor: &Int, constant: Int) -> Self {
        Self::new(
            self.summands().iter().map(|(monomial, own)| (monomial.clone(), own / divisor)),
            constant,
        )
    }

    /// With a term in place of each of its outermost atoms.
    pub(crate) fn with_atoms(&self, mut replace: impl FnMut(&Atom) -> Term) -> Self {
        let products = Vec::from_iter(self.monomials().map(|monomial| {
            monomial.factors().iter().fold(Term::int(1), |product, atom| &product * &replace(atom))
        }));
        let coefficients = self.summands().iter().map(|(_, own)| own);
        Self::combination(coefficients.zip(&products), self.constant().clone())
    }

    fn coefficient_bits(&self) -> usize {
        self.summands().iter().map(|(_, own)| own.bits()).fold(self.constant().bits(), usize::max)
    }
}

impl From<Monomial> for Term {
    fn from(monomial: Monomial) -> Self {
        Self::new([(monomial, Int::ONE)], Int::ZERO)
    }
}

impl From<Atom> for Term {
    fn from(atom: Atom) -> Self {
        Monomial::from(atom).into()
    }
}

impl From<Symbol> for Term {
    fn from(symbol: Symbol) -> Self {
        Monomial::from(symbol).into()
    }
}

impl Add for &Term {
    type Output = Term;

    fn add(self, other: Self) -> Term {
        Term::combination([(&Int::ONE, self), (&Int::ONE, other)], Int::ZERO)
    }
}

impl Sub for &Term {
    type Output = Term;

    fn sub(self, other: Self) -> Term {
        Term::combination([(&Int::ONE, self), (&Int::NEG_ONE, other)], Int::ZERO)
    }
}

impl Neg for &Term {
    type Output = Term;

    fn neg(self) -> Term {
        self.scaled(&Int::NEG_ONE)
    }
}

impl Mul for &Term {
    type Output = Term;

    fn mul(self, other: Self) -> Term {
        if self.summands().len() * other.summands().len() > MAX_PRODUCT_SUMMANDS
            || self.degree() + other.degree() > MAX_PRODUCT_DEGREE
            || self.coefficient_bits() + other.coefficient_bits() > MAX_PRODUCT_BITS
        {
            let (left, right) = (self.min(other).clone(), self.max(other).clone());
            return Compound::Apply(Operator::Product, left, right).verbatim();
        }
        let mut summands = Vec::new();
        for (monomial, coefficient) in self.summands() {
            summands.push((monomial.clone(), coefficient * other.constant()));
            summands
                .extend(other.summands().iter().map(|(m, c)| (monomial.times(m), coefficient * c)));
        }
        summands.extend(other.summands().iter().map(|(m, c)| (m.clone(), c * self.constant())));
        Term::new(summands, self.constant() * other.constant())
    }
}
