//! What names denote, block by block.

use rustc_hash::FxHashMap;

use super::{Parsed, Parser};
use crate::ast::{Denotation, EntityId, VariableId};
use crate::token::Atom;
use crate::types::{Integer, Type};

#[derive(Clone)]
pub enum Binding {
    Variable(VariableId),
    /// An array of variable size, and the pointer that holds its address.
    Allocated(VariableId, Type),
    Entity(EntityId),
    Typedef(Type),
    Constant(i128, Integer),
    /// An enumerator of unknown value.
    Unknown,
}

#[derive(Clone)]
pub struct Namespace<T> {
    /// With the depth of the scope that declares each.
    visible: FxHashMap<Atom, (T, usize)>,
    /// For each declaration in a block, what it hides.
    hidden: Vec<(Atom, Option<(T, usize)>)>,
    /// The length of `hidden` at the start of each open block.
    blocks: Vec<usize>,
}

impl<T> Default for Namespace<T> {
    fn default() -> Self {
        Self { visible: FxHashMap::default(), hidden: Vec::new(), blocks: Vec::new() }
    }
}

impl<T> Namespace<T> {
    pub fn get(&self, name: Atom) -> Option<&T> {
        self.visible.get(&name).map(|(meaning, _)| meaning)
    }

    pub fn get_in_block(&self, name: Atom) -> Option<&T> {
        self.visible.get(&name).filter(|(_, depth)| *depth == self.blocks.len()).map(|it| &it.0)
    }

    pub fn declare(&mut self, name: Atom, meaning: T) {
        let hidden = self.visible.insert(name, (meaning, self.blocks.len()));
        if !self.blocks.is_empty() {
            self.hidden.push((name, hidden));
        }
    }

    /// Closes the innermost block, and gives what it declared, last first.
    fn close(&mut self) -> Vec<(Atom, T)> {
        let declared = self.hidden.split_off(self.blocks.pop().unwrap_or(0)).into_iter().rev();
        let restore = |(name, hidden)| {
            let own = match hidden {
                Some(hidden) => self.visible.insert(name, hidden),
                None => self.visible.remove(&name),
            };
            Some((name, own?.0))
        };
        declared.filter_map(restore).collect()
    }
}

#[derive(Clone, Default)]
pub struct Scopes {
    pub ordinary: Namespace<Binding>,
    pub tags: Namespace<Type>,
}

/// The declarations of a closed block, last first.
#[derive(Default)]
pub struct Declared {
    ordinary: Vec<(Atom, Binding)>,
    tags: Vec<(Atom, Type)>,
}

impl Scopes {
    pub fn at_file_scope(&self) -> bool {
        self.ordinary.blocks.is_empty()
    }

    /// Declares again, in the current block, what a parameter list declared.
    pub fn reopen(&mut self, declared: Declared) {
        declared.ordinary.into_iter().rev().for_each(|(name, it)| self.ordinary.declare(name, it));
        declared.tags.into_iter().rev().for_each(|(name, it)| self.tags.declare(name, it));
    }

    /// What each name that an open block declares denotes now.
    pub fn denotations(&self) -> Vec<(Atom, Denotation)> {
        let names = self.ordinary.hidden.iter().map(|&(name, _)| name);
        names
            .map(|name| match self.ordinary.get(name) {
                Some(&(Binding::Variable(id) | Binding::Allocated(id, _))) => {
                    (name, Denotation::Variable(id))
                }
                Some(&Binding::Entity(id)) => (name, Denotation::Entity(id)),
                _ => (name, Denotation::Other),
            })
            .collect()
    }
}

impl Parser<'_> {
    /// Reads in a block of its own, which is closed even on an error.
    pub(super) fn declaring<T>(
        &mut self,
        read: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<(T, Declared)> {
        let Scopes { ordinary, tags } = &mut self.program.scopes;
        ordinary.blocks.push(ordinary.hidden.len());
        tags.blocks.push(tags.hidden.len());
        let cleanups = self.function.cleanups.len();
        let result = read(self);
        self.function.cleanups.truncate(cleanups);
        let Scopes { ordinary, tags } = &mut self.program.scopes;
        let declared = Declared { ordinary: ordinary.close(), tags: tags.close() };
        Ok((result?, declared))
    }

    pub(super) fn scoped<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.declaring(read).map(|(result, _)| result)
    }

    pub(super) fn bind(&mut self, name: Atom, binding: Binding) {
        self.program.scopes.ordinary.declare(name, binding);
    }
}
