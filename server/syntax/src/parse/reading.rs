//! One item read alone, and whether it leaves the same for later items as another did.

use super::{Context, Program};
use crate::preprocess::Output;
use crate::token::Atom;

pub struct Reading {
    pub program: Program,
    /// The index after the item. Absent if it was read on into later items.
    pub end: Option<usize>,
    overridden: Vec<Atom>,
}

impl Program {
    /// Reads the item at `start`. All clauses of `output` are taken to belong to it.
    pub fn read_item(self, output: &Output, start: usize, context: Context) -> Reading {
        let (program, (end, overridden)) = self.read(output, context, |parser| {
            parser.at = start;
            parser.next_item(parser.has_surplus_brace());
            parser.drop_unread_clauses();
            let end = (!parser.function.overran).then_some(parser.at);
            (end, std::mem::take(&mut parser.overridden))
        });
        Reading { program, end, overridden }
    }
}

impl Reading {
    /// Both are of a function with the same text before its body, in the same program.
    pub fn has_effect_of(&self, other: &Self) -> bool {
        // A body's names end with its block, so only what it adds to these tables lasts.
        let Program {
            types,
            entities,
            linked: _,
            items: _,
            notes,
            stand_ins: _,
            taken_as_undefined,
            ends_broken: _,
            lacks_declarations,
            contracts,
            scopes: _,
            item_count: _,
            enumerations,
        } = &self.program;
        let defined = |records: &[crate::types::Record]| -> Vec<bool> {
            records.iter().map(|it| it.defined).collect()
        };
        let theirs = &other.program;
        self.overridden == other.overridden
            && defined(&types.records) == defined(&theirs.types.records)
            && (entities, notes) == (&theirs.entities, &theirs.notes)
            && *taken_as_undefined == theirs.taken_as_undefined
            && *lacks_declarations == theirs.lacks_declarations
            && (contracts.len(), *enumerations) == (theirs.contracts.len(), theirs.enumerations)
    }
}
