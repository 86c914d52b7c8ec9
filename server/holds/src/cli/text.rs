//! The report for people: compiler-style messages with source snippets, then a tally.
//!
//! The text is styled; the stream that prints it drops the styles where they are not wanted.

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};
use holds_workspace::{
    CalledWith, Check, Demand, Function, Lemma, Location, Results, Snapshot, Status, Verdict,
    Waypoint,
};

use super::places::Places;
use crate::wording::{self, Contract};

pub fn error(message: &str) -> String {
    block(Group::with_title(Level::ERROR.primary_title(message))).trim_end().to_owned() + "\n"
}

/// Facts are printed if there is `called`, which is indexed like the functions. `reproducers` and
/// `accepted` are indexed like the checks.
pub fn render(
    snapshot: &Snapshot,
    results: &Results,
    reproducers: &[Option<String>],
    accepted: &[bool],
    places: &Places,
    called: Option<&[Option<CalledWith>]>,
) -> String {
    let mut text = String::new();
    for problem in &snapshot.problems {
        let message = format!("{}: {}", places.name(&problem.path), problem.message);
        text += &block(Group::with_title(Level::NOTE.primary_title(message)));
    }
    for note in &results.notes {
        text += &remark(note.message, &note.location, places);
    }
    for (index, function) in results.functions.iter().enumerate() {
        let name = function.locate(function.source().name);
        if let Status::Skipped(reason) = function.status() {
            text += &remark(&wording::skipped(function.name(), reason).to_string(), &name, places);
        } else if let Some(called) = called {
            text += &facts(function, called[index].as_ref(), results, places);
        }
    }
    for ((check, reproducer), accepted) in results.checks.iter().zip(reproducers).zip(accepted) {
        if wording::is_outstanding(check) && !accepted {
            text += &verdict(check, reproducer.as_deref(), places);
        }
    }
    text + &tally(results)
}

fn block(group: Group) -> String {
    Renderer::styled().render(&[group]) + "\n\n"
}

/// Only the lines of `location` are passed on, so that the cost does not grow with the file.
fn snippet<'a>(
    location: &Location<'a>,
    places: &Places,
    kind: AnnotationKind,
    label: Option<String>,
) -> Snippet<'a, Annotation<'a>> {
    let lines = location.lines();
    let range = &location.range;
    let first = lines.line_of(range.start);
    let (start, end) = (lines.line(first).start, lines.line(lines.line_of(range.end)).end);
    let span = range.start.min(end) - start..range.end.min(end) - start;
    Snippet::source(&location.text[start..end])
        .line_start(first + 1)
        .path(places.name(location.path))
        .annotation(kind.span(span).label(label))
}

fn remark(message: &str, location: &Location, places: &Places) -> String {
    let source = snippet(location, places, AnnotationKind::Primary, None);
    block(Level::NOTE.primary_title(message).element(source))
}

/// A check with the places that bear on it, and then all that is known of it.
pub fn verdict(check: &Check, reproducer: Option<&str>, places: &Places) -> String {
    let level = if wording::is_open(&check.verdict) { Level::ERROR } else { Level::NOTE };
    let title = level.primary_title(wording::headline(check).to_string());
    let mut group = title.element(snippet(&check.location, places, AnnotationKind::Primary, None));
    for (place, label) in wording::related_places(check) {
        group = group.element(snippet(place, places, AnnotationKind::Context, Some(label)));
    }
    for (name, text) in details(check, reproducer, places) {
        if !text.is_empty() {
            group = group.element(Level::NOTE.with_name(name).message(printable(&text)));
        }
    }
    if let Verdict::Unknown(doubt) = &check.verdict
        && let Some(remedy) = wording::remedy(check, doubt)
    {
        group = group.element(Level::HELP.message(printable(&remedy.to_string())));
    }
    block(group)
}

/// The notes under a check, each with its name. Some may be empty.
fn details(
    check: &Check,
    reproducer: Option<&str>,
    places: &Places,
) -> Vec<(&'static str, String)> {
    let mut details = Vec::new();
    for lemmas in check.lemmas.chunk_by(Lemma::is_beside) {
        let clauses = Vec::from_iter(lemmas.iter().map(wording::lemma_clause)).join("\n");
        let (place, heading) =
            (places.short(&lemmas[0].location), wording::lemma_heading(&lemmas[0]));
        details.push(("lemmas", format!("{place}: {heading}\n{clauses}")));
    }
    if let Verdict::Proved(engine) | Verdict::Unreachable(Some(engine)) = check.verdict {
        details.push(("by", engine.name().into()));
    }
    if let Verdict::Unknown(doubt) = &check.verdict {
        details.push(("reason", wording::reason(check, doubt).to_string()));
        details.push(("known here", wording::facts(doubt.known).join("\n")));
    }
    if let Some(failure) = &check.failure {
        let step = |it: &Waypoint| {
            format!("{}: {}", places.short(&it.location), wording::waypoint_label(it))
        };
        details.push(("in that run", wording::failing_values(failure.run).join(" · ")));
        details.push(("path", Vec::from_iter(failure.path().iter().map(step)).join("\n")));
        details.push(("reproducer", reproducer.unwrap_or_default().into()));
    }
    details.extend(wording::need(check).map(|need| ("needs", need.to_string())));
    details
}

