//! Translates a fact from ACSL to a GNU C expression, leaving names and types to gcc.
//!
//! Every operand is added to an `__int128` zero, which widens an integer and leaves a pointer as it
//! is. Where even that overflows, the sanitiser traps and the fact counts as having no value.

const SYMBOLS: [&str; 12] =
    ["<==>", "..", "==>", "==", "!=", "<=", ">=", "&&", "||", "<<", ">>", "->"];
const COMPARISONS: &[&str] = &["==", "!=", "<=", ">=", "<", ">"];
/// From the loosest to the tightest.
const LEVELS: [&[&str]; 11] = [
    &["<==>"],
    &["==>"],
    &["||"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    COMPARISONS,
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
];
const TYPE_WORDS: [&str; 11] = [
    "void", "char", "short", "int", "long", "signed", "unsigned", "_Bool", "struct", "union",
    "const",
];

/// `entry_values` collects the expressions that must be saved on entry, as `old_N` for the Nth.
/// Each of `frozen` stands for its own value on entry.
pub fn to_c(fact: &str, frozen: &[&str], entry_values: &mut Vec<String>) -> Result<String, String> {
    let tokens = tokens(fact);
    let mut parser = Parser { rest: &tokens, frozen, entry_values, bound: None };
    let translated = parser.expression().and_then(|c| match parser.rest {
        [] => Ok(c),
        [token, ..] => Err(format!("unexpected `{token}`")),
    });
    translated.map_err(|cause| format!("cannot read the fact `{fact}`: {cause}"))
}

pub fn is_word(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '\\')
}

fn tokens(mut text: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    while let Some(first) = text.trim_start().chars().next() {
        text = text.trim_start();
        let length = match SYMBOLS.iter().find(|symbol| text.starts_with(**symbol)) {
            Some(symbol) => symbol.len(),
            None if is_word(first) => text.find(|it| !is_word(it)).unwrap_or(text.len()),
            None => first.len_utf8(),
        };
        tokens.push(&text[..length]);
        text = &text[length..];
    }
    tokens
}

struct Parser<'a> {
    rest: &'a [&'a str],
    frozen: &'a [&'a str],
    entry_values: &'a mut Vec<String>,
    /// The variable of the quantifier around.
    bound: Option<&'a str>,
}

type Parsed = Result<String, String>;

