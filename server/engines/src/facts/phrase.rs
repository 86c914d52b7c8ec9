//! A formula as a person would write it. The result means exactly what the formula does.

use holds_ir::{BinaryOp, Comparison, IntType, Scalar};
use holds_logic::{
    Arithmetic, Atom, Compound, Formula, Int, Monomial, Operator, Shape, Symbol, Term,
};

use super::Vocabulary;
use crate::Fact;

/// In nodes. Anything longer is no help to a reader.
const MAX_LITERAL: usize = 12;

fn flipped(comparison: Comparison) -> Comparison {
    match comparison {
        Comparison::Less => Comparison::Greater,
        Comparison::LessOrEqual => Comparison::GreaterOrEqual,
        Comparison::Greater => Comparison::Less,
        Comparison::GreaterOrEqual => Comparison::LessOrEqual,
        symmetric => symmetric,
    }
}

/// Whether a programmer is more likely to have written it than its neighbours.
fn is_round(number: &Int) -> bool {
    (number % 10i8) == 0 || number.magnitude().exact_log2().is_some_and(|exponent| exponent >= 3)
}

/// `left comparison right`, strict where that removes or rounds the constant.
fn tidied(comparison: Comparison, right: Term) -> (Comparison, Term) {
    let (strict, shifted) = match comparison {
        Comparison::LessOrEqual => (Comparison::Less, right.plus(1)),
        Comparison::GreaterOrEqual => (Comparison::Greater, right.plus(-1)),
        _ => return (comparison, right),
    };
    let better = shifted.constant().is_zero()
        || right.as_constant().is_some_and(|own| !is_round(own) && is_round(shifted.constant()));
    if better { (strict, shifted) } else { (comparison, right) }
}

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
            let fact = self.phrase(part)?;
            match facts.iter_mut().find_map(|earlier| Some((chained(earlier, &fact)?, earlier))) {
                Some((chain, earlier)) => *earlier = chain,
                None => facts.push(fact),
            }
        }
        if facts.len() == 1 { facts.pop() } else { Some(Fact::All(facts)) }
    }

    /// By subject, and then from low constants to high.
    fn sorted<'a>(&self, parts: &'a [Formula]) -> Vec<&'a Formula> {
        let mut parts: Vec<&Formula> = parts.iter().collect();
        parts.sort_by_cached_key(|part| {
            let subject =
                part.symbols().into_iter().filter_map(|symbol| self.rank_of(symbol)).min();
            (subject, part.walk().size(), part.literal_term().map(|term| -term.constant()))
        });
        parts
    }

    fn rank_of(&self, symbol: Symbol) -> Option<(u8, usize)> {
        self.words.get(&symbol).map(|word| word.rank)
    }

    fn rank(&self, monomial: &Monomial) -> impl Ord + use<> {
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
        if term.walk().size() > MAX_LITERAL {
            return None;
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

    fn term(&self, term: &Term) -> Option<Fact> {
        let divides_all =
            |atom: &&Atom| term.monomials().all(|monomial| monomial.factors().contains(atom));
        let common =
            term.monomials().next().and_then(|first| first.factors().iter().find(divides_all));
        match common.filter(|_| term.summands().len() > 1 && term.constant().is_zero()) {
            Some(factor) => {
                let cofactors: Vec<Term> = (term.monomials())
                    .map(|monomial| {
                        let at = monomial.factors().iter().position(|atom| atom == factor);
                        let others = monomial
                            .factors()
                            .iter()
                            .enumerate()
                            .filter(|(index, _)| Some(*index) != at);
                        others.fold(Term::int(1), |product, (_, atom)| {
                            &product * &atom.clone().into()
                        })
                    })
                    .collect();
                let rest = Term::combination(
                    term.summands().iter().map(|(_, own)| own).zip(&cofactors),
                    Int::ZERO,
                );
                Some(self.atom(factor)?.binary(BinaryOp::Multiply, self.term(&rest)?))
            }
            None => self.sum(None, term),
        }
    }

    /// `start + term`, with what is added before what is subtracted.
    fn sum(&self, start: Option<Fact>, term: &Term) -> Option<Fact> {
        if start.is_none()
            && let Some(wrapped) = self.signed_wrap(term)
        {
            return Some(wrapped);
        }
        let mut summands: Vec<_> = term.summands().iter().collect();
        summands.sort_by_cached_key(|(monomial, own)| {
            (own.negative(), std::cmp::Reverse(monomial.factors().len()), self.rank(monomial))
        });
        let mut parts = Vec::new();
        for (monomial, coefficient) in summands {
            let scale = (!coefficient.magnitude().is_one())
                .then(|| Some(Fact::Integer(coefficient.magnitude())));
            let factors = scale
                .into_iter()
                .chain(monomial.factors().iter().map(|atom| self.atom(atom)))
                .collect::<Option<Vec<_>>>()?;
            parts.push((
                coefficient.negative(),
                factors.into_iter().reduce(|a, b| a.binary(BinaryOp::Multiply, b))?,
            ));
        }
        if !term.constant().is_zero() {
            let leads = term.constant().positive()
                && start.is_none()
                && parts.first().is_some_and(|(negative, _)| *negative);
            parts.insert(
                if leads { 0 } else { parts.len() },
                (term.constant().negative(), Fact::Integer(term.constant().magnitude())),
            );
        }
        let total = parts.into_iter().fold(start, |total, (negative, part)| {
            Some(match total {
                Some(total) => {
                    total.binary(if negative { BinaryOp::Subtract } else { BinaryOp::Add }, part)
                }
                None if negative => Fact::Negative(part.into()),
                None => part,
            })
        });
        Some(total.unwrap_or(Fact::Integer(Int::ZERO)))
    }

    /// `(x + 2^(n-1)) mod 2^n - 2^(n-1)` is a cast to a signed type.
    fn signed_wrap(&self, term: &Term) -> Option<Fact> {
        let half = -term.constant();
        let reduced = term.plus(half.clone());
        let Compound::Apply(Operator::Modulo, inner, modulus) = reduced.as_atom()?.as_compound()?
        else {
            return None;
        };
        let bits = type_width(modulus.constant()).filter(|_| *modulus.constant() == &half * 2)?;
        let offset = (inner.constant() + &half + &half).modulo(modulus.constant()) - &half;
        let value = inner.plus(offset - inner.constant());
        Some(Fact::Wrapped(IntType { bits, signed: true }, self.term(&value)?.into()))
    }

    fn atom(&self, atom: &Atom) -> Option<Fact> {
        let (operator, left, right) = match atom {
            Atom::Symbol(symbol) => {
                return self
                    .words
                    .get(symbol)
                    .filter(|word| !word.ty.is_pointer())
                    .map(|word| word.fact.clone());
            }
            Atom::Compound(_) => match atom.as_compound()? {
                Compound::Apply(operator, left, right) => (*operator, left, right),
                Compound::Choice(..) => return None,
            },
        };
        let natural = left.range().is_natural();
        let power = right.as_constant().and_then(Int::exact_log2);
        let (op, right) = match operator {
            Operator::Modulo if type_width(right.constant()).is_some() => {
                let ty = IntType { bits: type_width(right.constant())?, signed: false };
                return Some(Fact::Wrapped(ty, self.term(left)?.into()));
            }
            Operator::Divide => (BinaryOp::Divide, right.clone()),
            Operator::FloorDivide if natural => (BinaryOp::Divide, right.clone()),
            Operator::FloorDivide => (BinaryOp::ShiftRight, Term::int(power?)),
            Operator::Remainder => (BinaryOp::Remainder, right.clone()),
            Operator::Modulo if natural => (BinaryOp::Remainder, right.clone()),
            Operator::Modulo => (BinaryOp::BitAnd, power.map(|_| right.plus(-1))?),
            Operator::BitAnd => (BinaryOp::BitAnd, right.clone()),
            Operator::BitOr => (BinaryOp::BitOr, right.clone()),
            Operator::BitXor => (BinaryOp::BitXor, right.clone()),
            Operator::PowerOfTwo => {
                return Some(Fact::Integer(Int::ONE).binary(BinaryOp::ShiftLeft, self.term(left)?));
            }
            Operator::Product | Operator::Uninterpreted(_) => return None,
        };
        let is_symmetric =
            matches!(operator, Operator::BitAnd | Operator::BitOr | Operator::BitXor);
        let order = |term: &Term| {
            (
                term.as_constant().is_some(),
                term.symbols().into_iter().map(|symbol| self.rank_of(symbol)).min(),
            )
        };
        let (left, right) = if is_symmetric && order(left) > order(&right) {
            (&right, left)
        } else {
            (left, &right)
        };
        Some(self.term(left)?.binary(op, self.term(right)?))
    }
}

fn type_width(modulus: &Int) -> Option<u8> {
    modulus
        .exact_log2()
        .and_then(|bits| u8::try_from(bits).ok())
        .filter(|bits| [8, 16, 32, 64].contains(bits))
}

/// `low <= x <= high`, from a lower and an upper bound on the same `x`.
pub fn chained(a: &Fact, b: &Fact) -> Option<Fact> {
    let (Fact::Compare(subject, a), Fact::Compare(same, b)) = (a, b) else { return None };
    let ([a], [b]) = (a.as_slice(), b.as_slice()) else { return None };
    let is_upper =
        |bound: &(Comparison, Fact)| matches!(bound.0, Comparison::Less | Comparison::LessOrEqual);
    let (lower, upper) = if is_upper(a) { (b, a) } else { (a, b) };
    (subject == same
        && is_upper(upper)
        && matches!(lower.0, Comparison::Greater | Comparison::GreaterOrEqual))
    .then(|| {
        Fact::Compare(
            lower.1.clone().into(),
            vec![(flipped(lower.0), (**subject).clone()), upper.clone()],
        )
    })
}
