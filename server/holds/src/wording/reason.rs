//! Verdicts, and why a check is unknown. An unknown check is never called wrong.

use holds_engines::{Loss, Reason, Shortfall};
use holds_syntax::NoteKind;
use holds_workspace::{Cause, Check, Demand, Doubt, Verdict};

use super::Prose;

pub fn verdict_name(verdict: &Verdict) -> &'static str {
    match verdict {
        Verdict::Proved(_) => "proved",
        Verdict::Unreachable(_) => "unreachable",
        Verdict::Precondition => "precondition",
        Verdict::Pending => "pending",
        Verdict::Unknown(_) => "unknown",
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

pub fn is_unknown(verdict: &Verdict) -> bool {
    matches!(verdict, Verdict::Unknown(_) | Verdict::Pending)
}

/// The verdict as a sentence, without its reason.
pub fn headline(check: &Check) -> Prose {
    let condition = Prose::default().code(check.text);
    let subject = match &check.demand {
        Demand::Call { callee, .. } => condition.words(", which ").code(callee).words(" requires"),
        Demand::Assert | Demand::Error => condition,
    };
    match (&check.verdict, &check.demand) {
        (Verdict::Pending, _) => Prose::new("still checking ").then(subject),
        (Verdict::Unknown(_), Demand::Error) => {
            Prose::new("cannot prove that ").then(subject).words(" is never reached")
        }
        (Verdict::Unknown(_), _) => Prose::new("cannot prove ").then(subject),
        (_, Demand::Error) => Prose::new("proved that ").then(subject).words(" is never reached"),
        (Verdict::Proved(_), _) => Prose::new("proved ").then(subject),
        (Verdict::Unreachable(_), Demand::Call { .. }) => Prose::new("no run reaches this call"),
        (Verdict::Unreachable(_), _) => Prose::new("no run reaches the check of ").then(subject),
        (Verdict::Precondition, _) => (Prose::default().code(check.function).words(" requires "))
            .then(subject)
            .words(": it is assumed here and checked at each call"),
    }
}

pub fn reason(check: &Check, doubt: &Doubt) -> Prose {
    let context = doubt.caller.map_or_else(Prose::default, |caller| {
        Prose::new("when called from ").code(caller).words(", ")
    });
    context.then(match doubt.cause {
        Cause::Found(Reason::NotImplied(Some(lost))) => loss(lost),
        Cause::Found(Reason::NotImplied(None)) => Prose::new(match check.demand {
            Demand::Error => "nothing that is known here rules it out",
            Demand::Assert | Demand::Call { .. } => "it does not follow from what is known here",
        }),
        Cause::Found(Reason::Undecided) => {
            Prose::new("the solver could not decide it, as is common with non-linear arithmetic")
        }
        Cause::Found(Reason::Unfinished(cause)) | Cause::Unanswered(Some(cause)) => {
            shortfall(cause)
        }
        Cause::Unanswered(None) => Prose::new("the analysis gave no answer for it"),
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
