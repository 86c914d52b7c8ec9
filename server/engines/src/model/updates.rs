//! What writes do to the cells.

use std::collections::BTreeMap;

use holds_ir::{Access, Base, Scalar};
use holds_logic::{Formula, Int, Substitution, Symbol, Term};

use super::cells::{Cell, Cells, Span, stored_type};
use super::values::converted;
use crate::Loss;
use crate::budget::MAX_CELLS_CONSULTED;
use crate::memory::{Class, Region, Root, Sight};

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

/// When a store reaches a cell.
struct Contact {
    /// It gives the whole cell a known value.
    exact: Formula,
    /// It changes any part of the cell.
    partial: Formula,
}

fn overlap(start: &Term, size: Option<&Term>, other_start: &Term, other_size: &Term) -> Formula {
    let before_end =
        size.map_or(Formula::constant(true), |size| Formula::less(other_start, &(start + size)));
    before_end.and(&Formula::less(start, &(other_start + other_size)))
}

/// Whether two accesses lie in members of one record that do not overlap.
fn in_separate_members(a: (&Span, u64), b: (&Span, u64)) -> bool {
    let member =
        |(span, size): (&Span, u64)| span.array.clone().unwrap_or((span.address.clone(), size));
    let ((a_start, a_size), (b_start, b_size)) = (member(a), member(b));
    overlap(&a_start, Some(&Term::int(a_size)), &b_start, &Term::int(b_size)).is_false()
}

/// Whether the two hold their values in the same bits, up to signedness.
fn same_representation(a: &Access, b: &Access) -> bool {
    a.bit_field == b.bit_field
        && match (a.ty, b.ty) {
            (Scalar::Int(a), Scalar::Int(b)) => a.bits == b.bits,
            (a, b) => a.is_pointer() && b.is_pointer(),
        }
}

