//! Holds `fails` verdicts against gcc's builds of their reproducers.

use std::path::Path;

use crate::claims::Claims;
use crate::report::{Fault, Report};
use crate::reproduce::{is_about, reproduce};
use crate::subject::Subject;

/// Each takes a process of gcc, so of a program's failures only the last is tried.
pub fn confirm(subject: &Subject, claims: &Claims, folder: &Path, report: &mut Report) {
    let mut failing = claims.checks.iter().filter_map(|it| Some((it, it.reproducer.as_ref()?)));
    let Some((check, file)) = failing.next_back() else { return };
    let cause = match reproduce(&folder.join(file)) {
        Ok(None) => return,
        Ok(Some(complaint)) if is_about(&complaint, check.line as u64, &check.kind) => {
            return report.count("failures reproduced", 1);
        }
        Ok(Some(cause)) | Err(cause) => cause,
    };
    let message =
        format!("line {}: `{}` fails, but of its reproducer: {cause}", check.line, check.text);
    report.disagree(Fault::Verdict, subject, message);
}
