//! Where the parts of the IR stand in the text, and that the text's layout stays out of the IR.

use std::path::Path;

use holds_ir::interpreter::{Observer, Value, View};
use holds_ir::{Base, Expr, NodeId};
use holds_syntax::{Buffer, Frontend, Options, Translation};

use crate::{Headers, function, on_large_stack, run, text, translate, translate_with};

/// Notes the statements that a run of `f` starts, and the values of the variables that it meets.
struct Tour<'t> {
    translation: &'t Translation,
    statements: Vec<&'t str>,
    values: Vec<String>,
}

impl Observer for Tour<'_> {
    fn node(&mut self, view: View<'_, '_>, node: NodeId) {
        let (translation, source) = (self.translation, function(self.translation, "f"));
        let statements = source.statements.iter().filter(|(_, at)| *at == node);
        self.statements.extend(statements.map(|&(span, _)| text(translation, span)));
        for value in source.values.iter().filter(|it| it.node == node) {
            if let Expr::Load(access) = &value.expr
                && let Base::Local(local) = access.place.base
                && let Some(Value::Int(number)) = view.local(local)
            {
                self.values.push(format!("{}={number}", text(translation, value.span)));
            }
        }
    }
}

fn tour(translation: &Translation, input: i128) -> Tour<'_> {
    let mut tour = Tour { translation, statements: Vec::new(), values: Vec::new() };
    run(translation, "f", &[input], &mut tour);
    tour
}

#[test]
fn functions_loops_and_calls_have_their_spans() {
    let translation = translate(
        "#define SPIN while (g(0))\nint g(int);\nvoid f(int n) { for (; n; ) g(n--); SPIN; }",
    );
    let (source, text) = (function(&translation, "f"), |span| text(&translation, span));
    assert_eq!((text(source.name), &*source.signature), ("f", "void f(int n)"));
    assert_eq!(text(source.body), "{ for (; n; ) g(n--); SPIN; }");
    let loops = source.loops.iter().map(|it| (text(it.header), it.from_macro));
    assert_eq!(Vec::from_iter(loops), [("for (; n; )", false), ("SPIN", true)]);
    assert_eq!(Vec::from_iter(source.calls.iter().map(|it| text(it.call))), ["g(n--)", "SPIN"]);
}

#[test]
fn every_integer_of_the_text_is_a_value_and_no_part_of_a_macro_is() {
    let translation = translate(
        "#define NEXT(x) ((x) + 1)\nstruct s { int a[2]; };
         long f(struct s *p, int i) { return (p->a[i] - 2) * NEXT(i); }",
    );
    let values = function(&translation, "f").values.iter().map(|it| text(&translation, it.span));
    let expected = ["i", "(p->a[i] - 2) * NEXT(i)", "p->a[i]", "p->a[i] - 2", "i", "NEXT(i)"];
    assert_eq!(Vec::from_iter(values), expected);
}

#[test]
fn a_value_is_read_where_the_run_reads_it_and_a_target_after_its_store() {
    let translation = translate("int f(int n) { int k = n; k += n; n = k++; return n; }");
    let expected = ["n=3", "n=3", "k=3", "n=3", "k=6", "k=7", "k++=6", "n=6", "n=6"];
    let mut values = tour(&translation, 3).values;
    // The target and the result of `k++` share a node.
    values[5..7].sort_by_key(String::len);
    assert_eq!(values, expected);
}

#[test]
fn a_run_passes_the_start_of_each_statement_that_it_executes() {
    let translation = translate(
        "#define BUMP do { k++; k++; } while (0)
         int f(int n) { int k = 0; if (n) k--; else BUMP; return k; }",
    );
    let branch = "if (n) k--; else BUMP;";
    assert_eq!(tour(&translation, 1).statements, ["int k = 0;", branch, "k--;", "return k;"]);
    assert_eq!(tour(&translation, 0).statements, ["int k = 0;", branch, "BUMP;", "return k;"]);
}

#[test]
fn a_local_is_visible_in_its_block_unless_another_hides_it() {
    let translation = translate(
        "int f(int n, int m) { int k = 0; { int n = 1, j = 2; k++; } k--; m++; return k; }",
    );
    let visible = |statement| {
        let mut statements = function(&translation, "f").statements.iter();
        let (_, node) = statements.find(|it| text(&translation, it.0) == statement).unwrap();
        Vec::from_iter(translation.unit.procedures[0].visible_at(*node).iter().map(|it| it.0))
    };
    // After the parameters comes the result.
    let (outer_n, m, k, inner_n, j) = (0, 1, 3, 4, 5);
    assert_eq!(visible("k++;"), [m, k, inner_n, j]);
    assert_eq!(visible("k--;"), [m, k]);
    assert_eq!(visible("m++;"), [outer_n, m, k]);
}

#[test]
fn a_system_header_has_no_values_and_no_statements() {
    let options = Options { system_dirs: vec!["/system".into()], ..Options::default() };
    let header = [("/system/g.h", "static int g(int x) { return x; }")];
    let translation = translate_with("#include <g.h>\nint f() { return g(1); }", &options, &header);
    let source = function(&translation, "g");
    assert!(source.procedure.is_ok() && source.values.is_empty() && source.statements.is_empty());
}

#[test]
fn layout_comments_and_macros_leave_the_ir_as_it_is() {
    let plain = translate("int f(int n) { while (n > 1) n--; assert(n); return n; }");
    let spread = translate(
        "#define ONE 1\n\nint f(int n)\n{\n  while ((n) > ONE) { /* down */ n--; }
         assert(n);;\n  return n;\n}",
    );
    assert_eq!(plain.unit, spread.unit);
}

#[test]
fn a_translation_after_edits_equals_a_fresh_one() {
    on_large_stack(|| {
        let (mut frontend, options) = (Frontend::default(), Options::default());
        for (header, body) in [("2", "x"), ("2", "x + 1"), ("3", "x + 1"), ("3 +", "x"), ("3", "x")]
        {
            let header = format!("static int g(int y) {{ return y * {header}; }}\n");
            let program = format!("#include \"h.h\"\nint f(int x) {{ return g({body}); }}\n");
            let (headers, buffer) = ([("/h.h", &*header)], Buffer::new(&*program));
            let edited =
                frontend.translate(Path::new("/main.c"), &buffer, &options, &Headers(&headers));
            assert_eq!(edited, translate_with(&program, &options, &headers));
        }
    });
}
