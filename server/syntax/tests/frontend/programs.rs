//! C programs that test themselves: a run of `main` must reach every assert, and pass it.
//!
//! gcc's build of each passes too.

use std::collections::BTreeSet;

use holds_ir::interpreter::{Observer, Stop, Value, View};
use holds_ir::{Callee, CheckId, Symbol};
use holds_syntax::{DataModel, Options, Target};

use crate::{function, outcome, run, translate, translate_with, undefined};

#[derive(Default)]
struct Reached(BTreeSet<(Symbol, CheckId)>);

impl Observer for Reached {
    fn check(&mut self, view: View<'_, '_>, check: CheckId, _: bool) {
        self.0.insert((view.procedure().symbol.clone(), check));
    }
}

#[track_caller]
fn check(program: &str) {
    let translation = translate(program);
    assert_eq!(translation.notes, []);
    let mut reached = Reached::default();
    let stop = run(&translation, "main", &[], &mut reached);
    if let Stop::CheckFailed { procedure, check } = &stop {
        panic!("`{}` fails", function(&translation, &procedure.name).checks[check.index()].text);
    }
    assert_eq!(stop, Stop::Returned(Some(Value::Int(0))));
    assert_eq!(reached.0.len(), program.matches("assert(").count());
    assert_eq!(run(&undefined::with_all_checks(program), "main", &[], &mut ()), stop);
}

#[test]
fn preprocessor() {
    check(include_str!("programs/preprocessor.c"));
}

#[test]
fn layout() {
    check(include_str!("programs/layout.c"));
}

#[test]
fn conversions() {
    check(include_str!("programs/conversions.c"));
}

#[test]
fn control() {
    check(include_str!("programs/control.c"));
}

#[test]
fn what_tree_sitter_misreads() {
    check(include_str!("programs/ambiguous.c"));
}

#[test]
fn the_target_decides_sizes_and_the_sign_of_char() {
    let program = "struct s { char c; long long n; };
        int f(void) { return sizeof(long) * 1000 + sizeof(struct s) * 10 + ((char)200 > 0); }";
    assert_eq!(outcome(&translate(program), &[]), "8160");
    let target = Target { model: DataModel::Ilp32, unsigned_char: true };
    let options = Options { target, ..Options::default() };
    assert_eq!(outcome(&translate_with(program, &options, &[]), &[]), "4121");
}

#[test]
fn headers_are_found_beside_the_file_and_then_along_the_path() {
    let headers = [
        ("/a.h", "#pragma once\n#include <a.h>\nenum { NEAR = 1 };\n"),
        ("/one/a.h", "#include_next <a.h>\n#define FIRST 20\n"),
        ("/two/a.h", "#define SECOND 300\n"),
    ];
    let options =
        Options { include_dirs: vec!["/one".into(), "/two".into()], ..Options::default() };
    let program =
        "#include \"a.h\"\n#include \"a.h\"\nint f(void) { return NEAR + FIRST + SECOND; }";
    assert_eq!(outcome(&translate_with(program, &options, &headers), &[]), "321");
}

#[test]
fn what_is_not_modelled_stops_a_run_and_is_never_skipped() {
    for program in [
        "int f(int x) { __asm__(\"incl %0\" : \"+r\"(x)); return x; }",
        "int f(int x) { __asm__ goto(\"jmp %l0\" :::: out); return 0; out: return 1; }",
        "int f(int x) { void *p = &&out; goto *p; return 0; out: return 1; }",
        "#include <stdarg.h>
         int f(int n, ...) { va_list ap; va_start(ap, n); return *va_arg(ap, char *); }",
    ] {
        let outcome = outcome(&translate(program), &[1]);
        assert!(outcome.starts_with("Unmodelled"), "{program}: {outcome}");
    }
}

#[test]
fn a_second_return_is_left_to_the_engines_only_where_they_know_the_name() {
    let translation = translate(
        "#include <setjmp.h>\njmp_buf b; __attribute__((returns_twice)) int save(void);
         int known(void) { return setjmp(b); } int other(void) { return save(); }",
    );
    let callee = translation.unit.procedures[0].calls().next().map(|call| &call.callee);
    assert!(matches!(callee, Some(Callee::Direct(it)) if it.name.ends_with("setjmp")));
    let reason = function(&translation, "other").procedure.clone().unwrap_err();
    assert!(reason.contains("twice"), "{reason}");
}
