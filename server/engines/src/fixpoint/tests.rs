//! The examples of Jeannet and Serwe's report.

use holds_ir::{Base, Expr, Symbol as Name};
use holds_logic::{Formula, Symbol, Term};

use super::domain::Linear;
use super::*;
use crate::model::{Meaning, Program};
use crate::testing::Source;
use crate::{LocalSolver, Survey};

struct Example {
    source: Source,
    program: Program,
    reach: Reach<Product>,
}

impl Example {
    fn new(text: &str, call_depth: Option<usize>) -> Self {
        let source = Source::new(text);
        let job = source.job();
        let program = Program::new(&job, &Vec::from_iter(&job.members), true).unwrap();
        let roots = job
            .members
            .iter()
            .enumerate()
            .filter(|(_, member)| member.procedure.symbol.is_external());
        let roots = roots.map(|(index, _)| (index, Product::default())).collect();
        let reach = Reach::new(
            &program.functions,
            &program.indices,
            roots,
            Precision::new(call_depth, LocalSolver::Mixed),
        )
        .unwrap();
        Self { source, program, reach }
    }

    fn variable(&self, function: usize, name: &str) -> Symbol {
        let is_called_so = |expr: &Expr| match expr.place().map(|place| &place.base) {
            Some(Base::Local(local)) => {
                self.source.unit().procedures[function].locals[local.index()].name.as_deref()
                    == Some(name)
            }
            Some(Base::Global(global)) => &*global.name == name,
            _ => false,
        };
        let mut variables = self.program.functions[function].model.variables.iter();
        variables.find(|variable| matches!(&variable.meaning, Meaning::Current(names) if names.iter().any(is_called_so))).unwrap().symbol
    }

    fn locate(&self, statement: &str) -> (usize, usize) {
        let (function, node) = self.source.statement(statement);
        (self.program.indices[&function], node.index())
    }

    /// The bounds of a sum before a statement, in each frame that reaches it.
    fn bounds(&self, statement: &str, sum: &[(i128, &str)]) -> Vec<[Option<i128>; 2]> {
        let (function, node) = self.locate(statement);
        let add = |form: Linear, (factor, name): &(i128, &str)| {
            form.combine(1, &self.variable(function, name).into(), *factor).unwrap()
        };
        let form = sum.iter().fold(Linear::default(), add);
        let states = self
            .reach
            .frames
            .iter()
            .filter(|frame| frame.function == function)
            .filter_map(|frame| frame.states[node].as_ref());
        states.map(|state| [state.lower(&form), state.upper(&form)]).collect()
    }
}

fn exactly(value: i128) -> [Option<i128>; 2] {
    [Some(value); 2]
}

const EXAMPLE_2: &str = "
    int x, y;
    static int Q(int i) { int r = i; return r; }
    int P(void) { int a = 42; int b = Q(a); return b + a; }
    int R(void) { x = 17; y = Q(x); return y + x; }";

#[test]
fn a_branch_that_the_context_rules_out_costs_no_precision_as_in_example_1() {
    let example = Example::new(
        "static int cut(int x) { if (x >= 5) x -= 5; return x; }  int f(_Bool b) { int r = cut(b); return r; }",
        Some(1),
    );
    assert_eq!(example.bounds("return r", &[(1, "r")]), [[Some(0), Some(1)]]);
}

#[test]
fn frozen_parameters_match_returns_with_calls_as_in_example_2() {
    let example = Example::new(EXAMPLE_2, None);
    assert_eq!(example.bounds("return b + a", &[(1, "b")]), [exactly(42)]);
    assert_eq!(example.bounds("return y + x", &[(1, "y")]), [exactly(17)]);
}

#[test]
fn call_strings_keep_the_stacks_apart_as_in_example_9() {
    assert_eq!(
        Example::new(EXAMPLE_2, Some(1)).bounds("return r", &[(1, "r")]),
        [exactly(42), exactly(17)]
    );
}

#[test]
fn the_factorial_of_figure_1_is_positive_and_exact_on_a_constant() {
    let text = "static int f(int n) { if (n <= 0) return 1; int r = f(n - 1); return r * n; }
        int any(int n) { int r = f(n); return r + 0; }  int five(void) { int r = f(5); return r + 1; }";
    let example = Example::new(text, Some(1));
    assert_eq!(example.bounds("return r + 0", &[(1, "r")]), [[Some(1), None]]);
    assert_eq!(example.bounds("return r + 1", &[(1, "r")]), [exactly(120)]);
}

#[test]
fn a_global_that_is_passed_keeps_its_relations_as_in_figure_9() {
    let text = "int g; static int succ(int a) { return a + 1; }
        int P(void) { int i, j = 0; g = 0; for (i = 0; i <= 10; i++) { j = succ(g); g = g + 1; } return i + j + g; }";
    let example = Example::new(text, None);
    assert!(
        ["i", "j", "g"]
            .iter()
            .all(|name| example.bounds("return i + j", &[(1, name)]) == [exactly(11)])
    );
}

#[test]
fn a_global_that_a_callee_changes_is_frozen_too_as_figure_12_asks() {
    let text = "int g; static void Q(void) { g = g + 1; }  int P(void) { int i; g = 0; for (i = 0; i <= 10; i++) Q(); return i + g; }";
    assert_eq!(Example::new(text, None).bounds("return i + g", &[(1, "g")]), [exactly(11)]);
}

/// The report's own backward analysis loses this; crossing a call by its exit relation does not.
#[test]
fn backward_analysis_finds_that_no_start_leads_to_the_goal_of_example_8() {
    let example = Example::new(
        "static int Q(int i) { return i; }  int P(int a) { int b = Q(a); return b + a; }",
        None,
    );
    let (function, node) = example.locate("return b + a");
    let starts = |a: i32, b: i32| {
        let is = |name, value| {
            Formula::equal(&example.variable(function, name).into(), &Term::int(value))
        };
        let goals = vec![(function, node, is("a", a).and(&is("b", b)))];
        let entry =
            Coreach::new(&example.program.functions, &example.reach, goals, LocalSolver::Mixed)
                .on_entry(0)?;
        entry.upper(&example.variable(function, "a").into())
    };
    assert_eq!([starts(42, 43), starts(42, 42)], [None, Some(42)]);
}

#[test]
fn a_partial_stack_decides_whether_a_procedure_is_entered_as_in_section_4() {
    let source = Source::new(
        "int seen; static void S(void) { seen = 1; }  static void P(int n) { if (n > 0) S(); }
        static void Q(int n) { P(n); }  void R(void) { Q(0); }  void T(void) { Q(1); }",
    );
    let (survey, (function, node)) = (Survey::new(source.job()), source.statement("seen = 1"));
    let callers =
        |through: &str| {
            let stacks = survey.stacks(&function, node, &[Name::external(through)]);
            assert!(stacks.is_complete);
            Vec::from_iter(stacks.found.iter().map(|stack| {
                String::from_iter(stack.calls.iter().map(|(site, _)| &*site.caller.name))
            }))
        };
    assert_eq!((callers("R"), callers("T")), (vec![], vec!["TQP".to_owned()]));
}
