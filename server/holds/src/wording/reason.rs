//! Verdicts, and why a check is unknown. An unknown check is never called wrong.

use holds_engines::{Loss, Reason, Shortfall};
use holds_ir::CheckKind;
use holds_syntax::NoteKind;
use holds_workspace::{Call, Cause, Check, Demand, Doubt, Verdict};

use super::Prose;
use super::acsl::acsl;
use super::calls::chain;

pub fn verdict_name(verdict: &Verdict) -> &'static str {
    match verdict {
        Verdict::Proved(_) => "proved",
        Verdict::Unreachable(_) => "unreachable",
        Verdict::Precondition => "precondition",
        Verdict::Pending => "pending",
        Verdict::Unknown(_) => "unknown",
        Verdict::Fails(_) => "fails",
    }
}

pub fn note_name(kind: NoteKind) -> &'static str {
    match kind {
        NoteKind::MissingHeader => "missing-header",
        NoteKind::Preprocessor => "preprocessor",
        NoteKind::Syntax => "syntax",
        NoteKind::DroppedCheck => "dropped-check",
        NoteKind::Limit => "limit",
    }
}

/// Whether the check is not known to hold.
pub fn is_open(verdict: &Verdict) -> bool {
    matches!(verdict, Verdict::Unknown(_) | Verdict::Pending | Verdict::Fails(_))
}

/// It is open, and no comment suppresses it.
pub fn is_outstanding(check: &Check) -> bool {
    is_open(&check.verdict) && check.suppression().is_none()
}

/// The verdict as a sentence, without its reason.
pub fn headline(check: &Check) -> Prose {
    let condition = Prose::default().code(check.text);
    if let Some(failure) = &check.failure {
        return super::failure::headline(check, failure);
    }
    let subject = match &check.demand {
        Demand::Call { callee, .. } => condition.words(", which ").code(callee).words(" requires"),
        Demand::Budget { .. } => {
            Prose::new("the budget ").then(condition).words(" of ").code(check.function)
        }
        Demand::Own(CheckKind::Assert | CheckKind::Requires) => condition,
        Demand::Own(CheckKind::Ensures) => Prose::new("the postcondition ").then(condition),
        Demand::Own(CheckKind::LoopInvariant) => Prose::new("the invariant ").then(condition),
        Demand::Own(CheckKind::LoopVariant) => {
            Prose::new("that ").then(condition).words(" falls in each iteration, from 0 or more")
        }
        Demand::Own(CheckKind::Assigns) => {
            Prose::new("that ").code(check.function).words(" assigns only ").then(condition)
        }
        Demand::Own(CheckKind::LoopAssigns) => {
            Prose::new("that the loop assigns only ").then(condition)
        }
        Demand::Own(CheckKind::Error) => {
            Prose::new("that ").then(condition).words(" is never reached")
        }
        Demand::Own(CheckKind::Bounds) => condition.words(", which keeps the index in bounds"),
        Demand::Own(CheckKind::Division) => condition.words(", which rules out a division by zero"),
        Demand::Own(CheckKind::Overflow) => {
            // No condition of C says this briefly, so the text is a sentence about the operation.
            let operation = check.text.strip_suffix(" does not overflow").unwrap_or(check.text);
            Prose::new("that ").code(operation).words(" does not overflow")
        }
        Demand::Own(CheckKind::Shift) => condition.words(", which keeps the shift count in range"),
        Demand::Own(CheckKind::Null) => condition.words(", which rules out a null dereference"),
    };
    match (&check.verdict, &check.demand) {
        (Verdict::Pending, _) => Prose::new("no verdict yet on ").then(subject),
        (Verdict::Unknown(_) | Verdict::Fails(_), _) => Prose::new("cannot prove ").then(subject),
        (Verdict::Proved(_), _) | (_, Demand::Own(CheckKind::Error)) => {
            Prose::new("proved ").then(subject)
        }
        (Verdict::Unreachable(_), Demand::Budget { .. }) => {
            Prose::new("no run reaches ").code(check.function)
        }
        (Verdict::Unreachable(_), Demand::Call { .. }) => Prose::new("no run reaches this call"),
        (Verdict::Unreachable(_), _) if check.is_implicit() => {
            Prose::new("no run reaches this operation")
        }
        (Verdict::Unreachable(_), _) => Prose::new("no run reaches the check of ").then(subject),
        (Verdict::Precondition, _) => (Prose::default().code(check.function).words(" requires "))
            .then(subject)
            .words(": it is assumed here and checked at each call"),
    }
}

/// What would make an unknown check pass.
pub fn need(check: &Check) -> Option<Prose> {
    let need = check.need?;
    Some(Prose::default().code(&acsl(need.fact)).words(" on entry to ").code(need.function.name()))
}

pub fn call_label(call: &Call) -> String {
    format!("`{}` calls `{}` here", call.caller, call.callee)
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
