//! What only a terminal or a shell gets: the progress bar, colour and completions.

use std::process::{Command, Stdio};

use crate::Scratch;

const HOLDS: &str = env!("CARGO_BIN_EXE_holds");
const BAD: &str = "void f(int n) { n++; assert(n != 1); }\n";
const RED: &str = "\x1b[91m";

/// What a pseudo-terminal receives.
fn on_terminal(scratch: &Scratch, arguments: &str, variables: &[(&str, &str)]) -> String {
    let mut script = Command::new("/usr/bin/script");
    script.args(["--quiet", "--command", &format!("\"$HOLDS\" {arguments}"), "/dev/null"]);
    script.env_clear().env("HOLDS_CACHE_DIR", "");
    script.env("HOLDS", HOLDS).env("TERM", "xterm").envs(variables.iter().copied());
    let output = script.current_dir(scratch.path("")).stdin(Stdio::null()).output().unwrap();
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn a_terminal_gets_a_bar_that_is_erased_before_the_coloured_report() {
    let shown = on_terminal(&Scratch::with(&[("a.c", BAD)]), "check a.c", &[]);
    let (before, report) = shown.rsplit_once("\x1b[2K").expect(&shown);
    assert!(before.contains("Solving [") && before.contains("] 0/1"), "{before:?}");
    assert!(!before.contains("error") && !report.contains("Solving"), "{shown:?}");
    assert!(report.contains(RED), "{report:?}");
}

#[test]
fn no_color_removes_every_style() {
    let scratch = Scratch::with(&[("a.c", BAD)]);
    for arguments in ["check a.c", "check absent.c", "check --no-such-flag"] {
        assert!(on_terminal(&scratch, arguments, &[]).contains("\x1b[1m"));
        let shown = on_terminal(&scratch, arguments, &[("NO_COLOR", "1")]);
        assert!(shown.contains("error"), "{shown:?}");
        assert!(!shown.replace("\x1b[2K", "").contains('\x1b'), "{shown:?}");
    }
}

#[test]
fn pipes_files_and_dumb_terminals_get_plain_text_alone() {
    let scratch = Scratch::with(&[("a.c", BAD)]);
    let piped = scratch.run("a.c");
    assert!(piped.stderr.is_empty() && !piped.stdout.contains('\x1b'));
    let dumb = on_terminal(&scratch, "check --time-limit 120 a.c", &[("TERM", "dumb")]);
    assert_eq!(dumb.replace('\r', ""), piped.stdout);
    assert!(on_terminal(&scratch, "check --time-limit 120 a.c >out", &[]).contains("Solving"));
    assert_eq!(std::fs::read_to_string(scratch.path("out")).unwrap(), piped.stdout);
}

#[test]
fn bash_completes_commands_flags_and_values() {
    let complete = |line: &str| {
        let script = r#"source <("$0" completions bash); COMP_WORDS=(holds "$@"); COMP_CWORD=$#
            _holds holds "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; echo "${COMPREPLY[@]}""#;
        let output =
            Command::new("bash").args(["-c", script, HOLDS]).args(line.split(' ')).output();
        String::from_utf8(output.unwrap().stdout).unwrap()
    };
    assert_eq!(complete("doc"), "doctor\n");
    assert_eq!(complete("check --write-b"), "--write-baseline\n");
    assert_eq!(complete("check --format s"), "sarif\n");
    assert!(!complete("").contains("worker"));
}
