//! A formula as a person would write it. The result means exactly what the formula does.

use holds_ir::{BinaryOp, Comparison, Scalar};
use holds_logic::{
    Arithmetic, Atom, Compound, Formula, Int, Monomial, Operator, Shape, Symbol, Term,
};

use super::Vocabulary;
use super::comparison::{add_chained, flipped, tidied};
use crate::Fact;
use crate::budget::MAX_PHRASED_LITERAL;

fn part(term: &Term, keep: impl Fn(&Monomial, &Int) -> bool) -> Term {
    Term::new(
        term.summands().iter().filter(|(monomial, own)| keep(monomial, own)).cloned(),
        Int::ZERO,
    )
}

impl Vocabulary {
    pub fn can_phrase(&self, formula: &Formula) -> bool {
        self.phrase(formula).is_some()
    }

    /// Nothing if the formula mentions what has no name, or is too intricate.
    pub fn phrase(&self, formula: &Formula) -> Option<Fact> {
        let negations = |parts: &[Formula]| parts.iter().map(Formula::negated).collect::<Vec<_>>();
        match formula.shape() {
            _ if formula.as_constant().is_some() => None,
            Shape::NonPositive(term) => self.literal(term, Comparison::LessOrEqual),
            Shape::Zero(term) => self.literal(term, Comparison::Equal),
            Shape::All(parts) => self.conjunction(parts),
            Shape::Any(parts) => self
                .sorted(parts)
                .iter()
                .map(|part| self.phrase(part))
                .collect::<Option<_>>()
                .map(Fact::Any),
            Shape::Not(inner) => match inner.shape() {
                Shape::All(parts) => self.phrase(&Formula::any(negations(parts))),
                Shape::Any(parts) => self.conjunction(&negations(parts)),
                _ => self.literal(inner.literal_term()?, Comparison::NotEqual),
            },
        }
    }

    /// Two bounds on one term become a chain.
    pub fn conjunction(&self, parts: &[Formula]) -> Option<Fact> {
        let mut facts: Vec<Fact> = Vec::new();
        for part in self.sorted(parts) {
            add_chained(&mut facts, self.phrase(part)?);
        }
        if facts.len() == 1 { facts.pop() } else { Some(Fact::All(facts)) }
    }

