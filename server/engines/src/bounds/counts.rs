//! How often each place is visited in one activation, over the inputs.
//!
//! A cost inside nested cycles is paid either anew on each visit, or by a potential of one of the
//! cycles around it. Of these bounds, the one that grows least is kept.

use std::collections::BTreeMap;

use holds_logic::{Arithmetic, Formula, Fraction, Int, Satisfiability, Symbol, Term};

use super::Obstacle;
use super::cost::{Cost, Factor};
use super::extent::Extent;
use super::flow::{Flow, Ghost};
use super::laps::{Laps, Spot, Work};
use super::ranking::{Potential, Ranker, positive_part};
use crate::budget::MAX_RANKING_PHASES;
use crate::paths::Node;
use crate::transition::Transition;

pub type Found = Result<Cost, Obstacle>;

/// The first of those that grow least.
pub fn least(options: impl IntoIterator<Item = Option<Cost>>) -> Option<Cost> {
    options.into_iter().flatten().min_by_key(Cost::growth)
}

pub struct Counts<'f, 'a> {
    pub flow: &'f mut Flow<'a>,
    pub laps: Laps,
    pub works: BTreeMap<usize, Work>,
    known: BTreeMap<Node, Found>,
}

impl<'f, 'a> Counts<'f, 'a> {
    pub fn new(flow: &'f mut Flow<'a>, works: BTreeMap<usize, Work>) -> Self {
        Self { laps: Laps::new(flow, &works), flow, works, known: BTreeMap::new() }
    }

    /// The cycles that a spot lies in, innermost first.
    fn around(&self, spot: Spot) -> Vec<Node> {
        match spot {
            Spot::Arrival(head) => self.flow.around(head).split_off(1),
            Spot::At(node) => self.flow.around(node),
        }
    }

    pub fn visits(&mut self, spot: Spot) -> Found {
        let Some(&head) = self.around(spot).first() else { return Ok(Cost::int(1)) };
        let (laps, entries) = (self.of_cycle(head)?, self.visits(Spot::Arrival(head))?);
        // A lap that does not go round may still come by. Its potential may have allowed for it.
        let path = self.laps.laps[&head].paths[&spot].clone();
        let potentials = self.laps.laws[&head].potentials[&Ghost::Laps(head)].clone();
        let paid = potentials.iter().take(2).map(|potential| {
            let is_paid =
                Formula::at_most(&Term::int(potential.divisor.clone()), &potential.value());
            self.holds(&path.guard, &is_paid).then(|| self.over_laps(head, potential.cost()))?
        });
        let paid = Vec::from_iter(paid);
        Ok(least(paid.into_iter().chain([Some(laps.plus(&entries))])).expect("the last is there"))
    }

    fn holds(&mut self, given: &Formula, claim: &Formula) -> bool {
        let entails = |solver: &mut holds_logic::Solver| solver.entails(claim).holds();
        self.flow.solver.assuming(given, |solver| solver.focused(&claim.symbols(), entails))
    }

    /// The sum, over the visits of a spot where `guard` holds, of a monotone cost of the state there.
    pub fn over_visits(&mut self, spot: Spot, guard: &Formula, cost: &Cost) -> Option<Cost> {
        let path =
            self.laps.paths[&spot].then(&Transition::assume(guard.clone()), self.flow.symbols);
        let most = self.flow.lift(&path, cost)?;
        if most.is_zero() {
            return Some(most);
        }
        let product = self.visits(spot).ok()?.times(&most);
        least([
            self.triangular(spot, &path, cost)
                .filter(|it| it.0.numerator().symbols() == product.0.numerator().symbols()),
            Some(product),
        ])
    }

    /// Where a linear cost differs from lap to lap, its sum is at most that of 1, 2, 3 and so on.
    fn triangular(&mut self, spot: Spot, path: &Transition, cost: &Cost) -> Option<Cost> {
        let (head, [(monomial, factor)]) =
            (*self.around(spot).first()?, cost.0.numerator().summands())
        else {
            return None;
        };
        let Factor::Positive(term, divisor) = Factor::of(monomial.as_atom()?) else { return None };
        let lap = &self.laps.laps[&head];
        let own = lap.paths[&spot].term_after(term);
        let is_plain = divisor.is_one() && own.symbols().iter().all(|it| !it.is_fresh());
        let (guard, next) = (lap.body.guard.clone(), lap.body.term_after(&own));
        let moves = is_plain
            && next != own
            && (self.holds(&guard, &Formula::less(&own, &next))
                || self.holds(&guard, &Formula::less(&next, &own)));
        let most = self.flow.lift(path, &Cost::positive(term)).filter(|_| moves)?;
        let visits = self.visits(spot).ok()?;
        (most.0.numerator().symbols() == visits.0.numerator().symbols()).then_some(())?;
        let varying = self
            .visits(Spot::Arrival(head))
            .ok()?
            .times(&most.triangle())
            .scaled(factor, &Int::ONE);
        let fixed = visits.scaled(cost.0.numerator().constant(), &Int::ONE);
        Some(varying.plus(&fixed).scaled(&Int::ONE, cost.0.denominator()))
    }

