//! Which functions are *pure*: the result depends on the arguments alone.

use fixedbitset::FixedBitSet;
use holds_ir::{Action, Argument, Base, Call, Expr, LocalId, Procedure, Scalar, Symbol};
use serde::{Deserialize, Serialize};

use super::operator::{Operator, is_followed};
use crate::memory::{Footprint, Target};

/// Their results are defined exactly, so a compiler that folds a call agrees with the library.
const EXACT_LIBRARY: [&str; 20] = [
    "abs",
    "labs",
    "llabs",
    "fabs",
    "fabsf",
    "sqrt",
    "sqrtf",
    "floor",
    "floorf",
    "ceil",
    "ceilf",
    "round",
    "trunc",
    "htons",
    "htonl",
    "ntohs",
    "ntohl",
    "__builtin_bswap16",
    "__builtin_bswap32",
    "__builtin_bswap64",
];

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Signature {
    parameters: Vec<Scalar>,
    result: Scalar,
}

impl Signature {
    pub fn of(procedure: &Procedure) -> Option<Self> {
        let parameters =
            procedure.parameters().iter().map(|it| it.scalar).collect::<Option<_>>()?;
        Some(Self { parameters, result: procedure.locals[procedure.result?.index()].scalar? })
    }

    /// As the declaration in sight has it.
    fn of_call(call: &Call, caller: &Procedure) -> Option<Self> {
        let parameters = call.arguments.iter().map(|argument| match argument {
            Argument::Scalar(value) => Some(value.ty()),
            Argument::Record { .. } => None,
        });
        let result = caller.locals[call.result?.index()].scalar.filter(|ty| is_followed(*ty))?;
        Some(Self { parameters: parameters.collect::<Option<_>>()?, result })
    }
}

/// The signatures of the pure members of an SCC, which their summaries do not have yet.
pub type Assumed<'a> = &'a [(Symbol, Signature)];

/// The operator that a call applies, if it is pure.
pub fn operator(footprint: &Footprint, call: &Call, assumed: Assumed) -> Option<Operator> {
    let seen = Signature::of_call(call, footprint.procedure)?;
    match footprint.callees.target(call) {
        Target::Summarised { symbol, summary, .. } => {
            let own = assumed.iter().find(|it| it.0 == *symbol).map(|it| &it.1);
            (own.or(summary.equalities.pure.as_ref()) == Some(&seen))
                .then(|| Operator::Call(symbol.clone()))
        }
        Target::Library(symbol, _) => (EXACT_LIBRARY.contains(&&*symbol.name)
            && seen.parameters == [seen.result])
        .then(|| Operator::Call(symbol.clone())),
        Target::Unseen { .. } => None,
    }
}

/// Its signature, if it touches only its own scalars, sets each before reading it, and calls only
/// what is pure.
pub fn judge(footprint: &Footprint, assumed: Assumed) -> Option<Signature> {
    let procedure = footprint.procedure;
    let signature = Signature::of(procedure)?;
    let is_own = |access: &holds_ir::Access| {
        let local = footprint.pointers.private_local(&access.place);
        !access.volatile
            && local.is_some_and(|it| procedure.locals[it.index()].scalar == Some(access.ty))
    };
    let is_definite = |expr: &Expr| match expr {
        Expr::Load(access) => is_own(access),
        _ => matches!(expr, Expr::Cast { .. }) || Operator::of(expr).is_some(),
    };
    let is_pure = |action: &Action| match action {
        Action::Skip | Action::Assume(_) | Action::Declare(_) | Action::Check { .. } => true,
        Action::Store { target, .. } => is_own(target),
        Action::Call(call) => operator(footprint, call, assumed).is_some(),
        Action::Zero { .. } | Action::Copy { .. } | Action::Unmodelled { .. } => false,
    };
    (procedure.actions().all(|action| is_pure(action) && action.expressions().all(is_definite))
        && footprint.races.iter().all(|races| races.read.is_empty() && races.left.is_empty())
        && !reads_unset(procedure))
    .then_some(signature)
}

fn reads_unset(procedure: &Procedure) -> bool {
    let local = |place: Option<&holds_ir::Place>| match place?.base {
        Base::Local(local) => Some(local.index()),
        _ => None,
    };
    let mut unset = vec![FixedBitSet::with_capacity(procedure.locals.len()); procedure.node_count];
    unset[Procedure::ENTRY.index()].insert_range(procedure.parameter_count..);
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for edge in &procedure.edges {
            let mut after = unset[edge.from.index()].clone();
            if edge.action.expressions().filter_map(|it| local(it.place())).any(|it| after[it]) {
                return true;
            }
            match &edge.action {
                Action::Declare(declared) => after.insert(declared.index()),
                Action::Call(call) => {
                    call.result.into_iter().for_each(|it| after.remove(it.index()))
                }
                action => local(action.target()).into_iter().for_each(|it| after.remove(it)),
            }
            has_changed |= !after.is_subset(&unset[edge.to.index()]);
            unset[edge.to.index()].union_with(&after);
        }
    }
    procedure.result.map(LocalId::index).is_some_and(|it| unset[Procedure::EXIT.index()][it])
}
