//! Which text is a check, and which checks open their function.

use holds_syntax::{NoteKind, Options};

use crate::{function, outcome, text, translate, translate_with};

/// `f(0)` fails the one check, which has this text and stands at `written`.
#[track_caller]
fn check(before: &str, written: &str, condition: &str) {
    let translation = translate(&format!("{before}\nint f(int x) {{\n{written};\nreturn x;\n}}"));
    assert_eq!(outcome(&translation, &[0]), format!("fails {condition}"));
    assert_eq!(outcome(&translation, &[1]), "1");
    let [only] = &function(&translation, "f").checks[..] else { panic!("not one check") };
    assert_eq!(text(&translation, only.span), written);
}

#[test]
fn asserts_are_checked_however_they_are_defined() {
    check("#include <assert.h>", "assert(x /* positive */ >\n 0)", "x > 0");
    check("#define NDEBUG\n#include <assert.h>", "assert(x > 0)", "x > 0");
    check("void assert(int c) {}", "assert(x > 0)", "x > 0");
    check("void __VERIFIER_assert(int);", "__VERIFIER_assert(x)", "x");
}

#[test]
fn a_check_behind_wrappers_stands_at_the_outermost_use() {
    let wrappers = "#include <assert.h>
        #define CHECK(c) do { assert((c)); } while (0)
        #define POSITIVE(n) CHECK(n > 0)";
    check(wrappers, "POSITIVE(x)", "x > 0");
    check("#define REQUIRE(c) if (!(c)) reach_error()", "REQUIRE(x)", "reach_error()");
}

#[test]
fn a_named_macro_is_checked_even_if_the_build_drops_it() {
    let program =
        "#define VERIFY(c, why) ((void)0)\nint f(int x) { VERIFY(x, \"set\"); return 1; }";
    assert_eq!(outcome(&translate(program), &[0]), "1");
    let options = Options { assert_macros: vec!["VERIFY".into()], ..Options::default() };
    assert_eq!(outcome(&translate_with(program, &options, &[]), &[0]), "fails x");
}

#[test]
fn under_ndebug_effects_may_not_happen_and_names_may_not_exist() {
    let program = |body| format!("#define NDEBUG\n#include <assert.h>\nint f(int x) {{ {body} }}");
    let effect = outcome(&translate(&program("assert(++x); return x;")), &[1]);
    assert!(effect.starts_with("Unmodelled"), "{effect}");
    let missing = translate(&program("assert(debug_only); return x;"));
    assert_eq!(outcome(&missing, &[1]), "1");
    assert_eq!(Vec::from_iter(missing.notes.iter().map(|it| it.kind)), [NoteKind::DroppedCheck]);
}

#[test]
fn acsl_is_over_mathematical_integers() {
    let translation = translate("int f(unsigned x) {\n//@ assert 0 < x < x + 1;\nreturn 1; }");
    assert_eq!(outcome(&translation, &[u32::MAX.into()]), "1");
    assert_eq!(outcome(&translation, &[0]), "fails 0 < x < x + 1");
}

#[test]
fn only_asserts_of_inputs_before_any_effect_open_a_function() {
    let translation = translate(
        "int g; void f(int n) { assert(n); int k = n; assert(k); assert(g); g = 1; assert(n); }",
    );
    let checks = &translation.unit.procedures[0].checks;
    assert_eq!(Vec::from_iter(checks.iter().map(|it| it.opening)), [true, false, true, false]);
}
