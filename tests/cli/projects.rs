//! Flags, project files, and calls across files.

use serde_json::json;

use crate::{Scratch, column};

const CALLER: &str = "int one(void); void f(void) { int x = one(); assert(x == 1); }\n";
const CALLEE: &str = "int one(void) { assert(2 > 1); return 1; }\n";

/// Each check is proved only if one option is honoured.
const CONFIGURED: [(&str, &str); 2] = [
    (
        "src/a.c",
        "#include <config.h>
         void header(void) { assert(FROM_HEADER == 1); }
         void define(void) { assert(FROM_FLAG == 2); }
         void model(void) { assert(sizeof(long) == 4); }
         void sign(void) { assert((char)-1 > 0); }",
    ),
    ("inc/config.h", "#define FROM_HEADER 1\n"),
];
const ALL_HONOURED: &str = "proved proved proved proved";

#[test]
fn options_come_from_the_command_line() {
    let scratch = Scratch::with(&CONFIGURED);
    assert_eq!(scratch.verdicts("src/a.c"), "unknown unknown fails fails");
    let flags = "-Iinc -D FROM_FLAG=2 --target ilp32 --unsigned-char src/a.c";
    assert_eq!(scratch.verdicts(flags), ALL_HONOURED);
}

#[test]
fn options_come_from_each_kind_of_project_file() {
    let flags = "-I../inc -DFROM_FLAG=2 -m32 -funsigned-char";
    let arguments: Vec<_> = ["cc"].into_iter().chain(flags.split(' ')).collect();
    let by_command =
        json!([{ "directory": "src", "file": "a.c", "command": format!("cc {flags}") }]);
    let by_arguments = json!([{ "directory": ".", "file": "../src/a.c", "arguments": arguments }]);
    let manifest =
        "includes = ['inc']\ndefines = ['FROM_FLAG=2']\ntarget = 'ilp32'\nunsigned-char = true";
    for (name, text) in [
        ("compile_commands.json", by_command.to_string()),
        ("build/compile_commands.json", by_arguments.to_string()),
        ("compile_flags.txt", flags.replace("../", "").replace(' ', "\r\n")),
        ("holds.toml", manifest.into()),
    ] {
        let scratch = Scratch::with(&CONFIGURED);
        scratch.write(name, text);
        assert_eq!(scratch.verdicts("src/a.c"), ALL_HONOURED, "{name}");
        assert_eq!(scratch.verdicts(if name.ends_with("json") { name } else { "." }), ALL_HONOURED);
    }
}

#[test]
fn headers_are_guessed_without_hiding_the_librarys() {
    let text = "#include <api.h>\n#include <limits.h>\nvoid f(void) { assert(API < INT_MAX); }";
    let files = [("src/a.c", text), ("include/api.h", "#define API 1"), ("src/limits.h", "")];
    assert_eq!(Scratch::with(&files).verdicts("src/a.c"), "proved");
}

#[test]
fn a_command_is_not_run_and_its_unmodelled_flags_are_noted() {
    let command = "touch ran; cc $(touch ran) -fwrapv a.c";
    let database = json!([{ "directory": ".", "file": "a.c", "command": command }]).to_string();
    let scratch = Scratch::with(&[("a.c", CALLEE), ("compile_commands.json", &database)]);
    let report = scratch.json("a.c");
    assert!(column(&report["notes"], "message")[0].starts_with("`-fwrapv` is not modelled"));
    assert!(!scratch.path("ran").exists());
}

#[test]
fn several_flags_on_a_line_of_compile_flags_are_noted() {
    let flags = "# why\n-D\tA=1 - 2\n-Wall -m32\n";
    let text = "void f(void) { assert(A == -1); }";
    let report = Scratch::with(&[("a.c", text), ("compile_flags.txt", flags)]).json("a.c");
    let note = "line 3: `-Wall -m32` is read as one flag; put each flag on a line of its own";
    assert_eq!(column(&report["notes"], "message"), [note]);
    assert_eq!(column(&report["checks"], "verdict"), ["proved"]);
}

#[test]
fn an_include_folder_that_is_not_there_is_noted() {
    let database = json!([{ "directory": ".", "file": "a.c", "command": "cc" }]).to_string();
    let manifest = ("holds.toml", "includes = ['.', 'incldue']");
    let scratch = Scratch::with(&[("a.c", CALLEE), manifest, ("compile_commands.json", &database)]);
    for path in ["a.c", "compile_commands.json"] {
        let report = scratch.json(path);
        assert_eq!(
            column(&report["notes"], "message"),
            ["`incldue` in `includes` is not a folder"]
        );
        assert_eq!(column(&report["checks"], "verdict"), ["proved"]);
    }
}

#[test]
fn a_single_file_sees_others_only_through_a_project_file() {
    let scratch = Scratch::with(&[("a.c", CALLER), ("lib/b.c", CALLEE)]);
    assert_eq!(scratch.verdicts("a.c"), "fails");
    assert_eq!(scratch.verdicts("a.c lib/b.c"), "proved proved");
    assert_eq!(scratch.verdicts(". a.c"), "proved proved");
    scratch.write("holds.toml", "");
    assert_eq!(scratch.verdicts("a.c"), "proved");
    scratch.write("holds.toml", "excludes = ['lib']");
    assert_eq!(scratch.verdicts("."), "fails");
}

#[test]
fn files_named_together_keep_their_own_headers() {
    let text = |name| format!("#include <own.h>\nvoid {name}(void) {{ assert(OWN == '{name}'); }}");
    let scratch = Scratch::with(&[
        ("a/src/a.c", &text("a")),
        ("a/include/own.h", "#define OWN 'a'"),
        ("b/src/b.c", &text("b")),
        ("b/include/own.h", "#define OWN 'b'"),
    ]);
    assert_eq!(scratch.verdicts("a/src/a.c b/src/b.c"), "proved proved");
}

