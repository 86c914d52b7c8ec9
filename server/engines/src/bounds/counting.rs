//! Transitions that also count: a loop's summary gets the laws that its ranking functions give.

use std::collections::BTreeMap;

use holds_logic::{Domain, Formula, Int, Term};

use super::flow::Ghost;
use super::ranking::Potential;
use crate::budget::MAX_LAWS_ASSUMED;
use crate::cra::Transitions;
use crate::model::Transition;
use crate::paths::{Algebra, Node};

/// What is known of the counters over any number of laps of one cycle.
#[derive(Default)]
pub struct Laws {
    pub potentials: BTreeMap<Ghost, Vec<Potential>>,
    /// Distances, with the most that one lap takes off each.
    pub paces: Vec<(Term, Int)>,
}

pub struct Counting<'a> {
    pub transitions: Transitions<'a>,
    pub laws: &'a BTreeMap<Node, Laws>,
    /// A node outside the model at which laps end, and the head that it stands for.
    pub end: Option<(Node, Node)>,
}

impl Algebra for Counting<'_> {
    type Weight = Transition;

    fn empty_path(&mut self) -> Transition {
        self.transitions.empty_path()
    }

    fn edge(&mut self, index: usize) -> Transition {
        self.transitions.edge(index)
    }

    fn sequence(&mut self, first: &Transition, second: &Transition) -> Transition {
        self.transitions.sequence(first, second)
    }

    fn choice(&mut self, options: &[&Transition], at: Node) -> Transition {
        self.transitions.choice(options, self.end.filter(|it| it.0 == at).map_or(at, |it| it.1))
    }

    fn star(&mut self, body: &Transition, head: Node) -> Transition {
        let mut plain = body.clone();
        plain.updates.retain(|it, _| !Ghost::is(*it));
        let counters = body.updates.keys().copied().filter(|it| Ghost::is(*it));
        let mut run = self.transitions.star(&plain, head);
        for counter in counters {
            let gain = self.transitions.symbols.fresh(Domain::Natural);
            run.updates.insert(counter, &Term::from(counter) + &gain.into());
        }
        let (laws, laps) = (self.laws.get(&head), Ghost::Laps(head).gain(&run));
        let potentials = laws.iter().flat_map(|laws| &laws.potentials);
        let upper = potentials.flat_map(|(ghost, all)| {
            all.iter().take(MAX_LAWS_ASSUMED).map(|it| it.law(&run, &ghost.gain(&run), &laps))
        });
        let lower = laws.iter().flat_map(|laws| &laws.paces).map(|(distance, pace)| {
            Formula::at_most(&(distance - &run.term_after(distance)), &laps.scaled(pace))
        });
        Transition {
            guard: Formula::all(upper.chain(lower)).and(&run.guard),
            updates: run.updates.clone(),
        }
    }
}
