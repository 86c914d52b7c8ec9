//! Stratified recurrence equations and their closed forms.
//!
//! A linear form is *solved* if one iteration multiplies it by a constant and adds a polynomial in
//! forms that are already solved. Its value after `k` iterations is then a polynomial in `k`, the
//! starting values, and constants to the power of `k`.

use std::collections::BTreeSet;

use holds_logic::{Arithmetic, Atom, Domain, Fraction, Int, Monomial, Symbol, Term};

/// Stands for the number of iterations in closed forms.
pub fn iterations() -> Symbol {
    Symbol::variable(u32::MAX as usize, Domain::Natural)
}

/// One iteration adds `increment`, which is over the state before it, to `form`.
pub struct Recurrence {
    pub form: Term,
    pub increment: Term,
}

/// A term as `open + closed`, where `closed` is over the starting values and [`iterations`].
struct Split {
    open: Fraction,
    closed: Fraction,
}

impl Split {
    /// Adds the multiple of `other` that cancels the leading monomial of its open part.
    fn cancel(&mut self, other: &Self) -> Option<(Int, Int)> {
        let (pivot, theirs) = other.open.numerator().summands().first()?;
        let own = self.open.numerator().coefficient(pivot)?;
        let (factor, divisor) = (-own * other.open.denominator(), theirs * self.open.denominator());
        self.open = self.open.plus(&other.open.scaled(&factor, &divisor));
        self.closed = self.closed.plus(&other.closed.scaled(&factor, &divisor));
        Some((factor, divisor))
    }

    fn is_closed(&self) -> bool {
        self.open.numerator().is_zero()
    }
}

pub struct Solved {
    written: BTreeSet<Symbol>,
    /// In echelon form. Each is zero after any number of iterations.
    zeros: Vec<Split>,
}

impl Solved {
    /// Solves stratum after stratum of the recurrences' linear combinations.
    pub fn new(written: BTreeSet<Symbol>, recurrences: &[Recurrence]) -> Self {
        let mut solved = Self { written, zeros: Vec::new() };
        let mut gains = BTreeSet::from([Int::ZERO]);
        for Recurrence { form, increment } in recurrences {
            let own = form
                .summands()
                .iter()
                .filter_map(|(monomial, own)| Some((increment.coefficient(monomial)?, own)));
            gains.extend(
                own.filter(|(gain, own)| (*gain % *own) == Int::ZERO)
                    .map(|(gain, own)| gain / own)
                    .filter(Int::positive),
            );
        }
        loop {
            let before = solved.zeros.len();
            for gain in &gains {
                let ratio = gain + 1;
                for (form, increment) in solved.next_stratum(recurrences, gain) {
                    let Some(total) = increment.accumulated(iterations(), &ratio) else { continue };
                    let mut zero = solved.split(form.numerator());
                    let value =
                        form.times(&Term::power(&ratio, &iterations().into()).into()).plus(&total);
                    zero.closed = zero.closed.plus(&value.scaled(&-form.denominator(), &Int::ONE));
                    if !zero.is_closed() {
                        solved.zeros.push(zero);
                    }
                }
            }
            if solved.zeros.len() == before {
                return solved;
            }
        }
    }

    /// The combinations that an iteration increases by `gain` times themselves plus a term with a
    /// closed form, by Gaussian elimination of the rest.
    fn next_stratum(&self, recurrences: &[Recurrence], gain: &Int) -> Vec<(Fraction, Fraction)> {
        let (mut pivots, mut stratum) = (Vec::<(Fraction, Split)>::new(), Vec::new());
        for recurrence in recurrences {
            let mut form = Fraction::from(recurrence.form.clone());
            let mut increment =
                self.split(&(&recurrence.increment - &recurrence.form.scaled(gain)));
            for (pivot_form, pivot) in &pivots {
                if let Some((factor, divisor)) = increment.cancel(pivot) {
                    form = form.plus(&pivot_form.scaled(&factor, &divisor));
                }
            }
            if increment.is_closed() {
                stratum.push((form, increment.closed));
            } else {
                pivots.push((form, increment));
            }
        }
        stratum
    }

    fn is_invariant(&self, monomial: &Monomial) -> bool {
        monomial.symbols().iter().all(|symbol| !symbol.is_fresh() && !self.written.contains(symbol))
    }

    fn split(&self, term: &Term) -> Split {
        let mut split =
            Split { open: Term::zero().into(), closed: Term::int(term.constant().clone()).into() };
        for (monomial, coefficient) in term.summands() {
            let summand = Term::from(monomial.clone()).scaled(coefficient);
            let closed = match monomial.factors() {
                _ if self.is_invariant(monomial) => Some(summand.clone().into()),
                [_] => None,
                _ => Fraction::evaluate(&summand, |atom: &Atom| {
                    self.closed_form(&atom.clone().into())
                }),
            };
            match closed {
                Some(closed) => split.closed = split.closed.plus(&closed),
                None => split.open = split.open.plus(&summand.into()),
            }
        }
        for zero in &self.zeros {
            split.cancel(zero);
        }
        split
    }

    /// The term's value after [`iterations`] iterations.
    pub fn closed_form(&self, term: &Term) -> Option<Fraction> {
        Some(self.split(term)).filter(Split::is_closed).map(|split| split.closed)
    }

    /// Each solved form with its value after [`iterations`] iterations.
    pub fn forms(&self) -> impl Iterator<Item = (Term, Fraction)> {
        self.zeros.iter().map(|zero| {
            (
                zero.open.numerator().clone(),
                zero.closed.scaled(&-zero.open.denominator(), &Int::ONE),
            )
        })
    }
}
