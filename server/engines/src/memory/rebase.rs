//! Restating expressions with something else in place of their locals.

use holds_ir::{Access, Argument, Base, Call, Expr, LocalId, Place, Scalar, Step};

use crate::Summary;

/// What a local stands for.
pub enum Binding {
    Value(Expr),
    Storage(Place),
}

type Bind<'a> = &'a dyn Fn(LocalId) -> Option<Binding>;

/// `*pointer`, with `*&place` read as `place`.
fn pointee(pointer: Expr) -> Place {
    match pointer {
        Expr::Address { place, .. } => *place,
        _ => Place::whole(Base::Pointee(pointer)),
    }
}

/// The part of `outer` that `path` leads to.
pub fn within(outer: &Place, path: &[Step]) -> Place {
    Place { base: outer.base.clone(), path: outer.path.iter().chain(path).cloned().collect() }
}

/// Whether all its indexes are constants.
pub fn is_fixed_path(path: &[Step]) -> bool {
    path.iter()
        .all(|step| matches!(step, Step::Field(_) | Step::Index { index: Expr::Int { .. }, .. }))
}

/// Nothing if a local has no binding of the needed sort.
pub fn rebase_place(place: &Place, bind: Bind) -> Option<Place> {
    let mut rebased = match &place.base {
        Base::Local(local) => match bind(*local)? {
            Binding::Storage(storage) => storage,
            Binding::Value(_) => return None,
        },
        Base::Global(_) => Place::whole(place.base.clone()),
        Base::Pointee(pointer) => pointee(rebase(pointer, bind)?),
    };
    for step in &place.path {
        rebased.path.push(match step {
            Step::Field(_) => step.clone(),
            Step::Index { index, stride, length } => {
                Step::Index { index: rebase(index, bind)?, stride: *stride, length: *length }
            }
        });
    }
    Some(rebased)
}

pub fn rebase(expr: &Expr, bind: Bind) -> Option<Expr> {
    let mut rebased = expr.clone();
    let operands: Vec<&mut Box<Expr>> = match &mut rebased {
        Expr::Load(access) => {
            if let (Base::Local(local), []) = (&access.place.base, access.place.path.as_slice())
                && let Binding::Value(value) = bind(*local)?
            {
                return passed_as(value, access.ty);
            }
            **access = Access { place: rebase_place(&access.place, bind)?, ..**access };
            Vec::new()
        }
        Expr::Address { place, .. } => {
            **place = rebase_place(place, bind)?;
            Vec::new()
        }
        Expr::Int { .. } | Expr::Float { .. } | Expr::Null(_) | Expr::Function { .. } => Vec::new(),
        Expr::Input(_) | Expr::Unmodelled(_) => Vec::new(),
        Expr::Unary { operand, .. }
        | Expr::Not(operand)
        | Expr::Convert { operand, .. }
        | Expr::Cast { operand, .. } => {
            vec![operand]
        }
        Expr::Binary { left, right, .. }
        | Expr::Compare { left, right, .. }
        | Expr::And(left, right)
        | Expr::Or(left, right)
        | Expr::Offset { pointer: left, index: right, .. }
        | Expr::Distance { left, right, .. } => vec![left, right],
        Expr::Select { condition, then, otherwise } => vec![condition, then, otherwise],
    };
    for operand in operands {
        **operand = rebase(operand, bind)?;
    }
    Some(rebased)
}

/// The value that a parameter of type `ty` receives. Without a prototype the two types can differ.
fn passed_as(value: Expr, ty: Scalar) -> Option<Expr> {
    match (value.ty(), ty) {
        (own, _) if own == ty => Some(value),
        (Scalar::Pointer(_), Scalar::Pointer(_)) => Some(value),
        (Scalar::Int(own), Scalar::Int(wanted)) if own.bits >= wanted.bits && wanted.bits > 1 => {
            Some(Expr::Convert { to: ty, operand: Box::new(value) })
        }
        _ => None,
    }
}

/// A callee's locals in its summary are its parameters and its result.
fn arguments(call: &Call) -> impl Fn(LocalId) -> Option<Binding> {
    move |local| {
        if local == Summary::RESULT {
            return Some(Binding::Storage(Place::whole(Base::Local(call.result?))));
        }
        Some(match call.arguments.get(local.index())? {
            Argument::Scalar(value) => Binding::Value(value.clone()),
            Argument::Record { place, .. } => Binding::Storage(place.clone()),
        })
    }
}

/// A callee's expression in the caller's terms.
pub fn at_call(expr: &Expr, call: &Call) -> Option<Expr> {
    rebase(expr, &arguments(call))
}

/// A callee's place in the caller's terms.
pub fn place_at_call(place: &Place, call: &Call) -> Option<Place> {
    rebase_place(place, &arguments(call))
}
