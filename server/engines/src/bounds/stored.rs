//! A function's bounds as its summary keeps them, and as a caller reads them.

use std::collections::{BTreeMap, BTreeSet};

use holds_ir::Expr;
use holds_logic::{Domain, Formula, Fraction, Packed, Symbol, Term};
use serde::{Deserialize, Serialize};

use super::cost::Cost;
use super::counts::{Counts, Found};
use super::flow::{Flow, Ghost};
use super::{Obstacle, Resource};
use crate::model::{CallCharge, Model};

/// A lower and an upper bound for each resource.
pub type Estimates = BTreeMap<Resource, (Option<Cost>, Found)>;

impl Counts<'_, '_> {
    pub fn estimates(&mut self) -> (Estimates, Option<holds_logic::Int>) {
        let steps = self.steps();
        let least = steps.is_ok().then(|| self.least_steps());
        let depth = self.frames_above().map(|above| above.plus(&Cost::int(1)));
        let heap = self.balance([Resource::Heap, Resource::HeapPeak]);
        let ticks = self.balance([Resource::Ticks, Resource::TicksPeak]);
        let all = [
            (least, steps),
            (Some(Cost::int(1)), depth),
            heap.peak,
            heap.last,
            ticks.last,
            ticks.peak,
        ];
        (Resource::ALL.into_iter().zip(all).collect(), ticks.at_open_calls)
    }
}

/// What a bound is stated in.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Measure {
    /// On entry.
    Value(Expr),
    /// Of the string that the expression points to on entry.
    Length(Expr),
    /// Indexes the summary's outputs.
    Output(usize),
}

impl Measure {
    fn of(symbol: Symbol, model: &Model) -> Option<Self> {
        if Ghost::is(symbol) {
            let string = model
                .variables
                .iter()
                .find(|it| Ghost::Length(it.symbol.index()).symbol() == symbol);
            return string?.input.clone().map(Self::Length);
        }
        let output = model.outputs.iter().position(|output| output.variable == symbol);
        model.variable(symbol).input.clone().map(Self::Value).or(output.map(Self::Output))
    }

    fn symbol(&self, model: &Model) -> Option<Symbol> {
        let input = |expr: &Expr| {
            Some(model.variables.iter().find(|it| it.input.as_ref() == Some(expr))?.symbol)
        };
        match self {
            Self::Value(expr) => input(expr),
            Self::Length(expr) => Some(Ghost::Length(input(expr)?.index()).symbol()),
            Self::Output(index) => Some(model.outputs.get(*index)?.variable),
        }
    }
}

/// A numerator and a denominator, in which variable `i` is measure `i`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct Stored(Packed);

impl Stored {
    fn read(&self, value: impl Fn(usize) -> Option<Term>) -> Option<Cost> {
        let mut is_whole = true;
        let (_, terms) = self.0.unpack(|symbol| {
            value(symbol.index()).unwrap_or_else(|| {
                is_whole = false;
                symbol.into()
            })
        });
        is_whole.then(|| Cost(Fraction::new(&terms[0], terms[1].constant())))
    }
}

/// The default says nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Costs {
    pub measures: Vec<Measure>,
    bounds: BTreeMap<Resource, [Option<Stored>; 2]>,
    amortised: Option<Stored>,
}

impl Costs {
    pub fn inputs(&self) -> impl Iterator<Item = &Expr> {
        self.measures.iter().filter_map(|measure| match measure {
            Measure::Value(input) | Measure::Length(input) => Some(input),
            Measure::Output(_) => None,
        })
    }

    pub fn takes_no_step(&self) -> bool {
        let upper = self.bounds.get(&Resource::Steps).and_then(|[_, upper]| upper.as_ref());
        upper.and_then(|it| it.read(|_| None)).is_some_and(|cost| cost.is_zero())
    }

    pub(super) fn new(estimates: &Estimates, amortised: Option<&Cost>, model: &Model) -> Self {
        let all = estimates
            .values()
            .flat_map(|(lower, upper)| lower.iter().chain(upper))
            .chain(amortised);
        let symbols = BTreeSet::from_iter(all.flat_map(|cost| cost.0.numerator().symbols()));
        let measured = BTreeSet::from_iter(
            symbols.into_iter().filter_map(|it| Some((Measure::of(it, model)?, it))),
        );
        let (measures, symbols): (Vec<_>, Vec<_>) = measured.into_iter().unzip();
        let store = |cost: &Cost| {
            cost.0.numerator().symbols().iter().all(|it| symbols.contains(it)).then_some(())?;
            let number = |symbol| {
                Some(
                    Symbol::variable(symbols.iter().position(|it| *it == symbol)?, Domain::Integer)
                        .into(),
                )
            };
            let Cost(cost) = cost.substituted(&mut holds_logic::Substitution::new(number));
            let terms = [cost.numerator().clone(), Term::int(cost.denominator().clone())];
            Some(Stored(Packed::new(&Formula::constant(true), &terms)))
        };
        let bounds = estimates.iter().map(|(resource, (lower, upper))| {
            (*resource, [lower.as_ref().and_then(store), upper.as_ref().ok().and_then(store)])
        });
        Self { bounds: bounds.collect(), amortised: amortised.and_then(store), measures }
    }

    /// Over a model of their own function. One that is missing is put down to `obstacle`.
    pub(super) fn in_own_model(
        &self,
        model: &Model,
        obstacle: impl Fn(Resource) -> Obstacle,
    ) -> Estimates {
        let read = |it: &Option<Stored>| {
            it.as_ref()?.read(|at| Some(self.measures[at].symbol(model)?.into()))
        };
        let estimates = Resource::ALL.into_iter().map(|resource| {
            let [lower, upper] =
                self.bounds.get(&resource).map(|it| it.each_ref().map(read)).unwrap_or_default();
            (resource, (lower, upper.ok_or(obstacle(resource))))
        });
        estimates.collect()
    }
}

impl Flow<'_> {
    fn read(&self, call: &CallCharge, stored: Option<&Stored>) -> Option<Cost> {
        stored?.read(|index| match (&call.costs.measures[index], &call.values[index]) {
            (Measure::Length(_), pointer) => {
                let length = Ghost::Length(
                    pointer.as_ref()?.as_symbol().filter(|it| !it.is_fresh())?.index(),
                )
                .symbol();
                self.inputs.contains(&length).then(|| length.into())
            }
            (_, value) => value.clone(),
        })
    }

    /// These are over the state before the call.
    pub(super) fn upper_at(&self, call: &CallCharge, resource: Resource) -> Option<Cost> {
        self.read(call, call.costs.bounds.get(&resource)?[1].as_ref()).map(|it| it.folded())
    }

    pub(super) fn lower_at(&self, call: &CallCharge, resource: Resource) -> Option<Cost> {
        self.read(call, call.costs.bounds.get(&resource)?[0].as_ref()).map(|it| it.folded())
    }

    pub(super) fn amortised_at(&self, call: &CallCharge) -> Option<Cost> {
        self.read(call, call.costs.amortised.as_ref())
    }
}
