//! Calls, and functions that are declared by being called.

use super::entity::{function_type, unknown_function};
use super::{Parsed, Parser};
use crate::CallSource;
use crate::ast::{Call, Expr, ExprKind};
use crate::token::Atom;
use crate::types::{Integer, Shape};

/// The functions that return twice and that the engines know by name.
const KNOWN_TO_RETURN_TWICE: &[&str] =
    &["setjmp", "_setjmp", "sigsetjmp", "__sigsetjmp", "vfork", "getcontext"];

impl Parser<'_> {
    pub(super) fn implicit_function(&mut self, name: Atom) -> Parsed<Expr> {
        let text = self.text(name);
        if let Some(function) = self.library_function(text) {
            return Ok(function);
        }
        if self.mode.strict {
            return Err(format!("`{text}` is not declared"));
        }
        // With a header out of sight, C89's implicit `int` would be a guess.
        let ty = match self.is_incomplete() || text.starts_with("__builtin_") {
            true => unknown_function(),
            false => function_type(Integer::INT.into(), None, false),
        };
        let id = self.linked(text, || ty.clone());
        self.entity(id).traits.returns_twice |= matches!(text, "savectx" | "__builtin_setjmp");
        Ok(self.designate(id))
    }

    pub(super) fn arguments(&mut self) -> Parsed<Vec<Expr>> {
        self.parenthesised(|parser| {
            let mut arguments = Vec::new();
            while parser.peek() != Atom::CLOSE_PAREN || !arguments.is_empty() {
                arguments.push(parser.assignment()?);
                parser.within_nesting(arguments.len() as u32)?;
                if !parser.eat(Atom::COMMA) {
                    break;
                }
            }
            Ok(arguments)
        })
    }

    /// Reads the arguments for a callee whose text starts at `start`.
    pub(super) fn call(&mut self, callee: Expr, start: usize) -> Parsed<Expr> {
        let name = self.span(start..self.at);
        let arguments = self.arguments()?;
        if self.may_be_macro(&callee) {
            let by_address = |argument: Expr| match argument.is_lvalue() {
                true => self.typing.address(argument),
                false => Ok(argument),
            };
            let operands = arguments.into_iter().map(by_address).collect::<Parsed<_>>()?;
            return Ok(Expr::unmodelled_write(
                "an unknown macro",
                operands,
                crate::types::Type::opaque(),
            ));
        }
        self.apply(callee, arguments, CallSource { callee: name, call: self.span(start..self.at) })
    }

    /// A name in capitals that a missing header would explain may assign to its arguments.
    fn may_be_macro(&self, callee: &Expr) -> bool {
        let ExprKind::Entity(id) = callee.kind else { return false };
        let entity = &self.program.entities[id.0];
        entity.traits.implicit && self.is_incomplete() && !entity.name.contains(char::is_lowercase)
    }

    pub(super) fn apply(
        &mut self,
        callee: Expr,
        arguments: Vec<Expr>,
        source: CallSource,
    ) -> Parsed<Expr> {
        let callee = self.typing.value(callee)?;
        let Some(signature) = callee.ty.pointee().and_then(|it| it.signature()).cloned() else {
            if !callee.ty.mentions_opaque() {
                return Err("something that is not a function is called".into());
            }
            let operands = [callee].into_iter().chain(arguments).map(|it| self.typing.value(it));
            let operands = operands.collect::<Parsed<_>>()?;
            return Ok(Expr::unmodelled_write(
                "an unknown call",
                operands,
                crate::types::Type::opaque(),
            ));
        };
        let entity = callee.addressed_entity().map(|id| &self.program.entities[id.0]);
        let name =
            entity.map_or_else(|| "a function".into(), |entity| format!("`{}`", entity.name));
        if entity.is_some_and(|it| {
            it.traits.returns_twice && !KNOWN_TO_RETURN_TWICE.contains(&&*it.name)
        }) {
            return Err(format!("{name} returns twice, which is not modelled"));
        }
        let parameters = signature.parameters.as_deref().unwrap_or_default();
        let takes_more = signature.variadic || signature.parameters.is_none();
        if arguments.len() < parameters.len() || arguments.len() > parameters.len() && !takes_more {
            let (wanted, given) = (parameters.len(), arguments.len());
            let plural = if wanted == 1 { "" } else { "s" };
            return Err(format!("{name} takes {wanted} argument{plural}, not {given}"));
        }
        let mut converted = Vec::with_capacity(arguments.len());
        for (index, argument) in arguments.into_iter().enumerate() {
            // A transparent union takes a pointer as it is.
            let is_union = |shape: &Shape| matches!(shape, &Shape::Record(id) if self.typing.types.record(id).is_union);
            converted.push(match parameters.get(index) {
                Some(ty)
                    if !(is_union(&ty.shape)
                        && (argument.ty.is_scalar() || argument.ty.is_array())) =>
                {
                    self.typing.convert(argument, ty)?
                }
                _ => self.typing.default_promoted(argument)?,
            });
        }
        let call = Call { callee, arguments: converted, source };
        Ok(Expr::new(ExprKind::Call(call.into()), signature.result.unqualified()))
    }
}
