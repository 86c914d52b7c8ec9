//! Resource bounds, and what stands in the way of one. A bound that says nothing is left out.

use holds_engines::{Bound, Bounds, Estimate, Fact, Growth, LoopBound, Obstacle, Resource};
use holds_syntax::Span;
use holds_workspace::{Function, Status, resource_name};

use super::Prose;
use super::acsl::acsl;
use super::reason::shortfall;
use crate::limits::INLINE_FORMULA_CHARACTERS;

pub fn growth(growth: Growth) -> String {
    let power = |name: &str, exponent| match exponent {
        0 => None,
        1 => Some(name.to_owned()),
        2 => Some(format!("{name}²")),
        3 => Some(format!("{name}³")),
        _ => Some(format!("{name}^{exponent}")),
    };
    let exponential = match growth.base {
        Some(u32::MAX) => return "exponential or more".into(),
        base => base.map(|base| format!("{base}^n")),
    };
    let logs = power("log", growth.logs).map(|it| it + " n");
    let parts =
        Vec::from_iter([exponential, power("n", growth.degree), logs].into_iter().flatten());
    format!("O({})", if parts.is_empty() { "1".into() } else { parts.join(" ") })
}

pub fn bounds_of<'a>(function: &Function<'a>) -> Option<&'a Bounds> {
    let Status::Solved(report) = function.status() else { return None };
    Some(&report.facts.bounds)
}

pub fn loop_bound<'a>(function: &Function<'a>, index: usize) -> Option<&'a LoopBound> {
    bounds_of(function)?.loops.get(index)
}

fn is(estimate: &Estimate, constant: i32) -> bool {
    estimate.value == Fact::Integer(constant.into())
}

/// It stands in a sentence, so `\max` and its like lose their backslash.
fn inline(estimate: &Estimate) -> Option<String> {
    Some(acsl(&estimate.value).replace('\\', ""))
        .filter(|it| it.chars().count() <= INLINE_FORMULA_CHARACTERS)
}

/// One line for above the function. Nothing for one that takes no step.
pub fn bounds_headline(function: &Function) -> Option<String> {
    match &bounds_of(function)?.resources.get(&Resource::Steps)?.upper {
        Ok(most) if is(most, 0) => None,
        Ok(most) => {
            let noun = if is(most, 1) { "step" } else { "steps" };
            let formula = inline(most).map(|it| format!(" · at most {it} {noun}"));
            Some(format!("{}{} · terminates", growth(most.growth), formula.unwrap_or_default()))
        }
        Err(Obstacle::Unfinished | Obstacle::Astronomical) => None,
        Err(cause) => {
            Some(format!("no bound found for {}", culprit(function, *cause)).replace('`', ""))
        }
    }
}

/// One line for each resource that is used.
pub fn bound_clauses(function: &Function) -> Vec<String> {
    let resources = bounds_of(function).into_iter().flat_map(|it| &it.resources);
    resources.filter_map(|(resource, bound)| clause(*resource, bound)).collect()
}

fn clause(resource: Resource, bound: &Bound) -> Option<String> {
    let (name, idle) = (resource_name(resource), i32::from(resource == Resource::StackDepth));
    let lower = bound.lower.as_ref().filter(|it| !is(it, idle) && !is(it, 0));
    let upper = bound.upper.as_ref().ok().filter(|it| !is(it, idle) || lower.is_some());
    let text = |estimate: &Estimate| acsl(&estimate.value);
    let clause = match (lower.map(text), upper.map(text)) {
        (Some(least), Some(most)) if least == most => format!("{name} == {most}"),
        (Some(least), Some(most)) => format!("{least} <= {name} <= {most}"),
        (Some(least), None) => format!("{name} >= {least}"),
        (None, most) => format!("{name} <= {}", most?),
    };
    let order = upper.map(|it| it.growth).filter(|it| *it != Growth::default());
    Some(clause + &order.map(|it| format!("  // {}", growth(it))).unwrap_or_default())
}

