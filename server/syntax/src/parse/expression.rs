//! Operators, by precedence climbing.

use holds_ir::{BinaryOp, Comparison, UnaryOp};

use super::scope::Binding;
use super::{Mode, Parsed, Parser};
use crate::ast::{Expr, ExprKind};
use crate::token::{Atom, Kind, Token};
use crate::types::{Floating, Shape, Type};

pub fn comparison(operator: Atom) -> Option<Comparison> {
    Some(match operator {
        Atom::EQUAL => Comparison::Equal,
        Atom::NOT_EQUAL => Comparison::NotEqual,
        Atom::LESS => Comparison::Less,
        Atom::LESS_EQUAL => Comparison::LessOrEqual,
        Atom::GREATER => Comparison::Greater,
        Atom::GREATER_EQUAL => Comparison::GreaterOrEqual,
        _ => return None,
    })
}

/// The operation of a binary operator or compound assignment.
fn operation(operator: Atom) -> Option<BinaryOp> {
    Some(match operator {
        Atom::PLUS | Atom::PLUS_ASSIGN | Atom::INCREMENT => BinaryOp::Add,
        Atom::MINUS | Atom::MINUS_ASSIGN | Atom::DECREMENT => BinaryOp::Subtract,
        Atom::STAR | Atom::STAR_ASSIGN => BinaryOp::Multiply,
        Atom::SLASH | Atom::SLASH_ASSIGN => BinaryOp::Divide,
        Atom::PERCENT | Atom::PERCENT_ASSIGN => BinaryOp::Remainder,
        Atom::AMPERSAND | Atom::AMPERSAND_ASSIGN => BinaryOp::BitAnd,
        Atom::BAR | Atom::BAR_ASSIGN => BinaryOp::BitOr,
        Atom::CARET | Atom::CARET_ASSIGN => BinaryOp::BitXor,
        Atom::SHIFT_LEFT | Atom::SHIFT_LEFT_ASSIGN => BinaryOp::ShiftLeft,
        Atom::SHIFT_RIGHT | Atom::SHIFT_RIGHT_ASSIGN => BinaryOp::ShiftRight,
        _ => return None,
    })
}

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Parsed<Expr> {
        let start = self.at;
        let mut left = self.assignment()?;
        while self.eat(Atom::COMMA) {
            let right = self.assignment()?;
            left = self.typing.comma(left, right).map(|it| self.since(start, it))?;
            self.within_nesting(left.depth)?;
        }
        Ok(left)
    }

    pub(super) fn assignment(&mut self) -> Parsed<Expr> {
        let start = self.at;
        let left = self.conditional()?;
        let operator = self.peek();
        let op = operation(operator);
        if op.is_none() && operator != Atom::ASSIGN {
            return Ok(left);
        }
        self.at += 1;
        let right = self.nested(Self::assignment)?;
        let assignment = match op {
            Some(op) => self.typing.update(op, left, right, false),
            None => self.typing.assign(left, right),
        };
        assignment.map(|it| self.since(start, it))
    }

    /// An expression whose value is needed at compile time. It may still be unknown.
    pub(super) fn constant_expression(&mut self) -> Parsed<Expr> {
        let expr = self.in_mode(Mode { constant: true, ..self.mode }, Self::conditional)?;
        self.typing.value(expr)
    }

    pub(super) fn constant(&mut self) -> Parsed<Option<i128>> {
        Ok(self.constant_expression()?.constant())
    }

    fn conditional(&mut self) -> Parsed<Expr> {
        let start = self.at;
        let condition = self.binary(0)?;
        if self.eat(Atom::QUESTION) {
            self.nested(|it| it.branches(condition)).map(|it| self.since(start, it))
        } else {
            Ok(condition)
        }
    }

    /// A null pointer constant takes the other branch's type. What was only folded to null does not,
    /// as `(void *)(0 && x)`, so a null that mentions an object gets an unknown type.
    fn doubt_null(&self, branch: Expr) -> Expr {
        let is_null = matches!(branch.kind, ExprKind::Int(0))
            && branch.ty.pointee().is_some_and(Type::is_void);
        let is_object = |token: &Token| {
            matches!(
                self.binding(token.atom),
                Some(Binding::Variable(_) | Binding::Allocated(..) | Binding::Entity(_))
            )
        };
        match branch.extent.filter(|_| is_null) {
            Some(it) if self.tokens[it.start as usize..it.end as usize].iter().any(is_object) => {
                Expr::unmodelled(
                    "a null pointer that may be no constant",
                    Vec::new(),
                    Type::opaque(),
                )
            }
            _ => branch,
        }
    }

    fn branches(&mut self, condition: Expr) -> Parsed<Expr> {
        if !self.eat(Atom::COLON) {
            let then = self.expression()?;
            self.expect(Atom::COLON)?;
            let otherwise = self.conditional()?;
            let [then, otherwise] = [then, otherwise].map(|it| self.doubt_null(it));
            return self.typing.conditional(condition, then, otherwise);
        }
        let (first, otherwise) = (self.typing.value(condition)?, self.conditional()?);
        if first.constant().is_some() {
            return self.typing.conditional(first.clone(), first, otherwise);
        }
        if !first.ty.is_scalar() {
            return Err("the operand of `?:` has an unknown type".into());
        }
        let (kept, assignment) = self.typing.keep(first);
        let chosen =
            self.typing.conditional(self.typing.read(kept), self.typing.read(kept), otherwise)?;
        Ok(assignment.then(chosen))
    }

    /// Reads the operators that bind at least as tightly as `least`.
    pub(super) fn binary(&mut self, least: u8) -> Parsed<Expr> {
        let start = self.at;
        let mut left = self.nested(Self::unary)?;
        loop {
            self.within_nesting(left.depth)?;
            let operator = self.peek();
            let level = operator.precedence().or_else(|| super::acsl::precedence(operator));
            let Some(level) = level.filter(|&level| level >= least) else { return Ok(left) };
            left = self.operator(left, level).map(|it| self.since(start, it))?;
        }
    }

    fn operator(&mut self, left: Expr, level: u8) -> Parsed<Expr> {
        let operator = self.peek();
        if self.typing.mathematical && operation(operator).is_none() {
            return self.acsl_operator(left, level);
        }
        self.at += 1;
        let right = self.binary(level + 1)?;
        match (operation(operator), comparison(operator)) {
            (Some(op), _) => self.typing.arithmetic(op, left, right),
            (_, Some(op)) => self.typing.compare(op, left, right),
            _ if operator == Atom::AND => self.typing.and(left, right),
            _ => self.typing.or(left, right),
        }
    }

    /// A unary or cast expression.
    fn unary(&mut self) -> Parsed<Expr> {
        let start = self.at;
        let unary = match self.keyword() {
            Atom::OPEN_PAREN if self.at_cast()? => self.cast(),
            Atom::SIZEOF | Atom::ALIGNOF | Atom::GNU_ALIGNOF => self.measure(),
            Atom::AND => self.label_address(),
            Atom::PLUS
            | Atom::MINUS
            | Atom::TILDE
            | Atom::BANG
            | Atom::STAR
            | Atom::AMPERSAND
            | Atom::INCREMENT
            | Atom::DECREMENT
            | Atom::EXTENSION
            | Atom::REAL
            | Atom::IMAG => {
                let operator = self.advance().atom;
                let operand = self.nested(Self::unary)?;
                self.prefix(operator, operand)
            }
            _ => {
                let primary = self.primary()?;
                self.postfix(primary, start)
            }
        };
        unary.map(|it| self.since(start, it))
    }

    fn prefix(&mut self, operator: Atom, operand: Expr) -> Parsed<Expr> {
        let typing = &mut self.typing;
        match operator {
            Atom::PLUS => typing.unary(None, operand),
            Atom::MINUS => typing.unary(Some(UnaryOp::Negate), operand),
            Atom::TILDE => typing.unary(Some(UnaryOp::Complement), operand),
            Atom::BANG => typing.not(operand),
            Atom::STAR => typing.deref(operand),
            Atom::AMPERSAND => typing.address(operand),
            Atom::INCREMENT => typing.update(BinaryOp::Add, operand, Expr::truth(true), false),
            Atom::DECREMENT => typing.update(BinaryOp::Subtract, operand, Expr::truth(true), false),
            Atom::EXTENSION => Ok(operand),
            _ if typing.is_opaque(&operand) => typing.member(operand, operator),
            _ => Err("a real number is taken for a complex one".into()),
        }
    }

    pub(super) fn postfix(&mut self, mut operand: Expr, start: usize) -> Parsed<Expr> {
        loop {
            operand = self.since(start, operand);
            operand = match self.peek() {
                Atom::OPEN_PAREN => self.call(operand, start)?,
                Atom::OPEN_BRACKET
                | Atom::DOT
                | Atom::ARROW
                | Atom::INCREMENT
                | Atom::DECREMENT => self.suffix(operand)?,
                _ => return Ok(operand),
            };
            self.within_nesting(operand.depth)?;
        }
    }

    fn suffix(&mut self, operand: Expr) -> Parsed<Expr> {
        let operator = self.advance().atom;
        if let Some(op) = operation(operator) {
            return self.typing.update(op, operand, Expr::truth(true), true);
        }
        if operator == Atom::OPEN_BRACKET {
            let index = self.expression()?;
            self.expect(Atom::CLOSE_BRACKET)?;
            return self.typing.subscript(operand, index);
        }
        let name = self.identifier()?;
        let record = if operator == Atom::ARROW { self.typing.deref(operand)? } else { operand };
        self.typing.member(record, name)
    }

    /// Whether the `(` here opens a type name.
    fn at_cast(&self) -> Parsed<bool> {
        if !self.is_undeclared(self.at + 1) || self.ahead(2) != Atom::CLOSE_PAREN {
            return Ok(self.starts_type_name(self.at + 1));
        }
        let next = self.token_at(self.at + 3);
        let name = self.text(self.ahead(1));
        match next.atom {
            _ if super::primary::is_predefined(name) => Ok(false),
            Atom::PLUS
            | Atom::MINUS
            | Atom::STAR
            | Atom::AMPERSAND
            | Atom::INCREMENT
            | Atom::DECREMENT => {
                Err(format!("`{name}` is not declared, and may be a type or a value"))
            }
            Atom::BANG | Atom::TILDE | Atom::OPEN_BRACE | Atom::OPEN_PAREN => Ok(true),
            _ => Ok(!matches!(next.kind, Kind::Punctuator | Kind::End)),
        }
    }

    /// A parenthesised type name, and the assignments of its variable lengths.
    fn type_operand(&mut self) -> Parsed<(Type, Vec<Expr>)> {
        let earlier = self.lengths.len();
        let ty = self.parenthesised(Self::type_name)?;
        Ok((ty, self.lengths.split_off(earlier.min(self.lengths.len()))))
    }

    fn cast(&mut self) -> Parsed<Expr> {
        let start = self.at;
        let (ty, lengths) = self.type_operand()?;
        let result = if self.peek() == Atom::OPEN_BRACE {
            let literal = self.compound_literal(ty)?;
            self.postfix(literal, start)?
        } else {
            let operand = self.nested(Self::unary)?;
            match self.typing.mathematical {
                true => self.typing.reduced(operand, &ty)?,
                false => self.typing.convert(operand, &ty)?,
            }
        };
        self.after_lengths(lengths, result)
    }

    fn after_lengths(&mut self, lengths: Vec<Expr>, result: Expr) -> Parsed<Expr> {
        self.within_nesting(lengths.len() as u32)?;
        lengths.into_iter().try_rfold(result, |rest, length| self.typing.comma(length, rest))
    }

    /// `sizeof` and `_Alignof`.
    fn measure(&mut self) -> Parsed<Expr> {
        let operator = self.keyword();
        self.at += 1;
        let after_type =
            crate::token::closing(self.tokens, self.at).map(|at| self.token_at(at + 1));
        let unknown = self.is_undeclared(self.at + 1) && self.ahead(2) == Atom::CLOSE_PAREN;
        let of_type = self.peek() == Atom::OPEN_PAREN
            && (self.starts_type_name(self.at + 1)
                || unknown && !super::primary::is_predefined(self.text(self.ahead(1))))
            && after_type.is_some_and(|next| next.atom != Atom::OPEN_BRACE);
        let (ty, evaluated) = if of_type {
            self.type_operand()?
        } else {
            let operand = self.nested(Self::unary)?;
            let ty = operand.ty.clone();
            let evaluates = ty.has_variable_size();
            (ty, if evaluates { vec![operand] } else { Vec::new() })
        };
        let types = &self.typing.types;
        if operator == Atom::SIZEOF {
            let size = self.typing.size_of(&ty)?;
            return match size.constant() {
                Some(_) => Ok(size),
                None => self.after_lengths(evaluated, size),
            };
        }
        // `__alignof__` gives what gcc prefers, which on i386 can be more than it needs.
        let element = ty.innermost();
        let wide = matches!(
            element.shape,
            Shape::Int(_) | Shape::Float(Floating::Double | Floating::Float32x | Floating::Float64)
        ) && (ty.alignment, element.alignment, types.size(element)) == (0, 0, Some(8));
        let alignment =
            if wide && operator == Atom::GNU_ALIGNOF { Some(8) } else { types.alignment(&ty) };
        Ok(match alignment.filter(|_| of_type) {
            Some(bytes) => Expr::int(bytes.into(), types.size_t()),
            None => Expr::unmodelled("an alignment", Vec::new(), types.size_t()),
        })
    }

    fn compound_literal(&mut self, mut ty: Type) -> Parsed<Expr> {
        if ty.has_variable_size() || ty.is_void() {
            return Err("a compound literal has no constant size".into());
        }
        if self.function.result.is_none() || self.mode.constant {
            let id = self.owned_entity("(compound literal)", ty);
            self.initialize_static(id)?;
            return Ok(self.designate(id));
        }
        let initializer = self.initializer(&mut ty)?;
        let id = self.typing.temporary(ty.clone());
        Ok(Expr::new(ExprKind::CompoundLiteral(id, initializer.into()), ty))
    }

    fn label_address(&mut self) -> Parsed<Expr> {
        self.at += 1;
        let label = self.label_use()?;
        self.function.labels[label.0].address_taken = true;
        Ok(Expr::unmodelled("the address of a label", Vec::new(), Type::void().pointer()))
    }
}
