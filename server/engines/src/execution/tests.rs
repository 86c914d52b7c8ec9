//! Replays of witnesses that are built by hand.

use holds_ir::{Access, Base, CheckId, Expr, LocalId, NodeId, Place, Procedure, Symbol};

use super::{
    Chosen, Code, Counterexample, Crossing, Draw, Event, Leap, Repeat, Start, Witness, replay,
};
use crate::testing::Source;
use crate::{Appeal, CheckRef, CheckSite, Engine, Finding};

const FAR: i64 = 1_000_000_000;

/// The run starts in the last function, which has the check.
struct Case(Source);

impl Case {
    fn function(&self, name: &str) -> &Procedure {
        self.0.unit().procedures.iter().find(|it| &*it.symbol.name == name).unwrap()
    }

    /// The result, if `name` is empty.
    fn local(&self, function: &str, name: &str) -> Access {
        let procedure = self.function(function);
        let named = procedure.locals.iter().position(|it| it.name.as_deref() == Some(name));
        let local = named.map_or_else(|| procedure.result.unwrap(), |it| LocalId(it as u32));
        Access::plain(
            Place::whole(Base::Local(local)),
            procedure.locals[local.index()].scalar.unwrap(),
        )
    }

    fn input(&self, name: &str, value: i64) -> Vec<(Expr, holds_logic::Int)> {
        vec![(Expr::Load(self.local("f", name).into()), value.into())]
    }

    fn leap(
        &self,
        function: &str,
        crossing: Crossing,
        before: &[(&str, i64)],
        after: &[(&str, i64)],
    ) -> Leap {
        let values = |list: &[(&str, i64)]| {
            list.iter().map(|it| (self.local(function, it.0), it.1.into())).collect()
        };
        let procedure = self.function(function);
        let node = procedure.loops.first().map_or(Procedure::ENTRY, |it| it.head);
        Leap {
            function: procedure.symbol.clone(),
            node,
            before: values(before),
            after: values(after),
            crossing,
            draws: None,
        }
    }

    fn replay(&self, witness: &Witness) -> Option<Counterexample> {
        let mut job = self.0.job();
        job.members.reverse();
        let check = CheckRef { function: Symbol::external("f"), site: CheckSite::Own(CheckId(0)) };
        let (unit, free_globals, free_functions) = (self.0.unit().clone(), [].into(), [].into());
        let code = Code {
            start: Start::Call,
            unit,
            free_globals,
            free_functions,
            may_alias: true,
            may_pass_null: true,
            has_bools: false,
            has_bool_pointers: false,
        };
        let appeal = Appeal { job, checks: vec![check.clone()], code: Some(code) };
        match replay(&appeal, &check, witness, Engine::BoundedIndex)? {
            Finding::Fails(Engine::BoundedIndex, run) => Some(run),
            other => panic!("{other:?}"),
        }
    }
}

fn repeat(node: NodeId, value: i64, times: u64) -> Repeat {
    Repeat {
        lap: vec![Draw { function: Symbol::external("f"), node, values: vec![value.into()] }],
        times,
    }
}

#[test]
fn inputs_are_checked_and_shrunk() {
    let case = Case(Source::new("void f(int n) { int m = n; assert(m < 5000); }"));
    let replay = |n| case.replay(&Witness { inputs: case.input("n", n), ..Witness::default() });
    assert_eq!(replay(77_777).unwrap().choices[0].value, Chosen::Int(5000));
    assert_eq!(replay(4999), None);
}

#[test]
fn pointers_with_one_number_are_joined_only_if_that_is_needed() {
    let case = Case(Source::new("void f(int *a, int *b) { *a = 1; *b = 2; assert(*a == 1); }"));
    let replay = |b| {
        case.replay(&Witness {
            inputs: [case.input("a", 64), case.input("b", b)].concat(),
            ..Witness::default()
        })
    };
    assert_eq!(replay(64).unwrap().objects.len(), 1);
    assert_eq!(replay(68), None);
}

#[test]
fn a_draw_at_a_declaration_sets_the_local() {
    let case =
        Case(Source::new("void f(void) { int x; int y; assert(y != 123456 || x != 654321); }"));
    let draws = vec![
        repeat(case.0.statement("int x").1, 654_321, 1),
        repeat(case.0.statement("int y").1, 123_456, 1),
    ];
    assert!(case.replay(&Witness { draws, ..Witness::default() }).is_some());
}

#[test]
fn a_loop_is_leapt_only_from_its_own_values() {
    let text =
        "void f(void) { int i = 0; while (__VERIFIER_nondet_int()) i++; assert(i < 1000000000); }";
    let case = Case(Source::new(text));
    let head = case.function("f").loops[0].head;
    let replay = |start| {
        let leap = case.leap(
            "f",
            Crossing::Loop { iterations: FAR as u64 },
            &[("i", start)],
            &[("i", FAR)],
        );
        let draws = vec![repeat(head, 1, FAR as u64), repeat(head, 0, 1)];
        case.replay(&Witness {
            inputs: Vec::new(),
            draws,
            leaps: vec![Leap { draws: Some(0), ..leap }],
        })
    };
    let run = replay(0).unwrap();
    assert_eq!(run.path[0].1, Event::Loop { index: 0, iterations: FAR as u64, is_leap: true });
    assert_eq!((run.laps[0].times, run.choices.len(), run.has_leaps), (FAR as u64, 2, true));
    assert_eq!(replay(-1), None);
}

#[test]
fn a_call_is_leapt_to_its_exit() {
    let text = "static int id(int x) { return x ? id(x - 1) + 1 : 0; }
        void f(int n) { int r = id(n); assert(r != 1000000000); }";
    let case = Case(Source::new(text));
    let leaps = vec![case.leap("id", Crossing::Call, &[("x", FAR)], &[("", FAR)])];
    let run =
        case.replay(&Witness { inputs: case.input("n", FAR), leaps, draws: Vec::new() }).unwrap();
    assert!(matches!(run.path[0].1, Event::Returned { is_leap: true, .. }));
}

#[test]
fn after_a_descent_the_run_counts_only_until_that_activation_returns() {
    let replay = |body: &str| {
        let case = Case(Source::new(&format!("void f(int n) {{ int m = n; {body} }}")));
        let descent = Crossing::Descent { calls: FAR as u64 - 2 };
        let leaps = vec![case.leap("f", descent, &[("n", FAR - 1)], &[("n", 1)])];
        case.replay(&Witness { inputs: case.input("n", FAR), leaps, draws: Vec::new() })
    };
    assert!(replay("assert(m != 0); f(n - 1);").unwrap().has_leaps);
    assert_eq!(replay("if (n > 0) f(n - 1); assert(m != 1000000000);"), None);
}
