//! Reading and copying storage that may be unset, and creating the objects of globals.
//!
//! An unset byte is chosen once, when it is first read or copied, and then keeps its value.

use super::environment::Source;
use super::machine::Machine;
use super::memory::{ByteState, Extent, Handle, Location, Origin};
use super::stop::{Step, Stop, unmodelled};
use super::value::Value;
use crate::{BitField, Datum, Expr, Global, Initializer, IntType, Scalar, Symbol};

pub(super) const BYTE: Scalar = Scalar::Int(IntType { bits: 8, signed: false });

impl<'p> Machine<'_, 'p> {
    pub fn read(
        &mut self,
        at: Location,
        size: u64,
        ty: Scalar,
        field: Option<BitField>,
    ) -> Step<Value> {
        let extent = self.state.memory.extent(at, size)?;
        let states = self.state.memory.states(&extent);
        let all = |wanted| states.iter().all(|&state| state == wanted);
        if !(all(ByteState::Data) || (ty.is_pointer() && all(ByteState::Address))) {
            if states.contains(&ByteState::Unmodelled) {
                return Err(unmodelled("an initialiser that is not understood"));
            }
            self.state.rests_on_layout |= states.contains(&ByteState::Address);
            if field.is_none() && all(ByteState::Uninitialised) {
                self.settle(&extent, ty)?;
            } else {
                self.loading = None;
                self.settle_bytes(&extent)?;
            }
            self.state.determined = false;
        }
        self.vet_pointer(&extent, ty)?;
        self.state.memory.decode(&extent, ty, field)
    }

    fn settle(&mut self, extent: &Extent, ty: Scalar) -> Step<()> {
        let origin = self.state.memory.objects[extent.object].origin;
        let value =
            self.choose(Source::Uninitialised { origin, offset: extent.bytes.start as u64 }, ty)?;
        self.state.memory.encode(extent, ty, None, value)?;
        if !matches!(value, Value::Pointer(1..)) {
            self.state.memory.overwrite(extent, ByteState::Chosen);
        }
        Ok(())
    }

    pub fn settle_bytes(&mut self, extent: &Extent) -> Step<()> {
        for offset in extent.bytes.clone() {
            if self.state.memory.objects[extent.object].states[offset] == ByteState::Uninitialised {
                self.settle(&Extent { object: extent.object, bytes: offset..offset + 1 }, BYTE)?;
            }
        }
        Ok(())
    }

    /// The two may overlap.
    pub fn copy(&mut self, target: Location, source: Location, size: u64) -> Step<()> {
        let source = self.state.memory.extent(source, size)?;
        let target = self.state.memory.writable(target, size)?;
        self.spend_on_bytes(size)?;
        self.settle_bytes(&source)?;
        self.state.memory.copy(&target, &source);
        Ok(())
    }

    pub fn fill(&mut self, target: Location, size: u64, byte: u8) -> Step<()> {
        let extent = self.state.memory.writable(target, size)?;
        self.state.memory.overwrite(&extent, ByteState::Data).fill(byte);
        self.state.memory.objects[extent.object].forget_types(&extent.bytes);
        self.spend_on_bytes(size)
    }

    pub fn function_address(&mut self, symbol: &'p Symbol) -> Step<u64> {
        let object = match self.state.statics.get(symbol) {
            Some(&object) => object,
            None => self.state.memory.create(Origin::Function(symbol), 0)?,
        };
        self.state.statics.insert(symbol, object);
        Ok(self.state.memory.objects[object].base)
    }

    pub fn global(&mut self, symbol: &'p Symbol) -> Step<Handle> {
        let mention = std::ptr::from_ref(symbol).addr();
        if let Some(&object) = self.state.statics_by_mention.get(&mention) {
            return Ok(object);
        }
        if !self.state.statics.contains_key(symbol) {
            self.create_globals(symbol)?;
        }
        let object = self.state.statics[symbol];
        self.state.statics_by_mention.insert(mention, object);
        Ok(object)
    }

    /// Creates all that `first` leads to before initialising any, so a long chain needs no stack.
    fn create_globals(&mut self, first: &'p Symbol) -> Step<()> {
        let (mut pending, mut created) = (vec![first], Vec::new());
        while let Some(symbol) = pending.pop() {
            if self.state.statics.contains_key(symbol) {
                continue;
            }
            let global = *(self.state.program.globals.get(symbol))
                .ok_or_else(|| unmodelled("a global that no unit declares"))?;
            let handle =
                self.state.memory.create(Origin::Global(symbol), global.size.unwrap_or(0))?;
            let object = &mut self.state.memory.objects[handle];
            (object.constant, object.sized) = (global.constant, global.size.is_some());
            self.state.statics.insert(symbol, handle);
            if let Some(initializers) = &global.initializers {
                object.states.fill(ByteState::Data);
                pending.extend(mentioned_globals(global));
                created.extend(initializers.iter().map(|initializer| (handle, initializer)));
            }
        }
        created
            .into_iter()
            .try_for_each(|(object, initializer)| self.initialise(object, initializer))
    }

    fn initialise(&mut self, object: Handle, initializer: &'p Initializer) -> Step<()> {
        let at = Location { object, offset: initializer.offset as i64 };
        match &initializer.datum {
            Datum::Bytes(bytes) => {
                let extent = self.state.memory.extent(at, bytes.len() as u64)?;
                self.state.memory.overwrite(&extent, ByteState::Data).copy_from_slice(bytes);
            }
            Datum::Scalar { value, bit_field } => {
                let ty = value.ty();
                let size = bit_field.map_or(ty.size(), BitField::size);
                let extent = self.state.memory.extent(at, size)?;
                match self.evaluate(value) {
                    Ok(value) => self.state.memory.encode(&extent, ty, *bit_field, value)?,
                    Err(stop) if matches!(*stop, Stop::Unmodelled(_)) => {
                        self.state.memory.overwrite(&extent, ByteState::Unmodelled);
                    }
                    Err(stop) => return Err(stop),
                }
            }
        }
        Ok(())
    }
}

fn mentioned_globals(global: &Global) -> impl Iterator<Item = &Symbol> {
    let values = global.initializers.iter().flatten().filter_map(|it| match &it.datum {
        Datum::Scalar { value, .. } => Some(value),
        Datum::Bytes(_) => None,
    });
    values.flat_map(Expr::descendants).filter_map(|expr| match &expr.place()?.base {
        crate::Base::Global(symbol) => Some(symbol),
        _ => None,
    })
}
