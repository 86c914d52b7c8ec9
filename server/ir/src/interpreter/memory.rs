//! Objects of bytes.
//!
//! Each object has a range of addresses that no other ever gets, with a gap after it, and pointer
//! arithmetic never leaves an object. So an address alone names an object and an offset, and a
//! pointer survives any copy of its bytes and any trip through an integer.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::ops::Range;

use super::limits::OBJECT_OVERHEAD;
use super::stop::{Step, Stop, Undefined, require, unmodelled};
use super::value::Value;
use crate::{BitField, LocalId, Scalar, Symbol};

/// Addresses below it are null, or fields of a null pointer.
const FIRST_ADDRESS: u64 = 1 << 16;
const ALIGNMENT: u64 = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin<'p> {
    Local {
        procedure: &'p Symbol,
        local: LocalId,
    },
    Global(&'p Symbol),
    Function(&'p Symbol),
    /// From `malloc` and its kin, or from [`Memory::allocate`].
    Heap,
    Alloca,
    /// From [`Memory::provide`], with the number that it was given. It may be freed.
    Provided(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ByteState {
    Data,
    /// Part of a pointer, so its value depends on the layout of memory.
    Address,
    /// Never written, and fixed since by the inputs.
    Chosen,
    Uninitialised,
    /// Its initialiser is not understood.
    Unmodelled,
}

pub(super) struct Object<'p> {
    pub origin: Origin<'p>,
    pub base: u64,
    pub bytes: Vec<u8>,
    pub states: Vec<ByteState>,
    pub constant: bool,
    /// False for a global of incomplete type, which has no bytes here.
    pub sized: bool,
    /// In a strict run, the effective type of each byte, as far as any has one.
    pub types: Vec<super::strict::Tag>,
    /// For a local, its activation.
    pub frame: usize,
}

/// Indexes the live objects. It is reused once its object is released.
pub(super) type Handle = usize;

#[derive(Clone, Copy, Debug)]
pub(super) struct Location {
    pub object: Handle,
    pub offset: i64,
}

/// Bytes that are known to lie inside their object.
#[derive(Clone, Debug)]
pub(super) struct Extent {
    pub object: Handle,
    pub bytes: Range<usize>,
}

pub struct Memory<'p> {
    pub(super) objects: Vec<Object<'p>>,
    vacant: Vec<Handle>,
    by_base: BTreeMap<u64, Handle>,
    last_found: Cell<Handle>,
    next_address: u64,
    bytes_left: u64,
    /// Unless it is 0, an unsequenced operand is running. The others can see the globals, and the
    /// objects below this address.
    pub(super) fence: u64,
    pub(super) has_crossed_fence: Cell<bool>,
}

impl<'p> Memory<'p> {
    pub(super) fn new(limit: u64) -> Self {
        Self {
            objects: Vec::new(),
            vacant: Vec::new(),
            by_base: BTreeMap::new(),
            last_found: Cell::new(0),
            next_address: FIRST_ADDRESS,
            bytes_left: limit,
            fence: 0,
            has_crossed_fence: Cell::new(false),
        }
    }

    /// The address of a new uninitialised heap object, unless that would pass the limit.
    pub fn allocate(&mut self, size: u64) -> Option<u64> {
        self.create(Origin::Heap, size).ok().map(|object| self.objects[object].base)
    }

    /// Like [`Self::allocate`], for an object that the inputs provide.
    pub fn provide(&mut self, number: usize, size: u64) -> Option<u64> {
        self.create(Origin::Provided(number), size).ok().map(|object| self.objects[object].base)
    }

    /// The address of a global that the run has used.
    pub fn global(&self, symbol: &Symbol) -> Option<u64> {
        self.objects.iter().find(|it| it.origin == Origin::Global(symbol)).map(|it| it.base)
    }

    pub(super) fn fence_for_call(&self) -> u64 {
        self.fence.min(self.next_address)
    }

    pub(super) fn note_change(&self, object: Handle) {
        let Object { base, origin, .. } = self.objects[object];
        let may_be_older = matches!(origin, Origin::Global(_) | Origin::Provided(_));
        if base < self.fence || (self.fence != 0 && may_be_older) {
            self.has_crossed_fence.set(true);
        }
    }

    /// The live object that `address` points into or just past, and the offset in it.
    pub fn locate(&self, address: u64) -> Option<(Origin<'p>, u64)> {
        let location = self.find(address).ok()?;
        Some((self.objects[location.object].origin, location.offset as u64))
    }

    /// Absent unless `address` leads to initialised storage.
    pub fn read(&self, address: u64, ty: Scalar) -> Option<Value> {
        self.peek(self.find(address).ok()?, ty)
    }

    pub fn write(&mut self, address: u64, ty: Scalar, value: Value) -> Result<(), Stop> {
        (self.find(address))
            .and_then(|at| self.writable(at, ty.size()))
            .and_then(|extent| self.encode(&extent, ty, None, value.fitted(ty)))
            .map_err(|stop| *stop)
    }

    pub(super) fn peek(&self, at: Location, ty: Scalar) -> Option<Value> {
        let extent = self.extent(at, ty.size()).ok()?;
        let unset = |state: &_| matches!(state, ByteState::Uninitialised | ByteState::Unmodelled);
        if self.states(&extent).iter().any(unset) {
            return None;
        }
        self.decode(&extent, ty, None).ok()
    }

    pub(super) fn create(&mut self, origin: Origin<'p>, size: u64) -> Step<Handle> {
        let cost = size.saturating_add(OBJECT_OVERHEAD);
        self.bytes_left = self.bytes_left.checked_sub(cost).ok_or(Stop::OutOfMemory)?;
        let object = Object {
            origin,
            base: self.next_address,
            bytes: vec![0; size as usize],
            states: vec![ByteState::Uninitialised; size as usize],
            constant: false,
            types: Vec::new(),
            frame: 0,
            sized: true,
        };
        let handle = self.vacant.pop().unwrap_or(self.objects.len());
        self.by_base.insert(object.base, handle);
        self.next_address += (size + 1).next_multiple_of(ALIGNMENT);
        match self.objects.get_mut(handle) {
            Some(vacant) => *vacant = object,
            None => self.objects.push(object),
        }
        Ok(handle)
    }

    pub(super) fn release(&mut self, handle: Handle) {
        let object = &mut self.objects[handle];
        self.bytes_left += object.bytes.len() as u64 + OBJECT_OVERHEAD;
        self.by_base.remove(&object.base);
        (object.base, object.bytes, object.states) = (0, Vec::new(), Vec::new());
        self.vacant.push(handle);
    }

    pub(super) fn find(&self, address: u64) -> Step<Location> {
        require(address >= FIRST_ADDRESS, Undefined::NullAccess)?;
        let inside = |handle: Handle| {
            let object = self.objects.get(handle)?;
            let offset = address.checked_sub(object.base)?;
            (offset <= object.bytes.len() as u64)
                .then_some(Location { object: handle, offset: offset as i64 })
        };
        let location = inside(self.last_found.get())
            .or_else(|| inside(*self.by_base.range(..=address).next_back()?.1))
            .ok_or(Undefined::DanglingAccess)?;
        self.last_found.set(location.object);
        Ok(location)
    }

    pub(super) fn address(&self, at: Location) -> Step<u64> {
        self.extent(at, 0).map(|extent| self.objects[at.object].base + extent.bytes.start as u64)
    }

    pub(super) fn extent(&self, at: Location, size: u64) -> Step<Extent> {
        let object = &self.objects[at.object];
        let start = at.offset as u64;
        match start.checked_add(size) {
            Some(end) if end <= object.bytes.len() as u64 => {
                Ok(Extent { object: at.object, bytes: start as usize..end as usize })
            }
            _ if object.sized => Err(Undefined::OutOfBounds.into()),
            _ => Err(unmodelled("a global of unknown size")),
        }
    }

    pub(super) fn writable(&self, at: Location, size: u64) -> Step<Extent> {
        require(!self.objects[at.object].constant, Undefined::WriteToConstant)?;
        self.note_change(at.object);
        self.extent(at, size)
    }

    pub(super) fn bytes(&self, extent: &Extent) -> &[u8] {
        &self.objects[extent.object].bytes[extent.bytes.clone()]
    }

    pub(super) fn states(&self, extent: &Extent) -> &[ByteState] {
        &self.objects[extent.object].states[extent.bytes.clone()]
    }

    /// The bytes, to be overwritten with contents of this state.
    pub(super) fn overwrite(&mut self, extent: &Extent, state: ByteState) -> &mut [u8] {
        let object = &mut self.objects[extent.object];
        object.states[extent.bytes.clone()].fill(state);
        &mut object.bytes[extent.bytes.clone()]
    }

    pub(super) fn copy(&mut self, target: &Extent, source: &Extent) {
        let (to, from) = (target.bytes.clone(), source.bytes.clone());
        self.objects[target.object].forget_types(&to);
        match self.objects.get_disjoint_mut([target.object, source.object]) {
            Ok([target, source]) => {
                target.bytes[to.clone()].copy_from_slice(&source.bytes[from.clone()]);
                target.states[to].copy_from_slice(&source.states[from]);
            }
            Err(_) => {
                let object = &mut self.objects[target.object];
                object.bytes.copy_within(from.clone(), to.start);
                object.states.copy_within(from, to.start);
            }
        }
    }

    pub(super) fn decode(&self, at: &Extent, ty: Scalar, field: Option<BitField>) -> Step<Value> {
        let bytes = self.bytes(at);
        let (Some(BitField { offset, width }), Scalar::Int(int)) = (field, ty) else {
            let bits = bytes.iter().rfold(0, |bits, &byte| bits << 8 | u128::from(byte));
            return Value::from_bits(bits, ty);
        };
        let positions = usize::from(offset)..usize::from(offset) + usize::from(width);
        let bits =
            positions.rfold(0, |bits, at| bits << 1 | i128::from(bytes[at / 8] >> (at % 8) & 1));
        Ok(Value::Int(crate::IntType { bits: width, signed: int.signed }.wrap(bits)))
    }

    /// A bit-field leaves the states of its bytes alone, because it shares them.
    pub(super) fn encode(
        &mut self,
        at: &Extent,
        ty: Scalar,
        field: Option<BitField>,
        value: Value,
    ) -> Step<()> {
        let bits = value.to_bits(ty)?;
        let Some(BitField { offset, width }) = field else {
            let is_address = matches!(value, Value::Pointer(address) if address != 0);
            let state = if is_address { ByteState::Address } else { ByteState::Data };
            self.overwrite(at, state).copy_from_slice(&bits.to_le_bytes()[..at.bytes.len()]);
            return Ok(());
        };
        let bytes = &mut self.objects[at.object].bytes[at.bytes.clone()];
        for bit in 0..usize::from(width) {
            let position = usize::from(offset) + bit;
            let (byte, shift) = (&mut bytes[position / 8], position % 8);
            *byte = *byte & !(1 << shift) | ((bits >> bit) as u8 & 1) << shift;
        }
        Ok(())
    }
}
