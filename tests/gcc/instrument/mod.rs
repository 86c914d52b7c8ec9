//! Rewrites a program so that, compiled, it reports its events and tests every shown fact.

mod acsl;
mod bounds;
mod frames;

use crate::claims::{Claims, Function};
use crate::subject::Subject;

/// Defines the macros used here, and a `main` that runs the drivers.
pub const RUNTIME: &str = include_str!("runtime.c");

pub struct Instrumented {
    pub text: String,
    /// By the number under which a run reports it.
    pub facts: Vec<Claim>,
}

pub struct Claim {
    pub kind: &'static str,
    pub description: String,
}

/// C statements, or why a fact cannot be read.
type Code = Result<String, String>;

pub fn instrument(subject: &Subject, claims: &Claims) -> Result<Instrumented, String> {
    let mut writer = Writer { claims, facts: Vec::new(), entry_values: Vec::new() };
    let mut text = format!("#define main main_{}\n", subject.seed);
    let mut lines = (1..).zip(subject.text.lines()).filter(|(_, line)| !line.starts_with('#'));
    while let Some((number, line)) = lines.next() {
        if line.ends_with(") {") {
            let body: Vec<_> = lines.by_ref().take_while(|(_, line)| *line != "}").collect();
            text += &writer.function(number, line, &body)?;
        } else {
            text += &format!("{line}\n");
        }
    }
    Ok(Instrumented { text: format!("{text}{}#undef main\n", subject.driver), facts: writer.facts })
}

struct Writer<'a> {
    claims: &'a Claims,
    facts: Vec<Claim>,
    entry_values: Vec<String>,
}

