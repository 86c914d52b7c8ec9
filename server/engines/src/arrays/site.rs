//! The places in a program's text that read or write an element of an array.

use std::collections::BTreeSet;

use holds_ir::{Access, Action, Base, Expr, NodeId, Scalar, Step};

use super::ghost::INDEX;
use crate::memory::{Footprint, Region, Root};

/// An access of an integer with its last index left open. `*p` has none.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Array(Access);

fn index_of(access: &mut Access) -> Option<&mut Expr> {
    let mut steps = access.place.path.iter_mut().rev();
    let step = steps
        .find_map(|step| if let Step::Index { index, .. } = step { Some(index) } else { None });
    match (step, &mut access.place.base) {
        (Some(index), _) => Some(index),
        (None, Base::Pointee(Expr::Offset { index, stride: 1.., .. })) => Some(index),
        _ => None,
    }
}

impl Array {
    /// Also gives the index.
    pub fn of(access: &Access) -> Option<(Self, Expr)> {
        let mut open = access.clone();
        let index = std::mem::replace(index_of(&mut open)?, Expr::int(0, INDEX));
        is_followed(access).then_some((Self(open), index))
    }

    pub fn at(&self, index: Expr) -> Access {
        let mut access = self.0.clone();
        *index_of(&mut access).expect("an array has an index") = index;
        access
    }
}

fn is_followed(access: &Access) -> bool {
    matches!(access.ty, Scalar::Int(_))
        && access.bit_field.is_none()
        && !access.volatile
        && !access.is_punned()
}

pub struct Site {
    pub function: usize,
    pub node: NodeId,
    pub access: Access,
    pub region: Region,
    pub is_write: bool,
}

impl Site {
    /// At each node its reads, and then its write.
    pub fn all(function: usize, footprint: &Footprint) -> Vec<Self> {
        let (mut seen, mut sites) = (BTreeSet::new(), Vec::new());
        for edge in &footprint.procedure.edges {
            let reads = edge.action.expressions().filter_map(|expr| match expr {
                Expr::Load(access) => Some((&**access, false)),
                _ => None,
            });
            let write = match &edge.action {
                Action::Store { target, .. } => Some((target, true)),
                _ => None,
            };
            for (access, is_write) in reads.chain(write) {
                let is_pointee =
                    matches!(access.place.base, Base::Pointee(_)) && access.place.path.is_empty();
                if (Array::of(access).is_some() || is_pointee && is_followed(access))
                    && seen.insert((edge.from, access, is_write))
                {
                    let (node, region) = (edge.from, footprint.region(access));
                    sites.push(Self { function, node, access: access.clone(), region, is_write });
                }
            }
        }
        sites
    }

    /// Whether an access in any activation of `function` may reach what this one does in any.
    pub fn may_meet(&self, function: usize, region: &Region, footprints: &[Footprint]) -> bool {
        let is_named = |root: &Root| root.is_own() || matches!(root, Root::Global(_));
        // No pointer leads to a variable whose address is never taken.
        let is_pointed = |it: &Region| {
            it.roots.iter().all(|root| !matches!(root, Root::UnseenGlobals | Root::AllGlobals))
        };
        let is_hidden = |function: usize, root: &Root| {
            if let Root::Global(symbol) = root {
                let usage = footprints[function].job().globals.get(symbol);
                return is_pointed(region) && usage.is_some_and(|usage| !usage.addressed);
            }
            let mut all = footprints[function].procedure.actions().flat_map(Action::expressions);
            matches!(root, Root::Local(local) if !all.any(|expr| {
                matches!(expr, Expr::Address { place, .. } if place.base == Base::Local(*local))
            }))
        };
        let meet = |own: &Root, other: &Root| match (is_named(own), is_named(other)) {
            (true, true) => own == other && (function == self.function || !own.is_own()),
            _ => {
                !is_hidden(self.function, own)
                    && !is_hidden(function, other)
                    && (own == other || self.region.class.may_meet(region.class))
            }
        };
        self.region.roots.iter().any(|own| region.roots.iter().any(|other| meet(own, other)))
    }
}
