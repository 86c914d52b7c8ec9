//! The places that a function may write, as its callers would name them, and those that each of
//! its loops may write on the way round, as they are named at its head.

mod ranges;
mod scope;

use holds_ir::{Action, Base, Expr, LocalId, Loop, Place, Step};

use self::scope::Scope;
use super::Namer;
use crate::fixpoint::Invariants;
use crate::memory::{Destination, Footprint, Root, Write};
use crate::model::Function;
use crate::{Fact, Facts};

/// Facts that give only what is written.
pub fn assigns<'a>(
    namer: Namer<'a>,
    footprint: &'a Footprint<'a>,
    function: &'a Function,
    forward: &'a Invariants,
) -> Facts {
    let listed = |of_loop| written(&Scope::new(namer, footprint, function, forward, of_loop));
    let is_definite = |all: &Vec<Written>| all.iter().all(|it| it.is_definite);
    let places = |all: Vec<Written>| Vec::from_iter(all.into_iter().map(|it| it.place));
    let own = listed(None);
    let of_loop = |found: &'a Loop| {
        let cycle = namer.model.paths.cycles.get(&found.head.index())?;
        listed(Some((found, cycle))).filter(is_definite).map(places)
    };
    Facts {
        assigns_are_definite: own.as_ref().is_some_and(is_definite),
        assigns: own.map_or_else(|| vec![Fact::Everything], places),
        loop_assigns: namer.procedure.loops.iter().map(of_loop).collect(),
        ..Facts::default()
    }
}

struct Written {
    place: Fact,
    /// The places that it is part of.
    containers: Vec<Fact>,
    /// Its form gives its first and last element, or the type of its array does.
    is_definite: bool,
}

impl Written {
    fn exactly(place: Fact) -> Self {
        let containers = match &place {
            Fact::Pointee(pointer) | Fact::Element(pointer, Some(_)) => {
                vec![Fact::Element(pointer.clone(), None)]
            }
            _ => Vec::new(),
        };
        Self { place, containers, is_definite: true }
    }

    fn part(mut self, part: impl FnOnce(Box<Fact>) -> Fact) -> Self {
        let place = part(self.place.clone().into());
        if let Fact::Element(array, Some(_)) = &place {
            self.containers.push(Fact::Element(array.clone(), None));
        }
        self.containers.push(std::mem::replace(&mut self.place, place));
        self
    }
}

/// Nothing if some write has no name.
fn written(scope: &Scope) -> Option<Vec<Written>> {
    let mut all: Vec<Written> = Vec::new();
    for &edge in &scope.edges {
        for write in &scope.footprint.writes[edge] {
            let roots = Vec::from_iter(write.region.roots.iter().filter(|it| scope.outlives(it)));
            if roots.is_empty() {
                continue;
            }
            let objects = || roots.iter().map(|root| object(scope, root)).collect();
            for found in target(scope, edge, write).map(|it| vec![it]).or_else(objects)? {
                if all.iter().all(|earlier| earlier.place != found.place) {
                    all.push(found);
                }
            }
        }
    }
    let places = Vec::from_iter(all.iter().map(|it| it.place.clone()));
    all.retain(|it| {
        let widened = it.containers.iter().chain([&it.place]).map(with_all_elements);
        let mut around = it.containers.iter().cloned().chain(widened);
        !around.any(|outer| outer != it.place && places.contains(&outer))
    });
    Some(all)
}

/// `m[..][..]` for `m[i][0 .. 3]`.
fn with_all_elements(place: &Fact) -> Fact {
    match place {
        Fact::Element(array, _) => Fact::Element(with_all_elements(array).into(), None),
        _ => place.clone(),
    }
}

