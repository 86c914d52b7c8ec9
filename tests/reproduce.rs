//! Compiles a reproducer by the command in its own comment, and runs it.

use std::path::Path;
use std::process::Command;

/// In seconds of CPU time.
const RUN_LIMIT: u32 = 10;

/// What it wrote to its standard error as it stopped. Absent if it says that it cannot force the
/// failure, or warns of a long run and meets the limit. Undefined behaviour traps, unless it is what
/// the reproducer is about.
pub fn reproduce(file: &Path) -> Result<Option<String>, String> {
    let text = std::fs::read_to_string(file).map_err(|cause| cause.to_string())?;
    let command =
        text.lines().find_map(|it| it.strip_prefix(" * Run: cc ")?.strip_suffix(" && ./a.out"));
    let command = command.ok_or("it has no command")?;
    let is_sanitised = command.contains("-fsanitize");
    let trap =
        if is_sanitised { "" } else { "-fsanitize=undefined -fsanitize-undefined-trap-on-error" };
    let folder = file.parent().unwrap();
    let compile = format!("gcc -pipe {trap} {command}");
    let compiled = Command::new("sh").args(["-c", &compile]).current_dir(folder).output().unwrap();
    if !compiled.status.success() {
        return Err(format!("it does not compile: {}", String::from_utf8_lossy(&compiled.stderr)));
    }
    if text.contains(" * It cannot force") {
        return Ok(None);
    }
    let run = format!("ulimit -St {RUN_LIMIT} && exec ./a.out");
    let ran = Command::new("sh").args(["-c", &run]).current_dir(folder).output().unwrap();
    if ran.status.to_string().contains("SIGXCPU") && text.contains(" * It may run for") {
        return Ok(None);
    }
    let complaint = String::from_utf8_lossy(&ran.stderr).into_owned();
    let has_aborted = ran.status.to_string().contains("SIGABRT");
    // The sanitiser does not watch a call through a null pointer.
    let is_caught =
        complaint.contains("runtime error") || ran.status.to_string().contains("SIGSEGV");
    match has_aborted || (is_sanitised && is_caught) {
        true => Ok(Some(complaint)),
        false => Err(format!("it ends with {}: {complaint}", ran.status)),
    }
}

/// Whether the complaint is about the check on that line. A stub says nothing, and a precondition
/// is on another line than its call.
pub fn is_about(complaint: &str, line: u64, kind: &str) -> bool {
    complaint.is_empty() || kind == "call" || complaint.contains(&format!(":{line}:"))
}
