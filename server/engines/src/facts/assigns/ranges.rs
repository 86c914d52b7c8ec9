//! The values that an index takes, as the fixpoint engine's state at the write bounds them.

use holds_ir::{BinaryOp, Expr, Scalar};
use holds_logic::Symbol;

use super::scope::Scope;
use crate::Fact;
use crate::budget::{MAX_RANGE_CONSTANT, MAX_RANGE_OFFSET};
use crate::fixpoint::{Domain, Linear};
use crate::model::{Meaning, constant};

/// Nothing if an end is unknown, or if it covers all of an array of this length.
pub fn range(scope: &Scope, edge: usize, index: &Expr, length: Option<u64>) -> Option<Fact> {
    let (model, node) = (scope.namer.model, scope.namer.procedure.edges[edge].from.index());
    // Where the order of evaluation is open, the state at the node is that of one order only.
    if model.origins.iter().filter(|&&it| it == edge).count() != 1
        || !scope.footprint.races[edge].read.is_empty()
    {
        return None;
    }
    let state = scope.forward.reach.as_ref()?.frames[0].states[node].as_ref()?;
    let index = linear(scope, node, index)?;
    let limits = model.variables.iter().filter_map(|variable| {
        let Meaning::Current(names) = &variable.meaning else { return None };
        let Some(Expr::Load(access)) = names.first() else { return None };
        let is_usable = matches!(access.ty, Scalar::Int(_))
            && scope.function.matters(node, variable.symbol)
            && scope.is_fixed(access);
        is_usable.then(|| Some((variable.symbol, scope.name(&access.place)?)))?
    });
    let limits: Vec<(Symbol, Fact)> = limits.collect();
    // `sign` is 1 for the last index and -1 for the first.
    let end = |sign: i128| {
        let most =
            |form: &Linear| state.upper(&if sign > 0 { form.clone() } else { form.negated() });
        let relative = limits.iter().filter_map(|(symbol, name)| {
            let limit = Linear::from(*symbol);
            let offset = most(&index.minus(&limit)?).filter(|it| it.abs() <= MAX_RANGE_OFFSET)?;
            let apart = most(&index).zip(most(&limit.negated())).map(|(a, b)| a + b);
            apart.is_none_or(|it| offset < it).then_some((offset, name))
        });
        let absolute = most(&index).filter(|it| it.abs() <= MAX_RANGE_CONSTANT);
        let relative = relative.min_by_key(|it| it.0).map(|it| plus(it.1.clone(), sign * it.0));
        relative.or(absolute.map(|it| Fact::Integer((sign * it).into())))
    };
    let (first, last) = (end(-1)?, end(1)?);
    let is_all = |length: u64| match (&first, &last) {
        (Fact::Integer(first), Fact::Integer(last)) => {
            *first <= 0.into() && *last >= (i128::from(length) - 1).into()
        }
        _ => false,
    };
    (!length.is_some_and(is_all)).then(|| Fact::Span(first.clone().into(), last.clone().into()))
}

fn plus(name: Fact, offset: i128) -> Fact {
    let op = if offset < 0 { BinaryOp::Subtract } else { BinaryOp::Add };
    if offset == 0 { name } else { name.binary(op, Fact::Integer(offset.abs().into())) }
}

/// Of an expression that cannot wrap, over variables whose values the state follows.
fn linear(scope: &Scope, node: usize, expr: &Expr) -> Option<Linear> {
    let inner = |expr| linear(scope, node, expr);
    match expr {
        Expr::Int { value, ty } => {
            Some(Linear::constant(i64::try_from(constant(*value, *ty).constant()).ok()?.into()))
        }
        Expr::Load(access) if !access.volatile => {
            let symbol = scope.namer.model.named(expr)?.symbol;
            scope.function.matters(node, symbol).then(|| symbol.into())
        }
        Expr::Convert { to: Scalar::Int(to), operand } => match operand.ty() {
            Scalar::Int(from) if to.bits > from.bits && (to.signed || !from.signed) => {
                inner(operand)
            }
            _ => None,
        },
        Expr::Binary { op, ty: Scalar::Int(ty), left, right } if ty.signed => match op {
            BinaryOp::Add => inner(left)?.combine(1, &inner(right)?, 1),
            BinaryOp::Subtract => inner(left)?.minus(&inner(right)?),
            _ => None,
        },
        _ => None,
    }
}
