//! `--baseline` and `--write-baseline`.

use std::fs;

use serde_json::{Value, json};

use crate::{PROVERS, Scratch, column};

const OLD: &str = "\
int g(void);
void f(void) {
    assert(g() > 0);
}
void h(void) {
    assert(g() != ' ');
}
";

fn adopted() -> Scratch {
    let scratch = Scratch::with(&[("src/a.c", OLD)]);
    let run = scratch.run("--write-baseline base.json src");
    assert_eq!((run.status, &*run.stderr), (0, ""));
    scratch
}

fn stored(scratch: &Scratch) -> Value {
    serde_json::from_slice(&fs::read(scratch.path("base.json")).unwrap()).unwrap()
}

#[test]
fn the_file_has_the_documented_shape() {
    let entry = |function, text| {
        json!({
            "file": "src/a.c", "function": function, "kind": "assert", "text": text,
            "verdict": "fails",
        })
    };
    let findings = [entry("f", "g() > 0"), entry("h", "g() != ' '")];
    assert_eq!(stored(&adopted()), json!({ "version": 1, "findings": findings }));
}

#[test]
fn it_outlasts_moves_layout_and_comments() {
    let scratch = adopted();
    let moved = "int g(void);\r\n\r\nvoid h(void){assert(g()!=' ');}\r\n\
                 void f(void)\r\n{\r\n\tassert( g ( ) /* why */\r\n > 0 );\r\n}\r\n";
    scratch.write("src/a.c", moved);
    let run = scratch.run("--baseline base.json src");
    assert_eq!(run.stdout, "2 checks in 2 functions: 2 fail\n2 accepted by base.json, 0 new\n");
    assert_eq!(run.status, 0);
}

#[test]
fn it_serves_another_checkout_from_any_folder() {
    let other = Scratch::with(&[("src/a.c", OLD), ("base.json", &stored(&adopted()).to_string())]);
    let mut command = other.command("check", "--baseline ../base.json a.c");
    assert!(command.current_dir(other.path("src")).output().unwrap().status.success());
}

#[test]
fn only_a_new_check_is_reported_even_if_it_reads_like_an_old_one() {
    let scratch = adopted();
    scratch.write("src/a.c", OLD.replace("> 0);", "> 0);\n    assert(g() > 0);"));
    let run = scratch.run("--baseline base.json src");
    assert_eq!((run.status, run.stdout.matches("error:").count()), (1, 1), "{}", run.stdout);
    assert!(run.stdout.contains("src/a.c:4:5") && run.stdout.ends_with(", 1 new\n"));
    let checks = &scratch.json("--baseline base.json src")["checks"];
    assert_eq!(column(checks, "verdict"), ["fails"; 3]);
    assert_eq!(json!([0, 1, 2].map(|it| &checks[it]["accepted"])), json!([true, null, true]));
}

#[test]
fn a_verdict_may_get_better_but_not_worse() {
    let scratch = adopted();
    assert_eq!(scratch.run(&format!("{PROVERS} --baseline base.json src")).status, 0);
    scratch.run(&format!("{PROVERS} --write-baseline base.json src"));
    assert_eq!(column(&stored(&scratch)["findings"], "verdict"), ["unknown"; 2]);
    assert_eq!(scratch.run("--baseline base.json src").status, 1);
}

#[test]
fn rewriting_drops_what_is_fixed_or_gone_and_keeps_other_files() {
    let scratch = adopted();
    let files = || column(&stored(&scratch)["findings"], "file").join(" ");
    scratch.write("b.c", OLD);
    scratch.run("--write-baseline base.json b.c");
    assert_eq!(files(), "b.c b.c src/a.c src/a.c");
    scratch.write("b.c", OLD.replace("g() > 0", "1"));
    let run = scratch.run("--baseline base.json b.c");
    assert!(run.status == 0 && run.stdout.contains("would drop 1 entry"), "{}", run.stdout);
    fs::remove_file(scratch.path("src/a.c")).unwrap();
    scratch.run("--write-baseline base.json b.c");
    assert_eq!(files(), "b.c");
}

#[test]
fn a_bad_file_is_refused_with_its_cause_and_never_overwritten() {
    let scratch = adopted();
    let good = stored(&scratch).to_string();
    for (text, cause) in [
        (&good[..good.len() / 2], "is damaged, or is not a baseline: EOF"),
        (&good.replace("fails", "fine"), "unknown variant `fine`"),
        (r#"{"findings": []}"#, "missing field `version`"),
        (r#"{"version": 2, "other": 0}"#, "has version 2, and this holds reads version 1"),
        (OLD, "is not a baseline"),
    ] {
        scratch.write("base.json", text);
        for flag in ["--baseline", "--write-baseline"] {
            let run = scratch.run(&format!("{flag} base.json src"));
            assert_eq!((run.status, &*run.stdout), (2, ""));
            assert!(
                run.stderr.contains("base.json") && run.stderr.contains(cause),
                "{}",
                run.stderr
            );
            assert_eq!(fs::read_to_string(scratch.path("base.json")).unwrap(), text);
        }
    }
    for (flag, cause) in [
        ("--baseline absent.json", "cannot be read"),
        ("--baseline src", "is not a regular file"),
        ("--write-baseline absent/base.json", "its folder does not exist"),
    ] {
        let run = scratch.run(&format!("{flag} src"));
        assert!(run.status == 2 && run.stderr.contains(cause), "{}", run.stderr);
    }
}
