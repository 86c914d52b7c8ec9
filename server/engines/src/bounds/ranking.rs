//! Ranking functions for one lap: sums of the positive parts of the distances that its tests measure.

use holds_logic::{
    Arithmetic, Constraint, Domain, Formula, Int, Monomial, Shape, Solver, Symbols, Term,
    convex_hull,
};

use super::cost::Cost;
use crate::budget::{MAX_DISTANCES, MAX_FACTOR_BITS, MAX_POTENTIALS};
use crate::facts::mentions_type_limit;
use crate::model::Transition;

/// How far one lap moves the positive part of a distance.
pub fn positive_change(lap: &Transition, distance: &Term) -> Term {
    &lap.term_after(distance).positive_part() - &distance.positive_part()
}

/// In each lap, `divisor * gain + value after <= value before + per_lap`.
#[derive(Clone, Debug)]
pub struct Potential {
    /// Positive factors, and the linear terms whose positive parts they weigh.
    pub parts: Vec<(Int, Term)>,
    pub divisor: Int,
    pub per_lap: Int,
}

impl Potential {
    pub fn of(term: Term, divisor: Int) -> Self {
        Self { parts: vec![(Int::ONE, term)], divisor, per_lap: Int::ZERO }
    }

    pub fn value(&self) -> Term {
        self.parts
            .iter()
            .fold(Term::zero(), |sum, (factor, term)| &sum + &term.positive_part().scaled(factor))
    }

    /// The most that all laps gain together, `per_lap` aside.
    pub fn cost(&self) -> Cost {
        match &self.parts[..] {
            [(factor, term)] if self.per_lap.is_zero() => {
                Cost::share(&term.scaled(factor), &self.divisor)
            }
            _ => self.stock(),
        }
    }

    /// Likewise, and not rounded down, so that more may be added to it.
    pub fn stock(&self) -> Cost {
        self.parts.iter().fold(Cost::int(0), |sum, (factor, term)| {
            sum.plus(&Cost::positive(term).scaled(factor, &self.divisor))
        })
    }

    /// What it says of `laps` laps that gain so much on the way.
    pub fn law(&self, run: &Transition, gain: &Term, laps: &Term) -> Formula {
        let (before, after) = (self.value(), run.term_after(&self.value()));
        Formula::at_most(
            &(&gain.scaled(&self.divisor) + &after),
            &(&before + &laps.scaled(&self.per_lap)),
        )
    }
}

/// The terms that the lap's tests want to be positive, and that it changes: those of `first` first.
pub fn distances(lap: &Transition, first: &Formula, more: &[Term]) -> Vec<Term> {
    let (mut tests, mut others) = (first.walk().comparisons, lap.walk().comparisons);
    [&mut tests, &mut others]
        .into_iter()
        .for_each(|all| all.sort_by_cached_key(|it| it.walk().size()));
    let of_tests = |tests: &[Formula]| {
        let sides = tests.iter().filter(|test| !mentions_type_limit(test)).flat_map(|test| {
            match test.shape() {
                Shape::NonPositive(term) => vec![(-term).plus(1)],
                _ => {
                    test.literal_term().into_iter().flat_map(|term| [term.clone(), -term]).collect()
                }
            }
        });
        Vec::from_iter(sides)
    };
    let (own, mut others) = (of_tests(&tests), of_tests(&others));
    // An invariant may only repeat the range of a narrow type.
    let is_narrow_limit = |it: &Term| {
        [7usize, 8, 15, 16]
            .iter()
            .any(|bits| (it.constant().magnitude() - (Int::ONE << *bits)).bits() <= 1)
    };
    others.retain(|distance| !is_narrow_limit(distance));
    // A test may be handed on from one variable to another, or wait for its step to turn.
    let handed_on = own.iter().map(|distance| lap.term_after(distance));
    let handed_on = handed_on.filter(|next| own.iter().all(|it| it.summands() != next.summands()));
    let steps = own.iter().map(|distance| (&lap.term_after(distance) - distance).plus(1));
    let moving = own.iter().map(|distance| {
        let is_written = |it: &&(Monomial, Int)| {
            it.0.as_symbol().is_some_and(|it| lap.updates.contains_key(&it))
        };
        Term::new(distance.summands().iter().filter(is_written).cloned(), Int::ZERO)
    });
    let moving = moving.filter(|it| (it - &lap.term_after(it)).as_constant().is_none());
    let mut distances = Vec::new();
    for term in
        own.iter().chain(more).cloned().chain(handed_on).chain(steps).chain(moving).chain(others)
    {
        if term.is_linear_in_variables()
            && lap.term_after(&term) != term
            && !distances.contains(&term)
        {
            distances.push(term);
        }
    }
    distances.truncate(MAX_DISTANCES);
    distances
}

/// The solver assumes the lap's guard.
pub struct Ranker<'a> {
    pub lap: &'a Transition,
    pub distances: &'a [Term],
    pub solver: &'a mut Solver,
    pub symbols: &'a mut Symbols,
}