fn facts(
    function: &Function,
    called: Option<&CalledWith>,
    results: &Results,
    places: &Places,
) -> String {
    let Some(contract) = Contract::of(function) else { return String::new() };
    let source = function.source();
    let definition = function.locate(source.definition);
    let line = |span| function.locate(span).line();
    let mut lines = contract.clauses();
    lines.extend(contract.exact.then(|| wording::EXACT.into()));
    lines.extend(contract.never_returns.then(|| "never returns".into()));
    lines.extend(wording::bound_clauses(function));
    lines.extend(wording::missing_bounds(function).iter().map(ToString::to_string));
    for section in called.iter().flat_map(|it| wording::called_with(it, &|at| places.short(at))) {
        lines.push(format!("{} {}", section.heading, section.lines.join(" · ")).trim_end().into());
    }

    let mut inner = Vec::new();
    for (index, each) in source.loops.iter().enumerate() {
        let clauses = wording::loop_clauses(function.invariants(index).unwrap_or_default());
        let bounds =
            [wording::variant_clause(function, index), wording::repeats(function, index, true)];
        let clauses = clauses.into_iter().chain(bounds.into_iter().flatten());
        inner.extend(clauses.map(|clause| (line(each.keyword), clause)));
    }
    for check in &results.checks {
        let at = &check.location;
        let start = match &check.demand {
            Demand::Budget { function, .. } => function.source().definition.range().start,
            _ => at.range.start,
        };
        if at.file == definition.file && definition.range.contains(&start) {
            inner.push((at.line(), wording::headline(check).to_string()));
        }
    }
    inner.sort_by_key(|&(line, _)| line);
    lines.extend(inner.into_iter().map(|(line, text)| format!("line {line}: {text}")));
    let cause = match function.status() {
        Status::Solved(report) => report.shortfall.as_ref().map(wording::shortfall),
        Status::Varies => Some(wording::Prose::new(wording::VARIES)),
        _ => None,
    };
    lines.extend(cause.map(|it| format!("partial: {it}")));

    let place = format!("{}:{}", places.name(definition.path), line(source.name));
    let body: String = lines.iter().map(|line| format!("    {line}\n")).collect();
    printable(&format!("{place}: {}\n{body}\n", source.signature))
}

/// The user's text must not reach the terminal as escape sequences.
pub fn printable(text: &str) -> String {
    text.replace(|it: char| it.is_control() && it != '\n', " ")
}

fn tally(results: &Results) -> String {
    let counted = |count: usize, noun: &str| wording::counted(count as u64, noun);
    let breakdown = |names: &[&str], of: &[&str]| {
        let counts = names.iter().map(|name| (of.iter().filter(|it| *it == name).count(), name));
        let parts = counts.filter(|&(count, _)| count > 0).map(|(count, &name)| match name {
            "precondition" => counted(count, name),
            "fails" if count > 1 => format!("{count} fail"),
            _ => format!("{count} {name}"),
        });
        parts.collect::<Vec<_>>().join(", ")
    };
    let verdicts: Vec<_> =
        results.checks.iter().map(|it| wording::verdict_name(&it.verdict)).collect();
    let statuses = Vec::from_iter(results.functions.iter().map(|it| match it.status() {
        Status::Solved(report) if report.shortfall.is_some() => "partial",
        Status::Varies => "partial",
        Status::Skipped(_) => "skipped",
        Status::Unreached => "not reached",
        Status::Solved(_) | Status::Pending => "analysed",
    }));

    let mut text = counted(verdicts.len(), "check") + " in " + &counted(statuses.len(), "function");
    let shortfalls = breakdown(&["partial", "skipped", "not reached"], &statuses);
    if !shortfalls.is_empty() {
        text += &format!(" ({shortfalls})");
    }
    if !verdicts.is_empty() {
        text += ": ";
        text +=
            &breakdown(&["proved", "unreachable", "precondition", "fails", "unknown"], &verdicts);
    }
    let open = results.checks.iter().filter(|it| wording::is_open(&it.verdict));
    if let suppressed @ 1.. = open.filter(|it| it.suppression().is_some()).count() {
        text += &format!(" ({suppressed} suppressed)");
    }
    text + "\n"
}
