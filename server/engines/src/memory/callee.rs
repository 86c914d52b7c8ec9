//! What stands behind a call.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use holds_ir::{Call, Callee, Symbol};

use super::library::{self, Function};
use crate::{Job, Loss, Summary, World};

pub enum Target<'a> {
    Summarised {
        symbol: &'a Symbol,
        summary: &'a Summary,
        is_open: bool,
    },
    Library(&'a Symbol, Function),
    /// Code out of sight. A `confined` one touches only what its arguments reach.
    Unseen {
        loss: Loss,
        confined: bool,
    },
}

#[derive(Clone, Copy)]
pub struct Callees<'a> {
    pub job: &'a Job,
    /// What is assumed of the job's own members.
    pub members: &'a BTreeMap<Symbol, Arc<Summary>>,
    /// The members of which that is only their interface, with no word of values.
    pub open: &'a BTreeSet<Symbol>,
}

impl<'a> Callees<'a> {
    pub fn target(&self, call: &'a Call) -> Target<'a> {
        let Callee::Direct(symbol) = &call.callee else {
            return Target::Unseen { loss: Loss::IndirectCall, confined: false };
        };
        let opaque = self.job.opaque.contains(symbol);
        if let Some(summary) =
            self.members.get(symbol).or(self.job.callees.get(symbol)).filter(|_| !opaque)
        {
            return Target::Summarised { symbol, summary, is_open: self.open.contains(symbol) };
        }
        match library::lookup(&symbol.name, call).filter(|_| symbol.is_external() && !opaque) {
            Some(function) => Target::Library(symbol, function),
            None => {
                let confined = self.job.settings.world == World::Closed && !opaque;
                Target::Unseen { loss: Loss::UnknownCallee(symbol.clone()), confined }
            }
        }
    }
}
