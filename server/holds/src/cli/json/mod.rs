//! The JSON report. Scripts depend on it: fields may be added, and none changes its meaning.

mod function;

use holds_workspace::{Call, CalledWith, Check, Failure, Results, Snapshot, Verdict};
use serde::Serialize;

use self::function::{FunctionEntry, function};
use super::finding;
use super::places::{Places, line_and_column};
use crate::wording;

#[derive(Serialize)]
struct Report<'a> {
    version: u32,
    checks: Vec<CheckEntry<'a>>,
    functions: Vec<FunctionEntry<'a>>,
    notes: Vec<NoteEntry<'a>>,
    stats: Stats,
}

#[derive(Serialize)]
struct CheckEntry<'a> {
    file: String,
    line: usize,
    column: usize,
    function: &'a str,
    kind: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    callee: Option<&'a str>,
    text: &'a str,
    verdict: &'static str,
    by: Option<&'static str>,
    reason: Option<String>,
    known: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    lost_at: Option<LossEntry>,
    #[serde(skip_serializing_if = "Option::is_none")]
    help: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    lemmas: Vec<LemmaEntry<'a>>,
    needs: Option<String>,
    /// The function on whose entry `needs` must hold.
    #[serde(skip_serializing_if = "Option::is_none")]
    needs_in: Option<&'a str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    chains: Vec<ChainEntry<'a>>,
    inputs: Option<Values<'a>>,
    #[serde(flatten)]
    run: Option<RunEntry<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reproducer: Option<String>,
    /// The reason that a comment gives.
    #[serde(skip_serializing_if = "Option::is_none")]
    suppressed: Option<&'a str>,
    /// By the baseline.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    accepted: bool,
}

#[derive(Serialize)]
struct LossEntry {
    file: String,
    line: usize,
    column: usize,
    message: String,
}

#[derive(Serialize)]
struct LemmaEntry<'a> {
    file: String,
    line: usize,
    function: &'a str,
    clause: String,
    under: &'a str,
}

/// An object whose keys keep their order.
struct Values<'a>(Vec<(&'a str, String)>);

impl Serialize for Values<'_> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, value)| (name, value)))
    }
}

#[derive(Serialize)]
struct RunEntry<'a> {
    entry: &'a str,
    calls: usize,
    values: Vec<String>,
    closed_form: bool,
    trace: Vec<StepEntry<'a>>,
}

#[derive(Serialize)]
struct StepEntry<'a> {
    file: String,
    line: usize,
    column: usize,
    function: &'a str,
    message: String,
}

#[derive(Serialize)]
struct ChainEntry<'a> {
    functions: Vec<&'a str>,
    calls: Vec<CallEntry<'a>>,
}

#[derive(Serialize)]
struct CallEntry<'a> {
    file: String,
    line: usize,
    column: usize,
    caller: &'a str,
    #[serde(flatten)]
    detail: CallDetail<'a>,
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum CallDetail<'a> {
    Callee(&'a str),
    Facts(Vec<String>),
}

#[derive(Serialize)]
struct NoteEntry<'a> {
    file: String,
    line: Option<usize>,
    column: Option<usize>,
    kind: &'static str,
    message: &'a str,
}

#[derive(Serialize)]
struct Stats {
    analysed: usize,
    reused: usize,
}

/// `called` is indexed like the functions, and `reproducers` and `accepted` like the checks.
pub fn render(
    snapshot: &Snapshot,
    results: &Results,
    called: &[Option<CalledWith>],
    reproducers: &[Option<String>],
    accepted: &[bool],
    places: &Places,
) -> String {
    let problems = snapshot.problems.iter().map(|problem| NoteEntry {
        file: places.name(&problem.path),
        line: None,
        column: None,
        kind: "project",
        message: &problem.message,
    });
    let notes = results.notes.iter().map(|note| {
        let (line, column) = line_and_column(&note.location);
        let kind = wording::note_name(note.kind);
        let file = places.name(note.location.path);
        NoteEntry { file, line: Some(line), column: Some(column), kind, message: note.message }
    });
    let functions = results.functions.iter().zip(called);
    let report = Report {
        version: 1,
        checks: (results.checks.iter().zip(reproducers).zip(accepted))
            .map(|((it, file), &accepted)| CheckEntry {
                reproducer: file.clone(),
                accepted,
                ..check(it, places)
            })
            .collect(),
        functions: functions
            .filter_map(|(it, called)| function(it, called.as_ref(), places))
            .collect(),
        notes: problems.chain(notes).collect(),
        stats: Stats { analysed: snapshot.counters.analysed, reused: snapshot.counters.reused },
    };
    serde_json::to_string_pretty(&report).expect("plain data serialises")
}