impl Cells<'_> {
    /// The new value of each cell that the stores, in order, may change.
    pub fn updates(&mut self, stores: &[Store]) -> BTreeMap<Symbol, Term> {
        let mut updates = BTreeMap::new();
        for index in (0..self.cells.len()).filter(|_| !stores.is_empty()) {
            let (variable, mut earlier) =
                (self.cells[index].variable, Vec::<(Sight, Formula)>::new());
            let mut value = Term::from(variable);
            for store in stores {
                let Some(mut contact) = self.contact(store, index) else { continue };
                // A callee's outputs come in no order, so one that the callee took to be apart from
                // another of its writes says nothing where the two meet.
                if let Some(sight) = store.in_callee {
                    let unseen = earlier.iter().filter(|(other, _)| !sight.follows(*other));
                    contact.exact = contact
                        .exact
                        .and(&Formula::any(unseen.map(|(_, met)| met.clone())).negated());
                    earlier.push((sight, contact.partial.clone()));
                }
                value = self.written(store, index, &contact, &value);
            }
            updates.extend((value.as_symbol() != Some(variable)).then_some((variable, value)));
        }
        self.relocate(&mut updates);
        updates
    }

    /// Whether the store surely writes all of the cell.
    pub fn surely_covers(&self, store: &Store, index: usize) -> bool {
        self.contact(store, index).is_some_and(|contact| contact.exact.is_true())
    }

    fn contact(&self, store: &Store, index: usize) -> Option<Contact> {
        let cell = &self.cells[index];
        let always = |exact: bool| {
            Some(Contact { exact: Formula::constant(exact), partial: Formula::constant(true) })
        };
        if matches!(store.extent, Extent::Scalar { cell: Some(own), .. } if own == index) {
            return always(true);
        }
        if !self.footprint.pointers.may_meet(&store.region.roots, &cell.region.roots) {
            return None;
        }
        let may_meet = self.footprint.may_meet(&store.region, &cell.region);
        let (Some(at), size) = (&cell.span, Term::int(cell.access.size())) else {
            return always(false);
        };
        let contact = match &store.extent {
            Extent::Region | Extent::Scalar { span: None, .. } => {
                return always(false).filter(|_| may_meet);
            }
            Extent::Bytes { address, size: written } => {
                let end = written
                    .as_ref()
                    .map(|written| Formula::at_most(&(&at.address + &size), &(address + written)));
                let inside = end
                    .unwrap_or(Formula::constant(false))
                    .and(&Formula::at_most(address, &at.address));
                let partial = overlap(address, written.as_ref(), &at.address, &size);
                if self.comparable(store, address, cell) {
                    Contact { exact: inside, partial }
                } else {
                    always(false)?
                }
            }
            Extent::Scalar { access, span: Some(span), .. } => {
                let distance = &span.address - &at.address;
                let punned =
                    store.region.class == Class::Bytes || cell.region.class == Class::Bytes;
                if !punned && in_separate_members((span, access.size()), (at, cell.access.size())) {
                    return None;
                }
                if !may_meet
                    && (distance.as_constant().is_none() || self.constant.contains(&cell.variable))
                {
                    return None;
                }
                let alike = same_representation(access, &cell.access);
                let exact = Formula::zero(&distance).and(&Formula::constant(alike));
                let partial = if alike && !punned && distance.as_constant().is_none() {
                    exact.clone()
                } else if self.comparable(store, &span.address, cell) {
                    bits_overlap(&distance, access, &cell.access)
                } else {
                    Formula::constant(true)
                };
                Contact { exact, partial }
            }
        };
        (!contact.partial.is_false()).then_some(contact)
    }

    /// Whether it is worth keeping the condition on the two addresses: they may differ by integers alone.
    fn comparable(&self, store: &Store, address: &Term, cell: &Cell) -> bool {
        let Some(at) = &cell.span else { return false };
        let distance = address - &at.address;
        let is_pointer =
            |symbol: Symbol| symbol.is_fresh() || self.variables[symbol.index()].ty.is_pointer();
        !distance.monomials().filter_map(|monomial| monomial.as_symbol()).any(is_pointer)
            || store
                .region
                .roots
                .intersection(&cell.region.roots)
                .any(|root| *root != Root::Unknown)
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
        for index in 0..self.cells.len() {
            let cell = &self.cells[index];
            let moves = self.variables[cell.variable.index()]
                .located_by
                .iter()
                .any(|symbol| updates.contains_key(symbol));
            let Some(span) = cell.span.as_ref().filter(|_| moves) else { continue };
            let address =
                Substitution::new(|symbol| updates.get(&symbol).cloned()).term(&span.address);
            let mut sources: Vec<(Formula, Term)> = (self
                .cells
                .iter()
                .filter(|source| speaks_for(source, cell)))
            .filter_map(|source| {
                let value = in_place
                    .get(&source.variable)
                    .cloned()
                    .unwrap_or_else(|| source.variable.into());
                let there = Formula::equal(&address, &source.span.as_ref()?.address);
                // That a cell might by chance not have moved is not worth a condition.
                let useful =
                    there.is_true() || !there.is_false() && source.variable != cell.variable;
                useful.then(|| {
                    (
                        there,
                        converted(&value, stored_type(&source.access), stored_type(&cell.access)),
                    )
                })
            })
            .collect();
            sources.sort_by_key(|(there, _)| (!there.is_true(), there.symbols().len()));
            sources.truncate(if address.symbols().iter().any(|symbol| symbol.is_fresh()) {
                0
            } else {
                MAX_CELLS_CONSULTED
            });
            let (variable, ty) = (cell.variable, stored_type(&cell.access));
            let unknown = self.arbitrary(ty, Some(&Loss::UntrackedRead));
            updates.insert(
                variable,
                sources
                    .iter()
                    .rev()
                    .fold(unknown, |rest, (there, value)| Term::choice(there, value, &rest)),
            );
        }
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

/// Whether the accesses share a bit, where the first starts `distance` bytes after the second.
fn bits_overlap(distance: &Term, first: &Access, second: &Access) -> Formula {
    let bits = |access: &Access| match access.bit_field {
        Some(field) => (Int::from(field.offset), Term::int(field.width)),
        None => (Int::ZERO, Term::int(access.size() * 8)),
    };
    let ((first_offset, first_width), (second_offset, second_width)) = (bits(first), bits(second));
    overlap(
        &distance.scaled(&8.into()).plus(first_offset),
        Some(&first_width),
        &Term::int(second_offset),
        &second_width,
    )
}
