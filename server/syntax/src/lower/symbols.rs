//! The symbol of each entity and string literal, and which of them the unit's code mentions.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::sync::Arc;

use holds_ir::{CheckKind, Datum, Global, Initializer, Name, Symbol};

use crate::ast::{Defined, Entity, EntityId, Linkage, StringLiteral};
use crate::parse::Program;
use crate::token::literal::Encoding;
use crate::token::{Atom, Interner};
use crate::types::Types;

pub struct Symbols<'a> {
    pub program: &'a Program,
    pub types: &'a Types,
    pub atoms: &'a Interner,
    pub extra_checks: &'a BTreeSet<CheckKind>,
    /// The scope of the unit's static symbols.
    unit: Name,
    mentioned: BTreeSet<EntityId>,
    /// Mentioned, and not yet lowered.
    pub pending: Vec<EntityId>,
    pub strings: BTreeMap<Symbol, Arc<Global>>,
}

impl<'a> Symbols<'a> {
    pub fn new(
        program: &'a Program,
        atoms: &'a Interner,
        extra_checks: &'a BTreeSet<CheckKind>,
        unit: Name,
    ) -> Self {
        let (mentioned, pending, strings) = Default::default();
        Self {
            program,
            types: &program.types,
            atoms,
            extra_checks,
            unit,
            mentioned,
            pending,
            strings,
        }
    }

    pub fn without_mentions(&self) -> Self {
        Self::new(self.program, self.atoms, self.extra_checks, self.unit.clone())
    }

    pub fn entity(&self, id: EntityId) -> &'a Entity {
        &self.program.entities[id.0]
    }

    pub fn named(&self, name: Atom) -> Option<EntityId> {
        self.program.linked.get(&self.atoms[name]).copied()
    }

    /// The entity that an alias stands for. A weak function may be replaced, so it stays itself.
    pub fn resolve(&self, id: EntityId) -> EntityId {
        let target = |&id: &EntityId| {
            let entity = self.entity(id);
            let replaceable = entity.traits.weak && entity.ty.signature().is_some();
            self.named(entity.alias.filter(|_| !replaceable)?)
        };
        let chain = std::iter::successors(Some(id), target);
        chain.take(self.program.entities.len()).last().unwrap_or(id)
    }

    pub fn symbol(&self, id: EntityId) -> Symbol {
        let entity = self.entity(id);
        let scope = match &entity.linkage {
            Linkage::External => {
                return Symbol {
                    name: entity.link_name.as_ref().unwrap_or(&entity.name).clone(),
                    scope: None,
                };
            }
            Linkage::Internal => self.unit.clone(),
            Linkage::Within(owner) => format!("{}:{owner}", self.unit).into(),
        };
        Symbol { name: entity.name.clone(), scope: Some(scope) }
    }

    /// The symbol, whose definition is now needed.
    pub fn mention(&mut self, id: EntityId) -> Symbol {
        let id = self.resolve(id);
        self.require(id);
        self.symbol(id)
    }

    /// `id` is already resolved.
    pub fn require(&mut self, id: EntityId) {
        if self.mentioned.insert(id) {
            self.pending.push(id);
        }
    }

    pub fn is_static_local(&self, symbol: &Symbol) -> bool {
        symbol.scope.as_ref().is_some_and(|scope| *scope != self.unit)
    }

    /// Whether its address may be null.
    pub fn may_be_absent(&self, id: EntityId) -> bool {
        let entity = self.entity(id);
        entity.traits.weak && matches!(entity.definition, Defined::Elsewhere)
    }

    /// Whether the linker defines it, as an end of a section that holds other objects.
    pub fn bounds_section(&self, id: EntityId) -> bool {
        let entity = self.entity(id);
        let name = entity.link_name.as_ref().unwrap_or(&entity.name);
        matches!(entity.definition, Defined::Elsewhere)
            && ["__start_", "__stop_"].iter().any(|prefix| name.starts_with(prefix))
    }

    pub fn string(&mut self, literal: &StringLiteral) -> Symbol {
        let symbol = Symbol { name: quoted(literal).into(), scope: Some(self.unit.clone()) };
        self.strings.entry(symbol.clone()).or_insert_with(|| {
            let size = (literal.units.len() + 1) * literal.encoding.bytes();
            let contents =
                Initializer { offset: 0, datum: Datum::Bytes(bytes(literal, size as u64)) };
            Arc::new(Global {
                symbol: symbol.clone(),
                size: Some(size as u64),
                scalar: None,
                constant: true,
                initializers: literal.known.then(|| vec![contents]),
            })
        });
        symbol
    }
}

/// The literal with its terminator, cut to `most` bytes.
pub fn bytes(literal: &StringLiteral, most: u64) -> Vec<u8> {
    let units = literal.units.iter().chain(&[0]);
    let bytes =
        units.flat_map(|unit| unit.to_le_bytes().into_iter().take(literal.encoding.bytes()));
    bytes.take(usize::try_from(most).unwrap_or(usize::MAX)).collect()
}

/// Different literals are spelled differently.
fn quoted(literal: &StringLiteral) -> String {
    let mut text = String::from(match literal.encoding {
        _ if !literal.known => "(time of compilation) \"",
        Encoding::Narrow => "\"",
        Encoding::Utf16 => "u\"",
        Encoding::Utf32 => "U\"",
        Encoding::Wide => "L\"",
    });
    for &unit in &literal.units {
        let _ = match u8::try_from(unit) {
            Ok(byte @ (b'"' | b'\\' | b'\n' | b'\t' | b'\r')) => {
                write!(text, "{}", byte.escape_ascii())
            }
            Ok(byte @ b' '..=b'~') => write!(text, "{}", char::from(byte)),
            Ok(byte) => write!(text, "\\{byte:03o}"),
            Err(_) => write!(text, "\\U{unit:08x}"),
        };
    }
    text + "\""
}
