//! Reads the text of a budget. What cannot be read gets a message that shows the right form.

use holds_engines::{Fact, Growth, Resource};
use holds_ir::BinaryOp;

use crate::limits::BUDGET_BYTES;

const NO_FORM: &str = "this budget is not checked: write it like `steps in O(n log n)` or \
                       `stack_depth <= 32`";
const NO_RESOURCE: &str = "this budget is not checked: it must start with `steps`, `stack_depth`, \
                           `heap_peak`, `heap`, `ticks` or `ticks_peak`";
const NO_GROWTH: &str = "this budget is not checked: write its growth in `n`, like `O(1)`, \
                         `O(log n)`, `O(n log n)`, `O(n^2)` or `O(2^n)`";
const NO_VALUE: &str = "this budget is not checked: its limit may have decimal numbers, names, \
                        `+`, `-`, `*`, `/` and parentheses, like `16*n + 64`";
const TOO_LONG: &str = "this budget is not checked: it is too long";

pub enum Limit {
    Growth(Growth),
    /// Each place, such as `s->count`, is one name.
    Value(Fact),
}

pub fn resource_name(resource: Resource) -> &'static str {
    match resource {
        Resource::Steps => "steps",
        Resource::StackDepth => "stack_depth",
        Resource::HeapPeak => "heap_peak",
        Resource::Heap => "heap",
        Resource::Ticks => "ticks",
        Resource::TicksPeak => "ticks_peak",
    }
}

pub fn read(text: &str) -> Result<(Resource, Limit), &'static str> {
    if text.len() > BUDGET_BYTES {
        return Err(TOO_LONG);
    }
    let (name, rest) = text.split_at(text.find(|it| !is_word(it)).unwrap_or(text.len()));
    let resource = Resource::ALL.into_iter().find(|it| resource_name(*it) == name);
    let (resource, rest) = (resource.ok_or(NO_RESOURCE)?, rest.trim_start());
    if let Some(rest) = rest.strip_prefix("in ") {
        return Ok((resource, Limit::Growth(growth(rest).ok_or(NO_GROWTH)?)));
    }
    let mut rest = rest.strip_prefix("<=").ok_or(NO_FORM)?;
    let value = sum(&mut rest).filter(|_| rest.trim().is_empty());
    Ok((resource, Limit::Value(value.ok_or(NO_VALUE)?)))
}

fn is_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

fn take(rest: &mut &str, wanted: &str) -> bool {
    rest.trim_start().strip_prefix(wanted).map(|after| *rest = after).is_some()
}

fn number(rest: &mut &str) -> Option<u64> {
    let text = rest.trim_start();
    let (digits, after) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
    // C would read a leading zero as octal.
    let value = digits.parse().ok().filter(|_| digits == "0" || !digits.starts_with('0'))?;
    *rest = after;
    Some(value)
}

fn growth(text: &str) -> Option<Growth> {
    let text = text.replace('²', "^2").replace('³', "^3").replace("(n)", " n ").replace('*', " ");
    let rest = &mut text.trim().strip_prefix('O')?.trim();
    let mut growth = Growth::default();
    let exponent = |rest: &mut &str| match take(rest, "^") {
        true => u32::try_from(number(rest)?).ok(),
        false => Some(1),
    };
    if *rest != "n" {
        *rest = rest.strip_prefix('(')?.strip_suffix(')')?.trim();
    }
    if *rest == "1" {
        return Some(growth);
    }
    if let Some(base) = number(rest) {
        // The greatest base stands for any that is too large to name.
        growth.base = Some(u32::try_from(base).ok().filter(|it| (2..u32::MAX).contains(it))?);
        (take(rest, "^") && take(rest, "n")).then_some(())?;
    }
    if take(rest, "n") {
        growth.degree = exponent(rest)?;
    }
    if take(rest, "log") {
        growth.logs = exponent(rest)?;
        take(rest, "n").then_some(())?;
    }
    (rest.trim().is_empty() && growth != Growth::default()).then_some(growth)
}

fn chain(
    rest: &mut &str,
    operators: [(&str, BinaryOp); 2],
    operand: fn(&mut &str) -> Option<Fact>,
) -> Option<Fact> {
    let mut left = operand(rest)?;
    while let Some((_, op)) = operators.into_iter().find(|(sign, _)| take(rest, sign)) {
        left = Fact::Binary(left.into(), op, operand(rest)?.into());
    }
    Some(left)
}

fn sum(rest: &mut &str) -> Option<Fact> {
    chain(rest, [("+", BinaryOp::Add), ("-", BinaryOp::Subtract)], |rest| {
        chain(rest, [("*", BinaryOp::Multiply), ("/", BinaryOp::Divide)], factor)
    })
}

fn factor(rest: &mut &str) -> Option<Fact> {
    if take(rest, "(") {
        return sum(rest).filter(|_| take(rest, ")"));
    }
    if let Some(value) = number(rest) {
        return Some(Fact::Integer(value.into()));
    }
    let name = match take(rest, "strlen(") {
        true => format!("strlen({})", place(rest).filter(|_| take(rest, ")"))?),
        false => place(rest)?,
    };
    Some(Fact::Name(name.as_str().into()))
}

fn place(rest: &mut &str) -> Option<String> {
    let text = rest.trim_start();
    let (word, after) = text.split_at(text.find(|it| !is_word(it)).unwrap_or(text.len()));
    word.chars().next().filter(|it| !it.is_numeric())?;
    *rest = after;
    match ["->", "."].into_iter().find(|sign| take(rest, sign)) {
        Some(sign) => Some(format!("{word}{sign}{}", place(rest)?)),
        None => Some(word.into()),
    }
}