/// The checks alone, in the form that they have in the whole report.
pub fn render_checks(checks: &[&Check], places: &Places) -> String {
    #[derive(Serialize)]
    struct Checks<'a> {
        version: u32,
        checks: Vec<CheckEntry<'a>>,
    }
    let checks = checks.iter().map(|it| check(it, places)).collect();
    serde_json::to_string_pretty(&Checks { version: 1, checks }).expect("plain data serialises")
}

fn check<'a>(check: &Check<'a>, places: &Places) -> CheckEntry<'a> {
    let (line, column) = line_and_column(&check.location);
    let (kind, callee) = finding::kind(check);
    let (by, doubt) = match &check.verdict {
        Verdict::Proved(engine) | Verdict::Unreachable(Some(engine)) => (Some(engine.name()), None),
        Verdict::Fails(refutation) => (Some(refutation.by.name()), None),
        Verdict::Unknown(doubt) => (None, Some(doubt)),
        Verdict::Unreachable(None) | Verdict::Precondition | Verdict::Pending => (None, None),
    };
    let chains = check.chains.iter().map(|chain| ChainEntry {
        functions: chain.functions.clone(),
        calls: chain
            .calls
            .iter()
            .map(|it| call(it, CallDetail::Callee(it.callee), places))
            .collect(),
    });
    CheckEntry {
        file: places.name(check.location.path),
        line,
        column,
        function: check.function,
        kind,
        callee,
        text: check.text,
        verdict: wording::verdict_name(&check.verdict),
        by,
        reason: doubt.map(|doubt| wording::reason(check, doubt).to_string()),
        known: doubt.map_or_else(Vec::new, |doubt| wording::facts(doubt.known)),
        lost_at: doubt.zip(check.lost_at.as_ref()).map(|(doubt, at)| {
            let (line, column) = line_and_column(at);
            LossEntry {
                file: places.name(at.path),
                line,
                column,
                message: wording::loss_label(doubt).to_string(),
            }
        }),
        help: doubt.and_then(|doubt| wording::remedy(check, doubt)).map(|it| it.to_string()),
        lemmas: Vec::from_iter(check.lemmas.iter().map(|it| LemmaEntry {
            file: places.name(it.location.path),
            line: it.location.line(),
            function: it.function,
            clause: wording::lemma_clause(it),
            under: it.under,
        })),
        needs: check.need.map(|need| wording::acsl(need.fact)),
        needs_in: check.need.map(|need| need.function.name()),
        chains: chains.collect(),
        inputs: check.failure.map(|it| Values(wording::failing_inputs(it.run))),
        reproducer: None,
        suppressed: check.suppression().filter(|_| wording::is_open(&check.verdict)),
        accepted: false,
        run: check.failure.map(|it| run(&it, places)),
    }
}

fn run<'a>(failure: &Failure<'a>, places: &Places) -> RunEntry<'a> {
    let trace = failure.path().into_iter().map(|it| {
        let (line, column) = line_and_column(&it.location);
        let (file, message) = (places.name(it.location.path), wording::waypoint_label(&it));
        StepEntry { file, line, column, function: it.function, message }
    });
    RunEntry {
        entry: failure.entry.name(),
        calls: failure.run.calls,
        values: wording::failing_values(failure.run),
        closed_form: failure.run.has_leaps,
        trace: trace.collect(),
    }
}

fn call<'a>(call: &Call<'a>, detail: CallDetail<'a>, places: &Places) -> CallEntry<'a> {
    let (line, column) = line_and_column(&call.location);
    CallEntry { file: places.name(call.location.path), line, column, caller: call.caller, detail }
}
