//! A term as a person would write it. The result means exactly what the term does.

use holds_ir::{BinaryOp, IntType};
use holds_logic::{Arithmetic, Atom, Compound, Int, Operator, Term};

use super::Vocabulary;
use crate::Fact;
use crate::budget::MAX_DIVISOR_BITS;

impl Vocabulary {
    pub fn term(&self, term: &Term) -> Option<Fact> {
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
    pub(super) fn sum(&self, start: Option<Fact>, term: &Term) -> Option<Fact> {
        if start.is_none()
            && let Some(wrapped) = self.signed_wrap(term).or_else(|| self.masked(term))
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

    /// `x mod 2^a - x mod 2^b` and `x - x mod 2^b` keep one run of bits.
    fn masked(&self, term: &Term) -> Option<Fact> {
        let (low, _) = term.summands().iter().find(|(_, own)| *own == Int::NEG_ONE)?;
        let low_bits = |atom: &Atom| match atom.as_compound()? {
            Compound::Apply(Operator::Modulo, inner, by) => {
                by.constant().exact_log2().map(|_| (inner.clone(), by.constant().clone()))
            }
            _ => None,
        };
        let (value, start) = low_bits(low.as_atom()?)?;
        let high = term + &low.clone().into();
        let end = match high.as_atom().and_then(low_bits) {
            _ if high == value => Int::ZERO,
            Some((same, end)) if same == value && end > start => end,
            _ => return None,
        };
        Some(self.term(&value)?.binary(BinaryOp::BitAnd, Fact::Integer(end - start)))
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
            Operator::FloorDivide
                if natural && power.is_none_or(|bits| bits <= MAX_DIVISOR_BITS) =>
            {
                (BinaryOp::Divide, right.clone())
            }
            Operator::FloorDivide => (BinaryOp::ShiftRight, Term::int(power?)),
            Operator::Remainder => (BinaryOp::Remainder, right.clone()),
            Operator::Modulo if natural && power.is_none_or(|bits| bits <= MAX_DIVISOR_BITS) => {
                (BinaryOp::Remainder, right.clone())
            }
            Operator::Modulo => (BinaryOp::BitAnd, power.map(|_| right.plus(-1))?),
            Operator::BitAnd => (BinaryOp::BitAnd, right.clone()),
            Operator::BitOr => (BinaryOp::BitOr, right.clone()),
            Operator::BitXor => (BinaryOp::BitXor, right.clone()),
            Operator::Power if power == Some(1) => {
                return Some(Fact::Integer(Int::ONE).binary(BinaryOp::ShiftLeft, self.term(left)?));
            }
            Operator::Power | Operator::Product | Operator::Uninterpreted(_) => return None,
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
