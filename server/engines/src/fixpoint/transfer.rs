//! What formulas and transitions do to the states of any domain.
//!
//! A term that is not linear gets a temporary symbol, with the linear facts that are known of it.

use holds_logic::{
    Atom, Compound, Domain as Values, Formula, Int, Monomial, Operator, Range, Shape, Symbol, Term,
};
use rustc_hash::FxHashMap;

use super::domain::{Constraint, Domain, Empty, Linear};
use crate::budget::{MAX_CASE_SPLITS, MAX_REFINED_CHOICE, MAX_REFINED_GUARD};
use crate::model::{Model, Transition};

/// Symbols beyond those of any model.
#[derive(Clone, Copy)]
pub enum Band {
    /// For a callee's inputs.
    Passed = 1,
    Temporary,
    /// For the values after a transition.
    Primed,
}

const BAND_SIZE: usize = 1 << 24;

impl Band {
    pub fn of(self, symbol: Symbol) -> Symbol {
        Symbol::variable(self as usize * BAND_SIZE + symbol.index(), symbol.domain())
    }

    /// The inverse of [`Self::of`].
    pub fn origin(self, symbol: Symbol) -> Option<Symbol> {
        (!symbol.is_fresh() && symbol.index() / BAND_SIZE == self as usize)
            .then(|| Symbol::variable(symbol.index() % BAND_SIZE, symbol.domain()))
    }
}

pub fn is_of_model(symbol: Symbol) -> bool {
    !symbol.is_fresh() && symbol.index() < BAND_SIZE
}

fn small(number: &Int) -> Option<i128> {
    i128::try_from(number).ok().filter(|number| number.unsigned_abs() >> 100 == 0)
}

/// A state under change.
#[derive(Clone)]
pub struct Step<'a, D> {
    pub state: D,
    model: &'a Model,
    /// What stands for each monomial in this state.
    known: FxHashMap<Monomial, Linear>,
    temporaries: usize,
    splits: usize,
}

impl<'a, D: Domain> Step<'a, D> {
    pub fn new(state: D, model: &'a Model) -> Self {
        Self { state, model, known: FxHashMap::default(), temporaries: 0, splits: MAX_CASE_SPLITS }
    }

    pub fn assume(&mut self, formula: &Formula) -> Result<(), Empty> {
        if !formula.is_true() {
            self.refine(formula, true, &mut { MAX_REFINED_GUARD })?;
            self.state.reduce()?;
        }
        Ok(())
    }

    /// That the inputs fit their types, or with `all`, every variable of which something is known.
    pub fn assume_types(&mut self, all: bool) -> Result<(), Empty> {
        let mut known = Vec::from_iter(
            self.state
                .constraints()
                .iter()
                .flat_map(Constraint::symbols)
                .filter(|symbol| is_of_model(*symbol)),
        );
        known.sort();
        known.dedup();
        for variable in known
            .into_iter()
            .map(|symbol| self.model.variable(symbol))
            .filter(|variable| all || variable.input.is_some())
        {
            let fits = Formula::within(&variable.symbol.into(), &variable.capacity);
            // Room for the conjunction and its two bounds.
            self.refine(&fits, true, &mut 3)?;
        }
        self.state.reduce()
    }

    /// Gives a value to a symbol of which nothing is known.
    pub fn define(&mut self, symbol: Symbol, value: &Term) {
        let value = self.linear(value);
        // A value outside the symbol's domain comes from undefined behaviour, which must not end the path.
        if let Some(difference) = value.minus(&symbol.into())
            && self.state.assume(&Constraint::Zero(difference)).is_err()
        {
            self.state.retain(|other| other != symbol);
        }
    }

    /// Relates the variables to their primed copies, for those updates that `matters` accepts.
    pub fn relate(
        &mut self,
        transition: &Transition,
        matters: impl Fn(Symbol) -> bool,
    ) -> Result<(), Empty> {
        self.assume(&transition.guard)?;
        for (variable, value) in
            transition.updates.iter().filter(|(variable, _)| matters(**variable))
        {
            self.define(Band::Primed.of(*variable), value);
        }
        Ok(())
    }

    /// The states after, on the variables that `matters` accepts.
    pub fn after(
        mut self,
        transition: &Transition,
        matters: impl Fn(Symbol) -> bool,
    ) -> Result<D, Empty> {
        self.relate(transition, &matters)?;
        self.state.rename(&|symbol| {
            let stays = || {
                is_of_model(symbol) && matters(symbol) && !transition.updates.contains_key(&symbol)
            };
            Band::Primed.origin(symbol).or_else(|| stays().then_some(symbol))
        });
        Ok(self.state)
    }

    fn range(&mut self, term: &Term) -> Range {
        let form = self.linear(term);
        self.range_of(&form)
    }

