//! The search for an integer solution: DPLL(T) that decides only what a true disjunction needs.
//!
//! So formulas of earlier queries can stay without being in the way. A fractional solution is cut
//! off by a split on an integer form, which does the work of both Euclid's algorithm and Gomory's cuts.

use super::Literal;
use super::number::Number;
use super::simplex::{Conflict, Side, Simplex, Variable};
use super::trail::{Cause, Trail};
use crate::limits::{MAX_SPLITS, NARROW_WIDTH, ORDERLY_CONFLICTS};

const NARROW: Number = Number::Integer(NARROW_WIDTH);

enum Meaning {
    AtMost(Variable, Number),
    /// A gate implies its formula. Being false, it says nothing.
    All(Vec<Literal>),
    Any(Vec<Literal>),
}

pub enum Answer {
    Solved,
    Impossible,
    GaveUp,
}

/// Where a level starts.
struct Mark {
    literals: usize,
    bounds: usize,
    satisfied: usize,
}

#[derive(Default)]
pub struct Search {
    pub simplex: Simplex,
    trail: Trail,
    /// Indexed by proposition.
    meanings: Vec<Meaning>,
    /// For each variable, the positive literals that compare it with a number.
    comparisons: Vec<Vec<Literal>>,
    marks: Vec<Mark>,
    /// How many of the trail's literals are propagated, and how many need no choice.
    propagated: usize,
    satisfied: usize,
}

impl Search {
    pub fn work(&self) -> u64 {
        self.simplex.work + self.trail.work
    }

    /// The propositions and clauses that it holds.
    pub fn size(&self) -> usize {
        self.meanings.len() + self.trail.clauses.len() / 8
    }

    fn add(&mut self, meaning: Meaning) -> Literal {
        self.trail.work += 20;
        self.meanings.push(meaning);
        self.trail.add_proposition()
    }

    pub fn at_most(&mut self, variable: Variable, limit: Number) -> Literal {
        self.comparisons.resize(self.comparisons.len().max(variable + 1), Vec::new());
        let is_same = |literal: &&Literal| matches!(&self.meanings[literal.proposition()], Meaning::AtMost(_, own) if *own == limit);
        self.comparisons[variable].iter().find(is_same).copied().unwrap_or_else(|| {
            let literal = self.add(Meaning::AtMost(variable, limit));
            self.comparisons[variable].push(literal);
            literal
        })
    }

    /// Only between searches. There are at least two parts.
    pub fn gate(&mut self, mut parts: Vec<Literal>, is_conjunction: bool) -> Literal {
        parts.sort();
        parts.dedup();
        let meaning = if is_conjunction { Meaning::All } else { Meaning::Any };
        let gate = self.add(meaning(parts.clone()));
        if is_conjunction {
            parts.into_iter().for_each(|part| _ = self.trail.add_clause(vec![!gate, part]));
        } else {
            self.trail.add_clause([!gate].into_iter().chain(parts).collect());
        }
        gate
    }

    /// If it is solved, the `integers` keep their values until the next search.
    pub fn run(&mut self, assumptions: &[Literal], integers: &[Variable], budget: u64) -> Answer {
        let answer = self.explore(assumptions, integers, self.work() + budget);
        self.marks.clear();
        self.undo(&Mark { literals: 0, bounds: 0, satisfied: 0 });
        answer
    }

    fn explore(&mut self, assumptions: &[Literal], integers: &[Variable], deadline: u64) -> Answer {
        for assumption in assumptions {
            if self.trail.is_true(!*assumption) {
                return Answer::Impossible;
            } else if self.trail.is_open(*assumption) {
                self.trail.assign(*assumption, Cause::Chosen);
            }
        }
        let (mut conflicts, mut splits) = (0, 0);
        loop {
            if let Err(conflict) = self.propagate(deadline) {
                conflicts += 1;
                match conflict.iter().map(|literal| self.trail.level_of(*literal)).max() {
                    None | Some(0) => return Answer::Impossible,
                    Some(level) => self.recover(conflict, level),
                }
                continue;
            }
            if self.work() >= deadline || splits > MAX_SPLITS {
                return Answer::GaveUp;
            }
            let choice = self.choose(conflicts < ORDERLY_CONFLICTS).or_else(|| {
                splits += 1;
                self.split(integers)
            });
            let Some(choice) = choice else { return Answer::Solved };
            let (literals, bounds) = (self.trail.literals.len(), self.simplex.mark());
            self.marks.push(Mark { literals, bounds, satisfied: self.satisfied });
            self.trail.level = self.marks.len();
            self.trail.assign(choice, Cause::Chosen);
        }
    }

    fn undo(&mut self, mark: &Mark) {
        self.trail.truncate(mark.literals);
        self.trail.level = self.marks.len();
        self.simplex.retract(mark.bounds);
        (self.propagated, self.satisfied) = (mark.literals, mark.satisfied);
    }

