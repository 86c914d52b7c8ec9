//! Why a check is unknown, and what it needs.

use holds_engines::{Loss, Reason, Shortfall};
use holds_ir::CheckKind;
use holds_workspace::{Cause, Check, Demand, Doubt};

use super::Prose;
use super::acsl::acsl;
use super::calls::chain;

/// What would make an unknown check pass.
pub fn need(check: &Check) -> Option<Prose> {
    let need = check.need?;
    Some(Prose::default().code(&acsl(need.fact)).words(" on entry to ").code(need.function.name()))
}

/// The callers for which it is unknown, as the start of a sentence.
fn context(check: &Check, doubt: &Doubt) -> Prose {
    let Some(caller) = doubt.caller else { return Prose::default() };
    if check.chains.is_empty() {
        return Prose::new("when called from ").code(caller).words(", ");
    }
    let mut context = Prose::new("on the call chain ");
    for (index, each) in check.chains.iter().enumerate() {
        context = context.words(if index == 0 { "" } else { " or " }).code(&chain(&each.functions));
    }
    if doubt.has_more_chains {
        context = context.words(" or another from ").code(caller);
    }
    context.words(", ")
}

pub fn reason(check: &Check, doubt: &Doubt) -> Prose {
    context(check, doubt).then(match doubt.cause {
        Cause::Found(Reason::NotImplied(Some(lost))) => loss(lost),
        Cause::Found(Reason::NotImplied(None)) => Prose::new(match check.demand {
            Demand::Own(CheckKind::Error) => "nothing that is known here rules it out",
            _ => "it does not follow from what is known here",
        }),
        Cause::Found(Reason::Undecided) => {
            Prose::new("the solver could not decide it, as is common with non-linear arithmetic")
        }
        Cause::Found(Reason::Unfinished(cause)) | Cause::Unanswered(Some(cause)) => {
            shortfall(cause)
        }
        Cause::Unanswered(None) => Prose::new("the analysis gave no answer for it"),
        Cause::Bound => match &check.demand {
            Demand::Budget { function, resource } => super::bounds::found(function, *resource),
            _ => Prose::new("no bound was found"),
        },
        Cause::Skipped(why) => skipped(check.function, why),
    })
}

pub const VARIES: &str = "the files that include it give it different facts";

pub fn skipped(function: &str, why: &str) -> Prose {
    Prose::default().code(function).words(" is skipped: ").words(why)
}

pub fn shortfall(shortfall: &Shortfall) -> Prose {
    match shortfall {
        Shortfall::Budget => Prose::new("the analysis used up its work budget"),
        Shortfall::Size => Prose::new("the function is too large to follow in full"),
        Shortfall::Time => Prose::new("the analysis ran out of time"),
        Shortfall::Crash(message) => Prose::new("the analysis crashed: ").words(message),
    }
}

fn loss(loss: &Loss) -> Prose {
    let depends = Prose::new("it depends on ");
    match loss {
        Loss::UnknownCallee(callee) => {
            depends.words("a call of ").code(&callee.name).words(", whose body is not available")
        }
        Loss::IndirectCall => depends.words("a call through a function pointer"),
        Loss::RecursiveCall(callee) => depends.words("the recursive call of ").code(&callee.name),
        Loss::CalleeWrites(callee) => {
            depends.words("memory that ").code(&callee.name).words(" may write")
        }
        Loss::CalleeResult(callee) => depends.words("what ").code(&callee.name).words(" returns"),
        Loss::Library(callee) => {
            depends.words("what ").code(&callee.name).words(" returns or writes")
        }
        Loss::AliasingWrite => depends.words("a value that a write through a pointer may change"),
        Loss::UntrackedRead => depends.words("a value in memory of which nothing is known"),
        Loss::Volatile => depends.words("a volatile or atomic read, which may give any value"),
        Loss::FloatingPoint => depends.words("floating-point arithmetic, which is not modelled"),
        Loss::EvaluationOrder => depends.words("an order of evaluation that C leaves open"),
        Loss::Unmodelled(what) => depends.code(what).words(", which is not modelled"),
        Loss::Loop => Prose::new("it does not follow from what was found out about a loop"),
    }
}
