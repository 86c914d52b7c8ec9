//! The places that a function may write, as its callers would name them.

use holds_ir::{Base, Expr, LocalId, Place, Step};

use super::Namer;
use crate::Fact;
use crate::memory::{Destination, Footprint, Root, Write};

pub fn assigns(namer: Namer, footprint: &Footprint) -> Vec<Fact> {
    let mut places: Vec<Fact> = Vec::new();
    for write in footprint
        .writes
        .iter()
        .flatten()
        .filter(|write| !write.region.roots.iter().all(Root::is_own))
    {
        let whole_objects = || {
            write
                .region
                .roots
                .iter()
                .filter(|root| !root.is_own())
                .map(|root| object(namer, root))
                .collect()
        };
        let Some(found) = target(namer, write).map(|place| vec![place]).or_else(whole_objects)
        else {
            return vec![Fact::Everything];
        };
        for place in found {
            if !places.contains(&place) {
                places.push(place);
            }
        }
    }
    let all = places.clone();
    places.retain(|place| !all.iter().any(|outer| outer != place && contains(outer, place)));
    places
}

fn contains(outer: &Fact, inner: &Fact) -> bool {
    match (outer, inner) {
        _ if outer == inner => true,
        (Fact::Element(array, None), Fact::Element(same, _) | Fact::Pointee(same))
            if array == same =>
        {
            true
        }
        (_, Fact::Member(whole, _)) => contains(outer, whole),
        _ => false,
    }
}

fn object(namer: Namer, root: &Root) -> Option<Fact> {
    match root {
        Root::Global(symbol) => (namer.place_on_entry(&Place::whole(Base::Global(symbol.clone()))))
            .or_else(|| {
                Some(Fact::Name(
                    format!("{}::{}", super::names::owner(symbol)?, symbol.name).into(),
                ))
            }),
        Root::Parameter(index) => {
            let pointer =
                namer.place_on_entry(&Place::whole(Base::Local(LocalId(*index as u32))))?;
            Some(Fact::Element(pointer.into(), None))
        }
        _ => None,
    }
}

/// The place that a scalar write names, cut off at its first index that may vary.
fn target(namer: Namer, write: &Write) -> Option<Fact> {
    let Destination::Scalar(access) = &write.destination else { return None };
    let place = &access.place;
    let is_fixed = |expr: &Expr| {
        expr.descendants().all(|part| match part {
            Expr::Load(load) => {
                let is_alias = matches!(load.place.base, Base::Local(local) if namer.stability.alias(local).is_some());
                is_alias || namer.stability.is_unwritten(load)
            }
            _ => true,
        })
    };
    let named = |place: &Place| {
        place
            .operands()
            .all(is_fixed)
            .then(|| namer.place_on_entry(&namer.stability.on_entry(place)?))
            .flatten()
    };
    named(place).or_else(|| {
        let varying = place
            .path
            .iter()
            .position(|step| matches!(step, Step::Index { index, .. } if !is_fixed(index)));
        let array = match (&place.base, varying) {
            (Base::Pointee(Expr::Offset { pointer, .. }), _) => {
                match named(&Place::whole(Base::Pointee((**pointer).clone())))? {
                    Fact::Pointee(pointer) | Fact::Element(pointer, _) => *pointer,
                    _ => return None,
                }
            }
            (_, Some(step)) => {
                named(&Place { base: place.base.clone(), path: place.path[..step].to_vec() })?
            }
            _ => return None,
        };
        Some(Fact::Element(array.into(), None))
    })
}
