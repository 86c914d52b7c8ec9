//! Broken input costs only the item that it is in, and the reason names the cause.

use holds_syntax::{Definition, FileId, NoteKind, Options};

use crate::{function, outcome, text, translate, translate_with};

const SOUND: &str = "int f(void) {\n    return 7;\n}\n";

/// `broken` defines `g`, and stands before a function that is sound.
#[track_caller]
fn check(broken: &str, cause: &str) {
    let translation = translate(&format!("{broken}\n{SOUND}"));
    let reason = function(&translation, "g").procedure.clone().unwrap_err();
    assert!(reason.contains(cause), "{reason}");
    assert_eq!(outcome(&translation, &[]), "7");
}

#[test]
fn a_broken_function_is_skipped_alone() {
    check("void g(int x) {\n    if (x) {\n}", "`}`");
    check("void g(int x) {\n    x++; }\n    x--;\n}", "one `}` too many");
    check("void g(int x) {\n    x = (1 + ;\n}", "expected an expression before `;`");
    check("void g(int x) {\n    puts(\"open);\n}", "a quote is not closed");
    check("void g(int x) {\n    goto nowhere;\n}", "`nowhere` is not defined");
    check("#define TWO(a, b) a\nvoid g(int x) {\n    TWO(x);\n}", "`TWO` cannot be expanded");
    check("void g(void) {\n    struct { int x : 0; } s;\n}", "has no bits");
    check("int g(int i) {\n    return i++ + i;\n}", "no defined order");
    check("int g(int i) {\n    return i = i++;\n}", "no defined order");
    check(&format!("int g(int x) {{\n    return {}x;\n}}", "!".repeat(20_000)), "deep");
}

#[test]
fn a_skipped_function_keeps_its_checks() {
    let translation = translate("void g(int x) {\n    assert(x > 0);\n    x +;\n}\n");
    assert_eq!(function(&translation, "g").checks[0].text, "x > 0");
}

#[test]
fn real_depths_of_nesting_are_read() {
    let chain = "if (x == 0) return 0; else ".repeat(3_500);
    assert_eq!(outcome(&translate(&format!("int f(int x) {{ {chain} return 7; }}")), &[1]), "7");
}

#[test]
fn what_a_header_leaves_open_ends_with_the_header() {
    for open in ["int zz(int a){", "int zz(int a) {\n    if (a) {\n}\n", "struct s {\n    int a;"] {
        let program = format!("#include \"h.h\"\n#include \"k.h\"\nint n = K;\n{SOUND}");
        let headers = [("/h.h", open), ("/k.h", "enum { K = 1 };\n")];
        let translation = translate_with(&program, &Options::default(), &headers);
        assert_eq!(outcome(&translation, &[]), "7", "{open}");
        assert!(translation.unit.globals.iter().any(|it| &*it.symbol.name == "n"), "{open}");
    }
}

#[test]
fn a_missing_header_is_noted_at_its_directive() {
    let translation = translate(&format!("#include \"absent.h\"\n{SOUND}"));
    let [note] = &translation.notes[..] else { panic!("{:?}", translation.notes) };
    assert_eq!(note.kind, NoteKind::MissingHeader);
    assert_eq!(text(&translation, note.span), "#include \"absent.h\"");
    assert_eq!(outcome(&translation, &[]), "7");
}

#[test]
fn a_bad_definition_is_noted_by_its_option() {
    let definitions = ["A", "1x=2", "N=7"].map(|it| Definition::Define(it.into())).into();
    let options = Options { definitions, ..Options::default() };
    let translation = translate_with("int f(void) { return N; }", &options, &[]);
    let [note] = &translation.notes[..] else { panic!("{:?}", translation.notes) };
    assert_eq!(note.message, "in the option `-D1x=2`: `#define` needs a name");
    assert_eq!(note.span.file, FileId::MAIN);
    assert_eq!(outcome(&translation, &[]), "7");
}