impl<'a> Parser<'a> {
    fn next(&mut self) -> Result<&'a str, String> {
        self.rest.split_off_first().copied().ok_or_else(|| "it ends too soon".to_owned())
    }

    fn take(&mut self, wanted: &[&str]) -> Option<&'a str> {
        self.rest.first().filter(|token| wanted.contains(token))?;
        self.next().ok()
    }

    fn expect(&mut self, wanted: &str) -> Result<&'a str, String> {
        self.take(&[wanted]).ok_or_else(|| format!("expected `{wanted}`"))
    }

    fn expression_before(&mut self, closing: &str) -> Parsed {
        let inner = self.expression()?;
        self.expect(closing).map(|_| inner)
    }

    fn expression(&mut self) -> Parsed {
        let condition = self.binary(0)?;
        if self.take(&["?"]).is_none() {
            return Ok(condition);
        }
        Ok(format!(
            "({condition} ? W({}) : W({}))",
            self.expression_before(":")?,
            self.expression()?
        ))
    }

    fn binary(&mut self, level: usize) -> Parsed {
        let Some(&operators) = LEVELS.get(level) else { return self.unary() };
        let mut left = self.binary(level + 1)?;
        let mut links = Vec::new();
        while let Some(operator) = self.take(operators) {
            let right = self.binary(if operator == "==>" { level } else { level + 1 })?;
            left = match operator {
                "==>" => format!("(!{left} || {right})"),
                "<==>" => format!("(!{left} == !{right})"),
                "&&" | "||" => format!("({left} {operator} {right})"),
                _ if operators == COMPARISONS => {
                    links.push(format!("W({left}) {operator} W({right})"));
                    right
                }
                _ => format!("UNFOLDED(W({left}) {operator} W({right}))"),
            };
        }
        Ok(if links.is_empty() { left } else { format!("({})", links.join(" && ")) })
    }

    fn unary(&mut self) -> Parsed {
        if let ["(", word, ..] = self.rest
            && TYPE_WORDS.contains(word)
        {
            let end = self.rest.iter().position(|&token| token == ")").ok_or("an open cast")?;
            let cast = self.rest[..=end].join(" ");
            self.rest = &self.rest[end + 1..];
            return Ok(format!("({cast}{})", self.unary()?));
        }
        match self.take(&["-", "~", "!", "*", "&"]) {
            Some(operator @ ("-" | "~")) => Ok(format!("({operator}W({}))", self.unary()?)),
            Some(operator) => Ok(format!("({operator}{})", self.unary()?)),
            None => self.postfix(),
        }
    }

    fn postfix(&mut self) -> Parsed {
        let mut base = self.primary()?;
        while let Some(operator) = self.take(&["[", ".", "->"]) {
            base = match operator {
                "[" => format!("{base}[{}]", self.expression_before("]")?),
                _ => format!("{base}{operator}{}", self.next()?),
            };
        }
        Ok(base)
    }

    fn primary(&mut self) -> Parsed {
        Ok(match self.next()? {
            "(" => format!("({})", self.expression_before(")")?),
            "\\result" => "result".to_owned(),
            "\\null" => "((void *)0)".to_owned(),
            "\\true" => "1".to_owned(),
            "\\false" => "0".to_owned(),
            function @ ("\\max" | "\\min" | "\\pow") => {
                self.expect("(")?;
                let (left, right) = (self.expression_before(",")?, self.expression_before(")")?);
                format!("wide_{}({left}, {right})", &function[1..])
            }
            "\\log2" => format!(
                "wide_log2({})",
                self.expect("(").and_then(|_| self.expression_before(")"))?
            ),
            "\\forall" => {
                let name = self.expect("integer").and_then(|_| self.next())?;
                self.bound = Some(name);
                let claim = self.expect(";").and_then(|_| self.expression())?;
                self.bound = None;
                format!("({{ int all = 1; EACH({name}) all &= {claim}; all; }})")
            }
            "\\separated" => {
                let [(a, a_end), (b, b_end)] = [self.span("(")?, self.span(",")?];
                self.expect(")").map(|_| format!("({a_end} <= {b} || {b_end} <= {a})"))?
            }
            "\\old" => self.on_entry(&[")"])?,
            "\\at" => self.on_entry(&[",", "Pre", ")"])?,
            name if self.frozen.contains(&name) => self.saved(name.to_owned()),
            name if name.starts_with(|it: char| it.is_alphabetic() || it == '_') => name.to_owned(),
            number => {
                let value = match number.strip_prefix("0x") {
                    Some(digits) => u128::from_str_radix(digits, 16),
                    None => number.parse(),
                };
                let value = value.map_err(|_| format!("unexpected `{number}`"))?;
                format!("((__int128){}u << 64 | {}u)", value >> 64, value as u64)
            }
        })
    }

    /// `pointer + (first .. last)` after `opening`, as the addresses of its start and its end.
    fn span(&mut self, opening: &str) -> Result<(String, String), String> {
        let pointer = self.expect(opening).and_then(|_| self.unary())?;
        self.expect("+").and_then(|_| self.expect("("))?;
        let (first, last) = (self.expression_before("..")?, self.expression_before(")")?);
        let at = |index: String| format!("(unsigned long)({pointer} + (long)({index}))");
        Ok((at(first), at(last + " + 1")))
    }

    fn on_entry(&mut self, closing: &[&str]) -> Parsed {
        self.expect("(")?;
        let frozen = std::mem::take(&mut self.frozen);
        let inner = self.expression()?;
        self.frozen = frozen;
        closing.iter().try_for_each(|token| self.expect(token).map(drop))?;
        Ok(match self.bound.filter(|name| tokens(&inner).contains(name)) {
            Some(name) => format!("ROW({}, {name})", self.saved(format!("TABLE({name}, {inner})"))),
            None => self.saved(inner),
        })
    }

    fn saved(&mut self, expression: String) -> String {
        let known = self.entry_values.iter().position(|it| *it == expression);
        let index = known.unwrap_or_else(|| {
            self.entry_values.push(expression);
            self.entry_values.len() - 1
        });
        format!("OLD(old_{index})")
    }
}
