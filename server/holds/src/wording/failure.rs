//! A failing run: its inputs, the values in the condition, and its path.

use std::collections::{BTreeSet, HashMap, HashSet};

use holds_engines::{Choice, Chosen, Event, FailingRun, Role};
use holds_ir::CheckKind;
use holds_workspace::{Check, Demand, Failure, Waypoint};

use super::{Prose, counted};
use crate::limits::{NAMED_INPUTS, NAMED_VALUES, QUOTED_CONDITION_BYTES};

pub fn headline(check: &Check, failure: &Failure) -> Prose {
    let mut prose = what_fails(check);
    let run = failure.run;
    if run.calls > 1 {
        prose = prose.words(&format!(" on call {} of ", run.calls)).code(failure.entry.name());
    } else if failure.entry.name() != check.function {
        prose = prose.words(" when called from ").code(failure.entry.name());
    }
    prose.then(circumstances(run))
}

fn what_fails(check: &Check) -> Prose {
    let condition = Prose::default().code(check.text);
    match &check.demand {
        Demand::Call { callee, .. } => {
            condition.words(", which ").code(callee).words(" requires, fails")
        }
        Demand::Own(CheckKind::Assert) | Demand::Budget { .. } => condition.words(" fails"),
        Demand::Own(CheckKind::Requires | CheckKind::Assigns | CheckKind::LoopAssigns) => {
            condition.words(" fails")
        }
        Demand::Own(CheckKind::Ensures) => {
            Prose::new("the postcondition ").then(condition).words(" fails")
        }
        Demand::Own(CheckKind::LoopInvariant) => {
            Prose::new("the invariant ").then(condition).words(" fails")
        }
        Demand::Own(CheckKind::LoopVariant) => {
            Prose::new("the variant ").then(condition).words(" is negative or does not fall")
        }
        Demand::Own(CheckKind::Error) => condition.words(" is reached"),
        Demand::Own(CheckKind::Bounds) => {
            Prose::new("the index is out of bounds: ").then(condition).words(" fails")
        }
        Demand::Own(CheckKind::Division) => {
            Prose::new("division by zero: ").then(condition).words(" fails")
        }
        Demand::Own(CheckKind::Shift) => {
            Prose::new("the shift count is out of range: ").then(condition).words(" fails")
        }
        Demand::Own(CheckKind::Null) => {
            Prose::new("null dereference: ").then(condition).words(" fails")
        }
        Demand::Own(CheckKind::Overflow) => {
            let operation = check.text.strip_suffix(" does not overflow").unwrap_or(check.text);
            Prose::default().code(operation).words(" overflows")
        }
    }
}

/// The run's inputs, and what the functions without a body do in it.
fn circumstances(run: &FailingRun) -> Prose {
    let mut prose = Prose::default();
    let groups = groups(run, NAMED_VALUES);
    let (results, inputs): (Vec<_>, Vec<_>) =
        groups.iter().partition(|it| matches!(it.0.role, Role::Result(_) | Role::Allocation));
    // What is read last is the likeliest to matter.
    let left_out = inputs.len().saturating_sub(NAMED_INPUTS);
    for (index, (first, values)) in inputs[left_out..].iter().enumerate() {
        prose = prose.words(if index == 0 { " for " } else { ", " });
        prose = prose.words(&format!("{} = {values}", first.name));
        prose =
            prose.words(if first.role == Role::Uninitialised { " (uninitialised)" } else { "" });
    }
    if left_out > 0 {
        prose = prose.words(&format!(" and {left_out} more"));
    }
    for (index, (first, values)) in results.iter().enumerate() {
        prose = prose.words(if index == 0 { " if " } else { " and " });
        prose = prose.code(first.name.trim_end_matches("()")).words(" returns ").words(values);
    }
    let is_named =
        |name: &&str| results.iter().any(|it| it.0.name.strip_suffix("()") == Some(name));
    let idle = Vec::from_iter(passed_over(run).into_iter().filter(|it| !is_named(it)));
    for (index, function) in idle.iter().enumerate() {
        prose = prose.words(if index == 0 && results.is_empty() { " if " } else { " and " });
        prose = prose.code(function).words(" does nothing");
    }
    prose
}

/// The functions without a body that the run calls.
fn passed_over(run: &FailingRun) -> BTreeSet<&str> {
    let functions = run.choices.iter().filter_map(|choice| match &choice.role {
        Role::Result(function) => Some(&*function.name),
        _ => None,
    });
    functions.collect()
}

