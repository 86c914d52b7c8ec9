//! Loops of every form. Most end soon, and a `goto` loop always does.

use super::Generator;
use super::scope::ARRAY_LENGTH;

impl Generator {
    pub fn any_loop(&mut self) {
        let was_inside = std::mem::replace(&mut self.inside_loop, true);
        let (counter, ty) = (self.fresh("i"), self.integer_type());
        let (start, bound) = (self.pick(&["0", "0", "1"]), self.atom());
        let arrays = self.scope.arrays.clone();
        match self.random.u32(..12) {
            0..=2 => {
                let (test, step) = (
                    self.pick(&["<", "<", "<=", "!="]),
                    self.pick(&["++", "++", " += 2", " += 3"]),
                );
                let outer = self.scope.clone();
                self.line(format!(
                    "for ({ty} {counter} = {start}; {counter} {test} {bound}; {counter}{step}) {{"
                ));
                self.scope.readable.push(counter);
                self.body_then("}");
                self.scope = outer;
            }
            3..=4 => {
                self.counter(ty, &counter, start);
                let also = if self.chance(25) {
                    format!(" && {}", self.comparison())
                } else {
                    String::new()
                };
                self.line(format!("while ({counter} < {bound}{also}) {{"));
                self.line(format!("{counter}++;"));
                self.body_then("}");
            }
            5 => {
                self.counter(ty, &counter, &bound);
                let step = self.pick(&["--", "--", " -= 2", " /= 2", " >>= 1"]);
                self.line(format!("for (; {counter} > 0; {counter}{step}) {{"));
                self.body_then("}");
            }
            6 => {
                self.counter(ty, &counter, &bound);
                let test = self.pick(&["-- > 0", "-- > 1", "++ < 9"]);
                self.line(format!("while ({counter}{test}) {{"));
                self.body_then("}");
            }
            7 => {
                self.counter(ty, &counter, start);
                self.line("do {");
                self.body_then(&format!("}} while (++{counter} < {bound});"));
            }
            8 => {
                self.inside_loop = was_inside;
                self.goto_loop(&counter, &bound);
            }
            9..=10 if !arrays.is_empty() => {
                let (array, cursor) = (self.pick(&arrays), self.fresh("p"));
                let end = format!("{array} + {}", self.random.usize(1..=ARRAY_LENGTH));
                let (test, outer) = (self.pick(&["<", "!="]), self.scope.clone());
                self.line(format!(
                    "for (int *{cursor} = {array}; {cursor} {test} {end}; {cursor}++) {{"
                ));
                self.scope.readable.push(format!("({cursor} - {array})"));
                self.scope.add_pointer(&cursor);
                self.body_then("}");
                self.scope = outer;
            }
            9 => {
                self.line("for (;;) {");
                self.stepping_exit(&bound);
                self.body_then("}");
            }
            _ => {
                let target = self.target();
                self.line(format!("while ({target} < {bound}) {{"));
                let step = self.random.u32(1..4);
                self.line(format!("{target} += {step};"));
                self.body_then("}");
            }
        }
        self.inside_loop = was_inside;
    }

    /// Fills, copies or searches an array, which gives quantified facts.
    pub fn array_loop(&mut self) {
        if self.scope.arrays.is_empty() {
            self.array_declaration();
        }
        let arrays = self.scope.arrays.clone();
        let (array, other, index) = (self.pick(&arrays), self.pick(&arrays), self.fresh("i"));
        let (end, value) = (self.random.usize(2..=ARRAY_LENGTH), self.atom());
        self.counter("int", &index, "0");
        self.line(format!("for (; {index} < {end}; {index}++) {{"));
        let statement = match self.random.u32(..5) {
            0 => format!("if ({array}[{index}] == {value}) break;"),
            1 => format!("{array}[{index}] = {index};"),
            2 => format!("{array}[{index}] = {other}[{index}];"),
            _ => format!("{array}[{index}] = {value};"),
        };
        self.line(statement);
        self.line("}");
        let element = self.random.usize(..ARRAY_LENGTH);
        self.probe_of(&format!("{array}[{element}]"));
    }

    fn counter(&mut self, ty: &str, name: &str, start: &str) {
        self.line(format!("{ty} {name} = {start};"));
        self.scope.readable.push(name.to_owned());
    }

    fn body_then(&mut self, closing: &str) {
        self.block(3);
        self.line(closing);
    }

    fn stepping_exit(&mut self, bound: &str) {
        let target = self.target();
        self.line(format!("if ({target} >= {bound}) {{"));
        self.line("break;");
        self.line("}");
        self.line(format!("{target}++;"));
    }

    /// Sometimes entered in the middle, which makes the graph irreducible.
    fn goto_loop(&mut self, counter: &str, bound: &str) {
        let (top, middle) = (self.fresh("again"), self.fresh("middle"));
        self.counter("int", counter, "0");
        if self.chance(40) {
            let condition = self.comparison();
            self.line(format!("if ({condition}) goto {middle};"));
        }
        self.line(format!("{top}:"));
        self.assignment();
        self.line(format!("{middle}: {{"));
        let again = format!("if (++{counter} < {bound} && {counter} < 20) goto {top};");
        self.body_then("}");
        self.line(again);
    }
}
