//! What writes do to the cells.

use std::collections::BTreeMap;

use holds_ir::{Access, Base};
use holds_logic::{Formula, Substitution, Symbol, Term};
use rustc_hash::FxHashMap;

use super::cells::{Cell, Cells, Span, stored_type};
use super::contact::{Contact, same_representation};
use super::values::converted;
use crate::Loss;
use crate::budget::MAX_CELLS_CONSULTED;
use crate::memory::{Region, Root, Sight};

#[derive(PartialEq, Eq, Hash)]
pub enum Extent {
    /// Its cell if it has one, and its span unless it is a private local.
    Scalar {
        access: Access,
        cell: Option<usize>,
        span: Option<Span>,
    },
    /// Without a size, all from the address on.
    Bytes {
        address: Term,
        size: Option<Term>,
    },
    Region,
}

pub enum Stored {
    /// Of a scalar extent's [`stored_type`].
    Value(Term),
    Zero,
    ZeroMembers,
    Arbitrary(Option<Loss>),
}

/// A write with its address and value as terms over the state before the edge.
pub struct Store {
    pub region: Region,
    pub extent: Extent,
    pub stored: Stored,
    pub in_callee: Option<Sight>,
}

/// Whatever another order of evaluation may leave in the region.
pub fn forgotten(region: &Region) -> Store {
    let stored = Stored::Arbitrary(Some(Loss::EvaluationOrder));
    Store { region: region.clone(), extent: Extent::Region, stored, in_callee: None }
}