    /// As [`Self::range`], given also that the variables fit their types.
    pub fn typed_range(&mut self, term: &Term) -> Range {
        let form = self.linear(term);
        let capacity = |symbol: Symbol| {
            Some(
                self.model.variable(Some(symbol).filter(|own| is_of_model(*own))?).capacity.clone(),
            )
        };
        let by_types =
            form.summands.iter().fold(Range::point(&form.constant.into()), |sum, (symbol, own)| {
                let range = self.range_of(&(*symbol).into());
                let typed = capacity(*symbol)
                    .map(|capacity| capacity.meet(&range))
                    .filter(|typed| !typed.is_empty());
                sum.plus(&typed.unwrap_or(range).scaled(&(*own).into()))
            });
        Some(by_types.meet(&self.range_of(&form)))
            .filter(|both| !both.is_empty())
            .unwrap_or(by_types)
    }

    fn range_of(&self, form: &Linear) -> Range {
        Range {
            low: self.state.lower(form).map(Int::from),
            high: self.state.upper(form).map(Int::from),
        }
    }

    /// `room` limits the nodes visited; what lies beyond it is taken for true.
    fn refine(&mut self, formula: &Formula, wanted: bool, room: &mut usize) -> Result<(), Empty> {
        let Some(left) = room.checked_sub(1) else { return Ok(()) };
        *room = left;
        match (formula.shape(), wanted) {
            (Shape::Not(inner), _) => self.refine(inner, !wanted, room),
            (Shape::All(parts), true) | (Shape::Any(parts), false) => {
                // Those that gain from the others go last.
                let rank = |part: &&Formula| match (part.shape(), wanted) {
                    (Shape::Zero(_), true) | (Shape::NonPositive(_), _) => 0,
                    _ => 1 + usize::from(part.literal_term().is_none()),
                };
                let mut parts = Vec::from_iter(parts);
                parts.sort_by_key(rank);
                parts.into_iter().try_for_each(|part| self.refine(part, wanted, room))
            }
            (Shape::All(parts) | Shape::Any(parts), _) => {
                self.by_cases(parts, |case, part| case.refine(part, wanted, room))
            }
            (Shape::NonPositive(term), _) => {
                let form = self.linear(term);
                self.state.assume(&Constraint::NonPositive(if wanted {
                    form
                } else {
                    form.negated().plus(1)
                }))
            }
            (Shape::Zero(term), true) => {
                let form = self.linear(term);
                self.state.assume(&Constraint::Zero(form))?;
                self.assume_remainder(term)
            }
            (Shape::Zero(term), false) => {
                let form = self.linear(term);
                for side in [form.negated(), form] {
                    if self.state.upper(&side).is_some_and(|most| most <= 0) {
                        self.state.assume(&Constraint::NonPositive(side.plus(1)))?;
                        self.state.reduce()?;
                        return self.assume_remainder(term);
                    }
                }
                Ok(())
            }
        }
    }

    /// A remainder that has one value gives a congruence.
    fn assume_remainder(&mut self, zero: &Term) -> Result<(), Empty> {
        let [(monomial, _)] = zero.summands() else { return Ok(()) };
        let Some(Compound::Apply(Operator::Modulo | Operator::Remainder, dividend, by)) =
            monomial.as_atom().and_then(Atom::as_compound)
        else {
            return Ok(());
        };
        let value = self.range(&monomial.clone().into()).as_point().and_then(small);
        let Some((value, modulus)) =
            value.zip(by.as_constant().and_then(small).filter(|modulus| *modulus > 1))
        else {
            return Ok(());
        };
        let dividend = self.linear(dividend);
        self.state.assume(&Constraint::Multiple(dividend.plus(-value), modulus))
    }

    /// Joins what `each` makes of a copy of the state, for each case.
    fn by_cases<T>(
        &mut self,
        cases: impl IntoIterator<Item = T>,
        mut each: impl FnMut(&mut Self, T) -> Result<(), Empty>,
    ) -> Result<(), Empty> {
        let (mut joined, outer): (Option<D>, _) = (None, self.temporaries);
        for case in cases {
            let mut copy = self.clone();
            if each(&mut copy, case).and_then(|()| copy.state.reduce()).is_ok() {
                copy.state.retain(|symbol| {
                    Band::Temporary.origin(symbol).is_none_or(|own| own.index() <= outer)
                });
                joined = Some(
                    joined.map_or_else(|| copy.state.clone(), |earlier| earlier.join(&copy.state)),
                );
            }
            self.splits = copy.splits;
        }
        self.state = joined.ok_or(Empty)?;
        Ok(())
    }

    /// A form that equals the term.
    fn linear(&mut self, term: &Term) -> Linear {
        let start = small(term.constant()).map(Linear::constant);
        let sum = term.summands().iter().fold(start, |sum, (monomial, own)| {
            sum?.combine(1, &self.monomial(monomial), small(own)?)
        });
        sum.unwrap_or_else(|| self.temporary(&Range::ALL, []))
    }

    fn monomial(&mut self, monomial: &Monomial) -> Linear {
        if let Some(known) =
            monomial.as_symbol().map(Linear::from).or_else(|| self.known.get(monomial).cloned())
        {
            return known;
        }
        let form = match monomial.as_atom().and_then(Atom::as_compound) {
            Some(Compound::Apply(operator, left, right)) => {
                self.application(*operator, left, right)
            }
            Some(Compound::Choice(condition, then, otherwise)) => {
                self.choice(condition, then, otherwise)
            }
            None => self.product(monomial),
        };
        self.known.insert(monomial.clone(), form.clone());
        form
    }

