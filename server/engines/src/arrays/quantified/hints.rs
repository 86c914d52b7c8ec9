//! The user's `\forall` invariants, as guesses about the cells at `k`.

use std::collections::BTreeMap;

use holds_ir::{Access, Base, Place};
use holds_logic::{Substitution, Symbol, Term};

use super::Analysis;
use super::statement::Statement;
use crate::arrays::ghost::load;
use crate::clauses::invariants;
use crate::paths::Node;

impl Statement {
    /// A hint has its range inside its claim, and is never shown.
    pub fn is_hint(&self, k: Symbol) -> bool {
        self.low == k.into()
    }
}

impl Analysis<'_> {
    pub(super) fn hints(&self, head: Node) -> impl Iterator<Item = Statement> {
        let (procedure, model, k) = (self.namer.procedure, self.namer.model, Term::from(self.k));
        let own = invariants(procedure, model).into_iter().filter(move |it| it.0 == head);
        own.filter_map(move |(_, clause, claim)| {
            let mut bound = clause.ghosts.iter().filter_map(|&id| {
                let local = &procedure.locals[id.index()];
                let access = Access::plain(Place::whole(Base::Local(id)), local.scalar?);
                Some(model.named(&load(&access)).filter(|_| local.name.is_some())?.symbol)
            });
            let bound = bound.find(|it| claim.symbols().contains(it))?;
            let cells = self.visits.iter().filter(|visit| visit.index == bound.into());
            let mut at = BTreeMap::from_iter(cells.map(|it| (it.variable, Term::from(it.ghost))));
            at.insert(bound, k.clone());
            let claim = Substitution::new(|symbol| at.get(&symbol).cloned()).formula(&claim);
            Some(Statement { premise: None, low: k.clone(), high: k.plus(1), claim })
        })
    }
}
