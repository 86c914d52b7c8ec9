//! Sets of places, in `assigns` and `\separated`. Each is one run of adjacent elements.

use holds_ir::{BinaryOp, Comparison};

use super::HAS_EFFECTS;
use crate::ast::{Expr, ExprKind, Location, Reach};
use crate::parse::{Parsed, Parser};
use crate::token::{Atom, Token, closing};
use crate::types::{Length, Shape};

/// The elements `low .. high` of an array, or from a pointer.
struct Elements {
    base: Expr,
    low: Option<Expr>,
    high: Option<Expr>,
}

/// A last member `T a[1]` is the old way to write a flexible array.
fn is_flexible(place: &Expr) -> bool {
    matches!(place.ty.shape, Shape::Array(_, Length::Fixed(0 | 1)))
        && matches!(&place.kind, ExprKind::Member(_, layout, index) if index + 1 == layout.members.len())
}

/// The indexes of the tokens outside all brackets; of a bracket, only where it opens.
fn outermost(tokens: &[Token]) -> impl Iterator<Item = usize> {
    let next = |&at: &usize| {
        let opens = matches!(tokens.get(at)?.atom, Atom::OPEN_PAREN | Atom::OPEN_BRACKET);
        Some(if opens { closing(tokens, at)? + 1 } else { at + 1 })
    };
    std::iter::successors(Some(0), next).filter(|&at| at < tokens.len())
}

fn between_commas(tokens: &[Token]) -> Vec<&[Token]> {
    let ends = outermost(tokens).filter(|&at| tokens[at].atom == Atom::COMMA);
    let mut start = 0;
    let part = |end: usize| &tokens[std::mem::replace(&mut start, end + 1)..end];
    ends.chain([tokens.len()]).map(part).collect()
}

impl<'a> Parser<'a> {
    /// Reads all that an `assigns` lists. Absent for `\everything`.
    pub(super) fn frame(&mut self) -> Parsed<Option<Vec<Location>>> {
        let tokens = self.tokens;
        self.at = tokens.len();
        match tokens {
            [only] if self.text(only.atom) == "\\nothing" => Ok(Some(Vec::new())),
            [only] if self.text(only.atom) == "\\everything" => Ok(None),
            _ if tokens.iter().any(|it| self.text(it.atom) == "\\from") => {
                Err("`\\from` is not supported".into())
            }
            _ => between_commas(tokens).into_iter().map(|it| self.location(it).map(Some)).collect(),
        }
    }

    fn location(&mut self, tokens: &'a [Token]) -> Parsed<Location> {
        let words = String::from_iter(tokens.iter().map(|token| self.text(token.atom)));
        if words == "(*__errno_location())"
            || words == "errno" && self.binding(tokens[0].atom).is_none()
        {
            return Ok(Location { first: None, reach: Reach::Object });
        }
        if let Some(rows) = self.whole_rows(tokens)? {
            return Ok(rows);
        }
        let elements = match tokens {
            [star, open, inside @ .., _]
                if [star.atom, open.atom] == [Atom::STAR, Atom::OPEN_PAREN]
                    && closing(tokens, 1) == Some(tokens.len() - 1) =>
            {
                self.elements(inside, Atom::OPEN_PAREN)?
            }
            _ => self.elements(tokens, Atom::OPEN_BRACKET)?,
        };
        let location = match elements {
            Some(elements) => self.stretch(elements)?,
            None => self.reading(tokens, Self::assignment).and_then(|it| self.whole(it))?,
        };
        let Location { first, reach } = &location;
        if first.as_ref().is_some_and(|it| it.has_effects)
            || matches!(reach, Reach::Bytes(size) if size.has_effects)
        {
            return Err(HAS_EFFECTS.into());
        }
        Ok(location)
    }

    /// Reads `a[low .. high][..]`, which is `a[low .. high]` if the elements are arrays.
    fn whole_rows(&mut self, tokens: &'a [Token]) -> Parsed<Option<Location>> {
        let spelled = |it: &[Token]| String::from_iter(it.iter().map(|it| self.text(it.atom)));
        let (mut rows, mut depth) = (tokens, 0);
        while let Some((before, last)) = rows.split_last_chunk::<3>()
            && spelled(last) == "[..]"
            && before.iter().any(|token| self.text(token.atom) == "..")
        {
            (rows, depth) = (before, depth + 1);
        }
        if depth == 0 {
            return Ok(None);
        }
        let is_whole = rows.last_chunk::<3>().is_some_and(|last| spelled(last) == "[..]");
        let location = self.location(rows)?;
        depth += usize::from(is_whole && !matches!(location.reach, Reach::Object));
        let types = std::iter::successors(location.first.as_ref().map(|it| &it.ty), |ty| {
            if let Shape::Array(element, _) = &ty.shape { Some(element) } else { None }
        });
        match types.count() > depth {
            true => Ok(Some(location)),
            false => Err("a range of pointers is not supported".into()),
        }
    }

    fn whole(&self, first: Expr) -> Parsed<Location> {
        if !first.is_lvalue() || first.ty.signature().is_some() {
            return Err("it lists something that is not a place".into());
        }
        let reach = match (&first.ty.shape, self.typing.types.size(&first.ty)) {
            _ if let Some(bits) = first.bit_field() => Reach::Bits(bits),
            _ if is_flexible(&first) => Reach::Onwards,
            (_, Some(size)) => Reach::Place(size),
            (Shape::Array(_, Length::Incomplete), _) => Reach::Onwards,
            _ => return Err("it lists a place of unknown size".into()),
        };
        Ok(Location { first: Some(first), reach })
    }

