//! Rewrites a program so that, compiled, it reports its events and tests every shown fact.

mod acsl;

use crate::claims::{Claims, Function};
use crate::subject::Subject;

/// Defines the macros used here, and a `main` that runs the drivers.
pub const RUNTIME: &str = include_str!("runtime.c");

pub struct Instrumented {
    pub text: String,
    /// Describes each fact, by the number under which a run reports it.
    pub facts: Vec<String>,
}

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
    facts: Vec<String>,
    entry_values: Vec<String>,
}

impl Writer<'_> {
    fn function(
        &mut self,
        number: usize,
        header: &str,
        body: &[(usize, &str)],
    ) -> Result<String, String> {
        let claimed = self.claims.functions.iter().find(|function| function.line == number);
        let claimed =
            claimed.ok_or_else(|| format!("the report has no function at line {number}"))?;
        let (before, parameters) =
            header.trim_end_matches(") {").split_once('(').expect("a header");
        let result = before.trim_start_matches("static ").trim_end_matches(acsl::is_word).trim();
        let parameters: Vec<_> =
            parameters.split(',').filter_map(|it| it.rsplit([' ', '*']).next()).collect();
        self.entry_values.clear();
        let ensures = self.tests(number, "ensures", &claimed.ensures, &parameters)?;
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
            rest += &match line.trim_start().strip_prefix("return") {
                Some(";") => format!("{{ {ensures} return; }}"),
                Some(value) => format!("{{ {result} result = {value} {ensures} return result; }}"),
                None => self.statement(number, line, claimed)?,
            };
            rest.push('\n');
        }
        if result == "void" {
            rest += &ensures;
        }
        let mut opening = format!("event('E', {number}); int assumed = 1;\n");
        for condition in &claimed.requires {
            opening +=
                &format!("REQUIRE({});\n", acsl::to_c(condition, &[], &mut self.entry_values)?);
        }
        let saves = self.entry_values.iter().enumerate();
        let saves: String =
            saves.map(|(index, it)| format!("SAVE(old_{index}, {it});\n")).collect();
        Ok(format!("{statics}\n{header}\n{saves}{opening}{rest}}}\n"))
    }

    fn statement(
        &mut self,
        number: usize,
        line: &str,
        function: &Function,
    ) -> Result<String, String> {
        let claimed = function.loops.iter().find(|it| it.line == number);
        let invariants =
            self.tests(number, "invariant", claimed.map_or(&[], |it| &it.invariants), &[])?;
        let head = format!("({{ event('H', {number}); {invariants} }})");
        let line = line.trim_start();
        Ok(if let Some(rest) = line.strip_prefix("assert(") {
            format!("CHECK({number}, {rest}")
        } else if let Some(rest) = line.strip_prefix("while (") {
            format!("while ({head}, {rest}")
        } else if line == "do {" {
            format!("do {{ {head};")
        } else if let Some((start, rest)) =
            line.split_once(';').filter(|_| line.starts_with("for ("))
        {
            format!("{start}; {head}, {}{rest}", if rest.starts_with(';') { "1" } else { "" })
        } else {
            line.to_owned()
        })
    }

    fn tests(
        &mut self,
        line: usize,
        kind: &str,
        facts: &[String],
        frozen: &[&str],
    ) -> Result<String, String> {
        let test = |fact: &String| {
            let condition = acsl::to_c(fact, frozen, &mut self.entry_values)?;
            self.facts.push(format!("line {line}: {kind} `{fact}`"));
            Ok(format!("FACT({}, {condition}); ", self.facts.len() - 1))
        };
        facts.iter().map(test).collect()
    }
}
