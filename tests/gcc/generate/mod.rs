//! Small random C programs, the same for the same seed.
//!
//! A program reads nothing uninitialised, and no expression's value depends on the order of its
//! operands. It may overflow or run for ever: a run is judged up to that point. Names at file scope
//! end in the seed, so that many programs can share a process.

mod aliases;
mod asserts;
mod driver;
mod expressions;
mod functions;
mod loops;
mod recursion;
mod resources;
mod scope;
mod statements;

use fastrand::Rng;

use crate::subject::Subject;
use functions::Signature;
use scope::{ARRAY_LENGTH, Scope};

struct Generator {
    seed: u64,
    random: Rng,
    lines: Vec<String>,
    indent: usize,
    scope: Scope,
    /// The part of the scope that other files can reach.
    exported: Scope,
    functions: Vec<Signature>,
    /// The result type of the function being written.
    result: &'static str,
    names_used: usize,
    statements_left: usize,
    inside_loop: bool,
    /// How much of C beyond linear arithmetic on `int` it uses, in percent. Plain programs are
    /// the ones about which the most is proved.
    spice: u32,
    /// How often it leaves out what keeps an index, divisor, shift or pointer valid, in percent.
    risk: u32,
}

pub fn generate(seed: u64) -> Subject {
    generate_at_risk(seed, 0)
}

/// A program with every kind of undefined behaviour that has an opt-in check.
pub fn generate_reckless(seed: u64) -> Subject {
    generate_at_risk(seed, 15)
}

fn generate_at_risk(seed: u64, risk: u32) -> Subject {
    let mut random = Rng::with_seed(seed);
    let mut generator = Generator {
        seed,
        spice: [3, 15, 30, 50][random.usize(..4)],
        risk,
        random,
        lines: Vec::new(),
        indent: 0,
        scope: Scope::default(),
        exported: Scope::default(),
        functions: Vec::new(),
        result: "void",
        names_used: 0,
        statements_left: 0,
        inside_loop: false,
    };
    generator.globals();
    let closed = generator.chance(20);
    let is_recursive = generator.chance(30);
    if is_recursive {
        generator.recursive_functions();
    }
    for _ in 0..generator.random.usize(0..=if is_recursive { 1 } else { 2 }) {
        let is_static = generator.chance(50);
        generator.function(is_static);
    }
    if closed {
        generator.main();
    } else {
        generator.function(false);
    }
    let code = std::mem::take(&mut generator.lines).join("\n");
    let text = format!("#include <assert.h>\n{}{code}\n", generator.aliasing_declarations(&code));
    generator.line(resources::TICK);
    generator.functions_out_of_sight();
    generator.driver(closed);
    let draft = Subject::new(seed, &text, &(generator.lines.join("\n") + "\n"));
    asserts::fit(&draft, &mut generator.random)
}

impl Generator {
    fn chance(&mut self, percent: u32) -> bool {
        self.random.u32(..100) < percent
    }

    fn spicy(&mut self) -> bool {
        self.chance(self.spice)
    }

    fn risky(&mut self) -> bool {
        self.chance(self.risk)
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())].clone()
    }

    fn fresh(&mut self, stem: &str) -> String {
        self.names_used += 1;
        format!("{stem}{}", self.names_used)
    }

    fn line(&mut self, text: impl AsRef<str>) {
        let text = text.as_ref();
        self.indent -= usize::from(text.starts_with('}'));
        self.lines.push(format!("{}{text}", "    ".repeat(self.indent)));
        self.indent += usize::from(text.ends_with('{'));
    }

    fn record_type(&self) -> String {
        format!("struct record_{}", self.seed)
    }

    fn globals(&mut self) {
        let (seed, record, small) = (self.seed, self.record_type(), self.any_type());
        self.line("int __VERIFIER_nondet_int(void);");
        self.line(format!("{record} {{ int x; int y; {small} z; unsigned bits : 3; }};"));
        for index in 0..self.random.usize(0..=3) {
            let (name, value) = (format!("g{index}_{seed}"), self.random.i32(0..5));
            let storage = self.pick(&["", "static "]);
            let mut added = Scope::default();
            let declaration = match self.random.u32(..8) {
                0 => {
                    added.arrays.push(name.clone());
                    format!("int {name}[{ARRAY_LENGTH}] = {{{value}, 2}}")
                }
                1 => {
                    added.add_record(&name, false);
                    format!("{record} {name} = {{{value}}}")
                }
                2 => {
                    added.readable.push(name.clone());
                    format!("const int {name} = {value}")
                }
                _ => {
                    let ty = self.integer_type();
                    added.add_scalar(&name, ty);
                    format!("{ty} {name} = {value}")
                }
            };
            self.line(format!("{storage}{declaration};"));
            self.scope.extend(&added);
            if storage.is_empty() {
                self.exported.extend(&added);
            }
        }
    }
}