    fn stretch(&mut self, Elements { base, low, high }: Elements) -> Parsed<Location> {
        let Some(low) = low else {
            return match high {
                Some(_) => Err("a range with an end needs a start".into()),
                None if base.ty.is_array() && !base.ty.has_variable_size() => self.whole(base),
                None => {
                    Ok(Location { first: Some(self.typing.deref(base)?), reach: Reach::Object })
                }
            };
        };
        let high = high.or_else(|| match base.ty.shape {
            Shape::Array(_, Length::Fixed(length)) if !is_flexible(&base) => {
                Some(Expr::int(i128::from(length) - 1, self.typing.types.ptrdiff_t()))
            }
            _ => None,
        });
        let typing = &mut self.typing;
        let first = typing.subscript(base, low.clone())?;
        let Some(high) = high else {
            return Ok(Location { first: Some(first), reach: Reach::Onwards });
        };
        let (size, last) =
            (typing.size_of(&first.ty)?, typing.arithmetic(BinaryOp::Subtract, high, low)?);
        let count = typing.arithmetic(BinaryOp::Add, last, Expr::truth(true))?;
        Ok(Location {
            first: Some(first),
            reach: Reach::Bytes(typing.arithmetic(BinaryOp::Multiply, count, size)?),
        })
    }

    /// Reads `base[low .. high]` or `base + (low .. high)`, whichever has this bracket. Absent if
    /// the tokens do not end in a range.
    fn elements(&mut self, tokens: &'a [Token], bracket: Atom) -> Parsed<Option<Elements>> {
        let Some(open) = outermost(tokens).last().filter(|&at| tokens[at].atom == bracket) else {
            return Ok(None);
        };
        let close = closing(tokens, open).ok_or("a bracket is not closed")?;
        let (before, inside) = (&tokens[..open], &tokens[open + 1..close]);
        let Some(dots) = outermost(inside).find(|&at| self.text(inside[at].atom) == "..") else {
            return Ok(None);
        };
        let base = match before {
            _ if bracket == Atom::OPEN_BRACKET => self.reading(before, |parser| {
                parser.primary().and_then(|primary| parser.postfix(primary, 0))
            })?,
            [base @ .., plus] if plus.atom == Atom::PLUS => {
                self.reading(base, |parser| parser.binary(Atom::PLUS.precedence().unwrap_or(0)))?
            }
            _ => return Err("a range must be added to a pointer".into()),
        };
        let mut end = |tokens: &'a [Token]| {
            (!tokens.is_empty()).then(|| self.reading(tokens, Self::integer_term)).transpose()
        };
        Ok(Some(Elements { base, low: end(&inside[..dots])?, high: end(&inside[dots + 1..])? }))
    }

    /// Reads the arguments of `\separated`.
    pub(super) fn separated(&mut self) -> Parsed<Expr> {
        self.expect(Atom::OPEN_PAREN)?;
        let close = closing(self.tokens, self.at - 1).ok_or("`\\separated(` is not closed")?;
        let (mut all, mut earlier) = (Expr::truth(true), Vec::<[Expr; 2]>::new());
        for tokens in between_commas(&self.tokens[self.at..close]) {
            self.count_copy()?;
            let [start, end] = self.nested(|parser| parser.ends(tokens))?;
            for [other_start, other_end] in &earlier {
                let mut ways = [
                    (&end, other_start),
                    (other_end, &start),
                    (&end, &start),
                    (other_end, other_start),
                ]
                .into_iter();
                let apart = ways.try_fold(Expr::truth(false), |any, (left, right)| {
                    let way = self.typing.compare(
                        Comparison::LessOrEqual,
                        left.clone(),
                        right.clone(),
                    )?;
                    self.typing.or(any, way)
                })?;
                all = self.typing.and(all, apart)?;
            }
            earlier.push([start, end]);
        }
        self.at = close + 1;
        Ok(all)
    }

    /// The first of a set of pointers, and the one after its last.
    fn ends(&mut self, tokens: &'a [Token]) -> Parsed<[Expr; 2]> {
        let elements = match tokens {
            [address, rest @ ..] if address.atom == Atom::AMPERSAND => {
                self.elements(rest, Atom::OPEN_BRACKET)?
            }
            _ => self.elements(tokens, Atom::OPEN_PAREN)?,
        };
        let (base, low, high) = match elements {
            Some(Elements { base, low: Some(low), high: Some(high) }) => (base, low, high),
            Some(_) => return Err("a range in `\\separated` needs both its ends".into()),
            None => {
                (self.reading(tokens, Self::assignment)?, Expr::truth(false), Expr::truth(false))
            }
        };
        let typing = &mut self.typing;
        let base = typing.value(base)?;
        base.ty.pointee().ok_or("`\\separated` takes pointers")?;
        let after = typing.arithmetic(BinaryOp::Add, high, Expr::truth(true))?;
        let start = typing.arithmetic(BinaryOp::Add, base.clone(), low)?;
        Ok([start, typing.arithmetic(BinaryOp::Add, base, after)?])
    }
}
