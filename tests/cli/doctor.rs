//! `holds doctor`.

use crate::Scratch;

#[track_caller]
fn assert_shows(report: &str, parts: &[&str]) {
    let words = report.split_whitespace().collect::<Vec<_>>().join(" ");
    for part in parts {
        assert!(words.contains(part), "no {part:?} in {report}");
    }
}

#[test]
fn it_names_the_z3_that_is_loaded() {
    let run = Scratch::with(&[]).subcommand("doctor", "");
    let line = run.stdout.lines().find_map(|line| line.strip_prefix("Z3 ")).unwrap();
    let (version, library) = line.split_once(" at ").unwrap();
    assert!(version.starts_with(env!("Z3_SYS_Z3_VERSION")), "{version}");
    assert!(library.contains("libz3.so") && std::path::Path::new(library).is_file(), "{library}");
    assert_eq!(run.status, 0);
}

#[test]
fn it_shows_every_layer_of_flags_and_the_headers_that_were_read() {
    let scratch = Scratch::with(&[
        ("holds.toml", "defines = ['B=2']\nchecks = ['null']\nengines = ['cra']"),
        ("compile_flags.txt", "-DA\n-Iinc\n-m32\n-std=c99\n"),
        ("inc/a.h", "#include <stdbool.h>\n"),
        ("a.c", "#include \"a.h\"\n"),
        ("b.c", ""),
    ]);
    let run = scratch.subcommand("doctor", "-DC -I gone a.c");
    let parts = [
        "a.c settings holds.toml flags from compile_flags.txt",
        "target ilp32, signed char, c99 flags -DA -DB=2 -DC",
        "checks null engines cra linked 2 C files",
        "search path gone (does not exist) inc <compiler> (built in, 1 read)",
        "your headers inc/a.h",
    ];
    assert_shows(&run.stdout, &parts);
    assert!(run.status == 0 && run.stdout.ends_with("inc/a.h\n") && !run.stdout.contains("b.c"));
    assert_shows(&scratch.subcommand("doctor", ".").stdout, &["a.c, b.c settings"]);
    assert_shows(&scratch.subcommand("doctor", "inc/a.h").stdout, &["a.c settings"]);
}

#[test]
fn a_missing_header_and_a_bad_project_file_set_the_status() {
    let scratch = Scratch::with(&[("a.c", "\n#include \"gone.h\"\n")]);
    let run = scratch.subcommand("doctor", "a.c");
    assert_shows(&run.stdout, &["flags from a guess", "a.c:2: cannot find the header `gone.h`"]);
    assert_eq!(run.status, 1);
    scratch.write("holds.toml", "target = 3");
    let run = scratch.subcommand("doctor", "a.c");
    assert_shows(&run.stderr, &["holds.toml: line 1"]);
    assert!(run.status == 2 && run.stdout.contains("search path"));
}
