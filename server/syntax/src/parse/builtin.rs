//! gcc's built-in functions that are not library functions.

use holds_ir::{BinaryOp, Comparison};

use super::library::is_library_function;
use super::{Parsed, Parser};
use crate::ast::{Expr, ExprKind};
use crate::token::Atom;
use crate::types::{Floating, Integer, Rank, Shape, Type, Types};

#[derive(Clone, Copy)]
pub enum Builtin {
    /// Its operands include types, or are not evaluated.
    Syntax(fn(&mut Parser) -> Parsed<Expr>),
    Expect,
    AssumeAligned,
    Unreachable,
    Infinity(Floating),
    Overflow(BinaryOp),
    /// It gives some value of this type, and writes nothing.
    Pure(fn(&Types) -> Type),
    /// It may write through its arguments, and gives some value of this type.
    Writing(fn(&Types) -> Type),
    /// Like `Writing`, with the type that its first argument points to.
    Atomic,
}

pub fn builtin(name: &str) -> Option<Builtin> {
    let int = |_: &Types| Integer::INT.into();
    if let Some(operation) = name.strip_prefix("__atomic_").or(name.strip_prefix("__sync_")) {
        let has = |parts: &[&str]| parts.iter().any(|part| operation.contains(part));
        return Some(
            if has(&["fetch", "load_n", "val_compare", "lock_test"]) || operation == "exchange_n" {
                Builtin::Atomic
            } else if has(&["compare", "test_and_set", "lock_free"]) {
                Builtin::Writing(|_| Integer::BOOL.into())
            } else {
                Builtin::Writing(|_| Type::void())
            },
        );
    }
    let name = name.strip_prefix("__builtin_")?;
    Some(match name {
        "offsetof" => Builtin::Syntax(|parser| parser.offset_of()),
        "va_arg" => Builtin::Syntax(|parser| parser.next_argument()),
        "types_compatible_p" => Builtin::Syntax(|parser| parser.types_compatible()),
        "choose_expr" => Builtin::Syntax(|parser| parser.choose()),
        "constant_p" => Builtin::Syntax(|parser| parser.is_constant()),
        "object_size" | "dynamic_object_size" => Builtin::Syntax(|parser| parser.object_size()),
        "va_end" => Builtin::Syntax(|parser| parser.assignment().map(Expr::discarded)),
        "expect" | "expect_with_probability" => Builtin::Expect,
        "assume_aligned" => Builtin::AssumeAligned,
        "unreachable" => Builtin::Unreachable,
        "inf" | "huge_val" => Builtin::Infinity(Floating::Double),
        "inff" | "huge_valf" => Builtin::Infinity(Floating::Float),
        "va_start" | "va_copy" => Builtin::Writing(|_| Type::void()),
        "prefetch" => Builtin::Pure(|_| Type::void()),
        "bswap16" => Builtin::Pure(|types| types.integer_of(16, false).into()),
        "bswap32" => Builtin::Pure(|types| types.integer_of(32, false).into()),
        "bswap64" => Builtin::Pure(|types| types.integer_of(64, false).into()),
        "nan" => Builtin::Pure(|_| Shape::Float(Floating::Double).into()),
        "nanf" => Builtin::Pure(|_| Shape::Float(Floating::Float).into()),
        "nanl" | "infl" | "huge_vall" => {
            Builtin::Pure(|_| Shape::Float(Floating::LongDouble).into())
        }
        "return_address" | "frame_address" => Builtin::Pure(|_| Type::void().pointer()),
        "isnan" | "isinf" | "isinf_sign" | "isfinite" | "isnormal" | "signbit" | "fpclassify"
        | "isgreater" | "isgreaterequal" | "isless" | "islessequal" | "islessgreater"
        | "isunordered" => Builtin::Pure(int),
        _ if let Some(operation) = name.strip_suffix("_overflow") => {
            Builtin::Overflow(match operation.trim_end_matches('l') {
                "add" | "sadd" | "uadd" => BinaryOp::Add,
                "sub" | "ssub" | "usub" => BinaryOp::Subtract,
                "mu" | "smu" | "umu" => BinaryOp::Multiply,
                _ => return None,
            })
        }
        _ => match name.trim_end_matches('l') {
            "clz" | "ctz" | "clrsb" | "popcount" | "parity" | "ffs" => Builtin::Pure(int),
            _ => return None,
        },
    })
}

