//! `#define`: a macro's replacement list, compiled to pieces.

use crate::token::{Atom, Kind, Token, closing};

#[derive(Debug)]
pub struct Macro {
    /// Absent for an object-like macro. A variadic parameter counts as one.
    pub parameters: Option<usize>,
    pub variadic: bool,
    pub body: Vec<Piece>,
    /// A system header defines it, and not under `NDEBUG`.
    pub standard: bool,
}

/// Each `#define` makes a macro of its own.
impl PartialEq for Macro {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

#[derive(Debug)]
pub struct Piece {
    /// The token itself, or the first of those that spell the piece.
    pub token: Token,
    pub part: Part,
    pub stringified: bool,
    /// `##` follows.
    pub pasted: bool,
}

#[derive(Debug)]
pub enum Part {
    Token,
    Parameter(usize),
    /// `__VA_OPT__(...)`
    Optional(Vec<Piece>),
}

type Parsed<T> = Result<T, &'static str>;

impl Macro {
    /// `tokens` follow the name.
    pub fn parse(tokens: &[Token], standard: bool) -> Parsed<Self> {
        let function_like = (tokens.first())
            .is_some_and(|it| it.atom == Atom::OPEN_PAREN && !it.has(Token::SPACE_BEFORE));
        if !function_like {
            let body = pieces(tokens, None, false)?;
            return Ok(Self { parameters: None, variadic: false, body, standard });
        }
        let close = closing(tokens, 0).ok_or("its parameter list has no `)`")?;
        let (names, variadic) = parameters(&tokens[1..close])?;
        let body = pieces(&tokens[close + 1..], Some(&names), variadic)?;
        Ok(Self { parameters: Some(names.len()), variadic, body, standard })
    }
}

fn parameters(tokens: &[Token]) -> Parsed<(Vec<Atom>, bool)> {
    let (mut names, mut variadic) = (Vec::new(), false);
    for parameter in tokens.split(|token| token.atom == Atom::COMMA) {
        let (name, last) = match parameter {
            [] if tokens.is_empty() => break,
            _ if variadic => return Err("`...` is not its last parameter"),
            [dots] if dots.atom == Atom::ELLIPSIS => (Atom::VA_ARGS, true),
            [name] if name.kind == Kind::Word => (name.atom, false),
            [name, dots] if dots.atom == Atom::ELLIPSIS => (name.atom, true),
            _ => return Err("a parameter is not a name"),
        };
        names.push(name);
        variadic = last;
    }
    Ok((names, variadic))
}

fn pieces(tokens: &[Token], parameters: Option<&[Atom]>, optionals: bool) -> Parsed<Vec<Piece>> {
    let mut body: Vec<Piece> = Vec::with_capacity(tokens.len());
    let mut at = 0;
    while let Some(&token) = tokens.get(at) {
        if token.atom == Atom::PASTE {
            at += 1;
            let left = body.last_mut().filter(|_| at < tokens.len());
            left.ok_or("`##` stands at one end of it")?.pasted = true;
            continue;
        }
        let stringified = token.atom == Atom::HASH && parameters.is_some();
        at += usize::from(stringified);
        let name = tokens.get(at).map_or(Atom::EMPTY, |token| token.atom);
        let part = match parameters.and_then(|names| names.iter().position(|&it| it == name)) {
            Some(index) => Part::Parameter(index),
            None if name == Atom::VA_OPT && optionals => {
                let open = at + 1;
                at = closing(tokens, open).ok_or("`__VA_OPT__` needs parentheses")?;
                Part::Optional(pieces(&tokens[open + 1..at], parameters, false)?)
            }
            None if stringified => return Err("`#` is not followed by a parameter"),
            None => Part::Token,
        };
        body.push(Piece { token, part, stringified, pasted: false });
        at += 1;
    }
    Ok(body)
}