    /// The sum of a cost over the entries of a cycle that start a lap.
    fn over_laps(&mut self, head: Node, cost: Cost) -> Option<Cost> {
        // A visit in a lap that does not go round has passed only the tests that lead to it.
        self.over_visits(Spot::Arrival(head), &Formula::constant(true), &cost)
    }

    pub fn of_cycle(&mut self, head: Node) -> Found {
        if let Some(known) = self.known.get(&head) {
            return known.clone();
        }
        let found = self.rank(head).ok_or_else(|| {
            let outer = self.visits(Spot::Arrival(head)).err();
            outer.unwrap_or(self.flow.blame_cycle(head))
        });
        self.known.insert(head, found.clone());
        found
    }

    /// Over the state on arrival, bounds on the laps that follow.
    pub fn local(&self, head: Node) -> Vec<Cost> {
        let Some(lap) = self.laps.laps.get(&head) else { return Vec::new() };
        let halved = lap.halved.iter().map(|it| Cost::positive(it).logarithm().plus(&Cost::int(1)));
        halved
            .chain(self.laps.laws[&head].potentials[&Ghost::Laps(head)].iter().map(Potential::cost))
            .collect()
    }

    fn rank(&mut self, head: Node) -> Option<Cost> {
        let (spot, body) = (Spot::Arrival(head), self.laps.laps.get(&head)?.body.clone());
        let first_lap = self.laps.paths[&spot].then(&body, self.flow.symbols);
        if matches!(self.flow.solver.satisfy(&first_lap.guard), Satisfiability::Unsatisfiable) {
            return Some(Cost::int(0));
        }
        let options =
            self.local(head).into_iter().take(3).map(|it| self.over_visits(spot, &body.guard, &it));
        let own = least(Vec::from_iter(options)).or_else(|| self.in_phases(head, &body));
        self.amortised(spot, Spot::At(head), Ghost::Laps(head), None, own)
    }

    pub fn of_work(&mut self, edge: usize) -> Found {
        let (node, cost) = (self.flow.model().edges[edge].from, self.works[&edge].cost.clone());
        let own = self.over_visits(Spot::At(node), &Formula::constant(true), &cost);
        let found =
            self.amortised(Spot::At(node), Spot::At(node), Ghost::Work(edge), Some(&cost), own);
        found.ok_or_else(|| self.visits(Spot::At(node)).err().unwrap_or(self.flow.blame_call(edge)))
    }

    /// The least of `own` and of the bounds that the cycles around give the ghost. It is at its
    /// highest at `peak`, or by `pending` more.
    fn amortised(
        &mut self,
        spot: Spot,
        peak: Spot,
        ghost: Ghost,
        pending: Option<&Cost>,
        mut own: Option<Cost>,
    ) -> Option<Cost> {
        for head in self.around(spot) {
            let is_linear = |cost: &Cost| {
                cost.growth().polynomial_degree() <= Some(1) && cost.growth().base.is_none()
            };
            let Some(lap) =
                self.laps.laps.get(&head).filter(|_| !own.as_ref().is_some_and(is_linear))
            else {
                break;
            };
            let mut path = Transition::clone(&lap.paths[&peak]);
            if let Some(cost) = pending {
                let gain = Term::from(self.flow.symbols.fresh(holds_logic::Domain::Natural));
                path.guard = path.guard.and(&path.after(&cost.bounding(&gain, false)));
                ghost.add(&gain, &mut path);
            }
            let potentials =
                self.laps.laws[&head].potentials.get(&ghost).cloned().unwrap_or_default();
            let options = potentials.iter().take(3).map(|potential| {
                let Potential { divisor, per_lap, .. } = potential;
                let overdrawn = &ghost.gain(&path).scaled(divisor) - &potential.value();
                let is_base = &|it: Symbol| !it.is_fresh() && !Ghost::is(it);
                let extra = Extent { given: &path.guard, is_base, solver: self.flow.solver }
                    .share(&overdrawn, &Int::ONE)?;
                let mut total = self
                    .over_laps(head, Potential { per_lap: Int::ONE, ..potential.clone() }.cost())?;
                // The lap that is under way may have drawn more than the potential has.
                let last = self.flow.lift(&self.laps.paths[&Spot::At(head)].clone(), &extra)?;
                total = total.plus(
                    &self.visits(Spot::Arrival(head)).ok()?.times(&last).scaled(&Int::ONE, divisor),
                );
                Some(match per_lap.positive() {
                    true => total.plus(&self.of_cycle(head).ok()?.scaled(per_lap, divisor)),
                    false => total,
                })
            });
            own = least([own].into_iter().chain(Vec::from_iter(options)));
        }
        own
    }

