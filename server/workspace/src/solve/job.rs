//! The job of any set of functions, and its key.
//!
//! A key is built from the digests of the job's parts, so equal keys mean equal jobs.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, LazyLock};

use holds_engines::{Callers, Job, Member, Settings, Summary};
use holds_ir::Symbol;

use crate::digest::Digest;
use crate::link::{FunctionId, Plan};

/// A summary, with what its callers' keys need of it.
pub struct KeyedSummary {
    summary: Arc<Summary>,
    digest: Digest,
    globals: Vec<Symbol>,
}

/// True of every function.
pub static ANYTHING: LazyLock<KeyedSummary> =
    LazyLock::new(|| KeyedSummary::new(&Summary::of_anything().into()));

impl KeyedSummary {
    pub fn new(summary: &Arc<Summary>) -> Self {
        Self { digest: Digest::of(summary), globals: summary.globals(), summary: summary.clone() }
    }
}

/// Stands for the members' own code, which is known before their callees are solved.
pub fn shape(plan: &Plan, members: &[(FunctionId, Callers)]) -> Digest {
    Digest::of(&Vec::from_iter(
        members.iter().map(|&(it, callers)| (plan.body(it).digest, callers)),
    ))
}

/// `summary` may be absent only for a member.
pub fn assemble<'a>(
    plan: &Plan,
    members: &[(FunctionId, Callers)],
    summary: impl Fn(FunctionId) -> Option<&'a KeyedSummary>,
    settings: &Settings,
) -> (Digest, Job) {
    let mut callees = BTreeMap::new();
    let mut callee_digests = BTreeMap::new();
    let mut mentioned = BTreeSet::new();
    for &(member, _) in members {
        mentioned.extend(&plan.body(member).globals);
        for &callee in &plan.calls[member].resolved {
            let Some(keyed) = summary(callee) else { continue };
            let symbol = &plan.symbols.definitions[callee].symbol;
            callees.insert(symbol.clone(), keyed.summary.clone());
            callee_digests.insert(symbol, keyed.digest);
            mentioned.extend(&keyed.globals);
        }
    }
    let starts = members.iter().any(|&(_, callers)| callers == Callers::Start);
    let globals = Vec::from_iter(mentioned.iter().map(|it| plan.globals.in_job(it, starts)));
    let global_keys = Vec::from_iter(globals.iter().map(|it| {
        let declaration = it.contents.is_none().then_some(&it.usage.global);
        (it.contents, declaration, it.usage.addressed, it.usage.written_by_unseen)
    }));
    let opaque: BTreeSet<_> =
        members.iter().flat_map(|&(it, _)| &plan.calls[it].opaque).cloned().collect();

    let version = env!("CARGO_PKG_VERSION");
    let shape = shape(plan, members);
    let key = Digest::of(&(version, shape, callee_digests, &opaque, global_keys, settings));
    let members = Vec::from_iter(
        (members.iter())
            .map(|&(it, callers)| Member { procedure: plan.body(it).procedure.clone(), callers }),
    );
    let globals = mentioned.into_iter().cloned().zip(globals.into_iter().map(|it| it.usage));
    (key, Job { members, callees, opaque, globals: globals.collect(), settings: settings.clone() })
}
