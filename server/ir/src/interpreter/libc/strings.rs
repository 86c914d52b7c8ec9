//! The functions of `<string.h>`. Each touches exactly the bytes that the standard says.

use super::super::evaluate::moved;
use super::super::machine::Machine;
use super::super::memory::ByteState;
use super::super::stop::{Step, Undefined, require};
use super::super::storage::BYTE;
use super::super::value::Value;
use super::Arguments;

impl Machine<'_, '_> {
    pub(super) fn string_call(
        &mut self,
        name: &str,
        arguments: &mut Arguments,
    ) -> Step<Option<Value>> {
        Ok(Some(match name {
            "memcpy" | "memmove" => {
                let (target, source, size) =
                    (arguments.pointer()?, arguments.pointer()?, arguments.size()?);
                let (to, from) = (self.state.memory.find(target)?, self.state.memory.find(source)?);
                self.copy(to, from, size)?;
                require(
                    name == "memmove" || target.abs_diff(source) >= size,
                    Undefined::OverlappingCopy,
                )?;
                Value::Pointer(target)
            }
            "memset" => {
                let (target, byte) = (arguments.pointer()?, arguments.int()? as u8);
                self.fill(self.state.memory.find(target)?, arguments.size()?, byte)?;
                Value::Pointer(target)
            }
            "memcmp" => {
                let (left, right, size) =
                    (arguments.pointer()?, arguments.pointer()?, arguments.size()?);
                let (left, right) = (self.scan(left, size, None)?, self.scan(right, size, None)?);
                self.order(&left, &right)
            }
            "strcmp" | "strncmp" => {
                let (left, right) = (arguments.pointer()?, arguments.pointer()?);
                let limit = if name == "strcmp" { u64::MAX } else { arguments.size()? };
                let (left, right) = (self.string(left, limit)?, self.string(right, limit)?);
                self.order(&left, &right)
            }
            "strlen" | "strnlen" => {
                let start = arguments.pointer()?;
                let limit = if name == "strlen" { u64::MAX } else { arguments.size()? };
                Value::Int(self.string(start, limit)?.len() as i128)
            }
            "memchr" => {
                let (start, byte, size) =
                    (arguments.pointer()?, arguments.int()? as u8, arguments.size()?);
                let before = self.scan(start, size, Some(byte))?.len() as u64;
                Value::Pointer(if before < size { start + before } else { 0 })
            }
            "strchr" | "strrchr" => {
                let (start, wanted) = (arguments.pointer()?, arguments.int()? as u8);
                let text = self.terminated_string(start)?;
                let mut found = (start..).zip(text).filter(|&(_, byte)| byte == wanted);
                let found = if name == "strchr" { found.next() } else { found.last() };
                Value::Pointer(found.map_or(0, |(address, _)| address))
            }
            "strcpy" | "strcat" => {
                let (target, source) = (arguments.pointer()?, arguments.pointer()?);
                let kept = if name == "strcat" { self.string(target, u64::MAX)?.len() } else { 0 };
                let text = self.terminated_string(source)?;
                self.put_copy(target + kept as u64, source, &text)?;
                Value::Pointer(target)
            }
            "strncpy" => {
                let (target, source, size) =
                    (arguments.pointer()?, arguments.pointer()?, arguments.size()?);
                let text = self.string(source, size)?;
                self.fill(self.state.memory.find(target)?, size, 0)?;
                self.put_copy(target, source, &text)?;
                Value::Pointer(target)
            }
            _ => return Ok(None),
        }))
    }

    /// Only the sign of a comparison is fixed.
    fn order(&mut self, left: &[u8], right: &[u8]) -> Value {
        self.state.determined &= left == right;
        Value::Int(left.cmp(right) as i128)
    }

    /// The bytes before the first `end`, and at most `limit` of them.
    fn scan(&mut self, address: u64, limit: u64, end: Option<u8>) -> Step<Vec<u8>> {
        let start = self.state.memory.find(address)?;
        let mut bytes = Vec::new();
        while (bytes.len() as u64) < limit {
            let byte = self.read(moved(start, bytes.len() as i64)?, 1, BYTE, None)?.int()? as u8;
            if Some(byte) == end {
                break;
            }
            bytes.push(byte);
        }
        self.spend(bytes.len() as u64)?;
        Ok(bytes)
    }

    pub(super) fn string(&mut self, address: u64, limit: u64) -> Step<Vec<u8>> {
        self.scan(address, limit, Some(0))
    }

    fn terminated_string(&mut self, address: u64) -> Step<Vec<u8>> {
        let mut text = self.string(address, u64::MAX)?;
        text.push(0);
        Ok(text)
    }

    fn put_copy(&mut self, target: u64, source: u64, bytes: &[u8]) -> Step<()> {
        self.put(target, bytes)?;
        require(target.abs_diff(source) >= bytes.len() as u64, Undefined::OverlappingCopy)
    }

    pub(super) fn put(&mut self, address: u64, bytes: &[u8]) -> Step<()> {
        let memory = &mut self.state.memory;
        let extent = memory.writable(memory.find(address)?, bytes.len() as u64)?;
        memory.overwrite(&extent, ByteState::Data).copy_from_slice(bytes);
        Ok(())
    }
}