    /// A lexicographic or multiphase ranking. A test that no lap changes splits the cycle in two.
    fn in_phases(&mut self, head: Node, body: &Transition) -> Option<Cost> {
        let is_fixed = |test: &Formula| {
            test.symbols().iter().all(|it| !it.is_fresh() && !body.updates.contains_key(it))
        };
        let mut fixed = body.walk().comparisons;
        fixed.retain(|test| is_fixed(test) && !body.guard.conjuncts().contains(test));
        let mut split = fixed.iter().take(2).filter_map(|test| {
            let [first, second] =
                [test.clone(), test.negated()].map(|it| self.lexicographic(head, body.given(&it)));
            Some(first?.greater(&second?))
        });
        let split = split.next().filter(|_| self.around(Spot::Arrival(head)).is_empty());
        least([split, self.lexicographic(head, body.clone())])
    }

    /// Takes off the laps that lessen a distance which none of the rest increases, until a potential
    /// pays for all that are left. Those taken off earlier may refill a later potential.
    fn lexicographic(&mut self, head: Node, mut rest: Transition) -> Option<Cost> {
        let (spot, distances) = (Spot::Arrival(head), self.laps.laps[&head].distances.clone());
        let mut earlier: Vec<(Transition, Cost)> = Vec::new();
        for _ in 0..MAX_RANKING_PHASES {
            let symbols = &mut *self.flow.symbols;
            let ranked = self.flow.solver.assuming(&rest.guard, |solver| {
                Ranker { lap: &rest, distances: &distances, solver, symbols }
                    .potentials(&Term::int(1))
            });
            let change = |it: &Term| &positive_part(&rest.term_after(it)) - &positive_part(it);
            let steady = distances.iter().filter(|it| {
                ranked.is_empty()
                    && self.holds(&rest.guard, &Formula::non_positive(&change(it)))
                    && !self.holds(&rest.guard, &Formula::zero(&change(it)))
            });
            let steady =
                Vec::from_iter(steady.take(2).map(|it| Potential::of(it.clone(), Int::ONE)));
            let options = ranked.iter().chain(&steady).take(3).filter_map(|potential| {
                let guard = if earlier.is_empty() && !ranked.is_empty() {
                    rest.guard.clone()
                } else {
                    Formula::constant(true)
                };
                let mut count = self.over_visits(spot, &guard, &potential.cost())?;
                for (laps, own) in &earlier {
                    count = count.plus(&own.times(&self.refill(head, laps, potential)?));
                }
                Some((potential, count))
            });
            let (potential, count) = options.min_by_key(|(_, count)| count.growth())?;
            if !ranked.is_empty() {
                return Some(earlier.iter().fold(count, |sum, (_, own)| sum.plus(own)));
            }
            let falls = Formula::less(&rest.term_after(&potential.value()), &potential.value());
            earlier.push((Transition { guard: rest.guard.and(&falls), ..rest.clone() }, count));
            rest.guard = rest.guard.and(&falls.negated());
        }
        None
    }

    /// The most that one of the laps adds to a potential, in laps that this pays for.
    fn refill(&mut self, head: Node, laps: &Transition, potential: &Potential) -> Option<Cost> {
        let before = self.laps.paths[&Spot::At(head)].clone();
        let after = before.then(laps, self.flow.symbols);
        potential.parts.iter().try_fold(Cost::int(0), |sum, (factor, term)| {
            let (old, new) = (before.term_after(term), after.term_after(term));
            let mut most =
                |term: &Term| self.flow.extent(&after.guard, |it| it.share(term, &Int::ONE));
            let added = least([most(&(&new - &old)), most(&new)])?;
            Some(sum.plus(&Cost(
                added.0.times(&Fraction::new(&Term::int(factor.clone()), &potential.divisor)),
            )))
        })
    }
}
