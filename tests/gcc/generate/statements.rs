//! Statements, one to a line.

use super::Generator;
use super::asserts::PROBE;
use super::scope::ARRAY_LENGTH;

const DEEPEST_INDENT: usize = 3;

impl Generator {
    /// What it declares goes out of scope after it.
    pub fn block(&mut self, most: usize) {
        let outer = self.scope.clone();
        for _ in 0..self.random.usize(1..=most) {
            self.statement();
        }
        self.scope = outer;
    }

    pub fn statement(&mut self) {
        self.statements_left = self.statements_left.saturating_sub(1);
        let may_nest = self.indent < DEEPEST_INDENT && self.statements_left > 0;
        match self.random.u32(..100) {
            0..22 if may_nest => {
                self.any_loop();
                self.probe();
            }
            22..34 if may_nest => self.branch(),
            34..37 if may_nest => self.switch(),
            37..50 if !self.functions.is_empty() => {
                self.any_call();
                self.probe();
            }
            50..57 => self.declaration(),
            57..65 => self.probe(),
            65..70 => self.jump(),
            70..85 if self.spicy() || self.chance(10) => self.aliasing_statement(),
            85..87 if may_nest => self.shadowing_block(),
            87..94 => self.resource_statement(),
            94..98 if may_nest => self.array_loop(),
            _ => self.assignment(),
        }
    }

    pub fn assignment(&mut self) {
        let target = self.target();
        let statement = match self.random.u32(..10) {
            0..=1 => format!("{target}{};", self.pick(&["++", "++", "--"])),
            2..=5 => format!("{target} {} {};", self.pick(&["+=", "+=", "-="]), self.atom()),
            6 if self.spicy() => {
                let operator = self.pick(&["*=", "/=", "%=", ">>=", "&=", "|=", "^="]);
                format!("{target} {operator} {};", self.random.u32(1..5))
            }
            _ => format!("{target} = {};", self.expression(2)),
        };
        self.line(statement);
    }

    pub fn scalar_declaration(&mut self) {
        let (ty, name) = (self.integer_type(), self.fresh("v"));
        let value = if self.chance(50) { self.constant() } else { self.expression(1) };
        self.line(format!("{ty} {name} = {value};"));
        self.scope.add_scalar(&name, ty);
    }

    pub fn array_declaration(&mut self) {
        let (name, first, second) = (self.fresh("a"), self.atom(), self.atom());
        self.line(format!("int {name}[{ARRAY_LENGTH}] = {{{first}, {second}}};"));
        self.scope.arrays.push(name);
    }

    pub fn record_declaration(&mut self) {
        let (name, first, second) = (self.fresh("r"), self.atom(), self.atom());
        self.line(format!("{} {name} = {{{first}, .z = {second}}};", self.record_type()));
        self.scope.add_record(&name, false);
    }

    pub fn declaration(&mut self) {
        match (self.random.u32(..12), self.pointer()) {
            (0..=2, Some(pointer)) => {
                let name = self.fresh("p");
                self.line(format!("int *{name} = {pointer};"));
                self.scope.add_pointer(&name);
                self.scope.movable.push((name, self.scope.pointers.clone()));
            }
            (3, _) => self.array_declaration(),
            (4, _) => self.record_declaration(),
            (5, _) if self.spicy() => {
                let (name, first) = (self.fresh("u"), self.atom());
                self.line(format!(
                    "union {{ int whole; unsigned short low; }} {name} = {{{first}}};"
                ));
                self.scope.add_integer(&format!("{name}.whole"));
                self.scope.add_integer(&format!("{name}.low"));
            }
            (6, _) if self.spicy() => self.heap_declaration(),
            (7, _) if self.spicy() => {
                // The instrumenter moves it to file scope, which a batch of programs shares.
                let name = format!("{}_{}", self.fresh("kept"), self.seed);
                let ty = self.integer_type();
                self.line(format!("static {ty} {name} = 1;"));
                self.scope.add_scalar(&name, ty);
            }
            _ => self.scalar_declaration(),
        }
    }

    fn branch(&mut self) {
        let condition = self.condition();
        self.line(format!("if ({condition}) {{"));
        self.block(2);
        if self.chance(50) {
            self.line("} else {");
            self.block(2);
        }
        self.line("}");
    }

    fn switch(&mut self) {
        let value = self.expression(1);
        self.line(format!("switch ({value}) {{"));
        for label in ["case 0:", "case 1: case 3:", "default:"] {
            self.line(label);
            self.assignment();
            if self.chance(60) {
                self.line("break;");
            }
        }
        self.line("}");
    }

    fn jump(&mut self) {
        let condition = self.condition();
        self.line(format!("if ({condition}) {{"));
        if self.inside_loop && self.chance(80) {
            let jump = self.pick(&["break;", "continue;"]);
            self.line(jump);
        } else {
            self.return_statement();
        }
        self.line("}");
    }

    pub fn return_statement(&mut self) {
        let value =
            if self.result == "void" { String::new() } else { format!(" {}", self.expression(1)) };
        self.line(format!("return{value};"));
    }

    /// A quantity about which an assert will be made.
    pub fn probe(&mut self) {
        let (left, right) = (self.variable(), self.variable());
        let quantity = match self.random.u32(..10) {
            0..=1 if left != right => format!("(long){left} - (long){right}"),
            2 if left != right => format!("{left} {} {right}", self.pick(&["<=", "==", "<"])),
            3 => self.expression(1),
            4 if self.chance(50) => format!("{left} % 2"),
            _ => left,
        };
        self.probe_of(&quantity);
    }

    pub fn probe_of(&mut self, quantity: &str) {
        self.line(format!("{PROBE}({quantity});"));
    }
}