impl Cells<'_> {
    /// For each edge's stores, in order: the new value of each cell that they may change.
    pub fn updates(&mut self, edges: &[&[Store]]) -> Vec<BTreeMap<Symbol, Term>> {
        // The calls of a large function write the same few places again and again.
        let mut contacts = FxHashMap::default();
        for store in edges.iter().copied().flatten() {
            contacts.entry((&store.region, &store.extent)).or_insert_with(|| self.contacts(store));
        }
        let of_edge = |stores: &&[Store]| {
            let mut met = Vec::from_iter(stores.iter().flat_map(|store| {
                let reached = &contacts[&(&store.region, &store.extent)];
                reached.iter().map(move |(index, contact)| (*index, store, contact))
            }));
            met.sort_by_key(|(index, ..)| *index);
            let of_cells = met.chunk_by(|a, b| a.0 == b.0).filter_map(|met| self.update(met));
            let mut updates = of_cells.collect();
            self.relocate(&mut updates);
            updates
        };
        edges.iter().map(of_edge).collect()
    }

    /// `met` has the stores that may reach one cell, each with the cell's index.
    fn update(&mut self, met: &[(usize, &Store, &Contact)]) -> Option<(Symbol, Term)> {
        let variable = self.cells[met.first()?.0].variable;
        let (mut value, mut earlier) = (Term::from(variable), Vec::<(Sight, Formula)>::new());
        for &(index, store, contact) in met {
            let mut contact = contact.clone();
            // A callee's outputs come in no order, so one that the callee took to be apart from
            // another of its writes says nothing where the two meet.
            if let Some(sight) = store.in_callee {
                if !contact.exact.is_false() {
                    let unseen = earlier.iter().filter(|(other, _)| !sight.follows(*other));
                    let is_met = Formula::any(unseen.map(|(_, met)| met.clone()));
                    contact.exact = contact.exact.and(&is_met.negated());
                }
                earlier.push((sight, contact.partial.clone()));
            }
            value = self.written(store, index, &contact, &value);
        }
        (value.as_symbol() != Some(variable)).then_some((variable, value))
    }

    fn written(&mut self, store: &Store, index: usize, contact: &Contact, old: &Term) -> Term {
        let ty = stored_type(&self.cells[index].access);
        let (value, loss) = match (&store.stored, &store.extent) {
            (Stored::Value(value), Extent::Scalar { access, .. }) => {
                (Some(converted(value, stored_type(access), ty)), Some(Loss::AliasingWrite))
            }
            (Stored::ZeroMembers, _) if self.cells[index].access.may_meet_padding() => (None, None),
            (Stored::Zero | Stored::ZeroMembers, _) => {
                (Some(Term::zero()), Some(Loss::AliasingWrite))
            }
            (Stored::Arbitrary(loss), _) => (None, loss.clone()),
            (Stored::Value(_), _) => (None, Some(Loss::AliasingWrite)),
        };
        let otherwise = if value.is_some() && contact.partial == contact.exact {
            old.clone()
        } else {
            Term::choice(&contact.partial, &self.arbitrary(ty, loss.as_ref()), old)
        };
        let Some(value) = value else { return otherwise };
        let new = Term::choice(&contact.exact, &value, &otherwise);
        if let Some(choice) = new.as_atom().filter(|_| new != value && new != otherwise) {
            self.losses.insert(choice.clone(), Loss::AliasingWrite);
        }
        new
    }

    /// Gives each cell whose address the updates change the value that is stored at its new address.
    fn relocate(&mut self, updates: &mut BTreeMap<Symbol, Term>) {
        let in_place = updates.clone();
        for index in (0..self.cells.len()).filter(|_| !in_place.is_empty()) {
            let cell = &self.cells[index];
            let moves = self.variables[cell.variable.index()]
                .located_by
                .iter()
                .any(|symbol| updates.contains_key(symbol));
            let Some(span) = cell.span.as_ref().filter(|_| moves) else { continue };
            let address =
                Substitution::new(|symbol| updates.get(&symbol).cloned()).term(&span.address);
            let (variable, ty) = (cell.variable, stored_type(&cell.access));
            let sources = Vec::from_iter(self.sources(cell, &address).map(|(there, source)| {
                let value = in_place.get(&source.variable).cloned();
                let value = value.unwrap_or_else(|| source.variable.into());
                (there, converted(&value, stored_type(&source.access), ty))
            }));
            let unknown = self.arbitrary(ty, Some(&Loss::UntrackedRead));
            let choose = |rest, (there, value): &(Formula, Term)| Term::choice(there, value, &rest);
            updates.insert(variable, sources.iter().rev().fold(unknown, choose));
        }
    }

    /// The likeliest cells to be at the address that `cell` moves to, each with the condition for it.
    fn sources(&self, cell: &Cell, address: &Term) -> impl Iterator<Item = (Formula, &Cell)> {
        let is_known = !address.symbols().iter().any(|symbol| symbol.is_fresh());
        let candidates = self.cells.iter().filter(|source| is_known && speaks_for(source, cell));
        let mut sources = Vec::from_iter(candidates.filter_map(|source| {
            let there = Formula::equal(address, &source.span.as_ref()?.address);
            // That a cell might by chance not have moved is not worth a condition.
            let useful = there.is_true() || !there.is_false() && source.variable != cell.variable;
            useful.then_some((there, source))
        }));
        sources.sort_by_cached_key(|(there, _)| (!there.is_true(), there.symbols().len()));
        sources.into_iter().take(MAX_CELLS_CONSULTED)
    }
}

/// Whether `source` has followed every write that may have reached `cell`, if their addresses are equal.
pub fn speaks_for(source: &Cell, cell: &Cell) -> bool {
    let Some(span) = &source.span else { return false };
    let is_fixed_part =
        !matches!(source.access.place.base, Base::Pointee(_)) && span.address.summands().len() == 1;
    // An index may be out of range for a while, and then the cell misses writes to other members.
    same_representation(&source.access, &cell.access)
        && (span.array.is_none() || cell.span.as_ref().is_some_and(|own| own.array == span.array))
        && if is_fixed_part {
            source.region.roots.is_subset(&cell.region.roots)
                || cell.region.roots.contains(&Root::Unknown)
        } else {
            source.region.class.covers(cell.region.class)
                && cell.region.roots.is_subset(&source.region.roots)
        }
}
