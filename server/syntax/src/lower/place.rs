//! Lvalues and records as places, and the stores that assign to them.

use holds_ir as ir;
use holds_ir::{Access, Action, Base, BinaryOp, BitField, Field, Place, Scalar, Step};

use super::function::{Lowering, Updating, whole};
use super::order::Group;
use crate::ast::{Expr, ExprKind, Extent, Update};
use crate::limits;
use crate::types::{Integer, Length, Member, Shape, Type};

#[derive(Clone)]
pub struct Location {
    pub place: Place,
    bit_field: Option<BitField>,
}

impl From<Place> for Location {
    fn from(place: Place) -> Self {
        Self { place, bit_field: None }
    }
}

impl Location {
    pub fn operands(&self) -> Vec<ir::Expr> {
        self.place.operands().cloned().collect()
    }
}

impl<'a> Lowering<'a, '_> {
    /// Where an lvalue is read or written, or where the value of a record can be read.
    pub fn place(&mut self, expr: &'a Expr) -> Location {
        let location = self.locate(expr, false);
        self.require_object(expr, &location.place);
        location
    }

    /// Where it is. `may_reach_end` lets it be the element just past an array.
    pub fn locate(&mut self, expr: &'a Expr, may_reach_end: bool) -> Location {
        let base = match &expr.kind {
            ExprKind::Variable(id) => Base::Local(self.variable(*id)),
            ExprKind::Entity(id) if self.symbols.bounds_section(*id) => {
                let ty = Scalar::Pointer(self.symbols.types.pointer_to(&expr.ty));
                Base::Pointee(self.apart(|it| it.spill(ir::Expr::Unmodelled(ty))).0)
            }
            ExprKind::Entity(id) => {
                self.globals.insert(*id);
                Base::Global(self.symbols.mention(*id))
            }
            ExprKind::String(literal) => Base::Global(self.symbols.string(literal)),
            ExprKind::Deref(pointer) => Base::Pointee(self.value(pointer)),
            ExprKind::Member(record, layout, index) => {
                let record = self.locate(record, false);
                return self.member(record, &layout.members[*index]);
            }
            ExprKind::Element(array, index) => {
                return self.element(expr, (array, index), may_reach_end);
            }
            ExprKind::CompoundLiteral(id, initializer) => {
                self.declare(*id, Some(initializer));
                Base::Local(self.variable(*id))
            }
            _ => return self.record(expr).into(),
        };
        Place::whole(base).into()
    }

    pub fn member(&self, mut record: Location, member: &Member) -> Location {
        let name = self.symbols.atoms[member.name].clone();
        let punned = member.punned || member.ty.has(Type::MAY_ALIAS);
        record.place.path.push(Step::Field(Field { name, offset: member.offset, punned }));
        Location { bit_field: member.bit_field, ..record }
    }

    fn element(
        &mut self,
        element: &Expr,
        (array, written): (&'a Expr, &'a Expr),
        may_reach_end: bool,
    ) -> Location {
        let mut group = Group::of([array, written]);
        let mut location =
            self.operand(&mut group, |it| it.locate(array, false), Location::operands);
        let index = self.value_in(&mut group, written);
        self.close(group);
        let mut step = self.index(&array.ty, index);
        // A last member `T a[1]` behind a pointer is the old way to write a flexible array.
        if let (ExprKind::Member(_, layout, index), Step::Index { length, .. }) =
            (&array.kind, &mut step)
        {
            let is_last = index + 1 == layout.members.len();
            let is_open = is_last && matches!(location.place.base, Base::Pointee(_));
            length.take_if(|length| *length == 0 || *length == 1 && is_open);
        }
        if let Step::Index { index, length: Some(length @ 1..), .. } = &step {
            self.require_index(element, (written, index), *length, may_reach_end);
        }
        location.place.path.push(step);
        location
    }

    fn index(&self, array: &Type, index: ir::Expr) -> Step {
        let (stride, length) = match &array.shape {
            Shape::Array(element, Length::Fixed(n)) => (self.symbols.types.size(element), Some(*n)),
            Shape::Array(element, _) => (self.symbols.types.size(element), None),
            _ => (None, None),
        };
        Step::Index { index, stride: stride.unwrap_or(0), length }
    }

    /// A record that is not an lvalue.
    fn record(&mut self, expr: &'a Expr) -> Place {
        match &expr.kind {
            ExprKind::Load(lvalue) if !self.symbols.types.has_volatile(&lvalue.ty) => {
                return self.place(lvalue).place;
            }
            ExprKind::Comma(first, last) => {
                self.effects(first);
                return self.place(last).place;
            }
            _ => {}
        }
        let local = self.temporary(&expr.ty);
        match &expr.kind {
            ExprKind::Call(call) => self.call(call, Some(local)),
            ExprKind::Conditional(condition, then, otherwise) => self.either(
                condition,
                |it| it.evaluate_into(local, then),
                |it| it.evaluate_into(local, otherwise),
            ),
            ExprKind::Statements(statements, Some(last)) => {
                self.block_then(statements, |it| it.evaluate_into(local, last));
            }
            ExprKind::Assign(target, value) => {
                self.assign_record(target, value, Some(local));
            }
            ExprKind::Load(volatile) => {
                self.read_volatile(local, volatile);
                self.synchronise(volatile);
            }
            _ => {
                self.effects(expr);
                self.forget(whole(local), &expr.ty);
            }
        }
        whole(local)
    }

    /// Copies a record into `local`, and reads each of its volatile scalars as such.
    fn read_volatile(&mut self, local: ir::LocalId, record: &'a Expr) {
        let source = self.place(record);
        let (mut pending, mut stores) =
            (vec![(Location::from(whole(local)), source.clone(), record.ty.clone())], Vec::new());
        let types = self.symbols.types;
        while let Some((to, from, ty)) = pending.pop() {
            let room = limits::VOLATILE_COPY_SCALARS.saturating_sub(stores.len() + pending.len());
            match (&ty.shape, types.layout(&ty)) {
                _ if !types.has_volatile(&ty) => {}
                (_, Some(layout)) if layout.members.len() <= room => {
                    pending.extend(layout.members.iter().map(|member| {
                        let [to, from] =
                            [&to, &from].map(|record| self.member(record.clone(), member));
                        (to, from, member.ty.clone().qualified(ty.qualifiers))
                    }))
                }
                (&Shape::Array(ref element, Length::Fixed(length)), _) if length <= room as u64 => {
                    pending.extend((0..length).map(|index| {
                        let [to, from] = [&to, &from]
                            .map(|array| self.constant_element(array.clone(), &ty, index));
                        (to, from, Type::clone(element))
                    }))
                }
                _ if ty.is_scalar() => {
                    let value = ir::Expr::Load(self.access(from, &ty).into());
                    stores
                        .push(Action::Store { target: self.access(to, &ty.unqualified()), value });
                }
                _ => return self.emit(Action::Declare(local)),
            }
        }
        self.copy(whole(local), source.place, &record.ty);
        stores.into_iter().for_each(|store| self.emit(store));
    }

    pub fn constant_element(&self, mut array: Location, ty: &Type, index: u64) -> Location {
        let int = Integer::INT;
        let index_type = if int.holds(index.into()) { int } else { self.symbols.types.size_t() };
        array.place.path.push(self.index(ty, ir::Expr::int(index.into(), index_type.ir())));
        array
    }

    /// Gives the object any value.
    pub fn forget(&mut self, place: Place, ty: &Type) {
        let address =
            ir::Expr::Address { place: place.into(), ty: self.symbols.types.pointer_to(ty) };
        let what = "a value that is not modelled".into();
        self.emit(Action::Unmodelled { what, arguments: vec![address] });
    }

    pub fn copy(&mut self, target: Place, source: Place, ty: &Type) {
        let size = self.symbols.types.size(ty).unwrap_or(0);
        let is_padded = self.symbols.types.has_padding(ty);
        self.emit(Action::Copy { target, source, size, is_padded });
    }

    pub fn access(&self, location: Location, ty: &Type) -> Access {
        let Location { place, bit_field } = location;
        let may_alias = ty.has(Type::MAY_ALIAS);
        Access { place, ty: self.scalar(ty), bit_field, volatile: ty.is_volatile(), may_alias }
    }

    /// Keeps the stored value in `kept`, if there is one.
    pub fn assign_record(&mut self, target: &'a Expr, value: &'a Expr, kept: Option<ir::LocalId>) {
        let mut group = Group::of([target, value]);
        let place = self.place_in(&mut group, target).place;
        let source = self.record_in(&mut group, value);
        self.close(group);
        if let Some(local) = kept {
            self.copy(whole(local), source.clone(), &value.ty);
        }
        self.copy(place, source, &value.ty);
        self.synchronise(target);
    }

    /// Gives the stored value if it is `wanted`.
    pub fn assign(&mut self, target: &'a Expr, value: &'a Expr, wanted: bool) -> Option<ir::Expr> {
        self.refuse_second_store(target, value);
        let mut group = Group::of([target, value]);
        let location = self.place_in(&mut group, target);
        let value = self.value_in(&mut group, value);
        self.close(group);
        let stored = self.store(self.access(location, &target.ty), value, wanted);
        self.note_target(target);
        self.synchronise(target);
        stored
    }

    pub fn update(
        &mut self,
        update: &'a Update,
        extent: Option<Extent>,
        wanted: bool,
    ) -> Option<ir::Expr> {
        let mut group = Group::of([&update.target, &update.operand]);
        let operand = self.value_in(&mut group, &update.operand);
        let location = self.place_in(&mut group, &update.target);
        self.close(group);
        let access = self.access(location, &update.target.ty);
        let mut old = ir::Expr::Load(access.clone().into());
        if access.volatile || wanted && update.yields_old {
            old = self.spill(old);
        }
        self.updates.push(Updating { update, extent, old, operand });
        let new = self.value(&update.result);
        let old = self.updates.pop()?.old;
        let stored = self.store(access, new, wanted && !update.yields_old);
        self.note_target(&update.target);
        self.synchronise(&update.target);
        stored.or(wanted.then_some(old))
    }

    pub fn store(&mut self, target: Access, value: ir::Expr, wanted: bool) -> Option<ir::Expr> {
        let value = if wanted { self.spill(value) } else { value };
        let stored = wanted.then(|| truncated(value.clone(), target.bit_field));
        self.emit(Action::Store { target, value });
        stored
    }
}

/// What a bit-field holds after `value` is stored in it.
fn truncated(value: ir::Expr, bit_field: Option<BitField>) -> ir::Expr {
    let (Some(BitField { width, .. }), Scalar::Int(ty)) = (bit_field, value.ty()) else {
        return value;
    };
    if width >= ty.bits {
        return value;
    }
    let apply = |op, left: ir::Expr, constant| ir::Expr::Binary {
        op,
        ty: Scalar::Int(ty),
        left: left.into(),
        right: ir::Expr::int(constant, ty).into(),
    };
    let low = apply(BinaryOp::BitAnd, value, (u128::MAX >> (128 - width)) as i128);
    let sign = 1 << (width - 1);
    if ty.signed {
        apply(BinaryOp::Subtract, apply(BinaryOp::BitXor, low, sign), sign)
    } else {
        low
    }
}
