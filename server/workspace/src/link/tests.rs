//! Each test links small C files, and reads the plan as text.

use std::path::Path;
use std::sync::Arc;

use holds_engines::{Callers, GlobalUse};
use holds_syntax::{Buffer, Frontend, Options};

use super::*;

struct NoHeaders;

impl holds_syntax::Files for NoHeaders {
    fn read(&self, _: &Path) -> Option<Arc<str>> {
        None
    }
}

pub fn link(files: &[&str], entry: Option<&str>) -> Plan {
    let profiles = Vec::from_iter(files.iter().enumerate().map(|(index, text)| {
        let (path, buffer) = (format!("/{index}.c"), Buffer::new(*text));
        let options = Options::default();
        let translation =
            Frontend::default().translate(path.as_ref(), &buffer, &options, &NoHeaders);
        UnitProfile::new(&translation, None)
    }));
    Plan::link(&Vec::from_iter(&profiles), entry)
}

impl Plan {
    /// The first definition of the name.
    pub fn id(&self, name: &str) -> FunctionId {
        self.symbols.definitions.iter().position(|it| &*it.symbol.name == name).unwrap()
    }

    /// Every solved function in the order of the text, as `name:Callers`.
    fn callers(&self) -> String {
        let solved = (0..self.slots.len()).filter(|&it| self.slots[it].is_some());
        let name = |it: FunctionId| &self.symbols.definitions[it].symbol.name;
        Vec::from_iter(solved.map(|it| format!("{}:{:?}", name(it), self.reach.callers[it])))
            .join(" ")
    }

    /// What the calls of a function resolve to: `name@unit`, or `name?` if opaque.
    fn callees(&self, name: &str) -> String {
        let calls = &self.calls[self.id(name)];
        let resolved = calls.resolved.iter().map(|&it| &self.symbols.definitions[it]);
        let resolved = resolved.map(|it| format!("{}@{}", it.symbol.name, it.unit));
        Vec::from_iter(resolved.chain(calls.opaque.iter().map(|it| format!("{}?", it.name))))
            .join(" ")
    }

    fn global(&self, name: &str) -> GlobalUse {
        let bodies = self.symbols.definitions.iter().filter_map(|it| it.body.as_ref());
        let symbol = bodies.flat_map(|body| &body.globals).find(|it| &*it.name == name).unwrap();
        self.globals.in_job(symbol, true).usage
    }

    /// For each name: `&` if it is addressed, and `!` if unseen code may write it.
    fn exposure(&self, names: &str) -> String {
        let describe = |name| {
            let usage = self.global(name);
            let marks = [(usage.addressed, "&"), (usage.written_by_unseen, "!")];
            format!("{name}{}", String::from_iter(marks.iter().filter(|it| it.0).map(|it| it.1)))
        };
        Vec::from_iter(names.split(' ').map(describe)).join(" ")
    }
}

#[track_caller]
fn assert_callers(files: &[&str], entry: Option<&str>, expected: &str) {
    assert_eq!(link(files, entry).callers(), expected);
}

#[test]
fn only_a_static_function_with_callers_is_known() {
    let text = "static void s(void) {} static void idle(void) {} void e(void) {}
                void top(void) { s(); e(); }";
    assert_callers(&[text], None, "s:Known idle:Any e:Any top:Any");
}

#[test]
fn a_function_that_escapes_has_unseen_callers() {
    for escape in [
        "void *take(void) { return s; }",
        "void (*table[])(void) = { 0, s };",
        "void keep(void) { static void (*p)(void) = &s; p(); }",
        "void broken(void) { s( }",
        "void other(void) __attribute__((alias(\"s\")));",
        "static void s(void) __attribute__((used));",
        "static void s(void) __attribute__((constructor));",
    ] {
        let plan =
            link(&[&format!("static void s(void) {{}} void top(void) {{ s(); }}\n{escape}")], None);
        assert_eq!(plan.reach.callers[plan.id("s")], Callers::Any, "{escape}");
    }
}

#[test]
fn main_vouches_only_for_what_it_reaches_in_its_own_file() {
    let files = [
        "void far(void); void near(void) {} void unused(void) {} int main(void) { far(); }",
        "void near(void); void far(void) { near(); }",
    ];
    assert_callers(&files, None, "near:Known unused:Any main:Start far:Any");
}

#[test]
fn main_starts_afresh_only_if_nothing_runs_before_it() {
    for before in [
        "int again(void) { return main(); }",
        "void *address = main;",
        "__attribute__((constructor)) static void early(void) {}",
        "void f(void); static void (*p)(void) __attribute__((section(\".init_array\"))) = f;",
        "void f(void) { static void (*p)(void) __attribute__((used, section(\".ctors\"))) = f; }",
    ] {
        let plan = link(&["int main(void) {}", &format!("int main(void); {before}")], None);
        assert_eq!(plan.reach.callers[plan.id("main")], Callers::Restart, "{before}");
    }
}

#[test]
fn a_cycle_is_known_only_if_something_outside_calls_it() {
    let cycle = "static void b(void); static void a(void) { b(); } static void b(void) { a(); }";
    assert_callers(&[cycle], None, "a:Any b:Any");
    let plan = link(&[&format!("{cycle} void top(void) {{ a(); }}")], None);
    assert_eq!(plan.callers(), "a:Known b:Known top:Any");
    assert_eq!(Vec::from_iter(plan.components.iter().map(|it| it.members.len())), [2, 1]);
    assert_eq!(plan.components[1].callees, [0]);
}

