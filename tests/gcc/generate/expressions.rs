//! Types, and expressions without effects.

use super::Generator;
use super::scope::ARRAY_LENGTH;

const TYPES: [&str; 11] = [
    "unsigned",
    "unsigned",
    "unsigned char",
    "unsigned char",
    "signed char",
    "short",
    "unsigned short",
    "long",
    "unsigned long",
    "unsigned long",
    "_Bool",
];
const EDGES: [&str; 12] = [
    "100",
    "127",
    "128",
    "250",
    "255",
    "256",
    "65535",
    "2147483647",
    "4294967295u",
    "1u",
    "3L",
    "2ul",
];
const COMPARISONS: [&str; 6] = ["<", "<=", ">", ">=", "==", "!="];

impl Generator {
    pub fn any_type(&mut self) -> &'static str {
        self.pick(&TYPES)
    }

    pub fn integer_type(&mut self) -> &'static str {
        if self.spicy() { self.any_type() } else { "int" }
    }

    pub fn constant(&mut self) -> String {
        if self.spicy() && self.chance(50) {
            return self.pick(&EDGES).to_owned();
        }
        self.pick(&["0", "0", "1", "1", "2", "3", "4", "5", "7", "10", "(-1)", "(-2)"]).to_owned()
    }

    /// Prefers what was declared last, so that statements depend on each other.
    pub fn recent(&mut self, names: Vec<String>) -> Option<String> {
        let any = self.random.choice(0..names.len())?;
        Some(names[any.max(self.random.usize(..names.len()))].clone())
    }

    pub fn variable(&mut self) -> String {
        self.accessed_element(12)
            .or_else(|| self.recent(self.scope.readable.clone()))
            .unwrap_or_else(|| self.constant())
    }

    /// Every function declares a local first, so there is always one.
    pub fn target(&mut self) -> String {
        self.accessed_element(15)
            .or_else(|| self.recent(self.scope.writable.clone()))
            .expect("a local")
    }

    /// Only an array that is declared in sight has bounds to check. Parameters are named `n`.
    fn accessed_element(&mut self, percent: u32) -> Option<String> {
        let arrays = self.scope.arrays.iter().filter(|name| !name.starts_with('n'));
        match (self.recent(arrays.cloned().collect()), self.recent(self.scope.readable.clone())) {
            (Some(array), Some(index)) if self.risky() => Some(format!("{array}[{index}]")),
            _ => self.element(percent),
        }
    }

    fn element(&mut self, percent: u32) -> Option<String> {
        let array = self.recent(self.scope.arrays.clone()).filter(|_| self.chance(percent))?;
        Some(format!("{array}[{}]", self.index()))
    }

    fn index(&mut self) -> String {
        match self.recent(self.scope.readable.clone()).filter(|_| self.chance(50)) {
            Some(name) if self.chance(50) => format!("{name} & {}", ARRAY_LENGTH - 1),
            Some(name) => format!("(unsigned){name} % {ARRAY_LENGTH}"),
            None => self.random.usize(..3).to_string(),
        }
    }

    /// A pointer to an `int`, where there is one.
    pub fn pointer(&mut self) -> Option<String> {
        let element = self.element(25).map(|element| format!("&{element}"));
        element.or_else(|| self.recent(self.scope.pointers.clone()))
    }

    pub fn atom(&mut self) -> String {
        if self.chance(70) { self.variable() } else { self.constant() }
    }

    pub fn expression(&mut self, depth: u32) -> String {
        if depth == 0 || self.chance(25) {
            return self.atom();
        }
        let left = self.expression(depth - 1);
        if self.risky() {
            return format!("({left} {} {})", self.pick(&["/", "%", "<<", ">>"]), self.variable());
        }
        if !self.spicy() {
            return match self.random.u32(..5) {
                0 => format!("({} * {left})", self.random.u32(2..5)),
                _ => format!("({left} {} {})", self.pick(&["+", "-"]), self.atom()),
            };
        }
        let right = self.atom();
        match self.random.u32(..12) {
            0..=2 => {
                let divisor = self.pick(&["2", "2", "3", "4", "8", "10", "(-3)", "4u"]);
                format!("({left} {} {divisor})", self.pick(&["/", "%"]))
            }
            3 => format!("({right} ? {left} {} {right} : 0)", self.pick(&["/", "%"])),
            4 => format!("({left} & {})", self.pick(&["1", "3", "7", "255", "~3", "~7u", "6"])),
            5 => format!("({left} {} {right})", self.pick(&["&", "|", "^", "*", "*"])),
            6 => format!("({left} >> {})", self.shift_count(&right)),
            7 => format!("((unsigned){left} << {})", self.shift_count(&right)),
            8 => format!("(({}){left})", self.any_type()),
            9 => format!("({}{left})", self.pick(&["-", "~", "!"])),
            10 => format!("({left} {} {right} ? {left} : {right})", self.pick(&["<", ">"])),
            _ => format!("({})", self.condition()),
        }
    }

    fn shift_count(&mut self, any: &str) -> String {
        if self.chance(25) {
            format!("({any} & 7)")
        } else {
            self.pick(&[1, 1, 2, 3, 8, 31]).to_string()
        }
    }

    pub fn comparison(&mut self) -> String {
        format!("{} {} {}", self.variable(), self.pick(&COMPARISONS), self.expression(1))
    }

    pub fn condition(&mut self) -> String {
        match self.random.u32(..14) {
            0 => format!("{} && {}", self.comparison(), self.comparison()),
            1 => format!("{} || !({})", self.comparison(), self.comparison()),
            2 => format!("{} % 2 == {}", self.variable(), self.random.u32(..2)),
            3 => self.variable(),
            4 => match (self.pointer(), self.pointer()) {
                (Some(left), Some(right)) => format!("{left} == {right}"),
                _ => self.comparison(),
            },
            _ => self.comparison(),
        }
    }
}