#[test]
fn a_database_decides_which_files_are_linked() {
    let entry = |file| json!({ "directory": ".", "file": file, "arguments": ["cc"] });
    let database = json!(["a.c", "b.c", "generated.c", "other.cpp"].map(entry)).to_string();
    let scratch = Scratch::with(&[("a.c", CALLER), ("b.c", CALLEE), ("unbuilt.c", CALLEE)]);
    assert_eq!(scratch.verdicts("."), "unknown proved proved");
    scratch.write("compile_commands.json", database);
    let report = scratch.json(".");
    assert_eq!(column(&report["checks"], "verdict"), ["proved", "proved"]);
    assert_eq!(column(&report["notes"], "file"), ["generated.c"]);
}

#[test]
fn programs_in_one_folder_keep_their_own_globals() {
    let program = |value| format!("int g = {value}; int main(void) {{ assert(g == 1); }}");
    let scratch = Scratch::with(&[("a.c", &program(1)), ("b.c", &program(2))]);
    assert_eq!(scratch.verdicts("."), "proved fails");
}

#[test]
fn a_check_in_a_header_is_reported_once_with_its_worst_verdict() {
    let user = |name, value| format!("#include \"h.h\"\nvoid {name}(void) {{ f({value}); }}");
    let header = ("h.h", "static void f(int x) { assert(x); }");
    let scratch = Scratch::with(&[header, ("a.c", &user("a", 1)), ("b.c", &user("b", 0))]);
    assert_eq!(scratch.verdicts("a.c"), "proved");
    assert_eq!(scratch.verdicts("."), "fails");
}

#[test]
fn an_included_c_file_is_no_unit_of_its_own() {
    let scratch = Scratch::with(&[("a.c", CALLER), ("b.c", CALLEE), ("all.c", "#include \"b.c\"")]);
    assert_eq!(scratch.verdicts("."), "proved proved");
}

#[test]
fn the_parts_of_an_amalgamation_share_their_statics() {
    let scratch = Scratch::with(&[
        ("all.c", "#include \"a.c\"\n#include \"b.c\"\n"),
        ("h.h", "static void s(int x);"),
        ("a.c", "#include \"h.h\"\nstatic void s(int x) { assert(x); }\nvoid f(void) { s(1); }"),
        ("b.c", "#include \"h.h\"\nvoid g(void) { s(0); }"),
    ]);
    assert_eq!(scratch.verdicts("."), "fails");
}

#[test]
fn a_main_that_includes_a_c_file_does_not_vouch_for_it() {
    let library = "void api(int x) { x++; assert(x == 2); }";
    let test = "#include \"lib.c\"\nint main(void) { api(1); }";
    let scratch = Scratch::with(&[("lib.c", library), ("test.c", test)]);
    assert_eq!(scratch.verdicts("."), "fails");
    assert_eq!(scratch.verdicts("--entry main ."), "proved");
}

#[test]
fn an_included_c_file_that_the_database_lists_is_judged_alone_too() {
    let entry = |file| json!({ "directory": ".", "file": file, "arguments": ["cc"] });
    let library = "#ifndef N\n#define N 0\n#endif\nvoid f(void) { assert(N); }";
    let scratch =
        Scratch::with(&[("lib.c", library), ("all.c", "#define N 1\n#include \"lib.c\"")]);
    scratch.write("compile_commands.json", json!(["all.c"].map(entry)).to_string());
    assert_eq!(scratch.verdicts("."), "proved");
    scratch.write("compile_commands.json", json!(["all.c", "lib.c"].map(entry)).to_string());
    assert_eq!(scratch.verdicts("."), "fails");
}

#[test]
fn an_assert_macro_is_switched_on_by_name() {
    let text = "#define Assert(c, why) ((void)0)\nvoid f(void) { int x = 1; Assert(x, \"why\"); }";
    let scratch = Scratch::with(&[("a.c", text)]);
    assert_eq!(scratch.verdicts("a.c"), "");
    assert_eq!(scratch.verdicts("--assert-macro Assert a.c"), "proved");
    scratch.write("holds.toml", "assert-macros = ['Assert']");
    assert_eq!(scratch.verdicts("a.c"), "proved");
}

#[test]
fn a_missing_header_is_one_note() {
    let report = Scratch::with(&[("a.c", &format!("#include \"gone.h\"\n{CALLEE}"))]).json("a.c");
    assert_eq!(column(&report["notes"], "kind"), ["missing-header"]);
    assert!(column(&report["notes"], "message")[0].contains("gone.h"));
    assert_eq!(column(&report["checks"], "verdict"), ["proved"]);
}

#[test]
fn a_function_in_a_header_has_only_the_facts_of_every_includer() {
    let user = |name, value| {
        format!("#define K {value}\n#include \"h.h\"\nint {name}(void) {{ return h(); }}")
    };
    let header_function = |second| {
        let (header, a, b) =
            ("static inline int h(void) { return K; }", user("a", 1), user("b", second));
        let report = Scratch::with(&[("h.h", header), ("a.c", &a), ("b.c", &b)]).json("a.c b.c");
        report["functions"].as_array().unwrap().iter().find(|it| it["name"] == "h").unwrap().clone()
    };
    assert_eq!(header_function(1)["ensures"], json!(["\\result == 1"]));
    let differing = header_function(2);
    assert_eq!((&differing["status"], &differing["ensures"]), (&json!("partial"), &json!([])));
}