impl Ranker<'_> {
    fn holds(&mut self, claim: &Formula) -> bool {
        self.solver.focused(&claim.symbols(), |solver| solver.entails(claim).holds())
    }

    /// The potentials that pay for what a lap gains: those of one distance if there are any.
    pub fn potentials(&mut self, gain: &Term) -> Vec<Potential> {
        let mut found = Vec::new();
        for distance in self.distances {
            let step = (distance - &self.lap.term_after(distance)).as_constant().cloned();
            if step.as_ref().is_some_and(|step| !step.positive()) {
                continue;
            }
            let step = step.filter(|_| gain.as_constant().is_some()).unwrap_or(Int::ONE);
            let potential = Potential::of(distance.plus(&step - Int::ONE), step);
            if self.holds(&potential.law(self.lap, gain, &Term::zero())) {
                found.push(potential);
            }
        }
        if found.is_empty() && gain.as_constant().is_some() {
            found.extend(self.linear());
        }
        if found.is_empty() { self.combined(gain) } else { found }
    }

    /// Faces of the changes' hull, in which no change has a negative factor.
    fn faces(&mut self, changes: &[Term]) -> Vec<(Vec<Int>, Int)> {
        let below =
            Vec::from_iter(changes.iter().map(|_| Term::from(self.symbols.fresh(Domain::Integer))));
        let closure = Formula::all(
            below.iter().zip(changes).map(|(low, change)| Formula::at_most(low, change)),
        );
        let hull = self.solver.assuming(&closure, |solver| convex_hull(solver, &below));
        let faces = hull.into_iter().filter_map(|face| match face {
            Constraint::NonPositive(form) => Some((form.coefficients, -form.constant)),
            Constraint::Zero(_) => None,
        });
        let is_modest = |it: &Int| it.bits() <= MAX_FACTOR_BITS;
        faces
            .filter(|(factors, most)| {
                is_modest(most) && factors.iter().all(|it| !it.negative() && is_modest(it))
            })
            .collect()
    }

    /// A sum of the distances that every lap needs to be positive (Podelski and Rybalchenko).
    fn linear(&mut self) -> Option<Potential> {
        let mut needed = self.distances.to_vec();
        needed.retain(|distance| self.holds(&Formula::less(&Term::zero(), distance)));
        needed.truncate(MAX_POTENTIALS + 1);
        let changes = Vec::from_iter(needed.iter().map(|it| &self.lap.term_after(it) - it));
        let faces = if needed.len() > 1 { self.faces(&changes) } else { Vec::new() };
        let (factors, most) = faces.into_iter().find(|(_, most)| most.negative())?;
        let least: Int = factors.iter().sum();
        Some(Potential::of(Term::combination(factors.iter().zip(&needed), -&most - least), -most))
    }

    fn combined(&mut self, gain: &Term) -> Vec<Potential> {
        let mut falling = self.distances.to_vec();
        falling.retain(|it| {
            !self.holds(&Formula::at_most(&Term::zero(), &positive_change(self.lap, it)))
        });
        falling.truncate(MAX_POTENTIALS);
        let mut changes = Vec::from_iter(falling.iter().map(|it| positive_change(self.lap, it)));
        changes.extend(gain.as_constant().is_none().then(|| gain.clone()));
        let faces = if changes.is_empty() { Vec::new() } else { self.faces(&changes) };
        let potentials = faces.into_iter().filter_map(|(factors, most)| {
            let (divisor, per_lap) = match factors.get(falling.len()) {
                Some(divisor) => (divisor.clone(), most.max(Int::ZERO)),
                None => (-most, Int::ZERO),
            };
            let parts =
                factors.into_iter().zip(falling.iter().cloned()).filter(|it| it.0.positive());
            divisor.positive().then(|| Potential { parts: parts.collect(), divisor, per_lap })
        });
        potentials.collect()
    }

    /// A term whose logarithm, plus one, bounds the laps: it is halved, or its rival is doubled.
    pub fn halved(&mut self) -> Option<Term> {
        let lap = self.lap;
        let moving =
            self.distances.iter().filter(|it| (*it - &lap.term_after(it)).as_constant().is_none());
        Vec::from_iter(moving).into_iter().find_map(|distance| {
            let is_live = Formula::less(&Term::zero(), distance);
            let twice = |term: &Term| term.scaled(&2.into());
            if self
                .holds(&is_live.and(&Formula::at_most(&twice(&lap.term_after(distance)), distance)))
            {
                return Some(distance.clone());
            }
            let growing = distance.summands().iter().filter(|(it, own)| {
                own.negative() && it.as_symbol().is_some_and(|it| lap.updates.contains_key(&it))
            });
            let growing = -&Term::new(growing.cloned(), Int::ZERO);
            [growing.clone(), growing.plus(1)].into_iter().filter(|it| it.degree() > 0).find_map(
                |rival| {
                    let limit = (distance + &rival).plus(-1);
                    let doubles = Formula::less(&Term::zero(), &rival)
                        .and(&Formula::at_most(&twice(&rival), &lap.term_after(&rival)));
                    let stays = Formula::at_most(&lap.term_after(&limit), &limit);
                    self.holds(&Formula::all([is_live.clone(), doubles, stays])).then_some(limit)
                },
            )
        })
    }

    /// Distances with the most by which one lap lessens them.
    pub fn paces(&mut self) -> Vec<(Term, Int)> {
        let paces = self.distances.iter().take(MAX_POTENTIALS).filter_map(|distance| {
            let fall = distance - &self.lap.term_after(distance);
            let pace = fall.as_constant().cloned().unwrap_or(Int::ONE);
            let is_pace =
                pace.positive() && self.holds(&Formula::at_most(&fall, &Term::int(pace.clone())));
            is_pace.then(|| (distance.clone(), pace))
        });
        paces.collect()
    }
}
