//! The caller that holds never sees. It does only what another file could, and prints the outcome.

use super::Generator;
use super::functions::{Parameter, Signature};
use super::scope::{ARRAY_LENGTH, Scope};

const INPUT: &str = "__VERIFIER_nondet_int()";
/// Several calls, so that a later one meets the static state that an earlier one left.
const CALLS: usize = 2;

impl Generator {
    pub fn driver(&mut self, closed: bool) {
        let mut shown = self.scope.clone();
        self.line(format!("void drive_{}(void) {{", self.seed));
        if closed {
            self.print("main()");
        } else {
            let own = self.own_storage();
            shown.extend(&own);
            self.scope = self.exported.clone();
            self.scope.extend(&own);
            self.for_each_integer(&self.scope.clone(), |this, place| {
                this.line(format!("{place} = {INPUT};"))
            });
            let callable: Vec<_> =
                self.functions.iter().filter(|it| !it.is_static).cloned().collect();
            self.line(format!("for (int call = 0; call < {CALLS}; call++) {{"));
            self.line(format!("unsigned which = (unsigned){INPUT} % {};", callable.len()));
            for (index, callee) in callable.iter().enumerate() {
                self.line(format!("if (which == {index}) {{"));
                self.call_on_inputs(callee);
                self.line("}");
            }
            self.line("}");
        }
        self.for_each_integer(&shown, Self::print);
        self.line("}");
    }

    fn own_storage(&mut self) -> Scope {
        let mut own = Scope::default();
        self.line(format!("int cell, row[{ARRAY_LENGTH}];"));
        self.line(format!("{} left = {{0}}, right = {{0}};", self.record_type()));
        own.add_scalar("cell", "int");
        own.arrays.push("row".to_owned());
        own.pointers.push("row".to_owned());
        own.add_record("left", false);
        own.add_record("right", false);
        own
    }

    fn for_each_integer(&mut self, scope: &Scope, action: fn(&mut Self, &str)) {
        scope.writable.iter().for_each(|place| action(self, place));
        for array in &scope.arrays {
            self.line(format!("for (int k = 0; k < {ARRAY_LENGTH}; k++) {{"));
            action(self, &format!("{array}[k]"));
            self.line("}");
        }
    }

    fn print(&mut self, value: &str) {
        self.line(format!("printf(\"= %ld\\n\", (long){value});"));
    }

    /// Each pointer is chosen from the same few, so that they often alias.
    fn call_on_inputs(&mut self, callee: &Signature) {
        let mut arguments = Vec::new();
        for &parameter in &callee.parameters {
            let name = self.fresh("argument");
            let (ty, choices) = match parameter {
                Parameter::Integer(_) => {
                    self.line(format!("int {name} = {INPUT};"));
                    arguments.push(name);
                    continue;
                }
                Parameter::Pointer => ("int".to_owned(), self.scope.pointers.clone()),
                Parameter::Optional => (
                    "int".to_owned(),
                    [vec!["0".to_owned(); 2], self.scope.pointers.clone()].concat(),
                ),
                Parameter::Array => ("int".to_owned(), self.scope.arrays.clone()),
                Parameter::Record | Parameter::RecordByValue => {
                    (self.record_type(), self.scope.records.clone())
                }
            };
            self.line(format!("{ty} *{name}[] = {{{}}};", choices.join(", ")));
            self.line(format!("{name}[0] = {name}[(unsigned){INPUT} % {}];", choices.len()));
            let star = if let Parameter::RecordByValue = parameter { "*" } else { "" };
            arguments.push(format!("{star}{name}[0]"));
        }
        let call = format!("{}({})", callee.name, arguments.join(", "));
        if callee.result == "void" { self.line(format!("{call};")) } else { self.print(&call) }
    }
}
