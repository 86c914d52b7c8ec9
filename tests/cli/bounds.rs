//! Bounds in the reports, and budgets as checks.

use crate::column;
use crate::scratch::Scratch;

const PAIRS: &str = "void f(unsigned n) {
    for (unsigned i = 0; i < n; i++)
        for (unsigned j = 0; j < i; j++) {}
}
";

fn with_budgets(budgets: &[&str], function: &str) -> Scratch {
    let comments: String = budgets.iter().map(|it| format!("// holds: {it}\n")).collect();
    Scratch::with(&[("a.c", &(comments + function))])
}

#[track_caller]
fn expect(function: &str, within: &[&str], beyond: &[&str]) {
    let report = with_budgets(&[within, beyond].concat(), function).json("a.c");
    let expected = [vec!["proved"; within.len()], vec!["unknown"; beyond.len()]].concat();
    assert_eq!(column(&report["checks"], "verdict"), expected, "{report:#}");
    assert!(column(&report["checks"], "kind").iter().all(|it| *it == "budget"));
}

#[test]
fn a_budget_is_compared_by_growth_or_by_value() {
    let within =
        ["steps in O(n^2)", "steps in O(n² log(n))", "steps in O(2^n)", "stack_depth <= 1"];
    let beyond = ["steps in O(n)", "steps in O(n log n)", "steps <= 1000000", "stack_depth <= 0"];
    expect(PAIRS, &within, &beyond);
    expect(PAIRS, &["steps <= n*n + n"], &["steps <= n*(n - 1)/2", "steps <= m*m + m"]);
    let linear = "void f(int n) { for (int i = 0; i < n; i++) {} }";
    let beyond = ["steps <= n - 1", "steps <= n/2 + 9", "steps in O(log n)", "steps in O(1)"];
    expect(linear, &["steps <= n", "steps <= n*n", "steps <= (2*n + 1)/2;"], &beyond);
    let field = "struct s { unsigned n; }; \n// holds: steps <= p->n\n\
                 void f(struct s *p) { for (unsigned i = 0; i < p->n; i++) {} }";
    assert_eq!(with_budgets(&[], field).verdicts("a.c"), "proved");
}

#[test]
fn a_budget_that_is_not_met_fails_the_command_and_says_why() {
    assert_eq!(with_budgets(&["steps in O(n^2)"], PAIRS).run("a.c").status, 0);
    let run = with_budgets(&["steps in O(n)"], PAIRS).run("a.c");
    assert_eq!(run.status, 1);
    assert!(run.stdout.contains("which is O(n²)"), "{}", run.stdout);

    let folder = with_budgets(&["steps in O(n)"], "void f(int i, int n) {\n while (i != n) i++; }");
    let report = folder.json("a.c");
    assert!(column(&report["checks"], "reason")[0].contains("the loop on line 3"), "{report}");
    assert_eq!(report["functions"][0]["bounds"]["steps"]["cause"]["line"], 3);
    assert_eq!(folder.verdicts("--engines fixpoint a.c"), "unknown");
}

#[test]
fn a_budget_that_is_unreadable_or_misplaced_gets_a_note() {
    let budgets = ["time in O(n)", "steps in O(m)", "steps <= 2 n", "steps < 3", "steps <= 1", ""];
    let report = with_budgets(&budgets, "int g;\nconst char *s = \"// holds: no\";").json("a.c");
    let notes = column(&report["notes"], "message");
    let causes = ["start with", "growth", "its limit", "write it like", "directly before", "start"];
    assert_eq!(notes.len(), causes.len(), "{notes:?}");
    assert!(notes.iter().zip(causes).all(|(note, cause)| note.contains(cause)), "{notes:?}");
}

#[test]
fn facts_leave_out_the_resources_that_are_not_used() {
    let text = with_budgets(&[], PAIRS).run("--facts a.c").stdout;
    assert!(
        text.contains("// O(n²)") && text.contains("line 2: repeats at most n times"),
        "{text}"
    );
    assert!(["ticks", "heap", "stack_depth"].iter().all(|it| !text.contains(it)), "{text}");
}

#[test]
fn no_bound_divides_by_the_limit_of_a_type() {
    let doubling =
        "void tick(int); void f(unsigned n) { for (unsigned i = 1; i < n; i *= 2) tick(1); }";
    let bounds = &with_budgets(&[], doubling).json("a.c")["functions"][0]["bounds"];
    assert!(!bounds.to_string().contains("2147483647"), "{bounds}");
}
