//! An edit solves only what it changes, and ends with the results of a cold run.

use crate::NONE;
use crate::editor::Editor;

const LEAF: &str = "static int leaf(int x) { return x + 1; }\n";
const MIDDLE: &str = "int middle(int x) { return leaf(x) + 1; }\n";
const TOP: &str = "void top(void) { int y = middle(1); assert(y == 3); }\n";
const OTHER: &str =
    "int other(int n) { int i = 0; while (i < n) i++; assert(i >= 0); return i; }\n";

fn program() -> String {
    [LEAF, MIDDLE, TOP, OTHER].concat()
}

#[test]
fn comments_layout_and_moved_code_solve_nothing() {
    let mut editor = Editor::with(&[("a.c", &program())]);
    assert_eq!(editor.client.status()["analysed"], 4);
    editor.replace("a.c", "return x + 1", "\n\t/* why */ return x\n+1");
    editor.replace("a.c", OTHER, "");
    editor.splice("a.c", 0..0, &format!("// moved\n{OTHER}"));
    assert_eq!(editor.settle(), 0);
    assert!(editor.client.status()["reused"].as_u64().unwrap() >= 4);
    assert_eq!(editor.with_hints("a.c").matches(");«✓»").count(), 2);
}

#[test]
fn an_edit_spreads_only_as_far_as_summaries_change() {
    let mut editor = Editor::with(&[("a.c", &program())]);
    editor.replace("a.c", "return x + 1", "int y = x; return y + 1");
    assert_eq!(editor.settle(), 1);
    editor.replace("a.c", "y + 1", "y + 2");
    assert_eq!(editor.settle(), 3);
    assert_eq!(editor.diagnostics("a.c"), ["error fails: assert(y == 3)"]);
    editor.replace("a.c", "int y = x; return y + 2", "return x + 1");
    assert_eq!(editor.settle(), 0);
    assert_eq!(editor.diagnostics("a.c"), NONE);
}

#[test]
fn an_edit_in_a_large_cycle_solves_one_function() {
    let spoke = |n| format!("static void spoke{n}(int x) {{ assert(x > {n}); hub(x - {n}); }}\n");
    let call = |n| format!("if (x == {n} + 1) spoke{n}(x);\n");
    let [spokes, calls] = [spoke, call].map(|each| String::from_iter((0..20).map(each)));
    let text = format!(
        "static void hub(int x);\n{spokes}static void hub(int x) {{ assert(x > 0);\n{calls}}}\n\
         void start(void) {{ hub(1); }}\n"
    );
    let mut editor = Editor::with(&[("a.c", &text)]);
    assert_eq!(editor.diagnostics("a.c"), NONE);
    editor.replace("a.c", "hub(x - 7);", "int y = x - 7; hub(y);");
    assert_eq!(editor.settle(), 1);
    // The hub's precondition is checked at a call inside the cycle, and a spoke's assert for the hub.
    editor.replace("a.c", "x - 7;", "x - 8;");
    editor.replace("a.c", "spoke3(x);", "spoke3(x - 1);");
    editor.settle();
    assert_eq!(
        editor.diagnostics("a.c"),
        ["error unknown: assert(x > 3)", "error unknown: hub(y)"]
    );
}

#[test]
fn a_half_typed_function_does_not_disturb_the_others() {
    let mut editor = Editor::with(&[("a.c", &program())]);
    let hovers =
        |editor: &mut Editor| ["top(", "other(", "while (i"].map(|it| editor.hover("a.c", it));
    let before = hovers(&mut editor);
    let mut offset = LEAF.len() + MIDDLE.len();
    editor.splice("a.c", offset..offset, "\n");
    for piece in ["int fresh", "(int a", ") {", " if (a >", " 0) {", " a = \"x", "\"[0]; }"] {
        editor.splice("a.c", offset..offset, piece);
        offset += piece.len();
        assert_eq!(editor.settle(), 0, "after {piece}");
        assert_eq!(hovers(&mut editor), before, "after {piece}");
        assert!(editor.diagnostics("a.c").iter().all(|it| it.starts_with("hint skipped")));
    }
}

#[test]
fn the_callers_of_a_half_typed_function_stay_quiet() {
    let mut editor = Editor::with(&[("a.c", &program())]);
    editor.replace("a.c", "x + 1", "x + ");
    assert_eq!(editor.diagnostics("a.c"), ["hint unknown: assert(y == 3)", "hint skipped: leaf"]);
    editor.replace("a.c", "x + ", "x + 5");
    assert_eq!(editor.diagnostics("a.c"), ["error fails: assert(y == 3)"]);
}

/// Each piece of text, and what it may turn into.
const EDITS: [(&str, &str); 12] = [
    ("x + 1", "x + STEP"),
    ("x + STEP", "x + 1"),
    ("STEP 1", "STEP 2"),
    ("STEP 2", "STEP 1"),
    ("static int", "int"),
    ("int middle", "static int middle"),
    ("y == 3", "y >= 3"),
    ("i = 0", "i = leaf(-2)"),
    ("{ return", "{ assert(x > 0); return"),
    ("; }", "; /* é😀 */\n}"),
    ("leaf(x)", "middle(x - 1)"),
    ("void top(void)", "int main(void)"),
];

#[test]
fn random_edits_end_with_the_results_of_a_cold_run() {
    let results = |editor: &mut Editor| {
        let diagnostics = (editor.diagnostics("a.c"), editor.raw_diagnostics("a.c"));
        let hovers = ["leaf", "middle", "other", "while"].map(|place| editor.hover("a.c", place));
        (diagnostics, hovers, editor.with_hints("a.c"))
    };
    for seed in 0..6 {
        let mut random = fastrand::Rng::with_seed(seed);
        let text = format!("#include \"a.h\"\n{}", program());
        let mut editor = Editor::with(&[("a.c", &text), ("a.h", "#define STEP 1\n")]);
        editor.open("a.h", "#define STEP 1\n");
        for _ in 0..15 {
            let offsets = Vec::from_iter(editor.text("a.c").char_indices().map(|it| it.0));
            let at = random.choice(offsets).unwrap();
            let slip = ["}", "(", "/*", "\"", "\n#if 0\n", "x"][random.usize(..6)];
            editor.splice("a.c", at..at, slip);
            if random.bool() {
                editor.settle();
            }
            editor.splice("a.c", at..at + slip.len(), "");
            let (old, new) = EDITS[random.usize(..EDITS.len())];
            if let Some(name) = ["a.c", "a.h"].into_iter().find(|it| editor.text(it).contains(old))
            {
                editor.replace(name, old, new);
            }
        }
        let mut cold = Editor::with(&[("a.c", editor.text("a.c")), ("a.h", editor.text("a.h"))]);
        let warm = format!("{:#?}", results(&mut editor)).replace(&editor.uri(""), &cold.uri(""));
        assert_eq!(warm, format!("{:#?}", results(&mut cold)), "seed {seed}");
    }
}
