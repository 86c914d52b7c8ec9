//! The undefined behaviour that only a strict run stops at.
//!
//! A byte has the type of the last scalar stored there, or else of the first one read. The IR has
//! no record types, so members are told apart by their names.

use std::hash::BuildHasher;
use std::ops::Range;

use rustc_hash::FxBuildHasher;

use super::machine::Machine;
use super::memory::{ByteState, Extent, Location, Object, Origin};
use super::stop::{Step, Stop, Undefined, require};
use crate::{Access, Scalar};

/// 0 stands for any.
#[derive(Clone, Copy, Default)]
pub(super) struct Tag {
    kind: u8,
    member: u32,
    /// For a pointer, the size of what it points to.
    stride: u16,
}

impl Tag {
    /// Absent for an access that may touch anything.
    fn of(access: &Access) -> Option<Self> {
        let member = match access.place.path.last() {
            Some(crate::Step::Field(field)) => FxBuildHasher.hash_one(&field.name) as u32 | 1,
            _ => 0,
        };
        let size = access.ty.size() as u8;
        let kind = match access.ty {
            Scalar::Int(_) => size,
            Scalar::Float(_) => size | 0x40,
            Scalar::Pointer(_) => 0x80,
        };
        let stride = if let Scalar::Pointer(ty) = access.ty { ty.stride as u16 } else { 0 };
        let is_raw = kind == 1 && member == 0;
        (!is_raw && access.bit_field.is_none() && !access.is_punned()).then_some(Self {
            kind,
            member,
            stride,
        })
    }

    fn admits(self, read: Self) -> bool {
        let agree = |one: u32, other: u32| one == other || one == 0 || other == 0;
        let is_alike =
            agree(self.member, read.member) && agree(self.stride.into(), read.stride.into());
        self.kind == 0 || (self.kind == read.kind && is_alike)
    }
}

impl Object<'_> {
    pub fn forget_types(&mut self, bytes: &Range<usize>) {
        let known = self.types.len();
        self.types[bytes.start.min(known)..bytes.end.min(known)].fill(Tag::default());
    }
}

impl Machine<'_, '_> {
    /// `at` is known to be in bounds.
    pub(super) fn vet_type(&mut self, access: &Access, at: Location, stores: bool) -> Step<()> {
        let Some(tag) = self.state.is_strict.then(|| Tag::of(access)).flatten() else {
            return Ok(());
        };
        let types = &mut self.state.memory.objects[at.object].types;
        let bytes = at.offset as usize..at.offset as usize + access.size() as usize;
        if types.len() < bytes.end {
            types.resize(bytes.end, Tag::default());
        }
        for held in &mut types[bytes] {
            require(stores || held.admits(tag), Undefined::EffectiveType)?;
            if stores || held.kind == 0 {
                *held = tag;
            }
        }
        Ok(())
    }

    pub(super) fn vet_lifetime(&self, at: Location) -> Step<()> {
        let object = &self.state.memory.objects[at.object];
        let (true, Origin::Local { local, .. }) = (self.state.is_strict, object.origin) else {
            return Ok(());
        };
        let frame = &self.state.frames[object.frame];
        let local = &frame.procedure.locals[local.index()];
        require(
            local.name.is_none() || local.scope.contains(&frame.edge),
            Undefined::DanglingAccess,
        )
    }

    /// Bytes that were not stored as a pointer could name an object by chance.
    pub(super) fn vet_pointer(&self, extent: &Extent, ty: Scalar) -> Step<()> {
        let memory = &self.state.memory;
        let is_forged = self.state.is_strict
            && ty.is_pointer()
            && memory.states(extent).iter().any(|&state| state != ByteState::Address)
            && memory.bytes(extent).iter().any(|&byte| byte != 0);
        if is_forged { Err(Stop::NoInput.into()) } else { Ok(()) }
    }
}