    /// A new symbol `t` in the range, with `factor * t + rest <= 0` for each pair.
    fn temporary(
        &mut self,
        range: &Range,
        bounds: impl IntoIterator<Item = (i128, Linear)>,
    ) -> Linear {
        self.temporaries += 1;
        let own =
            Linear::from(Band::Temporary.of(Symbol::variable(self.temporaries, Values::Integer)));
        let limit = |sign: i128, bound: &Option<Int>| {
            Some((sign, Linear::constant(-sign * small(bound.as_ref()?)?)))
        };
        let limits = limit(1, &range.high).into_iter().chain(limit(-1, &range.low));
        for bound in limits.chain(bounds).filter_map(|(factor, rest)| rest.combine(1, &own, factor))
        {
            // These are true of some value, so they can contradict only a state that is empty.
            self.state.assume(&Constraint::NonPositive(bound)).ok();
        }
        own
    }

    fn product(&mut self, monomial: &Monomial) -> Linear {
        let mut factors = Vec::from_iter(
            monomial.factors().iter().map(|atom| self.monomial(&atom.clone().into())),
        );
        let mut scale = Some(1);
        factors.retain(|factor| {
            self.state
                .residue(factor)
                .as_constant()
                .map(|value| scale = scale.and_then(|scale| value.checked_mul(scale)))
                .is_none()
        });
        let only = if factors.is_empty() {
            Some(Linear::constant(1))
        } else {
            factors.pop().filter(|_| factors.is_empty())
        };
        only.and_then(|only| only.combine(scale?, &Linear::default(), 0)).unwrap_or_else(|| {
            let range = monomial.range_given(&mut |atom| self.range(&atom.clone().into()));
            self.temporary(&range, [])
        })
    }

    fn choice(&mut self, condition: &Formula, then: &Term, otherwise: &Term) -> Linear {
        let Some(splits) = self.splits.checked_sub(1) else {
            let range = self.range(then).join(&self.range(otherwise));
            return self.temporary(&range, []);
        };
        self.splits = splits;
        let own = self.temporary(&Range::ALL, []);
        let outcome = self.by_cases([(true, then), (false, otherwise)], |case, (wanted, value)| {
            case.refine(condition, wanted, &mut { MAX_REFINED_CHOICE })?;
            case.define(own.summands[0].0, value);
            Ok(())
        });
        outcome.map_or(Linear::default(), |()| own)
    }

    fn application(&mut self, operator: Operator, left: &Term, right: &Term) -> Linear {
        let (a, b) = (self.linear(left), self.linear(right));
        let (of_a, of_b) = (self.range_of(&a), self.range_of(&b));
        let constants = of_a.as_point().zip(of_b.as_point());
        if let Some(value) = constants.and_then(|(a, b)| small(&operator.evaluate(a, b)?)) {
            return Linear::constant(value);
        }
        let (range, is_natural) = (operator.range(&of_a, &of_b), of_a.is_natural());
        let divisor = of_b.as_point().and_then(small).filter(|divisor| *divisor > 0);
        let at_most = |form: &Linear, applies: bool| applies.then(|| (1, form.negated()));
        match (operator, divisor) {
            (Operator::Modulo | Operator::Remainder, Some(modulus)) => {
                let is_floored = operator == Operator::Modulo || is_natural;
                let quotients = Operator::FloorDivide.range(&self.typed_range(left), &of_b);
                let offset = quotients
                    .as_point()
                    .filter(|_| is_floored)
                    .and_then(|quotient| small(&(quotient * modulus)));
                let class = self.state.residue(&a).modulo(modulus);
                match offset {
                    Some(offset) => a.plus(-offset),
                    None if class.modulus == modulus && (is_floored || class.value == 0) => {
                        Linear::constant(class.value)
                    }
                    None => {
                        let own = self.temporary(&range, at_most(&a, is_natural));
                        self.state
                            .assume(&Constraint::Multiple(own.plus(-class.value), class.modulus))
                            .ok();
                        own
                    }
                }
            }
            (Operator::FloorDivide | Operator::Divide, Some(divisor)) => {
                let slack =
                    if operator == Operator::FloorDivide || is_natural { 0 } else { divisor - 1 };
                self.temporary(
                    &range,
                    [(divisor, a.negated().plus(-slack)), (-divisor, a.plus(1 - divisor))],
                )
            }
            (Operator::Divide, None) => {
                self.temporary(&range, at_most(&a, is_natural && of_b.at_least(&Int::ONE)))
            }
            (Operator::Remainder, None) if of_b.at_least(&Int::ONE) => self.temporary(
                &range,
                at_most(&a, is_natural).into_iter().chain(at_most(&b.plus(-1), true)),
            ),
            (Operator::BitAnd, _) => self.temporary(
                &range,
                at_most(&a, is_natural).into_iter().chain(at_most(&b, of_b.is_natural())),
            ),
            _ => self.temporary(&range, []),
        }
    }
}
