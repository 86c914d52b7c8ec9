//! Declarations of locals, and the stores that initialise them.

use holds_ir as ir;
use holds_ir::{Action, Place, Scalar};

use super::function::{Lowering, whole};
use super::order::Group;
use super::place::Location;
use crate::ast::{Designator, Entry, Expr, ExprKind, Initializer, VariableId};
use crate::types::{Length, Shape, Type};

impl<'a> Lowering<'a, '_> {
    pub fn declare(&mut self, variable: VariableId, initializer: Option<&'a Initializer>) {
        let (local, ty) = (self.variable(variable), &self.body.variables[variable.0].ty);
        let is_plain = self.is_opening()
            && initializer.is_none_or(|it| it.values.iter().all(|it| !it.changes_state));
        match initializer {
            Some(initializer) if !self.symbols.types.is_opaque(ty) => {
                self.initialize(local, ty, initializer)
            }
            _ => {
                initializer.iter().flat_map(|it| &it.values).for_each(|value| self.effects(value));
                self.emit(Action::Declare(local));
            }
        }
        self.note_declared(variable);
        self.opening = is_plain.then_some(self.graph.edges.len());
    }

    fn initialize(&mut self, local: ir::LocalId, ty: &'a Type, initializer: &'a Initializer) {
        let is_whole =
            matches!(&initializer.entries[..], [only] if only.path.is_empty() && !ty.is_array());
        if !is_whole {
            let size = self.locals[local.index()].size;
            self.emit(Action::Zero { target: whole(local), size });
        }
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
        // `int x = x` reads no value that an earlier iteration left.
        let reads_itself =
            |part: &ir::Expr| matches!(part, ir::Expr::Load(it) if it.place == whole(local));
        if matches!(&values[..], [Evaluated::Scalar(value)] if is_whole && value.descendants().any(reads_itself))
        {
            self.emit(Action::Declare(local));
        }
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
