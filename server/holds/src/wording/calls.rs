//! What a function is called with, and the stacks that reach a statement.

use holds_engines::Fact;
use holds_workspace::{CalledWith, Location, NoStacks, Stack, Stacks};

use super::{Prose, counted, facts};
use crate::limits::{NAMED_CALLS, SHOWN_CALL_GROUPS};

/// Names a place, such as `a.c:7`.
pub type Namer<'a> = &'a dyn Fn(&Location) -> String;

/// A heading, and lines of C under it.
pub struct Section {
    pub heading: Prose,
    pub lines: Vec<String>,
}

/// Calls that agree share a section. If all agree, none is named.
pub fn called_with(called: &CalledWith, place: Namer) -> Vec<Section> {
    let mut groups: Vec<(&[Fact], Vec<_>)> = Vec::new();
    for frame in &called.calls {
        match groups.iter_mut().find(|group| group.0 == frame.facts) {
            Some(group) => group.1.push(&frame.call),
            None => groups.push((&frame.facts, vec![&frame.call])),
        }
    }
    if groups.iter().all(|(known, _)| known.is_empty()) {
        return Vec::new();
    }
    let is_general = called.is_exhaustive && groups.len() == 1;
    let more = groups.len().saturating_sub(SHOWN_CALL_GROUPS);
    let sections = groups.into_iter().take(SHOWN_CALL_GROUPS).map(|(known, calls)| {
        let mut heading = Prose::new("called");
        for (index, call) in calls.iter().take(NAMED_CALLS).enumerate().filter(|_| !is_general) {
            heading = heading.words(if index == 0 { " from " } else { ", " }).code(call.caller);
            heading = heading.words(&format!(" ({})", place(&call.location)));
        }
        if calls.len() > NAMED_CALLS && !is_general {
            heading = heading.words(&format!(" and {} more", calls.len() - NAMED_CALLS));
        }
        let ending = if known.is_empty() { " with nothing known" } else { " with" };
        Section { heading: heading.words(ending), lines: facts(known) }
    });
    let rest = (more > 0).then(|| Section {
        heading: Prose::new(&format!("called in {}", counted(more as u64, "more way"))),
        lines: Vec::new(),
    });
    sections.chain(rest).collect()
}

pub fn chain(functions: &[&str]) -> String {
    functions.join(" → ")
}

/// What the answer comes to, in one sentence.
pub fn stacks_headline(stacks: &Stacks, via: &[String], place: Namer) -> String {
    let through =
        if via.is_empty() { String::new() } else { format!(" through {}", via.join(", ")) };
    let target = format!("{} in {}", place(&stacks.statement), stacks.function);
    let headline = match stacks.found.len() {
        0 if stacks.is_complete => format!("no call stack{through} reaches {target}"),
        0 => format!("no call stack{through} was found to reach {target}"),
        1 => format!("1 call stack{through} may reach {target}"),
        count => format!("{count} call stacks{through} may reach {target}"),
    };
    headline + if stacks.is_complete { "" } else { "; there may be others" }
}

pub fn stack_title(stacks: &Stacks, stack: &Stack) -> String {
    let callers = stack.calls.iter().map(|frame| frame.call.caller);
    let title = chain(&Vec::from_iter(callers.chain([stacks.function])));
    match (stack.calls.is_empty(), stack.repeats) {
        (_, true) => title + " (recursion may repeat calls)",
        (true, _) if stacks.function != "main" => title + " (from any caller)",
        _ => title,
    }
}

pub fn stacks_text(stacks: &Stacks, via: &[String], place: Namer) -> String {
    let line = |location, what: &str, known: &[Fact]| {
        let known = if known.is_empty() {
            String::new()
        } else {
            format!(" with {}", facts(known).join(" · "))
        };
        format!("    {}: {what}{known}\n", place(location))
    };
    let mut text = stacks_headline(stacks, via, place) + "\n";
    for stack in &stacks.found {
        text += &format!("\n{}\n", stack_title(stacks, stack));
        for frame in &stack.calls {
            let what = format!("{} calls {}", frame.call.caller, frame.call.callee);
            text += &line(&frame.call.location, &what, &frame.facts);
        }
        text += &line(&stacks.statement, "reached", &stack.facts);
    }
    text
}

pub fn no_stacks(refusal: &NoStacks) -> String {
    match refusal {
        NoStacks::NoFunction => "no function's body is on this line".into(),
        NoStacks::NoStatement => "no reachable statement starts on this line".into(),
        NoStacks::Skipped { function, why } => super::skipped(function, why).to_string(),
        NoStacks::NoEngine => "call stacks need the `fixpoint` engine, which is turned off".into(),
        NoStacks::Undefined(name) => format!("no function `{name}` is defined"),
        NoStacks::Ambiguous(name) => format!("several callers are named `{name}`"),
        NoStacks::Crash(message) => format!("the analysis crashed: {message}"),
    }
}
