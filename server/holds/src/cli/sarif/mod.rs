//! The report as SARIF 2.1.0: a result for each check that fails or is unknown, and a notification
//! for whatever could not be read.

mod location;
mod message;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use holds_workspace::{Check, Results, Snapshot, Status, Verdict};
use serde_json::{Value, json};
use xxhash_rust::xxh3::xxh3_128;

use self::location::Locations;
use super::baseline::Acceptance;
use super::finding::{self, Signature};
use crate::wording::{self, Prose};

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
/// Consumers store these, so a change to what is hashed needs a new name.
const FINGERPRINT: &str = "holdsCheck/v1";

/// Files are named relative to `root`.
pub fn render(
    snapshot: &Snapshot,
    results: &Results,
    acceptance: Option<&Acceptance>,
    root: &Path,
) -> String {
    let locations = Locations { root };
    let mut occurrences = BTreeMap::new();
    let (mut entries, mut kinds) = (Vec::new(), BTreeSet::new());
    for (index, check) in results.checks.iter().enumerate() {
        // Those that hold are counted too, so that proving one leaves its twins their fingerprints.
        let hash = hash(&locations.uri(check.location.path), check);
        let occurrence = occurrences.entry(hash).and_modify(|it| *it += 1).or_insert(1);
        if !wording::is_open(&check.verdict) {
            continue;
        }
        let mut entry = result(check, &locations);
        entry["partialFingerprints"] = json!({ FINGERPRINT: format!("{hash:032x}:{occurrence}") });
        if let Some(Acceptance { accepted, baseline, .. }) = acceptance {
            let why =
                json!({ "kind": "external", "justification": format!("listed in {baseline}") });
            entry["baselineState"] = if accepted[index] { "unchanged" } else { "new" }.into();
            entry["suppressions"] = Value::from_iter(accepted[index].then_some(why));
        }
        if let Some(reason) = check.suppression() {
            entry["suppressions"] = json!([{ "kind": "inSource", "justification": reason }]);
        }
        entries.push(entry);
        kinds.insert(finding::kind(check).0);
    }
    let run = json!({
        "tool": { "driver": {
            "name": "holds",
            "semanticVersion": env!("CARGO_PKG_VERSION"),
            "rules": Value::from_iter(kinds.into_iter().map(rule)),
        } },
        "invocations": [{
            "executionSuccessful": true,
            "toolExecutionNotifications": notifications(snapshot, results, &locations),
        }],
        "originalUriBaseIds": locations.bases(),
        "columnKind": "unicodeCodePoints",
        "newlineSequences": ["\r\n", "\n", "\r"],
        "results": entries,
    });
    format!("{:#}\n", json!({ "$schema": SCHEMA, "version": "2.1.0", "runs": [run] }))
}

fn hash(uri: &str, check: &Check) -> u128 {
    let Signature { function, kind, callee, text } = Signature::of(check);
    xxh3_128([uri, &function, &kind, &callee.unwrap_or_default(), &text].join("\0").as_bytes())
}

fn rule(kind: &str) -> Value {
    let description = match kind {
        "assert" => "An assertion must hold.",
        "requires" => "A function's callers must meet its precondition.",
        "ensures" => "A postcondition must hold at every return.",
        "assigns" | "loop-assigns" => "Only the places that are listed may be written.",
        "loop-invariant" => "A loop's invariant must hold before each test of its condition.",
        "loop-variant" => "A loop's variant must fall in each iteration, from 0 or more.",
        "error" => "A call that reports an error must be unreachable.",
        "call" => "A call must meet the precondition of its callee.",
        "budget" => "A function must stay within its budget.",
        "bounds" => "An index must lie inside its array.",
        "division" => "A divisor must not be zero.",
        "overflow" => "Signed arithmetic must not overflow.",
        "shift" => "A shift count must be in range.",
        "null" => "A pointer that is dereferenced must not be null.",
        _ => "A check must hold.",
    };
    json!({ "id": kind, "shortDescription": { "text": description } })
}

fn result(check: &Check, locations: &Locations) -> Value {
    let mut entry = json!({
        "ruleId": finding::kind(check).0,
        "level": if matches!(check.verdict, Verdict::Fails(_)) { "error" } else { "warning" },
        "message": message::formatted(&explanation(check)),
        "locations": [locations.in_function(&check.location, check.function)],
        "properties": { "verdict": wording::verdict_name(&check.verdict), "text": check.text },
    });
    let labelled = |mut location: Value, label: &str| {
        location["message"] = message::plain(label);
        location
    };
    let related = wording::related_places(check).into_iter();
    let mut related =
        Vec::from_iter(related.map(|(at, label)| labelled(locations.range(at), &label)));
    for (id, location) in related.iter_mut().enumerate() {
        location["id"] = id.into();
    }
    if !related.is_empty() {
        entry["relatedLocations"] = related.into();
    }
    if let Some(failure) = &check.failure {
        let path = failure.path().into_iter().map(|it| {
            labelled(
                locations.in_function(&it.location, it.function),
                &wording::waypoint_label(&it),
            )
        });
        let end = labelled(entry["locations"][0].clone(), &wording::headline(check).to_string());
        let steps = Value::from_iter(path.chain([end]).map(|it| json!({ "location": it })));
        entry["codeFlows"] = json!([{ "threadFlows": [{ "locations": steps }] }]);
    }
    entry
}

fn explanation(check: &Check) -> Prose {
    let listed = |heading: &str, facts: Vec<String>| {
        facts.iter().enumerate().fold(Prose::default(), |list, (index, fact)| {
            list.words(if index == 0 { heading } else { ", " }).code(fact)
        })
    };
    let mut prose = wording::headline(check);
    if let Verdict::Unknown(doubt) = &check.verdict {
        prose = prose.words(": ").then(wording::reason(check, doubt));
        prose = prose.then(listed(". Known here: ", wording::facts(doubt.known)));
    }
    if let Some(failure) = &check.failure {
        prose = prose.then(listed(". In that run: ", wording::failing_values(failure.run)));
    }
    if let Some(need) = wording::need(check) {
        prose = prose.words(". Needs ").then(need);
    }
    prose.words(".")
}

fn notifications(snapshot: &Snapshot, results: &Results, locations: &Locations) -> Value {
    let notification = |kind: &str, text: &str, location: Value| {
        json!({
            "descriptor": { "id": kind },
            "level": "warning",
            "message": message::plain(text),
            "locations": [location],
        })
    };
    let problems = (snapshot.problems.iter())
        .map(|it| notification("project", &it.message, locations.file(&it.path)));
    let notes = (results.notes.iter()).map(|it| {
        notification(wording::note_name(it.kind), it.message, locations.range(&it.location))
    });
    let skipped = results.functions.iter().filter_map(|function| {
        let Status::Skipped(reason) = function.status() else { return None };
        let text = wording::skipped(function.name(), reason).to_string();
        Some(notification(
            "skipped",
            &text,
            locations.range(&function.locate(function.source().name)),
        ))
    });
    problems.chain(notes).chain(skipped).collect()
}
