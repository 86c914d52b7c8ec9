//! Branches, calls, checks and limits.

use super::super::{Interpreter, Limits, Observer, Program, Stop, Value, View};
use super::build::{
    Counting, INT, binary, call, equal, graph, int, load, local, returned, run, run_unit, store,
    straight, unit,
};
use crate::{Action, BinaryOp, CheckId, Expr, LocalId, NodeId, Procedure, Symbol, Unit, Unlowered};

fn not(condition: Expr) -> Expr {
    Expr::Not(Box::new(condition))
}

/// `int f(int n) { return n ? f(n - 1) + 2 : 0; }`
fn twice() -> Unit {
    let n = || load(local(0), INT);
    let edges = vec![
        (0, Action::Assume(not(n())), 2),
        (2, store(local(2), int(0)), 1),
        (0, Action::Assume(n()), 3),
        (3, call("f", vec![binary(BinaryOp::Subtract, n(), int(1))], Some(1)), 4),
        (4, store(local(2), binary(BinaryOp::Add, load(local(1), INT), int(2))), 1),
    ];
    unit(Procedure { parameter_count: 1, ..graph(&[INT; 3], edges) })
}

#[test]
fn deep_recursion_needs_no_host_stack() {
    assert_eq!(run_unit(&twice(), &[Value::Int(200_000)]), returned(400_000));
    assert_eq!(run_unit(&twice(), &[Value::Int(-1)]), Stop::OutOfFuel);
}

#[test]
fn an_observer_sees_each_activation() {
    struct Entries(Vec<(usize, Option<Value>)>);
    impl Observer for Entries {
        fn node(&mut self, view: View<'_, '_>, node: NodeId) {
            if node == Procedure::ENTRY {
                self.0.push((view.depth(), view.local(LocalId(0))));
            }
        }
    }
    let (unit, mut entries) = (twice(), Entries(Vec::new()));
    let program = Program::link([&unit]);
    let mut run = Interpreter::new(&program, Limits::default());
    run.call(&Symbol::external("f"), &[Value::Int(1)], &mut Counting(0), &mut entries);
    assert_eq!(entries.0, [(1, Some(Value::Int(1))), (2, Some(Value::Int(0)))]);
    assert!(run.is_determined());
}

#[test]
fn the_edges_of_a_branch_see_the_same_input() {
    let is_two = || equal(Expr::Input(INT), int(2));
    let edges = vec![
        (0, Action::Assume(is_two()), 1),
        (0, Action::Assume(not(is_two())), 2),
        (2, store(local(0), Expr::Input(INT)), 1),
    ];
    assert_eq!(run(graph(&[INT], edges)), returned(2));
}

#[test]
fn each_way_of_ending_is_told_apart() {
    let failed = Stop::CheckFailed { procedure: Symbol::external("f"), check: CheckId(3) };
    let asm = Action::Unmodelled { what: "asm".into(), arguments: Vec::new() };
    for (action, stop) in [
        (Action::Skip, Stop::Returned(None)),
        (call("elsewhere", Vec::new(), Some(0)), returned(1)),
        (Action::Check { id: CheckId(3), condition: int(0) }, failed),
        (Action::Assume(int(0)), Stop::Blocked),
        (call("exit", vec![int(3)], None), Stop::Exited(3)),
        (call("abort", Vec::new(), None), Stop::Aborted),
        (call("malloc", vec![int(i32::MAX.into())], None), Stop::OutOfMemory),
        (call("longjmp", Vec::new(), None), Stop::Unmodelled("longjmp".into())),
        (asm, Stop::Unmodelled("asm".into())),
    ] {
        assert_eq!(run(straight(&[INT], vec![action])), stop);
    }
}

#[test]
fn a_body_that_was_not_lowered_is_not_passed_over() {
    let mut unit = unit(straight(&[INT], vec![call("broken", Vec::new(), None)]));
    let function = Some(Symbol::external("broken"));
    unit.unlowered.push(Unlowered { function, mentions: Vec::new() });
    assert_eq!(run_unit(&unit, &[]), Stop::Unmodelled("broken".into()));
}
