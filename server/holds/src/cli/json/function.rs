//! A function's facts and bounds in the JSON report.

use std::collections::BTreeMap;

use holds_engines::{Bound, Estimate};
use holds_workspace::{CalledWith, Function, Status, resource_name};
use serde::Serialize;

use super::{CallDetail, CallEntry, call};
use crate::cli::places::Places;
use crate::wording::{self, Contract};

#[derive(Default, Serialize)]
pub(super) struct FunctionEntry<'a> {
    file: String,
    line: usize,
    name: &'a str,
    status: &'static str,
    reason: Option<String>,
    requires: Vec<String>,
    ensures: Vec<String>,
    exact: bool,
    assigns: Vec<String>,
    never_returns: bool,
    loops: Vec<LoopEntry>,
    bounds: BTreeMap<&'static str, BoundEntry>,
    #[serde(skip_serializing_if = "Option::is_none")]
    called_with: Option<Vec<CallEntry<'a>>>,
}

#[derive(Serialize)]
struct LoopEntry {
    line: usize,
    invariants: Vec<String>,
    iterations: Option<String>,
    variant: Option<String>,
}

#[derive(Serialize)]
struct BoundEntry {
    upper: Vec<String>,
    lower: Vec<String>,
    degree: Option<u32>,
    growth: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cause: Option<CauseEntry>,
}

#[derive(Serialize)]
struct CauseEntry {
    line: Option<usize>,
    message: String,
}

fn formula(estimate: &Estimate) -> String {
    wording::acsl(&estimate.value)
}

fn bound(function: &Function, bound: &Bound) -> BoundEntry {
    let growth = bound.upper.as_ref().ok().map(|it| it.growth);
    BoundEntry {
        upper: bound.upper.iter().map(formula).collect(),
        lower: bound.lower.iter().map(formula).collect(),
        degree: growth.and_then(|it| it.polynomial_degree()),
        growth: growth.map(wording::growth),
        cause: bound.upper.as_ref().err().map(|&cause| CauseEntry {
            line: wording::obstacle_span(function, cause).map(|span| function.locate(span).line()),
            message: wording::obstacle(function, cause).to_string(),
        }),
    }
}

/// A function that the entry point does not reach is left out.
pub(super) fn function<'a>(
    function: &Function<'a>,
    called: Option<&CalledWith<'a>>,
    places: &Places,
) -> Option<FunctionEntry<'a>> {
    let (status, reason) = match function.status() {
        Status::Solved(report) => match &report.shortfall {
            None => ("analysed", None),
            Some(shortfall) => ("partial", Some(wording::shortfall(shortfall).to_string())),
        },
        Status::Varies => ("partial", Some(wording::VARIES.into())),
        Status::Skipped(reason) => ("skipped", Some(reason.into())),
        Status::Unreached | Status::Pending => return None,
    };
    let line = |span| function.locate(span).line();
    let of_loop = |index| wording::loop_bound(function, index);
    let loops = function.source().loops.iter().enumerate().map(|(index, source)| LoopEntry {
        line: line(source.keyword),
        invariants: wording::facts(function.invariants(index).unwrap_or_default()),
        iterations: of_loop(index).and_then(|it| it.iterations.as_ref()).map(formula),
        variant: of_loop(index).and_then(|it| it.variant.as_ref()).map(wording::acsl),
    });
    let resources = wording::bounds_of(function).into_iter().flat_map(|it| &it.resources);
    let entry = FunctionEntry {
        file: places.name(function.locate(function.source().name).path),
        line: line(function.source().name),
        name: function.name(),
        status,
        reason,
        loops: loops.collect(),
        bounds: resources.map(|(of, it)| (resource_name(*of), bound(function, it))).collect(),
        called_with: called.map(|called| {
            let frames = called.calls.iter();
            frames
                .map(|it| call(&it.call, CallDetail::Facts(wording::facts(&it.facts)), places))
                .collect()
        }),
        ..FunctionEntry::default()
    };
    Some(match Contract::of(function) {
        Some(Contract { requires, ensures, assigns, never_returns, exact, .. }) => {
            FunctionEntry { requires, ensures, exact, assigns, never_returns, ..entry }
        }
        None => entry,
    })
}
