//! Recursive functions: direct or mutual, with a call in tail position, or one or two before it.
//!
//! Asserts stand before and after the calls, on parameters, results and a global that each frame
//! changes, since those are what a return must match with its call.

use super::Generator;
use super::functions::{Parameter, Signature};

/// When a frame stops, and the next frame's `n`. `G` is the global.
const MEASURES: [(&str, &str); 8] = [
    ("n <= 0", "n - 1"),
    ("n <= 0", "n - 1"),
    ("n == 0", "n - 1"),
    ("n < 2", "n - 2"),
    ("n <= 1", "n / 2"),
    ("n >= 6", "n + 1"),
    ("n >= m", "n + 2"),
    ("n <= 0 || G > 6", "n - 1"),
];

impl Generator {
    pub fn recursive_functions(&mut self) {
        let (global, is_hidden) = (format!("level_{}", self.seed), self.chance(50));
        self.line(format!("{}int {global} = 0;", if is_hidden { "static " } else { "" }));
        self.scope.add_scalar(&global, "int");
        if !is_hidden {
            self.exported.add_scalar(&global, "int");
        }
        let mut parameters =
            vec![Parameter::Integer(self.integer_type()), Parameter::Integer("int")];
        parameters.extend(self.chance(25).then_some(Parameter::Pointer));
        let result = if self.chance(20) { "void" } else { self.integer_type() };
        let count = if self.chance(35) { 2 } else { 1 };
        let cycle = Vec::from_iter((0..count).map(|index| Signature {
            name: format!("f{index}_{}", self.seed),
            result,
            parameters: parameters.clone(),
            is_static: self.chance(65),
        }));
        for later in &cycle[1..] {
            let outer = self.scope.clone();
            let header = self.header(later, &["n", "m", "p"]);
            self.line(format!("{header};"));
            self.scope = outer;
        }
        for (index, own) in cycle.iter().enumerate() {
            self.frame(own, &cycle[(index + 1) % count], &global);
        }
        self.functions.extend(cycle);
    }

    fn frame(&mut self, own: &Signature, next: &Signature, global: &str) {
        let outer = self.scope.clone();
        let header = self.header(own, &["n", "m", "p"]);
        self.result = own.result;
        self.line("");
        self.line(format!("{header} {{"));
        self.line(format!("int before = {global};"));
        self.scope.readable.push("before".to_owned());
        let (stops, smaller) = self.pick(&MEASURES);
        self.line(format!("if ({}) {{", stops.replace('G', global)));
        self.frame_probe(global);
        self.frame_return();
        self.line("}");
        self.frame_step(global, "++");
        let returns_call = own.result != "void" && self.chance(25);
        if returns_call {
            let call = self.inner_call(next, smaller, global);
            self.line(format!("return {call};"));
        } else {
            self.calls_and_rest(own, next, smaller, global);
        }
        self.line("}");
        self.scope = outer;
    }

    fn calls_and_rest(&mut self, own: &Signature, next: &Signature, smaller: &str, global: &str) {
        let mut results = Vec::new();
        for callee in [Some(next), self.chance(30).then_some(own)].into_iter().flatten() {
            let call = self.inner_call(callee, smaller, global);
            if own.result == "void" {
                self.line(format!("{call};"));
            } else {
                let name = self.fresh("v");
                self.line(format!("{} {name} = {call};", own.result));
                self.scope.add_scalar(&name, own.result);
                results.push(name);
            }
            self.frame_probe(global);
        }
        self.frame_step(global, "--");
        if results.is_empty() || self.chance(20) {
            return self.frame_return();
        }
        let added = self.pick(&["0", "1", "1", "2", "n", "m"]);
        self.line(format!("return {} + {added};", results.join(" + ")));
    }

    fn inner_call(&mut self, callee: &Signature, smaller: &str, global: &str) -> String {
        let carried = self.pick(&["m", "m", "m + 1", "m - 1", "m + n", "n", global]);
        let pointer = match callee.parameters.len() {
            2 => String::new(),
            _ => self.pick(&[", p", ", p", ", &m", &format!(", &{global}")]).to_owned(),
        };
        format!("{}({smaller}, {carried}{pointer})", callee.name)
    }

    fn frame_step(&mut self, global: &str, step: &str) {
        match self.random.u32(..10) {
            0..5 => self.line(format!("{global}{step};")),
            5..8 => self.assignment(),
            _ => return,
        }
        self.frame_probe(global);
    }

    fn frame_probe(&mut self, global: &str) {
        match self.random.u32(..10) {
            0..2 => self.probe_of(&format!("(long){global} - before")),
            2 => self.probe_of(&format!("(long){global} + n")),
            3 => self.probe_of("(long)n + m"),
            4..8 => self.probe(),
            _ => {}
        }
    }

    fn frame_return(&mut self) {
        if self.result == "void" || self.chance(30) {
            return self.return_statement();
        }
        let value = self.pick(&["0", "1", "n", "m"]);
        self.line(format!("return {value};"));
    }
}
