//! Verdicts and notes by name, and a verdict as a sentence. An unknown check is never called wrong.

use holds_ir::CheckKind;
use holds_syntax::NoteKind;
use holds_workspace::{Check, Demand, Verdict};

use super::Prose;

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