    /// By subject, and then from low constants to high.
    fn sorted<'a>(&self, parts: &'a [Formula]) -> Vec<&'a Formula> {
        let mut parts: Vec<&Formula> = parts.iter().collect();
        parts.sort_by_cached_key(|part| {
            let subject =
                part.symbols().into_iter().filter_map(|symbol| self.rank_of(symbol)).min();
            let size = part.literal_term().map_or(usize::MAX, |term| term.walk().size());
            (subject, size, part.literal_term().map(|term| -term.constant()))
        });
        parts
    }

    pub(super) fn rank_of(&self, symbol: Symbol) -> Option<(u8, usize)> {
        self.words.get(&symbol).map(|word| word.rank)
    }

    pub(super) fn rank(&self, monomial: &Monomial) -> impl Ord + use<> {
        let ranks = monomial.symbols().into_iter().map(|symbol| self.rank_of(symbol));
        (ranks.min(), std::cmp::Reverse(monomial.factors().len()))
    }

    fn stride(&self, monomial: &Monomial) -> Option<u64> {
        match self.words.get(&monomial.as_symbol()?)?.ty {
            Scalar::Pointer(pointer) => Some(pointer.stride),
            _ => None,
        }
    }

    /// `term comparison 0`
    fn literal(&self, term: &Term, comparison: Comparison) -> Option<Fact> {
        if term.walk().size() > MAX_PHRASED_LITERAL {
            return None;
        }
        // Rounding does not change what is a multiple.
        if let Some(Compound::Apply(Operator::Modulo, value, modulus)) =
            term.as_atom().and_then(Atom::as_compound)
            && matches!(comparison, Comparison::Equal | Comparison::NotEqual)
            && modulus.constant().exact_log2().is_none()
            && !value.range().is_natural()
        {
            let rest = self.term(value)?.binary(BinaryOp::Remainder, self.term(modulus)?);
            return Some(rest.compare(comparison, Fact::Integer(Int::ZERO)));
        }
        let pointers = part(term, |monomial, _| self.stride(monomial).is_some());
        let subjects = if pointers.is_zero() { term } else { &pointers };
        // A lone variable reads better on the left than a product does.
        let (subject, coefficient) = (subjects.summands().iter()).min_by_key(|(monomial, _)| {
            let is_focus = monomial
                .symbols()
                .iter()
                .any(|symbol| self.rank_of(*symbol).is_some_and(|rank| rank.0 == 0));
            let recurs = term
                .monomials()
                .any(|other| other != monomial && other.factors().contains(&monomial.factors()[0]));
            (!is_focus, monomial.as_symbol().is_none() || recurs, self.rank(monomial))
        })?;
        let (term, comparison) = if coefficient.negative() {
            (-term, flipped(comparison))
        } else {
            (term.clone(), comparison)
        };
        if !pointers.is_zero() {
            return self.pointer_literal(&term, subject, comparison);
        }
        // A bound that leaves one value is an equation.
        if comparison == Comparison::LessOrEqual && term.range().is_natural() {
            return self.literal(&term, Comparison::Equal);
        }
        let is_solved_for = self.solves && comparison == Comparison::Equal || term.degree() > 1;
        let left =
            part(&term, |monomial, own| monomial == subject || own.positive() && !is_solved_for);
        let (comparison, right) = tidied(comparison, &left - &term);
        Some(self.term(&left)?.compare(comparison, self.term(&right)?))
    }

    /// `subject comparison other + elements`, or a test for null.
    fn pointer_literal(
        &self,
        term: &Term,
        subject: &Monomial,
        comparison: Comparison,
    ) -> Option<Fact> {
        let name = |monomial: &Monomial| Some(self.words.get(&monomial.as_symbol()?)?.fact.clone());
        let right = &Term::from(subject.clone()) - term;
        let base = part(&right, |monomial, _| self.stride(monomial).is_some());
        if base.is_zero() {
            let comparison = match (comparison, i8::try_from(right.as_constant()?).ok()?) {
                (Comparison::Equal | Comparison::LessOrEqual, 0) => Comparison::Equal,
                (Comparison::NotEqual, 0) | (Comparison::GreaterOrEqual, 1) => Comparison::NotEqual,
                _ => return None,
            };
            return Some(name(subject)?.compare(comparison, Fact::Null));
        }
        let base = Monomial::from(base.as_symbol()?);
        let stride = Int::from(self.stride(subject)?);
        let bytes = &right - &base.clone().into();
        let whole = |bytes: &Term| {
            bytes.is_zero()
                || !stride.is_zero()
                    && bytes.content().common_divisor(bytes.constant()).modulo(&stride).is_zero()
        };
        let strict = match comparison {
            Comparison::LessOrEqual => Some((Comparison::Less, bytes.plus(1))),
            Comparison::GreaterOrEqual => Some((Comparison::Greater, bytes.plus(-1))),
            _ => None,
        };
        let (comparison, bytes) = [strict, Some((comparison, bytes))]
            .into_iter()
            .flatten()
            .filter(|(_, bytes)| whole(bytes))
            .min_by_key(|(_, bytes)| bytes.constant().magnitude())?;
        if base == *subject
            || self.stride(&base) != self.stride(subject)
                && !(bytes.is_zero()
                    && matches!(comparison, Comparison::Equal | Comparison::NotEqual))
        {
            return None;
        }
        let elements = if bytes.is_zero() { bytes } else { bytes.floor_divide(&stride) };
        Some(name(subject)?.compare(comparison, self.sum(Some(name(&base)?), &elements)?))
    }
}
