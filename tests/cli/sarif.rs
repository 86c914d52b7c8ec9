//! `--format sarif`. Every report that a test reads is first validated against the schema.

use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;

use serde_json::{Value, json};

use crate::{PROVERS, Scratch, column};

const VALIDATE: &str = "
import json, sys, jsonschema
schema, report = (json.load(open(path, 'rb')) for path in sys.argv[1:])
jsonschema.Draft7Validator(schema, format_checker=jsonschema.FormatChecker()).validate(report)
";

/// Cargo downloads the package that carries it.
static SCHEMA: LazyLock<PathBuf> = LazyLock::new(|| {
    let output =
        Command::new(env!("CARGO")).args(["metadata", "--format-version=1"]).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let metadata: Value = serde_json::from_slice(&output.stdout).unwrap();
    let mut packages = metadata["packages"].as_array().unwrap().iter();
    let package = packages.find(|it| it["name"] == "serde-sarif").unwrap();
    PathBuf::from(package["manifest_path"].as_str().unwrap()).with_file_name("src/schema.json")
});

const SIGN: &str = "\
static int sign(int n) {
    if (n < 0)
        return -1;
    /* é😀 */ assert(n != 4);
    return 1;
}
int run(int n) { assert(n == n); return sign(n); }
";

impl Scratch {
    fn validate(&self, report: &Value) -> Result<(), String> {
        self.write("report.sarif", report.to_string());
        let mut python = Command::new("/usr/bin/python3");
        python.args(["-c", VALIDATE]).arg(&*SCHEMA).arg(self.path("report.sarif"));
        let output = python.output().unwrap();
        output.status.success().then_some(()).ok_or(String::from_utf8_lossy(&output.stderr).into())
    }

    /// The report's one run.
    #[track_caller]
    fn sarif(&self, arguments: &str) -> Value {
        let run = self.run(&format!("--format sarif {arguments}"));
        assert!(run.status < 2 && run.stderr.is_empty(), "{}", run.stderr);
        let report: Value = serde_json::from_str(&run.stdout).unwrap();
        self.validate(&report).unwrap_or_else(|cause| panic!("{cause}"));
        report["runs"][0].clone()
    }
}

/// What lies at a JSON pointer in each entry of a list.
fn each(list: &Value, pointer: &str) -> Value {
    list.as_array().unwrap().iter().map(|it| it.pointer(pointer).unwrap().clone()).collect()
}

#[test]
fn the_validator_refuses_a_bad_line_and_a_bad_uri() {
    let validate = |uri: &str, line: u32| {
        let at = json!({ "artifactLocation": { "uri": uri }, "region": { "startLine": line } });
        let result =
            json!({ "message": { "text": "x" }, "locations": [{ "physicalLocation": at }] });
        let run = json!({ "tool": { "driver": { "name": "x" } }, "results": [result] });
        Scratch::with(&[]).validate(&json!({ "version": "2.1.0", "runs": [run] }))
    };
    assert_eq!(validate("a.c", 1), Ok(()));
    assert!(validate("a.c", 0).unwrap_err().contains("minimum"));
    assert!(validate("a b.c", 1).unwrap_err().contains("uri-reference"));
}

#[test]
fn a_failure_is_an_error_with_its_run_as_a_code_flow() {
    let run = Scratch::with(&[("src/a#[1]é.c", SIGN)]).sarif("src");
    assert_eq!(column(&run["results"], "level"), ["error"]);
    assert_eq!(column(&run["tool"]["driver"]["rules"], "id"), ["assert"]);
    let result = &run["results"][0];
    let text = result["message"]["text"].as_str().unwrap();
    assert!(text.starts_with("`n != 4` fails when called from `run` for n = 4"), "{text}");
    let place = json!({
        "artifactLocation": { "uri": "src/a%23%5B1%5D%C3%A9.c", "uriBaseId": "%SRCROOT%" },
        "region": { "startLine": 4, "startColumn": 14, "endLine": 4, "endColumn": 28 },
    });
    assert_eq!(result["locations"][0]["physicalLocation"], place);
    let steps = &result["codeFlows"][0]["threadFlows"][0]["locations"];
    assert_eq!(each(steps, "/location/physicalLocation/region/startLine"), json!([7, 2, 4]));
    assert_eq!(steps[1]["location"]["message"]["text"], "`n < 0` is false");
}

#[test]
fn an_unknown_check_is_a_warning_that_points_at_its_callers() {
    let run = Scratch::with(&[("a.c", SIGN)]).sarif(&format!("{PROVERS} a.c"));
    let result = &run["results"][0];
    assert_eq!([&result["level"], &result["properties"]["verdict"]], ["warning", "unknown"]);
    assert_eq!(
        each(&result["relatedLocations"], "/message/text"),
        json!(["`run` calls `sign` here"])
    );
    assert!(result.get("codeFlows").is_none());
}

#[test]
fn what_could_not_be_read_is_a_notification() {
    let scratch = Scratch::with(&[
        ("holds.toml", "includes = ['absent']"),
        ("a.c", "#include \"gone.h\"\nint f(void) { return 1 +; }\n"),
    ]);
    let run = scratch.sarif("a.c");
    assert_eq!(run["results"], json!([]));
    let kinds = each(&run["invocations"][0]["toolExecutionNotifications"], "/descriptor/id");
    for kind in ["project", "missing-header", "skipped"] {
        assert!(kinds.as_array().unwrap().contains(&kind.into()), "no {kind} in {kinds}");
    }
}

#[test]
fn the_users_text_makes_no_link_or_placeholder() {
    let source = "void f(int (**t)(int), char c) { int k = t[0](1); assert(t[k](1) || c == '{'); }";
    let run = Scratch::with(&[("a.c", source)]).sarif(&format!("{PROVERS} a.c"));
    let result = &run["results"][0];
    let [text, markdown] = ["text", "markdown"].map(|it| result["message"][it].as_str().unwrap());
    assert!(text.starts_with(r"cannot prove `t\[k\](1) || c == '{{'`"), "{text}");
    assert!(markdown.starts_with("cannot prove `t[k](1) || c == '{{'`"), "{markdown}");
    assert_eq!(result["properties"]["text"], "t[k](1) || c == '{'");
}

#[test]
fn fingerprints_are_distinct_and_outlast_moves_and_layout() {
    let prints = |source: &str| {
        let run = Scratch::with(&[("a.c", source)]).sarif("a.c");
        each(&run["results"], "/partialFingerprints/holdsCheck~1v1")
    };
    let before = prints("int g(void);\nvoid f(void) { assert(g() > 0); assert(g() > 0); }");
    assert_ne!(before[0], before[1]);
    let after = "\n\nint g(void);\nvoid f(void)\n{\n\tassert( g()>0 );\n\tassert(g()\n > 0);\n}";
    assert_eq!(prints(after), before);
    assert_ne!(prints("int g(void);\nvoid f(void) { assert(g() > 1); }")[0], before[0]);
}

#[test]
fn what_the_baseline_accepts_is_suppressed() {
    let scratch = Scratch::with(&[("a.c", SIGN)]);
    scratch.run("--write-baseline old.json a.c");
    scratch.write("a.c", format!("{SIGN}void more(void) {{ assert(0); }}\n"));
    let results = &scratch.sarif("--baseline old.json a.c")["results"];
    assert_eq!(column(results, "baselineState"), ["unchanged", "new"]);
    assert_eq!(results[0]["suppressions"][0]["kind"], "external");
    assert_eq!(results[1]["suppressions"], json!([]));
}
