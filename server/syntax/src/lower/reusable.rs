//! Lowered functions that are kept for as long as their unit declares the same.

use std::collections::BTreeMap;
use std::sync::Arc;

use holds_ir::{Global, Symbol};
use rustc_hash::FxHashMap;

use super::function::{Lowered, Lowering};
use super::symbols::Symbols;
use crate::ast::{Body, EntityId, Function};

struct Kept {
    lowered: Result<Lowered, String>,
    /// In the order of their first mention.
    mentions: Vec<EntityId>,
    strings: BTreeMap<Symbol, Arc<Global>>,
}

/// By the position of the item.
#[derive(Default)]
pub struct Reusable(FxHashMap<usize, Kept>);

impl Reusable {
    pub fn forget(&mut self, position: usize) {
        self.0.remove(&position);
    }

    pub(super) fn lower<'a>(
        &mut self,
        symbols: &mut Symbols<'a>,
        (function, body): (&Function, &'a Body),
        position: usize,
    ) -> Result<Lowered, String> {
        let kept = self.0.entry(position).or_insert_with(|| {
            let mut own = symbols.without_mentions();
            let lowered = Lowering::new(&mut own, body).function(function, position);
            Kept { lowered, mentions: own.pending, strings: own.strings }
        });
        kept.mentions.iter().for_each(|&id| symbols.require(id));
        symbols.strings.extend(kept.strings.clone());
        kept.lowered.clone()
    }
}
