//! Definitions for what the program leaves undefined. They return what the failing run chose.
//!
//! Each is joined to its name by an `asm` label, so it need not match the user's declaration.

use std::collections::BTreeSet;
use std::fmt::Write;

use holds_engines::{Choice, Chosen, FailingRun, Role};
use holds_ir::{Scalar, Symbol};
use holds_workspace::{Failure, Linkage};

use super::inputs::{literal, type_name};

const LABELS: &str = "#define HOLDS_TEXT(text) #text
#define HOLDS_PREFIX(prefix) HOLDS_TEXT(prefix)
#define HOLDS_NAME(name) __asm__(HOLDS_PREFIX(__USER_LABEL_PREFIX__) name)

";

const ALLOCATOR: &str = "void *__real_malloc(__SIZE_TYPE__), *__real_calloc(__SIZE_TYPE__, __SIZE_TYPE__);
void *__real_realloc(void *, __SIZE_TYPE__);
void *__wrap_malloc(__SIZE_TYPE__ n) { return holds_fails() ? 0 : __real_malloc(n); }
void *__wrap_calloc(__SIZE_TYPE__ n, __SIZE_TYPE__ m) { return holds_fails() ? 0 : __real_calloc(n, m); }
void *__wrap_realloc(void *p, __SIZE_TYPE__ n) { return holds_fails() ? 0 : __real_realloc(p, n); }

";

const INPUT_PREFIX: &str = "__VERIFIER_nondet_";

pub fn fails_allocation(failure: &Failure) -> bool {
    failure.run.choices.iter().any(|it| it.role == Role::Allocation && it.value != Chosen::Int(0))
}

pub fn stubs(failure: &Failure, linkage: &Linkage) -> String {
    let (run, mut text) = (failure.run, String::new());
    let special = special_functions(failure);
    if special.iter().any(|it| it.starts_with(INPUT_PREFIX)) {
        let is_real = run
            .choices
            .iter()
            .any(|it| it.role == Role::Input && matches!(it.ty, Scalar::Float(_)));
        let ty = if is_real { "long double" } else { "long long" };
        text += &format!(
            "static {ty} holds_input(void) {}",
            sequence(run, &Role::Input, "(long long)")
        );
    }
    for &name in &special {
        let (result, parameters, body) = match name.strip_prefix(INPUT_PREFIX) {
            Some(real @ ("float" | "double")) => (real, "void", "return holds_input();"),
            Some(_) => ("long long", "void", "return holds_input();"),
            None if name.ends_with("assume") => ("void", "void", ""),
            None if name.ends_with("assert") => {
                ("void", "int holds", "if (!holds) __builtin_abort();")
            }
            None => ("void", "void", "__builtin_abort();"),
        };
        text += &define(result, name, parameters, &format!("{{ {body} }}\n\n"));
    }
    let called = run
        .choices
        .iter()
        .filter_map(|it| if let Role::Result(function) = &it.role { Some(function) } else { None });
    let functions: BTreeSet<&Symbol> = called.chain(linkage.functions.iter().copied()).collect();
    for function in functions.into_iter().filter(|it| !special.contains(&*it.name)) {
        let role = Role::Result(function.clone());
        text += &match run.choices.iter().find(|it| it.role == role && !it.name.is_empty()) {
            Some(read) => {
                define(&type_name(read.ty), &function.name, "void", &sequence(run, &role, ""))
            }
            None => define("void", &function.name, "void", "{}\n\n"),
        };
    }
    for (global, size) in &linkage.globals {
        let (name, own) = (&global.name, identifier(&global.name));
        text += &format!(
            "char {own}[{}] HOLDS_NAME({name:?}) __attribute__((aligned)) = {{0}};\n\n",
            size.max(&1)
        );
    }
    if !text.is_empty() {
        text.insert_str(0, LABELS);
    }
    if fails_allocation(failure) {
        text += &format!(
            "static int holds_fails(void) {}{ALLOCATOR}",
            sequence(run, &Role::Allocation, "")
        );
    }
    text
}

fn identifier(name: &str) -> String {
    format!("holds_stub_{}", name.replace(|it: char| !it.is_alphanumeric(), "_"))
}

fn define(result: &str, name: &str, parameters: &str, body: &str) -> String {
    let head = format!("{result} {}({parameters})", identifier(name));
    format!("{head} HOLDS_NAME({name:?});\n{head} {body}")
}

/// The body of a function that returns the choices of that role in turn. `cast` is applied to those
/// that are not floats.
fn sequence(run: &FailingRun, role: &Role, cast: &str) -> String {
    let value = |choice: &Choice| match choice.value {
        Chosen::Int(small) if i64::try_from(small).is_ok() => literal(&choice.value),
        Chosen::Float(_) => literal(&choice.value),
        _ => format!("{cast}{}", literal(&choice.value)),
    };
    let (mut text, mut start, mut index) = (String::new(), 0u64, 0);
    while let Some(choice) = run.choices.get(index) {
        let lap = run.laps.iter().find(|lap| lap.choices.contains(&index));
        let (range, times) =
            lap.map_or((index..index + 1, choice.times), |it| (it.choices.clone(), it.times));
        index = range.end;
        let values =
            Vec::from_iter(run.choices[range].iter().filter(|it| it.role == *role).map(value));
        let end = start.saturating_add(times.saturating_mul(values.len() as u64));
        for (position, value) in values.iter().enumerate() {
            let turn = match values.len() {
                1 => String::new(),
                count => format!(" && (call - {start}) % {count} == {position}"),
            };
            let _ = writeln!(text, "    if (call < {end}{turn}) return {value};");
        }
        start = end;
    }
    format!(
        "{{\n    static unsigned long long calls;\n    unsigned long long call = calls++;\n{text}    return 0;\n}}\n\n"
    )
}

/// The functions that holds knows by name, which the text calls and does not define. The IR has
/// no calls of them.
fn special_functions<'a>(failure: &Failure<'a>) -> BTreeSet<&'a str> {
    let files = &failure.translation().files;
    let is_special = |word: &str| {
        word.starts_with(INPUT_PREFIX)
            || matches!(
                word,
                "__VERIFIER_assert"
                    | "__VERIFIER_assume"
                    | "__VERIFIER_error"
                    | "reach_error"
                    | "assume"
            )
            || (word == "assert" && !files.iter().any(|it| it.path.ends_with("assert.h")))
    };
    let (mut called, mut defined) = (BTreeSet::new(), BTreeSet::new());
    for text in files.iter().filter(|it| !it.system).map(|it| &*it.text) {
        for (open, _) in text.match_indices('(') {
            let mut before =
                text[..open].trim_end().rsplit(|it: char| !it.is_alphanumeric() && it != '_');
            if let Some(word) = before.next().filter(|it| is_special(it)) {
                called.insert(word);
                let after = text[open + 1..].split_once([')', '(']).map_or("", |it| it.1);
                defined.extend(after.trim_start().starts_with('{').then_some(word));
            }
        }
    }
    &called - &defined
}