#[test]
fn an_entry_point_keeps_only_what_it_reaches() {
    let text = "void called(void) {} void below(void) {} void pointed(void) { below(); }
                void dead(void) { called(); } void *p; void go(void) { called(); p = pointed; }";
    let plan = link(&[text], Some("go"));
    assert_eq!(plan.callers(), "called:Known below:Known pointed:Any go:Start");
    assert_eq!(plan.reach.called_by[plan.id("called")], [plan.id("go")]);
}

#[test]
fn an_entry_point_reaches_through_code_that_cannot_be_read() {
    let text = "void f(void) {} void broken(void) { f(; }\nint main(void) { broken(); }";
    let plan = link(&[text], Some("main"));
    assert_eq!(plan.callers(), "f:Any main:Start");
    assert_eq!(plan.callees("main"), "broken?");
}

#[test]
fn a_name_with_several_definitions_resolves_only_in_their_own_units() {
    let one = "void f(void) {} int main(void) { f(); }";
    let plan = link(&[one, "void f(void) {} void two(void) { f(); }"], None);
    assert_eq!([plan.callees("main"), plan.callees("two")], ["f@0", "f@1"]);
    assert_eq!(plan.callers(), "f:Known main:Start f:Any two:Any");

    let plan = link(&[one, "void f(void) {}", "void f(void); void three(void) { f(); }"], None);
    assert_eq!(plan.callees("three"), "f?");
    assert_eq!(plan.callers(), "f:Any main:Start f:Any three:Any");
}

#[test]
fn no_check_of_an_ambiguous_name_is_deferred_out_of_its_unit() {
    let files = [
        "void f(void) {} void a(void) { f(); }",
        "void f(void) {} void a(void); int main(void) { a(); f(); }",
    ];
    assert_callers(&files, Some("main"), "f:Any a:Known f:Known main:Start");
}

#[test]
fn no_component_holds_two_functions_of_one_name() {
    let files = [
        "void b(void); void f(void) { b(); } void a(void) { f(); }",
        "void a(void); void f(void) { a(); } void b(void) { f(); }",
    ];
    let plan = link(&files, None);
    assert_eq!([plan.callees("a"), plan.callees("b")], ["f?", "f?"]);
    assert!(plan.components.iter().all(|component| component.members.len() == 1));
}

#[test]
fn a_replaceable_function_is_opaque_even_in_its_own_unit() {
    let plan = link(&["__attribute__((weak)) void f(void) {} int main(void) { f(); }"], None);
    assert_eq!(plan.callees("main"), "f?");
    assert_eq!(plan.callers(), "f:Any main:Start");
}

#[test]
fn two_programs_lend_each_other_nothing() {
    let files = [
        "extern int g; int f(void); int main(void) { return f() + g; }",
        "int g = 1; int f(void) { return 0; } int main(void) {}",
    ];
    let plan = link(&files, None);
    assert_eq!(plan.callees("main"), "f?");
    assert_eq!(plan.global("g").global.initializers, None);
}

#[test]
fn contents_are_known_only_where_all_definitions_agree() {
    let user = "extern const int g; int f(void) { return g; }";
    let contents = |others: &[&str]| {
        link(&[&[user], others].concat(), None).global("g").global.initializers.is_some()
    };
    assert!(!contents(&[]));
    assert!(contents(&["const int g = 1;"]));
    assert!(contents(&["const int g = 1;", "const int g = 1;"]));
    assert!(!contents(&["const int g = 1;", "const int g = 2;"]));
    assert!(!contents(&["const int g = 1;", "const int g = 2;", "const int g = 1;", user]));
    assert!(!link(&[user, "int g = 1;"], None).global("g").global.constant);
}

#[test]
fn globals_are_exposed_by_what_the_whole_program_does() {
    let text = "int visible; static int own, taken, listed, by_api, by_callback, named;
                static int *table[] = { &listed };
                static void write(void) { by_api = 1; }
                void api(void) { write(); }
                static void callback(void) { by_callback = 1; }
                void use(void *, void *);
                int main(void) { own = visible + listed + named; use(&taken, callback); }
                void broken(void) { named = }";
    let names = "visible own taken listed by_api by_callback named";
    let open = "visible&! own taken& listed& by_api! by_callback! named&!";
    assert_eq!(link(&[text], None).exposure(names), open);
    let closed = "visible own taken& listed& by_api by_callback! named&!";
    assert_eq!(link(&[text], Some("main")).exposure(names), closed);
}

#[test]
fn a_verdict_needs_the_callers_that_it_may_be_deferred_to() {
    let text = "void leaf(void) {} static void s(void) {} void a(void) { s(); leaf(); }
                void b(void) { a(); }";
    let plan = link(&[text], None);
    let needed = plan.needed_for([plan.id("s")]);
    let is_needed = |name| needed[plan.slots[plan.id(name)].unwrap().component];
    assert_eq!(["leaf", "s", "a", "b"].map(is_needed), [true, true, true, false]);
}
