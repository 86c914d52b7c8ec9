//! Declarations of locals, and the stores that initialise them.

use holds_ir as ir;
use holds_ir::{Action, Base, Place, Scalar};

use super::function::{Lowering, whole};
use super::order::Group;
use super::place::Location;
use crate::ast::{Designator, Entry, Expr, ExprKind, Initializer, VariableId};
use crate::types::{Length, Shape, Type};

impl<'a> Lowering<'a, '_> {
    pub fn declare(&mut self, variable: VariableId, initializer: Option<&'a Initializer>) {
        let (local, ty) = (self.variable(variable), &self.body.variables[variable.0].ty);
        self.open_scope(variable);
        let is_plain = self.is_opening()
            && initializer.is_none_or(|it| it.values.iter().all(|it| !it.changes_state));
        match initializer {
            Some(initializer) if !self.symbols.types.is_opaque(ty) => {
                self.initialize(variable, initializer)
            }
            _ => {
                initializer.iter().flat_map(|it| &it.values).for_each(|value| self.effects(value));
                self.emit(Action::Declare(local));
            }
        }
        self.note_declared(variable);
        self.opening = is_plain.then_some(self.graph.edges.len());
    }

    /// C does not order the values against the stores. So a value that reads the object gets
    /// anything, and one that may write it leaves it holding anything.
    fn initialize(&mut self, variable: VariableId, initializer: &'a Initializer) {
        let (local, ty) = (self.variable(variable), &self.body.variables[variable.0].ty);
        let is_whole =
            matches!(&initializer.entries[..], [only] if only.path.is_empty() && !ty.is_array());
        if !is_whole && initializer.values.iter().any(|value| value.has_effects) {
            self.emit(Action::Declare(local));
        }
        let start = self.graph.edges.len();
        let mut values = self.evaluate(initializer);
        let is_exposed = self.is_exposed(variable, start);
        let may_be_inside = |place: &Place| match place.base {
            Base::Local(id) => id == local,
            Base::Pointee(_) => is_exposed && !is_whole,
            Base::Global(_) => false,
        };
        if values.iter().any(|value| value.reads().any(may_be_inside)) {
            self.emit(Action::Declare(local));
            for (value, source) in values.iter_mut().zip(&initializer.values) {
                if value.reads().any(may_be_inside) {
                    *value = self.kept(value, &source.ty);
                }
            }
        }
        if !is_whole {
            let size = self.locals[local.index()].size;
            let is_padded = self.symbols.types.has_padding(ty);
            self.emit(Action::Zero { target: whole(local), size, is_padded });
        }
        self.store_entries(local, ty, initializer, &values);
        if !is_whole && is_exposed && initializer.values.iter().any(|value| value.changes_state) {
            self.emit(Action::Declare(local));
        }
    }

    /// Whether the values, whose edges begin at `start`, may get at the object as it is filled.
    fn is_exposed(&self, variable: VariableId, start: usize) -> bool {
        let declared = &self.body.variables[variable.0];
        // A compound literal in the header of a loop is one object for all iterations.
        let repeats = self.follows_label || declared.name.is_none() && !self.loops.is_empty();
        let own = self.variables[variable.0].map(Base::Local);
        let mut places = self.graph.edges[start..].iter().flat_map(|edge| {
            let inner = edge.action.expressions().filter_map(ir::Expr::place);
            edge.action.places().into_iter().chain(inner)
        });
        repeats && declared.address_taken || places.any(|place| Some(&place.base) == own.as_ref())
    }

    /// The same value, read now.
    fn kept(&mut self, value: &Evaluated, ty: &Type) -> Evaluated {
        match value {
            Evaluated::Nothing => Evaluated::Nothing,
            Evaluated::Scalar(value) => Evaluated::Scalar(self.spill(value.clone())),
            Evaluated::Record(source) => {
                let copy = whole(self.temporary(ty));
                self.copy(copy.clone(), source.clone(), ty);
                Evaluated::Record(copy)
            }
        }
    }

    fn evaluate(&mut self, initializer: &'a Initializer) -> Vec<Evaluated> {
        let mut used = vec![false; initializer.values.len()];
        initializer.entries.iter().for_each(|entry| used[entry.value] = true);
        let mut group = Group::of(&initializer.values);
        let mut evaluate = |(value, used): (&'a Expr, bool)| match value.ty.shape {
            _ if !used || value.ty.is_array() => Evaluated::Nothing,
            _ if value.ty.is_scalar() => Evaluated::Scalar(self.value_in(&mut group, value)),
            Shape::Record(_) => Evaluated::Record(self.record_in(&mut group, value)),
            _ => {
                self.effects_in(&mut group, value);
                Evaluated::Nothing
            }
        };
        let values: Vec<_> = initializer.values.iter().zip(used).map(&mut evaluate).collect();
        self.close(group);
        values
    }

    fn store_entries(
        &mut self,
        local: ir::LocalId,
        ty: &'a Type,
        initializer: &'a Initializer,
        values: &[Evaluated],
    ) {
        for entry in &initializer.entries {
            let location = self.designated(local, ty, entry);
            match (&values[entry.value], &initializer.values[entry.value].kind) {
                (Evaluated::Scalar(value), _) => {
                    drop(self.store(self.access(location, &entry.ty), value.clone(), false))
                }
                (Evaluated::Record(source), _) => {
                    self.copy(location.place, source.clone(), &entry.ty)
                }
                (_, ExprKind::String(literal)) => {
                    self.store_string(&location, &entry.ty, &literal.units)
                }
                _ => self.forget(location.place, &entry.ty),
            }
        }
    }

    fn designated(&self, local: ir::LocalId, mut ty: &'a Type, entry: &'a Entry) -> Location {
        let mut location = Location::from(whole(local));
        for designator in &entry.path {
            match designator {
                Designator::Member(layout, index) => {
                    location = self.member(location, &layout.members[*index]);
                    ty = &layout.members[*index].ty;
                }
                Designator::Element(index) => {
                    location = self.constant_element(location, ty, *index);
                    ty = if let Shape::Array(element, _) = &ty.shape { element } else { ty };
                }
            }
        }
        location
    }

    fn store_string(&mut self, location: &Location, array: &Type, units: &[u32]) {
        let Shape::Array(element, length) = &array.shape else { return };
        let length = if let Length::Fixed(length) = length { *length } else { u64::MAX };
        for (index, &unit) in (0..length).zip(units) {
            let location = self.constant_element(location.clone(), array, index);
            let target = self.access(location, element);
            if let Scalar::Int(ty) = target.ty {
                self.store(target, ir::Expr::int(unit.into(), ty), false);
            }
        }
    }
}

enum Evaluated {
    Nothing,
    Scalar(ir::Expr),
    Record(Place),
}

impl Evaluated {
    /// The places that are still to be read.
    fn reads(&self) -> impl Iterator<Item = &Place> {
        let (record, operands) = match self {
            Self::Nothing => (None, Vec::new()),
            Self::Scalar(value) => (None, vec![value]),
            Self::Record(place) => (Some(place), place.operands().collect()),
        };
        let parts = operands.into_iter().flat_map(ir::Expr::descendants);
        parts.filter(|it| matches!(it, ir::Expr::Load(_))).filter_map(ir::Expr::place).chain(record)
    }
}
