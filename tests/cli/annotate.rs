//! `holds annotate`, and comments that suppress a finding.

use std::fs;

use serde_json::{Value, json};

use crate::{Scratch, column};

const FILL: &str = "\
int table[8], total; // größe
static void note(int i) { table[i & 7] = 1; }

// holds: steps in O(n)
void fill(int *a, int n) {
\tfor (int i = 0; i < n; i++) {
\t\tint step = 2;
\t\ta[i] = step;
\t}
}

void mark(int n) {
\twhile (n > 0) {
\t\tnote(n);
\t\ttable[n-- & 7] = 2;
\t\ttotal = 1;
\t}
}
";

fn annotated(scratch: &Scratch) -> String {
    let run = scratch.subcommand("annotate", "--write a.c");
    assert_eq!((run.status, &*run.stderr), (0, ""));
    fs::read_to_string(scratch.path("a.c")).unwrap()
}

#[test]
fn it_prints_a_diff_unless_told_to_write() {
    let scratch = Scratch::with(&[("a.c", FILL)]);
    let diff = scratch.subcommand("annotate", "a.c").stdout;
    assert!(diff.starts_with("--- a.c\n+++ a.c\n@@ "), "{diff}");
    assert_eq!(fs::read_to_string(scratch.path("a.c")).unwrap(), FILL);
    let text = annotated(&scratch);
    for line in [
        "\t  loop assigns a[0 .. n - 1], i; // holds\n",
        "  assigns a[0 .. n - 1]; // holds\n",
        "  assigns table[..], total; // holds\n",
        "\t  loop assigns table[..], n, total; // holds\n",
    ] {
        assert!(text.contains(line) && diff.contains(&format!("+{line}")), "{line} in {text}");
    }
    assert_eq!(scratch.subcommand("annotate", "a.c").stdout, "");
    let report = scratch.json("a.c");
    assert!(column(&report["checks"], "kind").contains(&"budget"), "{report}");
    assert_eq!(report["notes"], json!([]));
    assert!(!column(&report["checks"], "verdict").contains(&"fails"), "{report}");
}

#[test]
fn it_replaces_its_own_lines_and_keeps_the_users() {
    let program =
        "int g;\n/*@ requires n > 0;\n    assigns g; */\nint f(int n) { return n + 1; }\n";
    let scratch = Scratch::with(&[("a.c", program)]);
    let expected = "int g;\n/*@\n  requires n > 0;\n    assigns g; \n  \
        ensures \\result == n + 1; // holds\n*/\nint f(int n) { return n + 1; }\n";
    assert_eq!(annotated(&scratch), expected);
    scratch.write("a.c", expected.replace("return n + 1", "return n + 2"));
    assert_eq!(annotated(&scratch), expected.replace("n + 1", "n + 2"));
}

#[test]
fn a_contract_names_only_what_is_declared_before_it() {
    let program = "void set(void);\nint id(int n) { return n; }\n\
        int next(void) { static int n; return ++n; }\nvoid early(void) { set(); }\n\
        int late;\nvoid set(void) { late = 1; }\n";
    let text = annotated(&Scratch::with(&[("a.c", program)]));
    assert!(text.contains("return ++n; }\nvoid early"), "{text}");
    assert!(text.contains("return n; }\nint next"), "{text}");
    assert!(text.contains("assigns late; // holds\n*/\nvoid set(void) {"), "{text}");
}

#[test]
fn no_place_is_listed_beside_one_that_contains_it() {
    let program = "int m[4][4];\nvoid f(int i, int j) { m[1][2] = 0; m[i++][j++] = 1; }\n";
    let text = annotated(&Scratch::with(&[("a.c", program)]));
    assert!(text.contains("  assigns m[..][..]; // holds\n"), "{text}");
}

#[test]
fn it_keeps_the_encoding_and_the_line_endings() {
    let expected = annotated(&Scratch::with(&[("a.c", FILL)]));
    let savers: [fn(&str) -> Vec<u8>; 6] = [
        |text| text.replace('\n', "\r\n").into(),
        |text| text.replace('\n', "\r").into(),
        |text| format!("\u{feff}{}\x1a", text.trim_end()).into(),
        |text| text.chars().map(|it| it as u8).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    for save in savers {
        let scratch = Scratch::with(&[]);
        scratch.write("a.c", save(FILL));
        assert_eq!(scratch.subcommand("annotate", "--write a.c").status, 0);
        assert_eq!(fs::read(scratch.path("a.c")).unwrap(), save(&expected));
    }
}

#[test]
fn a_read_only_file_is_left_as_it_was() {
    let scratch = Scratch::with(&[("a.c", FILL)]);
    let mut permissions = fs::metadata(scratch.path("a.c")).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(scratch.path("a.c"), permissions).unwrap();
    let run = scratch.subcommand("annotate", "--write a.c");
    assert!(run.status == 2 && run.stderr.contains("it is read-only"), "{}", run.stderr);
    assert_eq!(fs::read_to_string(scratch.path("a.c")).unwrap(), FILL);
}

#[test]
fn a_suppressed_check_is_reported_as_such_and_passes() {
    let program = "int get(void);\nvoid f(void) {\n  // holds: ignore: see http://a/b\n  \
        assert(get() > 0);\n  assert(get() > 1); /* holds: ignore: known */\n}\n";
    let scratch = Scratch::with(&[("a.c", program)]);
    let run = scratch.run("a.c");
    assert_eq!((run.status, &*run.stdout), (0, "2 checks in 1 function: 2 fail (2 suppressed)\n"));
    assert_eq!(column(&scratch.json("a.c")["checks"], "suppressed"), ["see http://a/b", "known"]);
    let sarif: Value = serde_json::from_str(&scratch.run("--format sarif a.c").stdout).unwrap();
    let expected = json!([{ "kind": "inSource", "justification": "known" }]);
    assert_eq!(sarif["runs"][0]["results"][1]["suppressions"], expected);

    scratch.write("a.c", program.replace("*/\n", "*/\n  assert(get() > 2);\n"));
    assert_eq!(scratch.run("a.c").status, 1);
    scratch.write("a.c", program.replace(": known", ""));
    let run = scratch.run("a.c");
    assert!(run.status == 1 && run.stdout.contains("give a reason"), "{}", run.stdout);
}
