//! The cache on disk. Whatever is done to it, the answers are those of a cold run.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use serde_json::{Value, json};
use walkdir::WalkDir;

use crate::Scratch;

const PROGRAM: &str = "\
static int twice(int x) { return 2 * x; }
int sum(int n) {
    int s = 0;
    for (int i = 0; i < n; i++) s += twice(1);
    assert(s >= 0);
    assert(s != 10);
    return s;
}
";

fn project() -> Scratch {
    Scratch::with(&[("a.c", PROGRAM)])
}

fn cached(scratch: &Scratch, arguments: &str) -> Command {
    let mut command = scratch.command("check", &format!("a.c --format json {arguments}"));
    command.env("HOLDS_CACHE_DIR", scratch.path("cache")).stdout(Stdio::piped());
    command
}

fn report(mut command: Command) -> Value {
    serde_json::from_slice(&command.output().unwrap().stdout).unwrap()
}

fn entries(scratch: &Scratch) -> Vec<PathBuf> {
    let found = WalkDir::new(scratch.path("cache")).into_iter().flatten();
    found.filter(|it| it.file_type().is_file()).map(|it| it.into_path()).collect()
}

#[track_caller]
fn assert_same(report: &Value, cold: &Value) {
    assert_eq!(crate::column(&report["checks"], "verdict"), ["proved", "fails"]);
    assert_eq!((&report["checks"], &report["functions"]), (&cold["checks"], &cold["functions"]));
}

#[test]
fn a_second_run_solves_only_what_changed() {
    let scratch = project();
    let (cold, warm) = (report(cached(&scratch, "")), report(cached(&scratch, "")));
    assert_same(&warm, &cold);
    assert_eq!(cold["stats"], json!({ "analysed": 2, "reused": 0 }));
    assert_eq!(warm["stats"], json!({ "analysed": 0, "reused": 2 }));
    scratch.write("a.c", PROGRAM.replace("s != 10", "s != 11"));
    let edited = report(cached(&scratch, ""));
    assert_eq!(edited["stats"], json!({ "analysed": 1, "reused": 1 }));
    assert_eq!(crate::column(&edited["checks"], "verdict"), ["proved", "proved"]);
}

#[test]
fn kept_calls_follow_their_text_and_their_arguments() {
    let scratch = project();
    let calls = || {
        let report = report(cached(&scratch, ""));
        let call = &report["functions"][0]["called_with"][0];
        (call["line"].clone(), call["facts"].clone(), entries(&scratch).len())
    };
    let (line, facts, kept) = calls();
    assert_eq!((line, &facts), (json!(4), &json!(["x == 1"])));
    scratch.write("a.c", format!("\n{PROGRAM}"));
    assert_eq!(calls(), (json!(5), facts, kept));
    scratch.write("a.c", PROGRAM.replace("twice(1)", "twice(3)"));
    assert_eq!(calls().1, json!(["x == 3"]));
}

#[test]
fn no_cache_neither_reads_nor_writes() {
    let scratch = project();
    report(cached(&scratch, "--no-cache"));
    assert!(!scratch.path("cache").exists());
    report(cached(&scratch, ""));
    assert_eq!(report(cached(&scratch, "--no-cache"))["stats"]["reused"], 0);
}

#[test]
fn damaged_entries_are_solved_again_and_replaced() {
    let scratch = project();
    let cold = report(cached(&scratch, ""));
    let damages: [fn(&mut Vec<u8>); 4] = [
        |bytes| bytes.clear(),
        |bytes| bytes.truncate(bytes.len() / 2),
        |bytes| *bytes.last_mut().unwrap() ^= 1,
        |bytes| bytes.push(0),
    ];
    for damage in damages {
        for entry in entries(&scratch) {
            let mut bytes = fs::read(&entry).unwrap();
            damage(&mut bytes);
            fs::write(entry, bytes).unwrap();
        }
        let again = report(cached(&scratch, ""));
        assert_same(&again, &cold);
        assert_eq!(again["stats"]["reused"], 0);
    }
    assert_eq!(report(cached(&scratch, ""))["stats"]["analysed"], 0);
}

#[test]
fn what_the_clock_cut_short_is_not_kept() {
    let scratch = project();
    let mut hurried = Command::new(env!("CARGO_BIN_EXE_holds"));
    hurried.args(["check", "a.c", "--format", "json", "--time-limit", "0.000001"]);
    hurried.current_dir(scratch.path("")).env("HOLDS_CACHE_DIR", scratch.path("cache"));
    report(hurried);
    assert_same(&report(cached(&scratch, "")), &report(cached(&scratch, "--no-cache")));
}

#[track_caller]
fn assert_noted(report: &Value, cause: &str) {
    let message = format!("cannot be written, so results are not kept: {cause}");
    assert_eq!(crate::column(&report["notes"], "message"), [message]);
}

/// Permissions do not bind root, so a file stands where the folder should be.
#[test]
fn a_folder_that_cannot_be_written_is_one_note() {
    let scratch = project();
    scratch.write("cache", "mine");
    let blocked = report(cached(&scratch, ""));
    assert_same(&blocked, &report(cached(&scratch, "--no-cache")));
    assert_noted(&blocked, "not a directory");
    assert_eq!(fs::read(scratch.path("cache")).unwrap(), b"mine");
}

/// With a limit of 0 on the size of files, each write fails as it does on a full disk.
#[test]
fn a_full_disk_is_one_note_and_leaves_no_litter() {
    let scratch = project();
    let inner = cached(&scratch, "");
    let mut full = Command::new("sh");
    full.args(["-c", "trap '' XFSZ; ulimit -f 0; exec \"$@\"", "sh"]);
    full.arg(inner.get_program()).args(inner.get_args()).current_dir(scratch.path(""));
    full.env("HOLDS_CACHE_DIR", scratch.path("cache"));
    let full = report(full);
    assert_same(&full, &report(cached(&scratch, "--no-cache")));
    assert_noted(&full, "file too large");
    assert_eq!(entries(&scratch), Vec::<PathBuf>::new());
}

#[test]
fn processes_share_one_cache_at_the_same_time() {
    let scratch = project();
    let cold = report(cached(&scratch, "--no-cache"));
    for running in Vec::from_iter((0..4).map(|_| cached(&scratch, "").spawn().unwrap())) {
        let output = running.wait_with_output().unwrap().stdout;
        assert_same(&serde_json::from_slice(&output).unwrap(), &cold);
    }
    assert_eq!(report(cached(&scratch, ""))["stats"]["analysed"], 0);
}
