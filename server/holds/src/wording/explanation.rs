//! Where an unknown check lost precision and what would help, and what a proof rests on.

use holds_engines::{Loss, Reason, Shortfall};
use holds_workspace::{Cause, Chain, Check, Demand, Doubt, Lemma, Location, Verdict};

use super::Prose;
use super::acsl::acsl;

/// The other places that bear on a check, each with its label: the precondition that a call must
/// meet, the calls that lead there, and the step that lost precision.
pub fn related_places<'a, 'b>(check: &'b Check<'a>) -> Vec<(&'b Location<'a>, String)> {
    let mut places = Vec::new();
    if let Demand::Call { requirement, .. } = &check.demand {
        places.push((requirement, "required here".into()));
    }
    for call in Chain::distinct_calls(&check.chains) {
        places.push((&call.location, format!("`{}` calls `{}` here", call.caller, call.callee)));
    }
    if let Verdict::Unknown(doubt) = &check.verdict {
        places.extend(check.lost_elsewhere().map(|at| (at, loss_label(doubt).to_string())));
    }
    places
}

/// For the place in [`Check::lost_at`].
pub fn loss_label(doubt: &Doubt) -> Prose {
    let Cause::Found(Reason::NotImplied(Some(loss))) = doubt.cause else {
        return Prose::new("the analysis of this function was cut short");
    };
    match loss {
        Loss::UnknownCallee(callee) => {
            Prose::new("the body of ").code(&callee.name).words(" is not available")
        }
        Loss::IndirectCall => Prose::new("the target of this call is not known"),
        Loss::RecursiveCall(_) => Prose::new("this recursive call is approximated"),
        Loss::CalleeWrites(callee) => {
            Prose::default().code(&callee.name).words(" may write it here")
        }
        Loss::CalleeResult(_) => Prose::new("too little is known of this result"),
        Loss::Library(_) => Prose::new("too little is known of this call"),
        Loss::AliasingWrite => Prose::new("this write may change it"),
        Loss::UntrackedRead => Prose::new("nothing is known of what is read here"),
        Loss::Volatile => Prose::new("this may read any value"),
        Loss::FloatingPoint => Prose::new("floating point is used here"),
        Loss::EvaluationOrder => Prose::new("the order of evaluation is open here"),
        Loss::Unmodelled(_) => Prose::new("this is not modelled"),
        Loss::Loop => Prose::new("this loop is approximated"),
    }
}

/// Whether more work alone might decide the check.
pub fn wants_effort(doubt: &Doubt) -> bool {
    match doubt.cause {
        Cause::Found(Reason::Unfinished(cause)) | Cause::Unanswered(Some(cause)) => {
            matches!(cause, Shortfall::Budget | Shortfall::Time)
        }
        cause => cause == Cause::Found(&Reason::Undecided),
    }
}

/// What may lead to a proof, if the check is true.
pub fn remedy(check: &Check, doubt: &Doubt) -> Option<Prose> {
    let hint = Prose::new("state a step of the proof before it, as ").code("//@ assert …;");
    let harder = Prose::new("try harder, with the editor's command or ").code("--effort 8");
    Some(match doubt.cause {
        Cause::Found(Reason::NotImplied(Some(loss))) => against(loss),
        Cause::Found(Reason::NotImplied(None)) => match check.need {
            Some(need) => Prose::new("make what it needs a precondition of ")
                .code(need.function.name())
                .words(", as an opening ")
                .code("assert"),
            None => Prose::new("add a precondition, or ").then(hint),
        },
        Cause::Found(Reason::Undecided) => hint.words(", or ").then(harder),
        _ if wants_effort(doubt) => harder,
        Cause::Found(Reason::Unfinished(Shortfall::Size))
        | Cause::Unanswered(Some(Shortfall::Size)) => {
            Prose::new("split the function into smaller ones")
        }
        _ => return None,
    })
}

fn against(loss: &Loss) -> Prose {
    let contract = |callee: &str, clause: &str| {
        Prose::new("give ").code(callee).words(" a contract, such as ").code(clause)
    };
    let guard = |words: &str| Prose::new(words).words(" with an ").code("if");
    match loss {
        Loss::UnknownCallee(callee) => contract(&callee.name, "/*@ assigns …; ensures …; */")
            .words(", or link the file that defines it"),
        Loss::RecursiveCall(callee) | Loss::CalleeResult(callee) => {
            contract(&callee.name, "//@ ensures …;")
        }
        Loss::CalleeWrites(callee) => contract(&callee.name, "/*@ assigns …; ensures …; */"),
        Loss::IndirectCall => {
            guard("call the function by its name, or test the value after the call")
        }
        Loss::Library(_) => guard("test the value after the call"),
        Loss::AliasingWrite => Prose::new(
            "add a precondition that the addresses differ, or keep the value in a local variable",
        ),
        Loss::UntrackedRead | Loss::Volatile => {
            guard("read the value once into a local variable, and test that")
        }
        Loss::FloatingPoint => guard("test the value, once it is an integer,"),
        Loss::EvaluationOrder => Prose::new("give each side effect a statement of its own"),
        Loss::Unmodelled(_) => guard("test the value after that step"),
        Loss::Loop => Prose::new("state what the loop keeps true before it, as ")
            .code("//@ loop invariant …;"),
    }
}

pub fn lemma_clause(lemma: &Lemma) -> String {
    format!(
        "{} {}",
        if lemma.is_invariant { "loop invariant" } else { "ensures" },
        acsl(lemma.fact)
    )
}

/// Of what the lemma speaks, and in which runs.
pub fn lemma_heading(lemma: &Lemma) -> Prose {
    let subject = if lemma.is_invariant {
        "the proof uses these facts of a loop in "
    } else {
        "the proof uses these facts of "
    };
    let heading = Prose::new(subject).code(lemma.function);
    match lemma.under == lemma.function {
        true => heading,
        false => heading.words(" when called from ").code(lemma.under),
    }
}