/// Each name with its values, in the order of the run.
pub fn failing_inputs(run: &FailingRun) -> Vec<(&str, String)> {
    groups(run, usize::MAX).into_iter().map(|(first, values)| (&*first.name, values)).collect()
}

/// The first choice of each name, and at most so many of its values.
fn groups(run: &FailingRun, most: usize) -> Vec<(&Choice, String)> {
    let mut groups: Vec<(&Choice, Vec<(&str, u64)>)> = Vec::new();
    let mut positions = HashMap::new();
    let mut is_alternating = HashSet::new();
    for (index, choice) in run.choices.iter().enumerate() {
        if choice.name.is_empty() || is_followed(choice, run) {
            continue;
        }
        let position = *positions.entry(&choice.name).or_insert_with(|| {
            groups.push((choice, Vec::new()));
            groups.len() - 1
        });
        let lap = run.laps.iter().find(|lap| lap.choices.contains(&index));
        let alike = |it: &Choice| it.name != choice.name || it.text == choice.text;
        let times = match lap {
            Some(lap) if run.choices[lap.choices.clone()].iter().all(alike) => lap.times,
            Some(_) => {
                is_alternating.insert(position);
                1
            }
            None => choice.times,
        };
        match groups[position].1.last_mut() {
            Some((text, count)) if *text == choice.text => *count = count.saturating_add(times),
            _ => groups[position].1.push((&choice.text, times)),
        }
    }
    let texts = groups.into_iter().enumerate().map(|(position, (first, values))| {
        let mut parts = Vec::from_iter(values.iter().take(most).map(|(text, times)| match times {
            1 => text.to_string(),
            _ => format!("{text} ({times} times)"),
        }));
        parts.extend(
            (values.len() > most || is_alternating.contains(&position)).then(|| "…".into()),
        );
        (first, parts.join(" then "))
    });
    texts.collect()
}

/// A pointer to an object of its own goes without saying where the object's contents are named.
fn is_followed(choice: &Choice, run: &FailingRun) -> bool {
    let Chosen::Object { index, .. } = choice.value else { return false };
    choice.text == "non-null"
        && !matches!(choice.role, Role::Result(_))
        && run
            .choices
            .iter()
            .any(|it| matches!(it.role, Role::Pointee { object, .. } if object == index))
}

/// Such as `s == 10`, for what the condition reads.
pub fn failing_values(run: &FailingRun) -> Vec<String> {
    let fact = |(name, value): &(String, String)| match &**value {
        "non-null" => format!("{name} != NULL"),
        "NAN" => format!("isnan({name})"),
        _ => format!("{name} == {value}"),
    };
    run.values.iter().map(fact).collect()
}

pub fn waypoint_label(waypoint: &Waypoint) -> String {
    const CLOSED_FORM: &str = ", by its closed form";
    let (function, at) = (waypoint.function, &waypoint.location);
    let how = |is_leap: &bool| if *is_leap { CLOSED_FORM } else { "" };
    match (waypoint.event, waypoint.truth) {
        (Event::Branch { .. }, Some(truth)) => match &at.text[at.range.clone()] {
            text if text.len() > QUOTED_CONDITION_BYTES || text.contains('\n') => {
                format!("this condition is {truth}")
            }
            text => format!("`{text}` is {truth}"),
        },
        (Event::Branch { .. }, None) => "the run branches to here".into(),
        (Event::Loop { iterations, is_leap, .. }, _) => {
            format!("after {}{}", counted(*iterations, "iteration"), how(is_leap))
        }
        (Event::Cycle { iterations }, _) => format!(
            "after {} of a cycle in `{function}`{CLOSED_FORM}",
            counted(*iterations, "iteration")
        ),
        (Event::Call { callee, folded: 0, .. }, _) => format!("`{function}` calls `{callee}`"),
        (Event::Call { callee, folded, .. }, _) => format!(
            "`{function}` calls `{callee}`, and the recursion goes {} deeper",
            counted(*folded, "call")
        ),
        (Event::Returned { callee, result: Some(result), is_leap, .. }, _) => {
            format!("`{callee}` returns {result}{}", how(is_leap))
        }
        (Event::Returned { callee, is_leap, .. }, _) => {
            format!("`{callee}` returns{}", how(is_leap))
        }
        (Event::Descent { calls }, _) => format!(
            "the recursion of `{function}` goes {} deeper{CLOSED_FORM}",
            counted(*calls, "call")
        ),
        (Event::Omitted(steps), _) => format!(
            "the next {} not shown",
            counted(*steps as u64, "step") + if *steps == 1 { " is" } else { " are" }
        ),
    }
}
