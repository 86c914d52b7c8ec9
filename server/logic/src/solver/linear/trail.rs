//! Truth values, unit propagation over two watched literals, and learning at the first unique
//! implication point.
//!
//! Level 0 holds a query's assumptions. They stay in the clauses that are learnt, so those are valid
//! for every later query.

use super::Literal;
use super::simplex::Conflict;

const ACTIVITY_GROWTH: f64 = 1.05;
const MAX_ACTIVITY: f64 = 1e100;

#[derive(Clone, Copy)]
pub enum Cause {
    Chosen,
    Clause(usize),
    /// This true literal implies it.
    Literal(Literal),
}

struct Proposition {
    level: usize,
    cause: Cause,
    activity: f64,
    is_seen: bool,
}

#[derive(Default)]
pub struct Trail {
    /// Indexed by literal, like `watchers`.
    is_true: Vec<bool>,
    watchers: Vec<Vec<usize>>,
    propositions: Vec<Proposition>,
    pub clauses: Vec<Vec<Literal>>,
    /// The true literals, in order.
    pub literals: Vec<Literal>,
    pub level: usize,
    bump: f64,
    pub work: u64,
}

impl Trail {
    pub fn add_proposition(&mut self) -> Literal {
        self.is_true.extend([false, false]);
        self.watchers.extend([Vec::new(), Vec::new()]);
        self.propositions.push(Proposition {
            level: 0,
            cause: Cause::Chosen,
            activity: 0.0,
            is_seen: false,
        });
        Literal::of(self.propositions.len() - 1)
    }

    /// Its first two literals are watched, so none may be false before the others.
    pub fn add_clause(&mut self, clause: Vec<Literal>) -> usize {
        if let [first, second, ..] = clause[..] {
            self.watchers[first.index()].push(self.clauses.len());
            self.watchers[second.index()].push(self.clauses.len());
        }
        self.clauses.push(clause);
        self.clauses.len() - 1
    }

    pub fn is_true(&self, literal: Literal) -> bool {
        self.is_true[literal.index()]
    }

    pub fn is_open(&self, literal: Literal) -> bool {
        !self.is_true(literal) && !self.is_true(!literal)
    }

    pub fn activity(&self, literal: Literal) -> f64 {
        self.propositions[literal.proposition()].activity
    }

    pub fn level_of(&self, literal: Literal) -> usize {
        self.propositions[literal.proposition()].level
    }

    /// The literal is open.
    pub fn assign(&mut self, literal: Literal, cause: Cause) {
        self.is_true[literal.index()] = true;
        let proposition = &mut self.propositions[literal.proposition()];
        (proposition.level, proposition.cause) = (self.level, cause);
        self.literals.push(literal);
    }

    pub fn truncate(&mut self, length: usize) {
        for literal in self.literals.drain(length..) {
            self.is_true[literal.index()] = false;
        }
    }

    /// Assigns what the clauses force now that `literal` is true.
    pub fn propagate(&mut self, literal: Literal) -> Result<(), Conflict> {
        let mut watchers = std::mem::take(&mut self.watchers[(!literal).index()]);
        self.work += 2 + watchers.len() as u64;
        let mut outcome = Ok(());
        watchers.retain(|index| {
            let clause = &mut self.clauses[*index];
            if clause[0] == !literal {
                clause.swap(0, 1);
            }
            let other = clause[0];
            if outcome.is_err() || self.is_true[other.index()] {
                return true;
            }
            if let Some(at) = (2..clause.len()).find(|at| !self.is_true[(!clause[*at]).index()]) {
                clause.swap(1, at);
                self.watchers[clause[1].index()].push(*index);
                return false;
            }
            if self.is_true[(!other).index()] {
                outcome = Err(clause.iter().map(|own| !*own).collect());
            } else {
                self.assign(other, Cause::Clause(*index));
            }
            true
        });
        self.watchers[(!literal).index()] = watchers;
        outcome
    }

    /// A clause that follows from the conflict, whose highest level is `level`, above 0. Only its
    /// first literal is of that level, and its second is of the next highest.
    pub fn learn(&mut self, mut causes: Conflict, level: usize) -> Vec<Literal> {
        self.raise_bump();
        let (mut clause, mut open, mut position) = (Vec::new(), 0, self.literals.len());
        let last = loop {
            self.work += 2 * causes.len() as u64;
            for literal in causes.drain(..) {
                let proposition = &mut self.propositions[literal.proposition()];
                if !std::mem::replace(&mut proposition.is_seen, true) {
                    proposition.activity += self.bump;
                    if proposition.level == level { open += 1 } else { clause.push(!literal) }
                }
            }
            let is_seen = |literal: &Literal| self.propositions[literal.proposition()].is_seen;
            position = self.literals[..position].iter().rposition(is_seen).expect("one is open");
            let literal = self.literals[position];
            self.propositions[literal.proposition()].is_seen = false;
            open -= 1;
            match self.propositions[literal.proposition()].cause {
                _ if open == 0 => break literal,
                Cause::Clause(index) => {
                    causes.extend(
                        self.clauses[index].iter().filter(|own| **own != literal).map(|own| !*own),
                    );
                }
                Cause::Literal(cause) => causes.push(cause),
                Cause::Chosen => unreachable!("a choice is the first literal of its level"),
            }
        };
        clause.iter().for_each(|literal| self.propositions[literal.proposition()].is_seen = false);
        clause.sort_by_key(|literal| std::cmp::Reverse(self.level_of(*literal)));
        clause.insert(0, !last);
        clause
    }

    fn raise_bump(&mut self) {
        self.bump = (self.bump * ACTIVITY_GROWTH).max(1.0);
        if self.bump > MAX_ACTIVITY {
            self.propositions.iter_mut().for_each(|own| own.activity /= self.bump);
            self.bump = 1.0;
        }
    }
}
