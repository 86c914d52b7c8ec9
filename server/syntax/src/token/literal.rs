//! The values of numbers, characters and strings. A malformed one has no value.

use super::lexer::universal_name;

pub struct IntegerLiteral {
    pub value: u64,
    pub decimal: bool,
    pub unsigned: bool,
    /// How many `l`s its suffix has.
    pub longs: usize,
}

pub fn integer(text: &str) -> Option<IntegerLiteral> {
    let text = text.to_ascii_lowercase().replace('\'', "");
    let digits = text.trim_end_matches(['u', 'l']);
    let (unsigned, longs) = match &text[digits.len()..] {
        suffix @ ("" | "l" | "ll") => (false, suffix.len()),
        suffix @ ("u" | "ul" | "lu" | "ull" | "llu") => (true, suffix.len() - 1),
        _ => return None,
    };
    let (radix, digits) = match digits.as_bytes() {
        [b'0', b'x', ..] => (16, &digits[2..]),
        [b'0', b'b', ..] => (2, &digits[2..]),
        [b'0', ..] => (8, digits),
        _ => (10, digits),
    };
    let value = u64::from_str_radix(digits, radix).ok()?;
    Some(IntegerLiteral { value, decimal: radix == 10, unsigned, longs })
}

pub struct FloatLiteral {
    /// Absent unless it is a `float` or `double` whose rounding is known.
    pub value: Option<f64>,
    pub suffix: String,
}

pub fn float(text: &str) -> Option<FloatLiteral> {
    let text = text.to_ascii_lowercase().replace('\'', "");
    let hexadecimal = text.strip_prefix("0x");
    let exponent = text.find(if hexadecimal.is_some() { 'p' } else { 'e' });
    if exponent.is_none() && (hexadecimal.is_some() || !text.contains('.')) {
        return None;
    }
    let tail = exponent.map_or(0, |at| at + 1);
    let end = text[tail..].find(char::is_alphabetic).map_or(text.len(), |at| tail + at);
    let (number, suffix) = text.split_at(end);
    let single = suffix == "f";
    let value = match hexadecimal {
        Some(_) => exact_hexadecimal(&number[2..])
            .map(|value| if single { f64::from(value as f32) } else { value }),
        None if single => Some(number.parse::<f32>().ok()?.into()),
        None => Some(number.parse().ok()?),
    };
    Some(FloatLiteral {
        value: value.filter(|_| single || suffix.is_empty()),
        suffix: suffix.into(),
    })
}

/// The value, where a normal `f64` holds it exactly.
fn exact_hexadecimal(text: &str) -> Option<f64> {
    let (mantissa, exponent) = text.split_once('p')?;
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = u64::from_str_radix(&[whole, fraction].concat(), 16).ok()?;
    let exponent = i64::from(exponent.parse::<i32>().ok()?) - 4 * fraction.len() as i64;
    let exact = digits as f64 as u128 == u128::from(digits) && (-1022..=1023).contains(&exponent);
    exact.then(|| digits as f64 * f64::from_bits(((exponent + 1023) as u64) << 52))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Narrow,
    Utf16,
    Utf32,
    Wide,
}

impl Encoding {
    pub fn of(literal: &str) -> Self {
        match literal.as_bytes() {
            [b'u', b'8', ..] => Self::Narrow,
            [b'u', ..] => Self::Utf16,
            [b'U', ..] => Self::Utf32,
            [b'L', ..] => Self::Wide,
            _ => Self::Narrow,
        }
    }

    pub fn bytes(self) -> usize {
        match self {
            Self::Narrow => 1,
            Self::Utf16 => 2,
            Self::Utf32 | Self::Wide => 4,
        }
    }
}

/// The text between a literal's quotes.
pub fn contents(literal: &str) -> &str {
    let open = literal.find(['"', '\'']).map_or(0, |at| at + 1);
    literal.get(open..literal.len().saturating_sub(1)).unwrap_or("")
}

/// The code units of a string or character literal, without a terminator.
pub fn units(literal: &str, encoding: Encoding) -> Option<Vec<u32>> {
    let mut units = Vec::new();
    let mut rest = contents(literal);
    while let Some(first) = rest.chars().next() {
        let (character, length) = match universal_name(rest.as_bytes()) {
            Some(named) => named,
            None if first == '\\' => {
                let (unit, length) = escape(&rest[1..])?;
                units.push(unit & u32::MAX >> (32 - 8 * encoding.bytes()));
                rest = &rest[1 + length..];
                continue;
            }
            None => (first, first.len_utf8()),
        };
        match encoding {
            Encoding::Narrow => {
                units.extend(character.encode_utf8(&mut [0; 4]).bytes().map(u32::from))
            }
            Encoding::Utf16 => {
                units.extend(character.encode_utf16(&mut [0; 2]).iter().map(|&it| u32::from(it)));
            }
            Encoding::Utf32 | Encoding::Wide => units.push(character.into()),
        }
        rest = &rest[length..];
    }
    Some(units)
}

/// The unit that the text after a backslash stands for, and the length of that text.
fn escape(text: &str) -> Option<(u32, usize)> {
    let unit = match *text.as_bytes().first()? {
        b'0'..=b'7' => {
            let length = text.chars().take(3).take_while(|digit| digit.is_digit(8)).count();
            return Some((u32::from_str_radix(&text[..length], 8).ok()?, length));
        }
        b'x' => {
            let length = 1 + text[1..].bytes().take_while(u8::is_ascii_hexdigit).count();
            return Some((u32::from_str_radix(&text[1..length], 16).ok()?, length));
        }
        b'a' => 7,
        b'b' => 8,
        b't' => 9,
        b'n' => 10,
        b'v' => 11,
        b'f' => 12,
        b'r' => 13,
        b'e' | b'E' => 27,
        b'u' | b'U' | 0x80.. => return None,
        other => other,
    };
    Some((unit.into(), 1))
}

/// The value of a character constant, as gcc gives it.
pub fn character(literal: &str, unsigned_char: bool) -> Option<i64> {
    let encoding = Encoding::of(literal);
    Some(match (encoding, units(literal, encoding)?.as_slice()) {
        (_, []) => return None,
        (Encoding::Narrow, &[unit]) if unsigned_char || literal.starts_with('u') => unit.into(),
        (Encoding::Narrow, &[unit]) => (unit as i8).into(),
        (Encoding::Narrow, all) => (all.iter().fold(0, |all, unit| all << 8 | unit) as i32).into(),
        (Encoding::Wide, &[.., last]) => (last as i32).into(),
        (_, &[.., last]) => last.into(),
    })
}

/// A string literal with this text.
pub fn quote(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}
