//! The state of an initialiser that is being read: the current object, and what is set so far.

use std::collections::BTreeMap;

use super::Parsed;
use crate::ast::{Designator, Entry, Expr, Initializer};
use crate::limits;
use crate::types::{Length, Shape, Type, Types};

/// An aggregate that is being filled, and the index of its current element or member.
pub struct Level {
    pub ty: Type,
    pub offset: u64,
    pub index: u64,
}

#[derive(Default)]
pub struct Filling {
    /// From the whole object inwards.
    pub levels: Vec<Level>,
    /// How many elements the whole object has been given.
    pub length: u64,
    pub values: Vec<Expr>,
    /// By the indexes that lead to each, so those of one subobject are adjacent.
    entries: BTreeMap<Vec<u64>, Entry>,
}

impl Filling {
    pub fn finish(self) -> Initializer {
        Initializer { values: self.values, entries: self.entries.into_values().collect() }
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// The type and offset of the current element or member, unless the aggregate is full.
    pub fn current(&self, types: &Types) -> Option<(Type, u64)> {
        let Level { ty, offset, index } = self.levels.last()?;
        match &ty.shape {
            Shape::Array(_, Length::Fixed(length)) if index >= length => None,
            Shape::Array(element, _) => {
                let start = index.checked_mul(types.size(element)?)?.checked_add(*offset)?;
                (start <= limits::OBJECT_BYTES).then(|| (Type::clone(element), start))
            }
            _ => {
                let member = types.layout(ty)?.members.get(usize::try_from(*index).ok()?)?;
                Some((member.ty.clone().qualified(ty.qualifiers), offset + member.offset))
            }
        }
    }

    pub fn descend(&mut self, types: &Types) -> Parsed<()> {
        let (ty, offset) = self.current(types).ok_or("a designator is out of bounds")?;
        self.levels.push(Level { ty, offset, index: 0 });
        Ok(())
    }

    pub fn select(&mut self, index: u64) {
        if let Some(level) = self.levels.last_mut() {
            level.index = index;
        }
    }

    pub fn step(&mut self, types: &Types) {
        if let Some(level) = self.levels.last_mut() {
            let full = is_union(&level.ty, types);
            level.index = if full { u64::MAX } else { level.index.saturating_add(1) };
        }
    }

    pub fn count_element(&mut self) {
        self.length = self.length.max(self.levels[0].index.saturating_add(1));
    }

    fn key(&self) -> Vec<u64> {
        self.levels.iter().map(|level| level.index).collect()
    }

    fn under<'f>(&'f self, prefix: &'f [u64]) -> impl Iterator<Item = (&'f Vec<u64>, &'f Entry)> {
        self.entries.range(prefix.to_vec()..).take_while(move |(key, _)| key.starts_with(prefix))
    }

    /// Drops what was set in the current object, and in other members of the unions around it.
    pub fn clear_current(&mut self, types: &Types) -> Parsed<()> {
        self.clear(&self.key(), types)
    }

    fn clear(&mut self, key: &[u64], types: &Types) -> Parsed<()> {
        let mut cleared = key;
        for (depth, level) in self.levels.iter().enumerate().take(key.len()).rev() {
            let whole = &key[..depth];
            if self.entries.get(whole).is_some_and(|entry| !entry.ty.is_array()) {
                // Compilers disagree on what is left of the rest.
                return Err("an initialiser overrides part of a struct value".into());
            }
            let other = |(set, _): (&Vec<u64>, _)| set.get(depth) != key.get(depth);
            if is_union(&level.ty, types) && self.under(whole).next().is_some_and(other) {
                cleared = whole;
            }
        }
        let stale: Vec<_> = self.under(cleared).map(|(key, _)| key.clone()).collect();
        stale.iter().for_each(|key| drop(self.entries.remove(key)));
        Ok(())
    }

    /// Sets the current object, which has this type and offset.
    pub fn set(&mut self, ty: Type, offset: u64, value: Expr, types: &Types) -> Parsed<()> {
        let is_flexible = |ty: &Type| matches!(ty.shape, Shape::Array(_, Length::Incomplete));
        if self.levels.iter().map(|level| &level.ty).chain([&ty]).skip(1).any(is_flexible) {
            return Err("a flexible array member is initialised".into());
        }
        let designator = |level: &Level| match types.layout(&level.ty) {
            Some(layout) => Designator::Member(layout.clone(), level.index as usize),
            None => Designator::Element(level.index),
        };
        let path = self.levels.iter().map(designator).collect();
        self.values.push(value);
        self.insert(self.key(), Entry { path, offset, ty, value: self.values.len() - 1 }, types)
    }

    fn insert(&mut self, key: Vec<u64>, entry: Entry, types: &Types) -> Parsed<()> {
        within_limit(self.entries.len() as u64)?;
        self.clear(&key, types)?;
        self.entries.insert(key, entry);
        Ok(())
    }

    /// Gives `more` further elements at `depth` what the values from `first_value` on have set.
    pub fn repeat(
        &mut self,
        depth: usize,
        more: u64,
        first_value: usize,
        types: &Types,
    ) -> Parsed<()> {
        let Shape::Array(element, _) = &self.levels[depth].ty.shape else { return Ok(()) };
        let stride = types.size(element).unwrap_or(0);
        within_limit(more)?;
        let first = self.key();
        let made = self.under(&first[..=depth]).filter(|(_, entry)| entry.value >= first_value);
        let mut made: Vec<_> = made.map(|(key, entry)| (key.clone(), entry.clone())).collect();
        for _ in 0..more {
            self.levels[depth].index += 1;
            self.levels[depth + 1..].iter_mut().for_each(|level| level.offset += stride);
            self.clear_current(types)?;
            for (key, entry) in &mut made {
                key[depth] += 1;
                entry.path[depth] = Designator::Element(key[depth]);
                entry.offset += stride;
                self.insert(key.clone(), entry.clone(), types)?;
            }
        }
        Ok(())
    }
}

fn is_union(ty: &Type, types: &Types) -> bool {
    matches!(ty.shape, Shape::Record(id) if types.record(id).is_union)
}

fn within_limit(entries: u64) -> Parsed<()> {
    if entries > limits::INITIALIZER_ENTRIES as u64 {
        return Err(format!(
            "an initialiser sets more than {} values",
            limits::INITIALIZER_ENTRIES
        ));
    }
    Ok(())
}
