//! Tests of the facts that depend on the call stack: "called with", needs, and stacks to a line.
//!
//! Each activation has a `frame`. What a fact says of an earlier moment is evaluated then, kept in a
//! slot of that frame, and judged only once the run turns out to be one that the fact speaks of.

use super::{Code, Writer};
use crate::claims::{Check, Function, Stacks};

impl<'a> Writer<'a> {
    pub(super) fn called_with(&mut self, function: &Function) -> Code {
        let mut code = String::new();
        for call in function.called_with.iter().flatten() {
            let context = format!(" from line {}", call.line);
            let tests = self.tests(function.line, ("called with", &context), &call.facts, &[])?;
            code += &format!("if (caller(&frame, 1)->line == {}) {{ {tests} }}\n", call.line);
        }
        Ok(code)
    }

    /// The checks that have a need, each with the slot that keeps it.
    fn needy(&self) -> Vec<(usize, &'a Check)> {
        self.claims.checks.iter().filter(|it| it.needs.is_some()).enumerate().collect()
    }

    /// Evaluates the needs that are over this function's entry.
    pub(super) fn keep_needs(&mut self, function: &Function) -> Code {
        let needy = self.needy().into_iter();
        let own = needy.filter(|(_, it)| it.needs_in.as_ref() == Some(&function.name));
        let own = Vec::from_iter(own.filter_map(|(slot, it)| Some((slot, it.needs.clone()?))));
        let keep = |(slot, need): (usize, String)| {
            Ok(format!("KEEP({slot}, assumed && {});\n", self.condition(&need)?))
        };
        own.into_iter().map(keep).collect()
    }

    /// `condition` is that of the assert on `line`. It must hold where a need was met.
    pub(super) fn needs_suffice(
        &mut self,
        line: usize,
        function: &Function,
        condition: &str,
    ) -> String {
        let claims = self.claims;
        let (mut code, text) =
            (String::new(), claims.checks_on(line, false).next().map(|it| &it.text));
        for (slot, check) in self.needy() {
            let depth = match &check.callee {
                None if check.line == line => 0,
                Some(callee) if *callee == function.name && Some(&check.text) == text => 1,
                _ => continue,
            };
            let owner = check.needs_in.as_deref().unwrap_or_default();
            let chains = check.chains.iter().filter(|it| it.functions[0] == owner);
            let between = Vec::from_iter(chains.flat_map(|it| &it.functions).map(String::as_str));
            let need = check.needs.as_deref().unwrap_or_default();
            let fact = self.number(check.line, "need", &format!("`{need}` of `{owner}` as enough"));
            code += &format!(
                "if (caller(&frame, {depth})->line == {} \
                 && was_met(caller(&frame, {depth}), {slot}, \"{owner}\", \"{}\")) \
                 TEST({fact}, {condition}); ",
                check.line,
                between.join(" "),
            );
        }
        code
    }

    /// Each fact that a stack has at a call, after the call's line. Their slots follow the needs'.
    fn call_facts(&self) -> Vec<(usize, String)> {
        let stacks = self.claims.stacks.iter().flat_map(|it| &it.found).filter(|it| !it.repeats);
        let calls = stacks.flat_map(|stack| &stack.calls);
        let mut facts = Vec::from_iter(
            calls.flat_map(|call| call.facts.iter().map(|fact| (call.line, fact.clone()))),
        );
        facts.sort();
        facts.dedup();
        facts
    }

    pub(super) fn keep_call_facts(&mut self, line: usize) -> Code {
        let facts = (self.needy().len()..).zip(self.call_facts()).filter(|(_, it)| it.0 == line);
        facts
            .map(|(slot, (_, fact))| Ok(format!("KEEP({slot}, {}); ", self.condition(&fact)?)))
            .collect()
    }

    /// A stack speaks of the runs whose innermost calls are its own. One that may repeat calls does
    /// not say which, so it counts as the run's wherever its facts at the line are true.
    pub(super) fn stacks(&mut self, stacks: &Stacks) -> Code {
        let (line, kept, first_slot) = (stacks.line, self.call_facts(), self.needy().len());
        let mut code = "int is_listed = 0; ".to_owned();
        for stack in &stacks.found {
            if stack.repeats {
                let facts = stack.facts.iter().map(|it| Ok(format!(" && {}", self.condition(it)?)));
                let all = facts.collect::<Code>()?;
                code += &format!("{{ int holds = 1; TRY(holds = 1{all}); is_listed |= holds; }} ");
                continue;
            }
            let context = format!(
                " under the calls {:?}",
                Vec::from_iter(stack.calls.iter().map(|it| it.line))
            );
            let (mut matches, mut tests) =
                ("1".to_owned(), self.tests(line, ("stack", &context), &stack.facts, &[])?);
            for (depth, call) in (1..).zip(stack.calls.iter().rev()) {
                matches += &format!(" && caller(&frame, {depth})->line == {}", call.line);
                for fact in &call.facts {
                    let slot = first_slot + kept.binary_search(&(call.line, fact.clone())).unwrap();
                    let fact = self.number(
                        call.line,
                        "stack",
                        &format!("`{fact}` on the way to line {line}"),
                    );
                    tests += &format!(
                        "if (assumed) judge({fact}, caller(&frame, {depth})->kept[{slot}]); "
                    );
                }
            }
            code += &format!("if ({matches}) {{ is_listed = 1; {tests} }} ");
        }
        if stacks.is_complete {
            code += &format!(
                "FACT({}, is_listed); ",
                self.number(line, "stack", "list that is `complete`")
            );
        }
        Ok(format!("{{ {code} }} "))
    }

    /// How many slots a frame needs.
    pub(super) fn slots(&self) -> usize {
        self.needy().len() + self.call_facts().len()
    }
}
