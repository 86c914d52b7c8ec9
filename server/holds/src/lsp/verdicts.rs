//! Every check's verdict, for a client that draws marks of its own, and what a pending check's
//! verdict was before the edit. An earlier verdict is only ever handed out as earlier.

use std::collections::HashMap;

use holds_workspace::{Cause, Check, Doubt, Results, Snapshot, Verdict};
use serde_json::{Value, json};
use tower_lsp::lsp_types::notification::Notification;

use super::document::Document;
use crate::wording;

pub enum Verdicts {}

impl Notification for Verdicts {
    type Params = Value;
    const METHOD: &str = "holds/verdicts";
}

#[derive(Clone)]
pub struct Earlier {
    pub verdict: &'static str,
    pub is_open: bool,
    pub headline: String,
}

/// A check's function and condition, and how many with both come before it.
type Key = (String, String, usize);

#[derive(Default)]
pub struct History(HashMap<Key, Earlier>);

impl History {
    /// Takes in the results, and returns the last verdict of each check that is pending, or whose
    /// function no longer parses.
    pub fn advance(&mut self, results: &Results) -> Vec<Option<Earlier>> {
        let (mut before, mut counts) = (std::mem::take(&mut self.0), HashMap::new());
        let step = |check: &Check| {
            let (function, text) = (check.function.to_owned(), check.text.to_owned());
            let count = counts.entry((function.clone(), text.clone())).or_insert(0);
            *count += 1;
            let key = (function, text, *count - 1);
            if let Verdict::Pending | Verdict::Unknown(Doubt { cause: Cause::Skipped(_), .. }) =
                check.verdict
            {
                let earlier = before.remove(&key)?;
                self.0.insert(key, earlier.clone());
                return Some(earlier);
            }
            let (verdict, is_open) = (name(check), wording::is_outstanding(check));
            self.0.insert(
                key,
                Earlier { verdict, is_open, headline: wording::headline(check).to_string() },
            );
            None
        };
        results.checks.iter().map(step).collect()
    }
}

fn name(check: &Check) -> &'static str {
    match wording::is_open(&check.verdict) && !wording::is_outstanding(check) {
        true => "suppressed",
        false => wording::verdict_name(&check.verdict),
    }
}

/// `earlier` is indexed like the checks.
pub fn verdicts(
    document: &Document,
    snapshot: &Snapshot,
    results: &Results,
    earlier: &[Option<Earlier>],
) -> Value {
    let checks = results.checks.iter().zip(earlier).map(|(check, earlier)| {
        json!({
            "range": document.range(check.location.range.clone()),
            "verdict": name(check),
            "earlier": earlier.as_ref().map(|it| it.verdict),
        })
    });
    let checks = Vec::from_iter(checks);
    let state = match (snapshot.is_paused, snapshot.done) {
        (true, _) => "paused",
        (_, true) => "done",
        _ => "solving",
    };
    json!({ "uri": document.uri, "version": document.version, "state": state, "checks": checks })
}