/// The answer of `__has_builtin`.
pub fn is_builtin(name: &str) -> bool {
    let stripped = name.strip_prefix("__builtin_");
    builtin(name).is_some()
        || stripped == Some("trap")
        || is_library_function(stripped.unwrap_or(name))
}

impl Parser<'_> {
    /// Reads the arguments of the built-in function `name`.
    pub(super) fn builtin_call(&mut self, name: &str, builtin: Builtin) -> Parsed<Expr> {
        if let Builtin::Syntax(read) = builtin {
            return self.parenthesised(read);
        }
        let values = self.arguments()?.into_iter().map(|argument| match argument.ty.shape {
            // On i386 a `va_list` is not an array, and yet is written.
            Shape::Record(_) => self.typing.address(argument),
            _ => self.typing.value(argument),
        });
        let mut values = values.collect::<Parsed<Vec<_>>>()?;
        let types = &self.typing.types;
        let what = "a built-in function";
        match builtin {
            Builtin::Unreachable => Ok(Expr::new(ExprKind::Unreachable, Type::void())),
            Builtin::Infinity(ty) => {
                Ok(Expr::new(ExprKind::Float(f64::INFINITY), Shape::Float(ty)))
            }
            Builtin::Pure(ty) => Ok(Expr::unmodelled(what, values, ty(types))),
            Builtin::Writing(ty) => Ok(Expr::unmodelled_write(what, values, ty(types))),
            Builtin::Atomic => {
                let pointee = values.first().and_then(|first| first.ty.pointee());
                let ty = pointee.map_or_else(Type::opaque, Type::unqualified);
                Ok(Expr::unmodelled_write(what, values, ty))
            }
            Builtin::Overflow(op) if values.len() == 3 => self.overflow(name, op, values),
            Builtin::Expect | Builtin::AssumeAligned if values.len() >= 2 => {
                let ty = match builtin {
                    Builtin::Expect => types.integer(Rank::Long, true).into(),
                    _ => Type::void().pointer(),
                };
                let first = self.typing.convert(values.remove(0), &ty)?;
                let effects = values.into_iter().filter(|value| value.has_effects);
                Ok(effects.fold(first, |rest, effect| effect.then(rest)))
            }
            _ => Err(format!("`{name}` has the wrong number of arguments")),
        }
    }

    /// Computes in 128 bits where these hold every result.
    fn overflow(&mut self, name: &str, op: BinaryOp, mut values: Vec<Expr>) -> Parsed<Expr> {
        let result = values[2].ty.pointee().map_or_else(Type::opaque, Type::unqualified);
        let generic = name.len() == "__builtin_add_overflow".len();
        let types =
            [&values[0].ty, &values[1].ty].map(|ty| if generic { ty } else { &result }.integer());
        let exact = values.iter().all(|value| !value.has_effects)
            && result.integer().is_some_and(|it| it.bits <= 64);
        let (true, [Some(a @ Integer { bits: ..=64, .. }), Some(b @ Integer { bits: ..=64, .. })]) =
            (exact, types)
        else {
            return Ok(Expr::unmodelled_write("an overflow check", values, Integer::BOOL));
        };
        let signed = a.signed || b.signed || op == BinaryOp::Subtract;
        let wide: Type = Integer { signed, ..Integer::INT128 }.into();
        let typing = &mut self.typing;
        let mut widened = |ty: Integer| {
            let narrow = typing.convert(values.remove(0), &ty.into())?;
            typing.convert(narrow, &wide)
        };
        let (a, b) = (widened(a)?, widened(b)?);
        let exact = typing.arithmetic(op, a, b)?;
        let (kept, computation) = typing.keep(exact);
        let wrapped = typing.convert(typing.read(kept), &result)?;
        let target = typing.deref(values.remove(0))?;
        let store = typing.assign(target, wrapped.clone())?;
        let differs = typing.compare(Comparison::NotEqual, wrapped, typing.read(kept))?;
        Ok(computation.then(store.then(typing.convert(differs, &Integer::BOOL.into())?)))
    }

    fn offset_of(&mut self) -> Parsed<Expr> {
        let size_t: Type = self.typing.types.size_t().into();
        let mut ty = self.type_name()?;
        self.expect(Atom::COMMA)?;
        let mut offset = self.typing.convert(Expr::truth(false), &size_t)?;
        let mut first = true;
        loop {
            let step = if std::mem::take(&mut first) || self.eat(Atom::DOT) {
                let name = self.identifier()?;
                let null = Expr::new(ExprKind::Int(0), ty.pointer());
                let record = self.typing.deref(null)?;
                let member = self.typing.member(record, name)?;
                ty = member.ty.clone();
                self.typing.address(member)?
            } else if self.eat(Atom::OPEN_BRACKET) {
                let index = self.expression()?;
                self.expect(Atom::CLOSE_BRACKET)?;
                ty = if let Shape::Array(element, _) = &ty.shape {
                    Type::clone(element)
                } else {
                    Type::opaque()
                };
                let stride = self.typing.size_of(&ty)?;
                self.typing.arithmetic(BinaryOp::Multiply, index, stride)?
            } else {
                return Ok(offset);
            };
            let step = self.typing.convert(step, &size_t)?;
            offset = self.typing.arithmetic(BinaryOp::Add, offset, step)?;
            self.within_nesting(offset.depth)?;
        }
    }

    /// A `va_list` is never read as modelled memory, so moving it on needs no write.
    fn next_argument(&mut self) -> Parsed<Expr> {
        let list = self.assignment()?.discarded();
        self.expect(Atom::COMMA)?;
        let ty = self.type_name()?.unqualified();
        if ty.is_array() || ty.signature().is_some() {
            return Err("`va_arg` cannot give an array or function".into());
        }
        Ok(list.then(Expr::unmodelled("va_arg", Vec::new(), ty)))
    }

    fn types_compatible(&mut self) -> Parsed<Expr> {
        let first = self.type_name()?;
        self.expect(Atom::COMMA)?;
        let second = self.type_name()?;
        if !first.is_fully_known() || !second.is_fully_known() {
            return Ok(Expr::unmodelled("a test of unknown types", Vec::new(), Integer::INT));
        }
        let [first, second] = [first, second].map(|ty| match ty.is_array() {
            true => ty.qualified(u8::MAX),
            false => ty,
        });
        Ok(Expr::truth(first.same_shape(&second, !Type::MAY_ALIAS)))
    }

    fn choose(&mut self) -> Parsed<Expr> {
        let condition =
            self.constant()?.ok_or("`__builtin_choose_expr` has no constant condition")?;
        self.expect(Atom::COMMA)?;
        let then = self.assignment()?;
        self.expect(Atom::COMMA)?;
        let otherwise = self.assignment()?;
        Ok(if condition != 0 { then } else { otherwise })
    }

    /// For what is not a constant in C, the answer depends on the optimiser.
    fn is_constant(&mut self) -> Parsed<Expr> {
        let operand = self.assignment()?;
        let constant =
            matches!(operand.kind, ExprKind::Int(_) | ExprKind::Float(_) | ExprKind::String(_));
        // gcc folds much, even `x - x`, but no variable where it must answer at once.
        let varies = matches!(operand.kind, ExprKind::Variable(_) | ExprKind::Entity(_))
            && !operand.ty.has(Type::CONST);
        if constant || varies && self.mode.constant {
            return Ok(Expr::truth(constant));
        }
        let answer = Expr::unmodelled("__builtin_constant_p", Vec::new(), Integer::BOOL);
        self.typing.convert(answer, &Integer::INT.into())
    }

    fn object_size(&mut self) -> Parsed<Expr> {
        self.expression()?;
        Ok(Expr::unmodelled("__builtin_object_size", Vec::new(), self.typing.types.size_t()))
    }
}