    fn recover(&mut self, conflict: Conflict, level: usize) {
        let clause = self.trail.learn(conflict, level);
        let target = clause.get(1).map_or(0, |literal| self.trail.level_of(*literal));
        let mark = self.marks.drain(target..).next().expect("the conflict is above that level");
        self.undo(&mark);
        let (forced, index) = (clause[0], self.trail.add_clause(clause));
        self.trail.assign(forced, Cause::Clause(index));
    }

    fn propagate(&mut self, deadline: u64) -> Result<(), Conflict> {
        while let Some(literal) = self.trail.literals.get(self.propagated).copied() {
            self.propagated += 1;
            self.trail.propagate(literal)?;
            let Meaning::AtMost(variable, limit) = &self.meanings[literal.proposition()] else {
                continue;
            };
            let is_upper = literal.is_positive();
            let (side, bound) = if is_upper {
                (Side::Upper, limit.clone())
            } else {
                (Side::Lower, limit.plus(&Number::ONE))
            };
            if !self.simplex.restrict(*variable, side, bound, literal)? {
                continue;
            }
            self.trail.work += self.comparisons[*variable].len() as u64;
            for other in &self.comparisons[*variable] {
                if self.trail.is_open(*other)
                    && let Meaning::AtMost(_, own) = &self.meanings[other.proposition()]
                    && (own > limit) == is_upper
                {
                    self.trail
                        .assign(if is_upper { *other } else { !*other }, Cause::Literal(literal));
                }
            }
        }
        self.simplex.repair(deadline.saturating_sub(self.trail.work))
    }

    /// The parts of a true disjunction of which none is true yet.
    fn unsatisfied(&self, literal: Literal) -> Option<&[Literal]> {
        match &self.meanings[literal.proposition()] {
            Meaning::Any(parts)
                if literal.is_positive() && !parts.iter().any(|part| self.trail.is_true(*part)) =>
            {
                Some(parts)
            }
            _ => None,
        }
    }

    /// How many of the comparisons that it implies are false of the present values.
    fn distance(&self, literal: Literal) -> usize {
        match &self.meanings[literal.proposition()] {
            Meaning::AtMost(variable, limit) => {
                usize::from((self.simplex.value(*variable) <= limit) != literal.is_positive())
            }
            Meaning::All(parts) => parts.iter().map(|part| self.distance(*part)).sum(),
            Meaning::Any(_) => 0,
        }
    }

    fn choose(&mut self, in_order: bool) -> Option<Literal> {
        let rest = &self.trail.literals[self.satisfied..];
        let skipped =
            rest.iter().take_while(|literal| self.unsatisfied(**literal).is_none()).count();
        let considered =
            if in_order { &rest[skipped..rest.len().min(skipped + 1)] } else { &rest[skipped..] };
        let heat = |parts: &[Literal]| {
            parts.iter().map(|part| self.trail.activity(*part)).fold(0.0, f64::max)
        };
        let open = considered.iter().rev().filter_map(|literal| self.unsatisfied(*literal));
        let parts = open.max_by(|a, b| heat(a).total_cmp(&heat(b))).unwrap_or_default();
        let choice = parts
            .iter()
            .copied()
            .filter(|part| self.trail.is_open(*part))
            .min_by_key(|part| self.distance(*part));
        self.trail.work += (skipped + considered.len() + 4 * parts.len()) as u64 / 2;
        self.satisfied += skipped;
        choice
    }

    /// A literal that is false of the present values, and so is its negation.
    fn split(&mut self, integers: &[Variable]) -> Option<Literal> {
        let simplex = &mut self.simplex;
        simplex.work += integers.len() as u64 / 2;
        let fractional =
            integers.iter().copied().filter(|variable| !simplex.value(*variable).is_integer());
        let mut variable = fractional.min_by_key(|variable| {
            let narrow = simplex.width(*variable).filter(|width| *width < NARROW);
            (narrow.is_none(), narrow, simplex.row(*variable).map(Vec::len))
        })?;
        if simplex.width(variable).is_none_or(|width| width >= NARROW) {
            // The variable, less the nearest integer multiples of those in its row, is an integer too.
            let row = simplex.row(variable).expect("only a basic variable is fractional");
            let rests = row.iter().map(|(other, own)| (*other, own.minus(&own.nearest())));
            let rests: Vec<_> = rests.filter(|(_, rest)| !rest.is_zero()).collect();
            if rests != *row {
                variable = simplex.define(&rests);
            }
        }
        let value = simplex.value(variable).clone();
        let below = self.at_most(variable, value.floor());
        Some(if value.nearest() == value.floor() { below } else { !below })
    }
}