impl Writer<'_> {
    fn function(&mut self, number: usize, header: &str, body: &[(usize, &str)]) -> Code {
        let claimed = self.claims.functions.iter().find(|function| function.line == number);
        let claimed =
            claimed.ok_or_else(|| format!("the report has no function at line {number}"))?;
        let (before, parameters) =
            header.trim_end_matches(") {").split_once('(').expect("a header");
        let result = before.trim_start_matches("static ").trim_end_matches(acsl::is_word).trim();
        let parameters: Vec<_> =
            parameters.split(',').filter_map(|it| it.rsplit([' ', '*']).next()).collect();
        self.entry_values.clear();
        let ensures = self.tests(number, ("ensures", ""), &claimed.ensures, &parameters)?;
        // Contracts name static locals, so those are moved to where a contract can see them.
        let (mut statics, mut rest) = (String::new(), String::new());
        for &(number, line) in body {
            if line.trim_start().starts_with("static ") {
                statics += line;
                continue;
            }
            if self.claims.checks_on(number, true).next().is_some() {
                rest += &format!("calling({number});");
            }
            rest += &self.before(number, line, claimed)?;
            rest += &match line.trim_start().strip_prefix("return") {
                Some(";") => format!("{{ {ensures} return; }}"),
                Some(value) => format!("{{ {result} result = {value} {ensures} return result; }}"),
                None => self.statement(number, line, claimed)?,
            };
            rest += &self.values(number, true)?;
            rest.push('\n');
        }
        if result == "void" {
            rest += &ensures;
        }
        let mut opening = format!("event('E', {number}); int assumed = 1;\n");
        opening += &format!("FRAME(\"{}\", {});\n", claimed.name, self.slots());
        opening += &self.called_with(claimed)?;
        for condition in &claimed.requires {
            opening += &format!("REQUIRE({});\n", self.condition(condition)?);
        }
        opening += &self.keep_needs(claimed)?;
        opening += &self.keep_bounds(claimed)?;
        let saves = self.entry_values.iter().enumerate();
        let saves: String =
            saves.map(|(index, it)| format!("SAVE(old_{index}, {it});\n")).collect();
        Ok(format!("{statics}\n{header}\n{saves}{opening}{rest}}}\n"))
    }

    /// What is tested, or kept for later, where a line starts.
    fn before(&mut self, number: usize, line: &str, function: &Function) -> Code {
        let (line, mut code) = (line.trim_start(), String::new());
        if line.ends_with(';') && !line.starts_with('}') {
            code += &format!("frame.line = {number}; {}", self.keep_call_facts(number)?);
        }
        code += &self.values(number, false)?;
        for stacks in self.claims.stacks.iter().filter(|it| it.line == number) {
            code += &self.stacks(stacks)?;
        }
        if let Some(condition) = line.strip_prefix("assert").and_then(|it| it.strip_suffix(';')) {
            code += &self.needs_suffice(number, function, condition);
        }
        Ok(code)
    }

    /// In a fact an expression stands for its value in C, which ACSL's arithmetic would not give.
    fn values(&mut self, line: usize, of_targets: bool) -> Code {
        let mut code = String::new();
        for hover in
            self.claims.hovers.iter().filter(|it| (it.line, it.is_target) == (line, of_targets))
        {
            let text = &hover.text;
            code += &format!("{{ SAVE(hovered, {text}); ");
            for fact in &hover.facts {
                let is_computed = text.contains([' ', '(']) || text.starts_with(['-', '~']);
                let named = if is_computed { fact.replace(text, "hovered") } else { fact.clone() };
                let named = named.replace("\\at(hovered", &format!("\\at({text}"));
                let number = self.number(line, "value", &format!("`{fact}`"));
                code += &format!("FACT({number}, (OLD(hovered), {})); ", self.condition(&named)?);
            }
            code += "} ";
        }
        Ok(code)
    }

    fn condition(&mut self, fact: &str) -> Code {
        acsl::to_c(fact, &[], &mut self.entry_values)
    }

    /// Registers a fact, and gives the number under which runs report it.
    fn number(&mut self, line: usize, kind: &'static str, what: &str) -> usize {
        self.facts.push(Claim { kind, description: format!("line {line}: {kind} {what}") });
        self.facts.len() - 1
    }

    fn statement(&mut self, number: usize, line: &str, function: &Function) -> Code {
        let claimed = function.loops.iter().find(|it| it.line == number);
        let invariants =
            self.tests(number, ("invariant", ""), claimed.map_or(&[], |it| &it.invariants), &[])?;
        let [before, laps] = self.laps(number, claimed)?;
        let head = format!("({{ event('H', {number}); {invariants} {laps} }})");
        let line = line.trim_start();
        Ok(if let Some(rest) = line.strip_prefix("assert(") {
            format!("CHECK({number}, {rest}")
        } else if let Some(rest) = line.strip_prefix("while (") {
            format!("{before}while ({head}, {rest}")
        } else if line == "do {" {
            format!("{before}do {{ {head};")
        } else if let Some((start, rest)) =
            line.split_once(';').filter(|_| line.starts_with("for ("))
        {
            format!(
                "{before}{start}; {head}, {}{rest}",
                if rest.starts_with(';') { "1" } else { "" }
            )
        } else {
            bounds::with_steps(line)
        })
    }

    fn tests(
        &mut self,
        line: usize,
        (kind, context): (&'static str, &str),
        facts: &[String],
        frozen: &[&str],
    ) -> Code {
        let test = |fact: &String| {
            let condition = acsl::to_c(fact, frozen, &mut self.entry_values)?;
            let number = self.number(line, kind, &format!("`{fact}`{context}"));
            Ok(format!("FACT({number}, {condition}); "))
        };
        facts.iter().map(test).collect()
    }
}

#[test]
fn a_fact_that_overflows_has_no_value_and_is_not_false() {
    let driver = "void drive_0(void) { f(); }\n";
    let subject = Subject::new(0, "int f(void) {\n    return 136;\n}\n", driver);
    let function = serde_json::json!({
        "file": "", "line": 1, "name": "f", "requires": [], "loops": [], "bounds": {},
        "ensures": ["\\result*(1 << (\\result - 12)) > 0"],
    });
    let functions = vec![serde_json::from_value(function).unwrap()];
    let instrumented = instrument(&subject, &Claims { functions, ..Claims::default() }).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let run = &crate::compiled::run(&[(&subject, instrumented)], folder.path()).unwrap()[0][0];
    assert_eq!((run.false_facts.len(), run.facts_without_value), (0, 1));
}
