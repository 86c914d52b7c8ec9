//! ACSL that is in the file. Its verdicts are tested by `fixtures/acsl`.

use std::collections::BTreeMap;
use std::path::Path;
use std::{env, fs, thread};

use serde_json::{Value, json};
use walkdir::WalkDir;

use crate::column;
use crate::scratch::Scratch;

fn list(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

#[test]
fn each_clause_has_its_own_kind() {
    let program =
        "/*@ requires n >= 0;\n  @ ensures done: \\result == n;\n  @ assigns \\nothing;\n  @*/
        int f(int n) {
            int i = 0;
            /*@ loop invariant i <= n; // holds
                loop assigns i;
                loop variant n - i; */
            while (i < n) i++;
            //@ assert i == n;
            return i;
        }";
    let report = Scratch::with(&[("a.c", program)]).json("a.c");
    assert_eq!(
        column(&report["checks"], "kind").join(" "),
        "requires ensures assigns loop-invariant loop-assigns loop-variant assert"
    );
    assert_eq!(column(&report["checks"], "text")[1], "\\result == n");
    assert_eq!(column(&report["checks"], "verdict")[1..], ["proved"; 6]);
}

#[test]
fn a_clause_outside_the_subset_gets_a_note_and_no_verdict() {
    let cases = [
        ("requires \\valid(p);", "", "`\\valid` is not supported"),
        ("requires \\forall integer k; p[k] > 0;", "", "can be proved, but not assumed"),
        ("ensures !(\\forall integer k; k > n);", "", "may stand only after `==>`"),
        ("ensures (\\forall integer k; k > n) ==> \\false;", "", "may stand only after `==>`"),
        ("ensures \\exists integer k; k > n;", "", "`\\exists` is not supported"),
        ("ensures strlen(p) > 0;", "", "it calls `strlen`"),
        ("ensures local == 0;", "", "`local` is not declared"),
        ("ensures \\result > 0;", "", "the function has no result"),
        ("ensures n > 0", "", "it does not end in `;`"),
        ("assigns n + 1; assigns *p;", "", "it adds to another that is not checked"),
        ("behavior b: assumes n > 0; ensures \\false;", "", "behaviours are not supported"),
        ("ensures f::absent == 0;", "", "`f::absent` is not declared"),
        ("assigns (&p)[0 .. 1][..];", "", "a range of pointers is not supported"),
        ("decreases n;", "", "clauses of this kind are not supported"),
        ("", "assert \\at(local, Pre) == 0;", "`local` does not exist on entry"),
        ("", "assert \\old(n) == 0;", "`\\old` belongs in `ensures`"),
        ("", "assert n++;", "another effect"),
        ("", "loop invariant n > 0;", "right before a loop"),
        ("", "requires n > 0;", "before a function"),
    ];
    for (contract, inner, reason) in cases {
        let program = format!(
            "/*@ {contract} */\nvoid f(int *p, int n) {{ int local = 0; /*@ {inner} */ *p = local; }}"
        );
        let scratch = Scratch::with(&[("a.c", &program)]);
        let run = scratch.run("a.c");
        assert!((run.stdout + &run.stderr).contains(reason), "{program}");
        assert_eq!(scratch.verdicts("a.c"), "", "{program}");
    }
}

#[test]
fn a_contract_may_not_leave_open_which_variable_it_means() {
    let program =
        |name| format!("int n;\n//@ ensures {name} == 1;\nvoid f(void) {{ static int n; n = 1; }}");
    let run = Scratch::with(&[("a.c", &program("n"))]).run("a.c");
    assert!((run.stdout + &run.stderr).contains("`n` may mean the global or `f::n`"));
    assert_eq!(Scratch::with(&[("a.c", &program("f::n"))]).verdicts("a.c"), "proved");
}

#[test]
fn comments_of_other_tools_get_no_note() {
    let program =
        "/*@{*/ /*@null@*/ char *p; //@} requires nothing;\n/*@ -usedef; @*/ int f(void);";
    let run = Scratch::with(&[("a.c", program)]).run("a.c");
    assert!(!(run.stdout + &run.stderr).contains("ACSL"));
}

#[test]
fn a_contract_is_trusted_only_while_no_file_has_the_body() {
    let scratch = Scratch::with(&[
        ("f.h", "//@ ensures \\result > 0;\nint f(void);\n"),
        ("a.c", "#include <assert.h>\n#include \"f.h\"\nvoid g(void) { assert(f() > 0); }"),
        ("f.c", "#include \"f.h\"\nint f(void) { return 0; }"),
    ]);
    assert_eq!(scratch.verdicts("a.c f.c"), "fails fails");
    fs::remove_file(scratch.path("f.c")).unwrap();
    assert_eq!(scratch.verdicts("a.c"), "proved");
    assert_eq!(column(&scratch.json("a.c")["functions"], "name"), ["g"]);
}

/// The text with the report's facts as comments, each on the line of its function or loop.
fn annotated(source: &str, report: &Value) -> (String, usize) {
    let mut lines = Vec::from_iter(source.lines().map(String::from));
    let mut owners = BTreeMap::<usize, Vec<Vec<String>>>::new();
    let mut add = |owner: &Value, clauses| {
        owners.entry(owner["line"].as_u64().unwrap() as usize - 1).or_default().push(clauses);
    };
    let clauses = |keyword: &str, facts: &Value| {
        Vec::from_iter(list(facts).map(|it| format!("{keyword} {};", it.as_str().unwrap())))
    };
    let is_loop = |line: &Value| {
        let text = lines[line.as_u64().unwrap() as usize - 1].trim_start();
        ["for (", "while (", "do "].iter().any(|keyword| text.starts_with(keyword))
    };
    for function in list(&report["functions"]).filter(|it| it["status"] == "analysed") {
        let mut contract = clauses("ensures", &function["ensures"]);
        let places = Vec::from_iter(list(&function["assigns"]).filter_map(Value::as_str));
        let places = if places.is_empty() { "\\nothing".into() } else { places.join(", ") };
        contract.push(format!("assigns {places};"));
        add(function, contract);
        // The invariants are inductive only together.
        if list(&function["loops"]).all(|it| is_loop(&it["line"])) {
            list(&function["loops"])
                .for_each(|it| add(it, clauses("loop invariant", &it["invariants"])));
        }
    }
    let mut count = 0;
    for (line, all) in owners.into_iter().filter(|(_, all)| !all[0].is_empty()) {
        lines[line].insert_str(0, &format!("/*@ {} */ ", all[0].join(" ").replace("*/", "* /")));
        count += all[0].len();
    }
    (lines.join("\n"), count)
}

/// What goes wrong when a fixture is given its own facts, and how many clauses those are.
fn read_back(path: &Path) -> (Vec<String>, usize) {
    let source = fs::read_to_string(path).unwrap();
    let flags =
        source.lines().next().and_then(|it| it.split_once("// flags:")).map_or("", |it| it.1);
    let mut words = Vec::from_iter(flags.split_whitespace());
    if let Some(at) = words.iter().position(|it| *it == "--engines") {
        words.drain(at..at + 2);
    }
    let flags = words.join(" ");
    let check = |text: &str| Scratch::with(&[("a.c", text)]).json(&format!("--jobs 1 {flags} a.c"));
    let before = check(&source);
    let (text, count) = annotated(&source, &before);
    let after = check(&text);
    let is_clause =
        |it: &&Value| matches!(it["kind"].as_str(), Some("ensures" | "assigns" | "loop-invariant"));
    let (clauses, others): (Vec<_>, Vec<_>) = list(&after["checks"]).partition(is_clause);
    let unproved =
        clauses.iter().filter(|it| it["verdict"] != "proved" && it["verdict"] != "unreachable");
    let mut wrong =
        Vec::from_iter(unproved.map(|it| {
            format!("{}: {} {} is {}", it["line"], it["kind"], it["text"], it["verdict"])
        }));
    if clauses.len() != count {
        wrong.push(format!(" {} of {count} clauses are read: {}", clauses.len(), after["notes"]));
    }
    for (old, new) in list(&before["checks"]).zip(others) {
        if old["verdict"] != new["verdict"] && old["verdict"] != "unknown" {
            wrong.push(format!("{}: {} becomes {}", old["line"], old["verdict"], new["verdict"]));
        }
    }
    for (old, new) in list(&before["functions"]).zip(list(&after["functions"])) {
        let invariants =
            |it: &Value| Value::from_iter(list(&it["loops"]).map(|it| it["invariants"].clone()));
        let shown = |it: &Value| json!([it["bounds"], it["ensures"], invariants(it)]);
        if shown(old) != shown(new) {
            wrong.push(format!("{}: {} becomes {}", old["line"], shown(old), shown(new)));
        }
    }
    (wrong.into_iter().map(|it| format!("{}:{it}", path.display())).collect(), count)
}

/// `FIXTURE=text` takes the files whose path contains the text, in place of these.
const READ_BACK: [&str; 6] = ["arrays", "calls", "integers", "loops", "memory", "summaries"];

#[test]
fn inserted_facts_come_back_proved_and_change_no_other_result() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures").canonicalize().unwrap();
    let is_wanted = |path: &Path| match env::var("FIXTURE") {
        Ok(text) => path.to_string_lossy().contains(&text),
        Err(_) => READ_BACK.iter().any(|folder| path.starts_with(root.join(folder))),
    };
    let files =
        WalkDir::new(&root).sort_by_file_name().into_iter().map(|it| it.unwrap().into_path());
    let is_source = |path: &Path| path.extension().is_some_and(|it| it == "c");
    let files = Vec::from_iter(files.filter(|path| is_source(path) && is_wanted(path)));
    let results = thread::scope(|scope| {
        let half = |first| files.iter().skip(first).step_by(2).map(|it| read_back(it));
        let threads = [0, 1].map(|first| scope.spawn(move || Vec::from_iter(half(first))));
        threads.map(|it| it.join().unwrap()).concat()
    });
    let count: usize = results.iter().map(|it| it.1).sum();
    let wrong = Vec::from_iter(results.into_iter().flat_map(|it| it.0));
    println!("{count} clauses in {} files", files.len());
    assert!(count > 0 && wrong.is_empty(), "{}", wrong.join("\n"));
}
