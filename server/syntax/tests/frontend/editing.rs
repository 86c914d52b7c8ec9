//! After an edit, a front end that has followed the text says what a new one does.

use std::path::Path;
use std::sync::Arc;

use holds_syntax::{Buffer, Frontend, Options, Translation};

use crate::{Headers, on_large_stack};

/// Follows one file, which is the main one or else is included by `includer`.
pub struct Follower {
    includer: Option<&'static str>,
    frontend: Frontend,
    pub last: Translation,
}

impl Follower {
    pub fn new(includer: Option<&'static str>) -> Self {
        Self { includer, frontend: Frontend::default(), last: Translation::default() }
    }

    /// Whether any function was spared its lowering. It needs a large stack.
    pub fn edit(&mut self, text: &str) -> bool {
        let (path, options) = (Path::new("/main.c"), Options::default());
        let (buffer, files) = (Buffer::new(self.includer.unwrap_or(text)), [("/part.c", text)]);
        let files = Headers(if self.includer.is_some() { &files } else { &[] });
        let warm = self.frontend.retranslate(&self.last, path, &buffer, &options, &files);
        let cold = Frontend::default().translate(path, &buffer, &options, &files);
        assert!(warm == cold, "the translations differ for:\n{text}");
        let earlier = std::mem::replace(&mut self.last, warm).unit.procedures;
        earlier.iter().any(|it| self.last.unit.procedures.iter().any(|now| Arc::ptr_eq(it, now)))
    }
}

pub const INCLUDERS: [Option<&str>; 3] = [
    None,
    Some("#include \"part.c\"\nint last(void) { return 1; }"),
    Some("int first(void) { return 0; }\n#include \"part.c\"\nint last(void) { return 1; }"),
];

const PROGRAM: &str = "#define TWICE(x) (2 * (x))
static int rare(void) { return 7; }
int count;
/*@ requires n >= 0; */
int before(int n) { return n; }
int edited(int n) {
    BODY
    return n;
}
#error a note
int after(int n) {
    for (int i = 0; i < n; i++) assert(TWICE(before(i)) != __LINE__ + __COUNTER__);
#ifdef LATE
    return puts(\"late\");
#endif
    return sizeof(struct { int a; }) + implicit(n);
}
";

/// Whether the rest of the unit is reused once `body` is typed, wherever the file is included.
fn reuses(body: &str) -> bool {
    let answers = INCLUDERS.map(|includer| {
        on_large_stack(|| {
            let (mut follower, ends) =
                (Follower::new(includer), "\n".repeat(body.matches('\n').count()));
            let mut edit = |body: &str| follower.edit(&PROGRAM.replace("BODY", body));
            edit("");
            edit(&format!("n++;{ends}"));
            let answer = edit(body);
            edit("");
            answer
        })
    });
    assert_eq!(answers, [answers[0]; 3], "{body}");
    answers[0]
}

#[test]
fn an_edit_inside_a_body_lowers_no_other_function() {
    for body in [
        "assert(TWICE(n) > __LINE__);",
        "count = rare() + sizeof \"text\";",
        "/*@ loop invariant n >= 0; */ while (n > 0) n--;",
        "\n#ifdef TWICE\nn = 1;\n#else\nn = 2;\n#endif\n",
        "\n#define OWN 1\nn = OWN;\n#undef OWN\n",
        "for (int i = 0; i <",
    ] {
        assert!(reuses(body), "{body}");
    }
}

#[test]
fn a_body_that_bears_on_the_rest_is_read_with_it() {
    for body in [
        "static int calls;",
        "implicit(1);",
        "extern int count __attribute__((weak));",
        "struct own { int a; } it;",
        "n = __COUNTER__;",
        "\n#define LATE\n",
        "\n#undef TWICE\n",
        "\n#if 0\n",
        "_Pragma(\"pack(1)\")",
        "} int other(int n) {",
        "if (n) {",
        "/*",
        "n = TWICE(",
    ] {
        assert!(!reuses(body), "{body}");
    }
}

/// Types each of `bodies` in turn, wherever the file is included.
fn follow(program: &str, bodies: &[&str]) {
    for includer in INCLUDERS {
        on_large_stack(|| {
            let mut follower = Follower::new(includer);
            bodies.iter().for_each(|body| _ = follower.edit(&program.replace("BODY", body)));
        });
    }
}

#[test]
fn a_body_may_close_a_macro_use_that_stands_before_it() {
    let program = "#define DROP(x)
void reach_error(void) { DROP( }
int edited(int n) { BODY }
int after(void) { return 0; }
";
    follow(program, &["", "n++;", "n++);", "n++;"]);
}

#[test]
fn a_broken_body_may_be_read_on_into_later_clauses() {
    let program = "int edited(int n) { BODY }
/*@ assert undeclared; */
int after(void) { return 0; }
";
    follow(program, &["", "n++;", "{ _Static_assert(});", "n++;"]);
}

#[test]
fn a_name_that_was_typed_and_deleted_leaves_no_trace() {
    let alias = "static int w(void) __attribute__((weakref(\"target\")));\nvoid f(void) { BODY }";
    let mut follower = Follower::new(None);
    on_large_stack(|| ["int target;", ""].map(|body| follower.edit(&alias.replace("BODY", body))));
    assert!(follower.last.notes.is_empty());
}
