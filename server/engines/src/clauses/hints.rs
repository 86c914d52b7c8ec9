//! How clauses help a proof: an invariant as a guess to be confirmed, and a proved one as a lemma.

use std::collections::BTreeMap;

use holds_ir::{CheckKind, Clause, Procedure};
use holds_logic::Formula;

use crate::model::{Model, Obligation, Transition};
use crate::paths::Node;
use crate::portfolio::checks::{Answer, Checks};
use crate::{CheckSite, Engine};

/// Formulas over the state at each loop's head.
pub type Hints = BTreeMap<Node, Vec<Formula>>;

/// The clause that the obligation states, at the clause's own edge.
fn stated<'a>(
    procedure: &'a Procedure,
    obligation: &Obligation,
) -> Option<(CheckKind, &'a Clause)> {
    let edge = &procedure.edges[obligation.edge];
    let holds_ir::Action::Check { id, .. } = edge.action else { return None };
    let is_own =
        obligation.check.site == CheckSite::Own(id) && edge.from.index() == obligation.node;
    Some((procedure.checks[id.index()].kind, procedure.clause(id).filter(|_| is_own)?))
}

fn is_closed(formula: &Formula) -> bool {
    formula.symbols().iter().all(|symbol| !symbol.is_fresh())
}

/// Only other checks lie between the head and an invariant, so it is read in the head's state.
fn invariant<'a>(
    procedure: &'a Procedure,
    obligation: &Obligation,
) -> Option<(Node, &'a Clause, Formula)> {
    let (_, clause) =
        stated(procedure, obligation).filter(|it| it.0 == CheckKind::LoopInvariant)?;
    let head = procedure.loops[clause.of_loop?].head.index();
    Some((head, clause, obligation.fails.negated()))
}

/// Each invariant's head and clause, with a part of it that speaks only of the model's variables.
pub fn invariants<'a>(procedure: &'a Procedure, model: &Model) -> Vec<(Node, &'a Clause, Formula)> {
    let all = model.obligations.iter().filter_map(|it| invariant(procedure, it));
    let parts = all.flat_map(|(head, clause, claim)| {
        let closed =
            claim.conjuncts().iter().filter(|it| is_closed(it)).cloned().collect::<Vec<_>>();
        closed.into_iter().map(move |part| (head, clause, part))
    });
    parts.collect()
}

impl Checks<'_> {
    /// The guesses that the invariants give.
    pub fn hints(&self, procedure: &Procedure) -> Hints {
        let mut hints = Hints::new();
        for (head, _, part) in invariants(procedure, self.model) {
            hints.entry(head).or_default().push(part);
        }
        hints
    }

    /// Settles the invariants of which every part is `confirmed`.
    pub fn confirm(&mut self, procedure: &Procedure, confirmed: &Hints) {
        for (obligation, (_, answer)) in self.model.obligations.iter().zip(&mut self.answers) {
            if let (Answer::Open(_), Some((head, _, claim))) =
                (&answer, invariant(procedure, obligation))
                && let Some(known) = confirmed.get(&head)
                && claim.conjuncts().iter().all(|part| known.contains(part))
            {
                *answer = Answer::Proved(Engine::Cra);
            }
        }
    }
}

/// Lets only the runs that meet each proved clause pass its edge. Says whether that is news.
pub fn add_lemmas(procedure: &Procedure, checks: &Checks, edges: &mut [Transition]) -> bool {
    let mut has_changed = false;
    for (obligation, answer) in &checks.answers {
        let (holds, edge) = (obligation.fails.negated(), &mut edges[obligation.edge]);
        if matches!(answer, Answer::Proved(_))
            && stated(procedure, obligation).is_some()
            && edge.guard.is_true()
            && !holds.is_true()
            && is_closed(&holds)
        {
            (edge.guard, has_changed) = (holds, true);
        }
    }
    has_changed
}
