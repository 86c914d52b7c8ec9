//! A command that cannot run says why, prints no results, and ends with status 2.

use crate::Scratch;

const FILE: (&str, &str) = ("a.c", "int f(void) { return 1; }\n");

#[track_caller]
fn assert_refused(scratch: &Scratch, arguments: &str, cause: &str) {
    let run = scratch.run(arguments);
    assert_eq!((run.status, &*run.stdout), (2, ""), "{}", run.stderr);
    assert!(run.stderr.starts_with("error: ") && run.stderr.contains(cause), "{}", run.stderr);
}

#[test]
fn files_that_cannot_be_read() {
    let scratch =
        Scratch::with(&[FILE, ("empty/notes.txt", ""), ("binary.c", "\x7fELF\0\0\0\x01\0x")]);
    assert_refused(&scratch, "a.c gone.c", "gone.c: cannot be read: no such file");
    assert_refused(&scratch, "binary.c", "binary.c: cannot be read: it is not text");
    assert_refused(&scratch, "empty", "empty: has no C file");
    scratch.write("a.cpp", FILE.1);
    assert_refused(&scratch, "a.cpp", "a.cpp: is C++, and holds reads only C");
}

#[test]
fn arguments_that_make_no_sense() {
    let scratch = Scratch::with(&[FILE]);
    assert_refused(&scratch, "--entry start a.c", "no function `start` is defined");
    assert_refused(
        &scratch,
        "--engines cra,oracle a.c",
        "no such engine; this version has: fixpoint, cra",
    );
    assert_refused(&scratch, "--checks bounds,leaks a.c", "--checks: `leaks`: no such check");
    assert_refused(&scratch, "--solver newton a.c", "expected `tsmp` or `tstp`");
    assert_refused(&scratch, "--call-depth 99 a.c", "a call depth from 0 to 16");
    assert_refused(&scratch, "--jobs 0 a.c", "--jobs");
}

#[test]
fn project_files_that_are_invalid() {
    for (name, text, cause) in [
        ("holds.toml", "\ninclude = []", "holds.toml: line 2: unknown field `include`"),
        ("holds.toml", "target = 'pdp11'", "`pdp11`, expected `lp64` or `ilp32`"),
        ("holds.toml", "engines = []", "no engine is named"),
        ("holds.toml", "call-depth = -1", "a call depth from 0 to 16"),
        ("holds.toml", "excludes = ['[']", "`[` in `excludes`"),
        ("holds.toml", "database = 'out/db.json'", "out/db.json: cannot be read"),
        ("compile_commands.json", "[{", "compile_commands.json: not a compilation database"),
        ("compile_commands.json", r#"[{"file": "a.c"}]"#, "neither `command` nor `arguments`"),
        ("compile_commands.json", r#"[{"file": "a.c", "command": "cc 'x"}]"#, "an open quote"),
    ] {
        assert_refused(&Scratch::with(&[FILE, (name, text)]), "a.c", cause);
    }
}
