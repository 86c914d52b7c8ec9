//! Functions and calls.

use super::Generator;

#[derive(Clone, Copy)]
pub enum Parameter {
    Integer(&'static str),
    /// Points to one `int`, and may alias any other argument.
    Pointer,
    /// A pointer that the function tests before it writes through it.
    Optional,
    Array,
    Record,
    RecordByValue,
}

#[derive(Clone)]
pub struct Signature {
    pub name: String,
    pub result: &'static str,
    pub parameters: Vec<Parameter>,
    pub is_static: bool,
}

impl Generator {
    pub fn function(&mut self, is_static: bool) {
        let (outer, name) =
            (self.scope.clone(), format!("f{}_{}", self.functions.len(), self.seed));
        self.result = if self.chance(20) { "void" } else { self.integer_type() };
        let mut parameters = vec![Parameter::Integer(self.integer_type())];
        for _ in 0..self.random.usize(0..=2) {
            parameters.push(match self.random.u32(..14) {
                0..=2 => Parameter::Pointer,
                3 => Parameter::Optional,
                4 => Parameter::Array,
                5..=6 => Parameter::Record,
                7 if self.spicy() => Parameter::RecordByValue,
                _ => Parameter::Integer(self.integer_type()),
            });
        }
        let names: Vec<_> = parameters.iter().map(|_| self.fresh("n")).collect();
        let signature = Signature { name, result: self.result, parameters, is_static };
        let header = self.header(&signature, &names);
        self.line("");
        self.line(format!("{header} {{"));
        if self.chance(15) {
            let condition = self.pick(&[">= 0", "> 0", "< 100", "!= 3"]);
            self.line(format!("assert({} {condition});", names[0]));
        }
        self.scalar_declaration();
        if self.chance(6) {
            self.recursion(&signature, &names[0]);
        }
        self.body();
        for (parameter, name) in signature.parameters.iter().zip(&names) {
            if let Parameter::Optional = parameter {
                let value = self.expression(1);
                let guard = if self.risky() { self.condition() } else { name.clone() };
                self.line(format!("if ({guard}) *{name} = {value};"));
            }
        }
        if self.result != "void" {
            self.return_statement();
        }
        self.line("}");
        self.functions.push(signature);
        self.scope = outer;
    }

    /// Makes the program closed: what it reaches is judged for its actual callers.
    pub fn main(&mut self) {
        let outer = self.scope.clone();
        self.result = "int";
        self.line("");
        self.line("int main(void) {");
        for _ in 0..self.random.usize(0..=2) {
            let (ty, name) = (self.integer_type(), self.fresh("n"));
            self.line(format!("{ty} {name} = __VERIFIER_nondet_int();"));
            self.scope.add_scalar(&name, ty);
        }
        self.scalar_declaration();
        self.body();
        self.return_statement();
        self.line("}");
        self.scope = outer;
    }

    /// Also brings the parameters into scope.
    pub fn header(&mut self, signature: &Signature, names: &[impl AsRef<str>]) -> String {
        let Signature { name, result, parameters, is_static } = signature;
        let declared =
            parameters.iter().zip(names).map(|(&it, name)| self.parameter(it, name.as_ref()));
        let storage = if *is_static { "static " } else { "" };
        format!("{storage}{result} {name}({})", Vec::from_iter(declared).join(", "))
    }

    fn parameter(&mut self, parameter: Parameter, name: &str) -> String {
        match parameter {
            Parameter::Integer(ty) => self.scope.add_scalar(name, ty),
            Parameter::Pointer => self.scope.add_pointer(name),
            Parameter::Optional => {}
            Parameter::Array => self.scope.arrays.push(name.to_owned()),
            Parameter::Record => self.scope.add_record(name, true),
            Parameter::RecordByValue => self.scope.add_record(name, false),
        }
        match parameter {
            Parameter::Integer(ty) => format!("{ty} {name}"),
            Parameter::Pointer | Parameter::Optional | Parameter::Array => format!("int *{name}"),
            Parameter::Record => format!("{} *{name}", self.record_type()),
            Parameter::RecordByValue => format!("{} {name}", self.record_type()),
        }
    }

    fn body(&mut self) {
        for _ in 0..self.random.usize(0..=2) {
            self.declaration();
        }
        self.statements_left = self.random.usize(2..=7);
        while self.statements_left > 0 {
            self.statement();
        }
        if !self.functions.is_empty() && self.chance(60) {
            self.any_call();
        }
        self.probe();
    }

    fn recursion(&mut self, own: &Signature, measure: &str) {
        self.line(format!("if ({measure} > 0) {{"));
        let outer = self.scope.clone();
        let smaller = format!("{measure} {}", self.pick(&["- 1", "- 1", "/ 2"]));
        self.call(own, Some(smaller));
        self.assignment();
        self.return_statement();
        self.scope = outer;
        self.line("}");
    }

    pub fn any_call(&mut self) {
        let callee = self.pick(&self.functions.clone());
        self.call(&callee, None);
    }

    /// Declares whatever the arguments need and the scope lacks, and a local for the result.
    pub fn call(&mut self, callee: &Signature, first: Option<String>) {
        let mut arguments: Vec<_> = callee.parameters.iter().map(|&it| self.argument(it)).collect();
        if let Some(first) = first {
            arguments[0] = first;
        }
        let mut function = callee.name.clone();
        if self.spicy() && self.chance(20) {
            function = self.fresh("indirect");
            self.line(format!("__typeof__({0}) *{function} = {0};", callee.name));
        }
        let call = format!("{function}({})", arguments.join(", "));
        if callee.result == "void" {
            return self.line(format!("{call};"));
        }
        let (ty, name) = (self.integer_type(), self.fresh("v"));
        self.line(format!("{ty} {name} = {call};"));
        self.scope.add_scalar(&name, ty);
    }

    fn argument(&mut self, parameter: Parameter) -> String {
        loop {
            let argument = match parameter {
                Parameter::Integer(_) => Some(self.expression(1)),
                Parameter::Optional if self.chance(40) => Some("0".to_owned()),
                Parameter::Pointer | Parameter::Optional => self.pointer(),
                Parameter::Array => self.recent(self.scope.arrays.clone()),
                Parameter::Record => self.recent(self.scope.records.clone()),
                Parameter::RecordByValue => {
                    self.recent(self.scope.records.clone()).map(|it| format!("*{it}"))
                }
            };
            if let Some(argument) = argument {
                return argument;
            }
            match parameter {
                Parameter::Array => self.array_declaration(),
                Parameter::Record | Parameter::RecordByValue => self.record_declaration(),
                _ => self.scalar_declaration(),
            }
        }
    }
}