fn object(scope: &Scope, root: &Root) -> Option<Written> {
    let Namer { job, procedure, .. } = scope.namer;
    let (base, is_scalar) = match root {
        Root::Local(local) => {
            (Base::Local(*local), procedure.locals[local.index()].scalar.is_some())
        }
        Root::Global(symbol) => {
            let is_scalar = job.globals.get(symbol).is_some_and(|it| it.global.scalar.is_some());
            (Base::Global(symbol.clone()), is_scalar || *root == Root::errno())
        }
        Root::Parameter(index) => {
            let parameter = Place::whole(Base::Local(LocalId(*index as u32)));
            let place = Fact::Element(scope.namer.place_on_entry(&parameter)?.into(), None);
            return Some(Written { is_definite: false, ..Written::exactly(place) });
        }
        _ => return None,
    };
    let Some(name) = scope.name(&Place::whole(base.clone())) else {
        let Base::Global(symbol) = base else { return None };
        let name = format!("{}::{}", super::names::owner(&symbol)?, symbol.name);
        return Some(Written { is_definite: false, ..Written::exactly(Fact::Name(name.into())) });
    };
    let dimensions = if is_scalar { Some(0) } else { dimensions(scope.footprint, &base) };
    let whole = Written { is_definite: dimensions.is_some(), ..Written::exactly(name) };
    let elements = |whole: Written, _| whole.part(|array| Fact::Element(array, None));
    Some((0..dimensions.unwrap_or(0)).fold(whole, elements))
}

/// How many indexes lead to the variable's elements. The IR has no array types, so only a use tells.
fn dimensions(footprint: &Footprint, variable: &Base) -> Option<usize> {
    let read = footprint.procedure.actions().flat_map(Action::expressions).filter_map(Expr::place);
    let written = footprint.writes.iter().flatten().filter_map(|it| match &it.destination {
        Destination::Scalar(access) => Some(&access.place),
        _ => None,
    });
    let uses = read.chain(written).filter(|it| it.base == *variable && !it.path.is_empty());
    uses.map(|it| it.path.iter().take_while(|it| matches!(it, Step::Index { .. })).count()).max()
}

/// The place that a write names, cut off after the indexes that may vary.
fn target(scope: &Scope, edge: usize, write: &Write) -> Option<Written> {
    let place = match (&write.destination, &scope.namer.procedure.edges[edge].action) {
        (Destination::Scalar(access), _) => &access.place,
        (Destination::Bytes(place, _), Action::Copy { .. }) => place,
        _ => return None,
    };
    let prefix = |steps: usize| {
        scope.name(&Place { base: place.base.clone(), path: place.path[..steps].to_vec() })
    };
    // A callee's index is over the state before the call too.
    let range = |index, length| ranges::range(scope, edge, index, length).map(Box::new);
    let (mut written, mut varies) = match (prefix(0), &place.base) {
        (Some(whole), _) => (Written::exactly(whole), false),
        (None, Base::Pointee(Expr::Offset { pointer, index, stride })) => {
            let (pointer, is_shifted) =
                match scope.name(&Place::whole(Base::Pointee((**pointer).clone())))? {
                    Fact::Pointee(pointer) => (pointer, false),
                    Fact::Element(pointer, _) => (pointer, true),
                    _ => return None,
                };
            let range = range(index, None).filter(|_| !is_shifted && *stride > 0);
            let is_definite = range.is_some();
            (Written { is_definite, ..Written::exactly(Fact::Element(pointer, range)) }, true)
        }
        (None, _) => return None,
    };
    for (position, step) in place.path.iter().enumerate() {
        let fixed = if varies { None } else { prefix(position + 1) };
        written = match (fixed, step) {
            (Some(same), _) if same == written.place => written,
            (Some(part), _) => written.part(|_| part),
            (None, Step::Field(_)) => break,
            (None, Step::Index { index, length, .. }) => {
                let range = if varies { None } else { range(index, *length) };
                written.is_definite &= range.is_some() || length.is_some();
                varies = true;
                written.part(|array| Fact::Element(array, range))
            }
        };
    }
    Some(written)
}