/// Each cause once, with the first resource that it leaves without a bound.
pub fn missing_bounds(function: &Function) -> Vec<Prose> {
    let mut causes: Vec<(Resource, Obstacle)> = Vec::new();
    for (resource, bound) in bounds_of(function).into_iter().flat_map(|it| &it.resources) {
        let cause = bound.upper.as_ref().err().filter(|it| **it != Obstacle::Unfinished);
        let new = cause.filter(|cause| causes.iter().all(|(_, known)| known != *cause));
        causes.extend(new.map(|cause| (*resource, *cause)));
    }
    causes.into_iter().map(|(resource, _)| found(function, resource)).collect()
}

/// The upper bound, or why there is none.
pub fn found(function: &Function, resource: Resource) -> Prose {
    let name = resource_name(resource);
    let bound = bounds_of(function).and_then(|it| it.resources.get(&resource));
    match bound.map_or(Err(&Obstacle::Unfinished), |it| it.upper.as_ref()) {
        Ok(most) => Prose::new("the best bound found is ")
            .code(&format!("{name} <= {}", acsl(&most.value)))
            .words(&format!(", which is {}", growth(most.growth))),
        Err(cause) => {
            Prose::new("no bound on ").code(name).words(": ").then(obstacle(function, *cause))
        }
    }
}

pub fn obstacle(function: &Function, obstacle: Obstacle) -> Prose {
    let culprit = culprit(function, obstacle);
    match (obstacle, function.status()) {
        (Obstacle::Loop(_) | Obstacle::Jump, _) => {
            culprit.words(" may not end, or the inputs do not say when it does")
        }
        (Obstacle::Call(_), _) => culprit.words(" has no known cost in terms of the inputs"),
        (Obstacle::Recursion, _) => culprit.words(" has no known limit in terms of the inputs"),
        (Obstacle::Unfinished, Status::Solved(report)) => {
            report.shortfall.as_ref().map_or(culprit, shortfall)
        }
        (Obstacle::Unfinished | Obstacle::Astronomical, _) => culprit,
    }
}

/// The keyword of the loop, or the callee of the call.
pub fn obstacle_span(function: &Function, obstacle: Obstacle) -> Option<Span> {
    match obstacle {
        Obstacle::Loop(index) => Some(function.source().loops.get(index)?.keyword),
        Obstacle::Call(call) => Some(function.source().calls.get(call.index())?.callee),
        Obstacle::Jump | Obstacle::Recursion | Obstacle::Astronomical | Obstacle::Unfinished => {
            None
        }
    }
}

fn culprit(function: &Function, obstacle: Obstacle) -> Prose {
    let at = obstacle_span(function, obstacle).map(|span| function.locate(span));
    let line = at.as_ref().map(|it| format!(" on line {}", it.line())).unwrap_or_default();
    match obstacle {
        Obstacle::Loop(_) => Prose::new("the loop").words(&line),
        Obstacle::Call(_) => {
            let callee = at.as_ref().map_or("", |it| &it.text[it.range.clone()]);
            let callee = Vec::from_iter(callee.split_whitespace()).join(" ");
            Prose::new("the call of ").code(&callee).words(&line)
        }
        Obstacle::Jump => Prose::new("a cycle made with ").code("goto"),
        Obstacle::Recursion => Prose::new("the recursion of ").code(function.name()),
        Obstacle::Astronomical => Prose::new("the only one found is too large to be of use"),
        Obstacle::Unfinished => Prose::new("the search for bounds was cut short, or needs the ")
            .code("cra")
            .words(" engine"),
    }
}

/// Counts returns to the head, which for a `do` loop is one less than the runs of its body.
pub fn repeats(function: &Function, index: usize, in_full: bool) -> Option<String> {
    let most = loop_bound(function, index)?.iterations.as_ref()?;
    Some(match if in_full { Some(acsl(&most.value)) } else { inline(most) } {
        _ if is(most, 0) => "never repeats".into(),
        _ if is(most, 1) => "repeats at most once".into(),
        Some(formula) => format!("repeats at most {formula} times"),
        None => format!("repeats {} times", growth(most.growth)),
    })
}

pub fn variant_clause(function: &Function, index: usize) -> Option<String> {
    Some(format!("loop variant {}", acsl(loop_bound(function, index)?.variant.as_ref()?)))
}
