//! What it takes to write a condition on a function's entry state as C: the types of the places
//! that it names, and where it can stand.

use std::collections::BTreeSet;

use holds_engines::{Callers, Fact, owner};
use holds_ir::{Access, Action, Base, Expr, IntType, Place, Scalar, Step};
use holds_syntax::{SourceFile, Span};

use super::function::Function;
use crate::link::closure;

impl<'a> Function<'a> {
    /// Whether an opening assert is left to its callers. That of an entry point is not.
    pub fn can_require(&self) -> bool {
        let callers = &self.progress.program().plan.reach.callers;
        self.placed.id.is_some_and(|id| matches!(callers[id], Callers::Any | Callers::Known))
    }

    pub fn last_opening_assert(&self) -> Option<Span> {
        let index = self
            .procedure()?
            .checks
            .iter()
            .rposition(|check| check.opening && check.clause.is_none())?;
        Some(self.source().checks.get(index)?.span)
    }

    /// Whether the body declares this name, and so may hide a parameter or global.
    pub fn declares(&self, name: &str) -> bool {
        let locals = self.procedure().map_or(&[][..], |it| &it.locals[it.parameter_count..]);
        locals.iter().any(|local| local.name.as_deref() == Some(name))
    }

    /// Every file that its unit reads.
    pub fn unit_files(&self) -> &'a [SourceFile] {
        &self.placed.source.translation.files
    }

    /// Whether each name is a parameter, or a global that the function's own unit knows.
    pub fn can_name_all(&self, fact: &Fact) -> bool {
        match fact {
            Fact::Name(name) => self.variable(name).is_some(),
            Fact::Apply(..) | Fact::ForAll(..) | Fact::Span(..) | Fact::Separated(..) => false,
            _ => fact.parts().into_iter().all(|part| self.can_name_all(part)),
        }
    }

    /// Whether some function of its unit has a `static` of this name, which a contract cannot name.
    pub fn is_static_local(&self, name: &str) -> bool {
        let mut globals = self.placed.source.translation.unit.globals.iter();
        let mut parameters = self.procedure().into_iter().flat_map(|it| it.parameters());
        globals.any(|it| &*it.symbol.name == name && owner(&it.symbol).is_some())
            && parameters.all(|it| it.name.as_deref() != Some(name))
    }

    /// Includes the type of the place, if it is a scalar that the function or a callee accesses.
    ///
    /// The IR has no record types, so a member may have the type of any member of its name.
    pub fn types_of(&self, place: &Fact) -> BTreeSet<Scalar> {
        let (Some(id), plan) = (self.placed.id, &self.progress.program().plan) else {
            return BTreeSet::new();
        };
        let strides: Vec<_> = match place {
            Fact::Name(name) => return self.variable(name).into_iter().flatten().collect(),
            Fact::Pointee(pointer) | Fact::Element(pointer, _) => {
                let stride = |ty| if let Scalar::Pointer(it) = ty { Some(it.stride) } else { None };
                self.types_of(pointer).into_iter().filter_map(stride).collect()
            }
            Fact::Member(..) => Vec::new(),
            _ => return BTreeSet::new(),
        };
        let reached = closure(plan.calls.len(), [id], |it| plan.calls[it].resolved.clone());
        let bodies = (0..reached.len()).filter(|&it| reached[it]).map(|it| plan.body(it));
        let accesses = bodies.flat_map(|it| it.procedure.actions()).flat_map(accesses);
        let alike = accesses.filter(|access| {
            may_be(place, &access.place) && (strides.is_empty() || strides.contains(&access.size()))
        });
        let (exact, alike): (Vec<_>, Vec<_>) =
            alike.partition(|it| is_global_element(place, &it.place));
        let alike = if exact.is_empty() { alike } else { exact }.into_iter();
        // A bit-field that `int` can hold is promoted to it.
        let promoted = |it: &Access| it.bit_field.map(|_| Scalar::Int(IntType::INT));
        alike.flat_map(|it| promoted(it).into_iter().chain([it.ty])).collect()
    }

    /// The inner option is absent for an array or a record.
    fn variable(&self, name: &str) -> Option<Option<Scalar>> {
        let parameters = self.procedure()?.parameters();
        let parameter = parameters.iter().find(|it| it.name.as_deref() == Some(name));
        let mut globals = self.placed.source.translation.unit.globals.iter();
        let global = || globals.find(|it| &*it.symbol.name == name).map(|it| it.scalar);
        parameter.map(|it| it.scalar).or_else(global)
    }
}

fn accesses(action: &Action) -> impl Iterator<Item = &Access> {
    let stored = if let Action::Store { target, .. } = action { Some(target) } else { None };
    let loaded = action.expressions().filter_map(|expr| match expr {
        Expr::Load(access) => Some(&**access),
        _ => None,
    });
    stored.into_iter().chain(loaded)
}

fn is_global_element(fact: &Fact, place: &Place) -> bool {
    match (fact, &place.base, &place.path[..]) {
        (Fact::Element(array, _), Base::Global(symbol), [Step::Index { .. }]) => {
            **array == Fact::Name(symbol.name.clone())
        }
        _ => false,
    }
}

fn may_be(fact: &Fact, place: &Place) -> bool {
    match (fact, place.path.last()) {
        (Fact::Member(_, name), Some(Step::Field(field))) => field.name == *name,
        (Fact::Pointee(_) | Fact::Element(..), Some(Step::Index { .. })) => true,
        (Fact::Pointee(_) | Fact::Element(..), None) => matches!(place.base, Base::Pointee(_)),
        _ => false,
    }
}
