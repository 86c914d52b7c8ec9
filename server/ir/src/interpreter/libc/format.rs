//! `printf` and its kin, for integers, characters, strings and `%f`. Other conversions stop the run.

use super::super::calls::Passed;
use super::super::limits::PRINTF_FIELD_WIDTH;
use super::super::machine::Machine;
use super::super::stop::{Step, Stop, Undefined, unmodelled};
use super::super::value::Value;
use super::Arguments;
use crate::IntType;

#[derive(Default)]
struct Conversion {
    flags: Vec<u8>,
    width: usize,
    precision: Option<usize>,
    length: Vec<u8>,
    letter: u8,
}

impl Machine<'_, '_> {
    pub(super) fn output_call(
        &mut self,
        name: &str,
        arguments: &mut Arguments,
        result_is_used: bool,
    ) -> Step<Option<Value>> {
        let text = match name {
            "printf" => self.format(arguments)?,
            "puts" => [self.string(arguments.pointer()?, u64::MAX)?, vec![b'\n']].concat(),
            "putchar" => vec![arguments.int()? as u8],
            "sprintf" | "snprintf" => {
                let target = arguments.pointer()?;
                let room = if name == "sprintf" { u64::MAX } else { arguments.size()? };
                let text = self.format(arguments)?;
                if room > 0 {
                    let kept = text.len().min((room - 1) as usize);
                    self.put(target, &[&text[..kept], &[0]].concat())?;
                }
                return Ok(Some(Value::Int(text.len() as i128)));
            }
            _ => return Ok(None),
        };
        // Output can fail, which only the result would show.
        self.state.determined &= !result_is_used;
        self.state.output.extend(&text);
        if self.state.output.len() as u64 > self.state.limits.bytes {
            return Err(Stop::OutOfMemory.into());
        }
        Ok(Some(Value::Int(if name == "putchar" { text[0].into() } else { text.len() as i128 })))
    }

    fn format(&mut self, arguments: &mut Arguments) -> Step<Vec<u8>> {
        let template = self.string(arguments.pointer()?, u64::MAX)?;
        let (mut rest, mut text) = (&template[..], Vec::new());
        while let Some(&byte) = rest.split_off_first() {
            if byte != b'%' {
                text.push(byte);
                continue;
            }
            let conversion = Conversion::parse(&mut rest, arguments)?;
            let (prefix, body) = match (conversion.letter, &conversion.length[..]) {
                // C gives these no meaning, and libraries differ.
                (b'c' | b's', _) if conversion.has(b'0') => return Err(unknown_conversion()),
                (b'%', []) if conversion.width == 0 => ("", vec![b'%']),
                (b'c', []) => ("", vec![arguments.int()? as u8]),
                (b's', []) => {
                    let limit = conversion.precision.map_or(u64::MAX, |limit| limit as u64);
                    ("", self.string(arguments.pointer()?, limit)?)
                }
                (b'd' | b'i' | b'u' | b'o' | b'x' | b'X', _) => conversion.integer(arguments)?,
                (b'f', [] | [b'l']) if !conversion.has(b'#') => {
                    conversion.fixed(arguments.next()?)?
                }
                _ => return Err(unknown_conversion()),
            };
            text.extend(conversion.padded(prefix.as_bytes(), &body));
        }
        self.spend_on_bytes(text.len() as u64)?;
        Ok(text)
    }
}

impl Conversion {
    fn parse(rest: &mut &[u8], arguments: &mut Arguments) -> Step<Self> {
        let mut conversion = Self { flags: take(rest, b"-+ #0").to_vec(), ..Self::default() };
        let width = number(rest, arguments)?;
        if width < 0 {
            conversion.flags.push(b'-');
        }
        conversion.width = width.unsigned_abs() as usize;
        if !take(rest, b".").is_empty() {
            conversion.precision = number(rest, arguments)?.try_into().ok();
        }
        conversion.length = take(rest, b"hlzjt").to_vec();
        conversion.letter = *rest.split_off_first().ok_or(Undefined::BadCall)?;
        if conversion.width.max(conversion.precision.unwrap_or(0)) > PRINTF_FIELD_WIDTH {
            return Err(unknown_conversion());
        }
        Ok(conversion)
    }

    fn has(&self, flag: u8) -> bool {
        self.flags.contains(&flag)
    }

    fn sign(&self, negative: bool) -> &'static str {
        match (negative, self.has(b'+'), self.has(b' ')) {
            (true, ..) => "-",
            (_, true, _) => "+",
            (.., true) => " ",
            _ => "",
        }
    }

    fn integer(&self, arguments: &mut Arguments) -> Step<(&'static str, Vec<u8>)> {
        let Some(&Passed::Scalar(Value::Int(value), ty)) = arguments.0.next() else {
            return Err(Undefined::BadCall.into());
        };
        let bits = match self.length[..] {
            [] => 32,
            [b'h'] => 16,
            [b'h', b'h'] => 8,
            _ => (ty.size() * 8) as u8,
        };
        let signed = matches!(self.letter, b'd' | b'i');
        let value = IntType { bits, signed }.wrap(value);
        let (magnitude, least) = (value.unsigned_abs(), self.precision.unwrap_or(1));
        let mut digits = match self.letter {
            _ if value == 0 && least == 0 => String::new(),
            b'o' => format!("{magnitude:0least$o}"),
            b'x' => format!("{magnitude:0least$x}"),
            b'X' => format!("{magnitude:0least$X}"),
            _ => format!("{magnitude:0least$}"),
        };
        if self.letter == b'o' && self.has(b'#') && !digits.starts_with('0') {
            digits.insert(0, '0');
        }
        let prefix = match self.letter {
            b'x' if self.has(b'#') && value != 0 => "0x",
            b'X' if self.has(b'#') && value != 0 => "0X",
            _ if signed => self.sign(value < 0),
            _ => "",
        };
        Ok((prefix, digits.into_bytes()))
    }

    fn fixed(&self, value: Value) -> Step<(&'static str, Vec<u8>)> {
        match value {
            Value::Float(value) if value.is_finite() => {
                let digits = format!("{:.*}", self.precision.unwrap_or(6), value.abs());
                Ok((self.sign(value.is_sign_negative()), digits.into_bytes()))
            }
            Value::Float(_) => Err(unknown_conversion()),
            _ => Err(Undefined::BadCall.into()),
        }
    }

    fn padded(&self, prefix: &[u8], body: &[u8]) -> Vec<u8> {
        let padding = |byte| vec![byte; self.width.saturating_sub(prefix.len() + body.len())];
        if self.has(b'-') {
            [prefix, body, &padding(b' ')].concat()
        } else if self.has(b'0') && (self.precision.is_none() || self.letter == b'f') {
            [prefix, &padding(b'0'), body].concat()
        } else {
            [&padding(b' '), prefix, body].concat()
        }
    }
}

fn take<'a>(rest: &mut &'a [u8], allowed: &[u8]) -> &'a [u8] {
    let taken;
    (taken, *rest) = rest.split_at(rest.iter().take_while(|byte| allowed.contains(byte)).count());
    taken
}

fn number(rest: &mut &[u8], arguments: &mut Arguments) -> Step<i32> {
    if !take(rest, b"*").is_empty() {
        return Ok(arguments.int()? as i32);
    }
    let digits = take(rest, b"0123456789").iter().map(|digit| i32::from(digit - b'0'));
    Ok(digits.fold(0i32, |value, digit| value.saturating_mul(10).saturating_add(digit)))
}

fn unknown_conversion() -> Box<Stop> {
    unmodelled("this printf conversion")
}
