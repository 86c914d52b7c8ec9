//! Under which condition a write reaches a cell.

use holds_ir::{Access, Scalar};
use holds_logic::{Formula, Int, Symbol, Term};

use super::cells::{Cell, Cells, Span};
use super::updates::{Extent, Store};
use crate::memory::{Class, Root};

/// When a store reaches a cell.
#[derive(Clone)]
pub struct Contact {
    /// It gives the whole cell a known value.
    pub exact: Formula,
    /// It changes any part of the cell.
    pub partial: Formula,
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
pub fn same_representation(a: &Access, b: &Access) -> bool {
    a.bit_field == b.bit_field
        && match (a.ty, b.ty) {
            (Scalar::Int(a), Scalar::Int(b)) => a.bits == b.bits,
            (a, b) => a.is_pointer() && b.is_pointer(),
        }
}

impl Cells<'_> {
    /// Whether the store surely writes all of the cell.
    pub fn surely_covers(&self, store: &Store, index: usize) -> bool {
        self.contact(store, index).is_some_and(|contact| contact.exact.is_true())
    }

    /// The cells that the store may reach, in order. They depend on its region and extent alone.
    pub fn contacts(&self, store: &Store) -> Vec<(usize, Contact)> {
        let all = 0..self.cells.len();
        all.filter_map(|index| Some((index, self.contact(store, index)?))).collect()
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
        let Some(at) = &cell.span else { return always(false) };
        let contact = match &store.extent {
            Extent::Region | Extent::Scalar { span: None, .. } => {
                return always(false).filter(|_| may_meet);
            }
            Extent::Bytes { address, .. } if !self.comparable(store, address, cell) => {
                return always(false);
            }
            Extent::Bytes { address, size: written } => {
                let size = Term::int(cell.access.size());
                let end = written
                    .as_ref()
                    .map(|written| Formula::at_most(&(&at.address + &size), &(address + written)));
                let inside = end
                    .unwrap_or(Formula::constant(false))
                    .and(&Formula::at_most(address, &at.address));
                let partial = overlap(address, written.as_ref(), &at.address, &size);
                Contact { exact: inside, partial }
            }
            Extent::Scalar { access, span: Some(span), .. } => {
                let distance = &span.address - &at.address;
                let punned =
                    store.region.class == Class::Bytes || cell.region.class == Class::Bytes;
                if !may_meet
                    && (distance.as_constant().is_none() || self.constant.contains(&cell.variable))
                {
                    return None;
                }
                if !punned && in_separate_members((span, access.size()), (at, cell.access.size())) {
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
