//! Expressions as terms. Unsigned arithmetic and narrowing wrap exactly; signed arithmetic is
//! mathematical; a float is never a number, so whatever comes out of one is arbitrary.

use holds_ir::{Access, Base, BinaryOp, Comparison, Expr, IntType, Place, Scalar, Step, UnaryOp};
use holds_logic::{Formula, Int, Operator, Range, Term};

use super::cells::{Cells, Object, Span, stored_type};
use super::defined::{fits, is_defined};
use super::{globals, type_domain};
use crate::Loss;

/// An integer made from a pointer says nothing of where the pointer points.
const POINTER_AS_INTEGER: Operator = Operator::Uninterpreted(0);

/// Which state an expression is read in.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reading {
    Now,
    /// Now, as part of an address: a local that is an alias reads as what it stands for.
    Address,
    Entry,
}

pub fn constant(value: i128, ty: IntType) -> Term {
    if ty.signed { Term::int(value) } else { Term::int(value as u128) }
}

/// `value` reduced into the type's range.
pub fn wrapped(value: &Term, ty: IntType) -> Term {
    let modulus = Int::ONE << usize::from(ty.bits);
    let least = if ty.signed { -(&modulus >> 1) } else { Int::ZERO };
    value.plus(-&least).modulo(&modulus).plus(least)
}

/// A value of type `from` converted to type `to`.
pub fn converted(value: &Term, from: Scalar, to: Scalar) -> Term {
    match to {
        Scalar::Int(ty) if !type_domain(from).range().is_within(&type_domain(to).range()) => {
            wrapped(value, ty)
        }
        _ => value.clone(),
    }
}

impl Cells<'_> {
    pub fn value(&mut self, expr: &Expr) -> Term {
        self.read(expr, Reading::Now)
    }

    pub fn condition(&mut self, expr: &Expr) -> Formula {
        self.test(expr, Reading::Now)
    }

    pub fn span(&mut self, place: &Place) -> Span {
        self.locate(place, Reading::Address)
    }

    pub fn value_on_entry(&mut self, expr: &Expr) -> Term {
        self.read(expr, Reading::Entry)
    }

    pub fn address_on_entry(&mut self, place: &Place) -> Term {
        self.locate(place, Reading::Entry).address
    }

    /// The cell of an access, and where it lies unless it is a private local.
    pub fn access(&mut self, access: &Access) -> (Option<usize>, Option<Span>) {
        let span = self
            .footprint
            .pointers
            .private_local(&access.place)
            .is_none()
            .then(|| self.span(&access.place));
        (self.cell(access, span.clone(), true), span)
    }

    fn locate(&mut self, place: &Place, reading: Reading) -> Span {
        let mut address = match &place.base {
            Base::Pointee(pointer) => self.read(pointer, reading),
            base => self.address_of(Object::Storage(base.clone())).into(),
        };
        let (mut array, mut in_record) = (None, false);
        for step in &place.path {
            match step {
                Step::Field(field) => (address, in_record) = (address.plus(field.offset), true),
                Step::Index { index, stride, length } => {
                    // An array of one element often stands for a longer one at the end of a record.
                    if in_record && array.is_none() {
                        let size = length
                            .filter(|length| *length > 1)
                            .map_or(u64::MAX, |length| length.saturating_mul(*stride).max(1));
                        array = Some((address.clone(), size));
                    }
                    address = &address + &self.read(index, reading).scaled(&(*stride).into());
                }
            }
        }
        let is_fixed = |(start, size): &(Term, u64)| {
            (&address - start)
                .as_constant()
                .is_some_and(|offset| Range::new(0, size - 1).contains(offset))
        };
        Span { array: array.filter(|array| !is_fixed(array)), address }
    }

    fn load(&mut self, access: &Access, reading: Reading) -> Term {
        let private = self.footprint.pointers.private_local(&access.place);
        if let Some(alias) = private
            .and_then(|local| self.stability.alias(local))
            .filter(|_| reading != Reading::Now)
        {
            return self.read(alias, Reading::Entry);
        }
        if let Some(value) = globals::constant_value(self.footprint.job(), access) {
            return value;
        }
        if let Some(racing) =
            self.unsettled.filter(|racing| reading != Reading::Entry && !racing.is_empty())
        {
            let region = self.footprint.region(access);
            if racing.iter().any(|written| self.footprint.may_meet(written, &region)) {
                return self.arbitrary(stored_type(access), Some(&Loss::EvaluationOrder));
            }
        }
        let inner = if reading == Reading::Entry { reading } else { Reading::Address };
        let span = private.is_none().then(|| self.locate(&access.place, inner));
        let cell =
            self.cell(access, span, reading != Reading::Entry).map(|index| &self.cells[index]);
        match cell.and_then(|cell| {
            if reading == Reading::Entry { cell.initial } else { Some(cell.variable) }
        }) {
            Some(variable) => variable.into(),
            None => {
                let loss = if access.volatile { Loss::Volatile } else { Loss::UntrackedRead };
                self.arbitrary(stored_type(access), Some(&loss))
            }
        }
    }

    fn read(&mut self, expr: &Expr, reading: Reading) -> Term {
        let term = self.evaluate(expr, reading);
        if let Some(terms) = self
            .terms
            .as_mut()
            .filter(|_| reading != Reading::Entry && matches!(expr.ty(), Scalar::Int(_)))
        {
            terms.insert((self.node, expr.clone()), term.clone());
        }
        term
    }

    fn evaluate(&mut self, expr: &Expr, reading: Reading) -> Term {
        let ty = expr.ty();
        if matches!(ty, Scalar::Float(_)) {
            return self.arbitrary(ty, Some(&Loss::FloatingPoint));
        }
        match expr {
            Expr::Int { value, ty } => constant(*value, *ty),
            Expr::Null(_) => Term::zero(),
            Expr::Input(_) | Expr::Float { .. } => self.arbitrary(ty, None),
            Expr::Unmodelled(_) => self.arbitrary(ty, Some(&Loss::Unmodelled("expression".into()))),
            Expr::Load(access) => self.load(access, reading),
            Expr::Address { place, .. } => {
                let address = self.locate(place, reading).address;
                self.name_address(&address, expr);
                address
            }
            Expr::Function { symbol, .. } => {
                self.address_of(Object::Function(symbol.clone())).into()
            }
            Expr::Unary { op, operand, .. } => {
                let negated = -&self.read(operand, reading);
                if *op == UnaryOp::Negate {
                    self.require(|| fits(&negated, ty));
                }
                arithmetic_result(
                    if *op == UnaryOp::Complement { negated.plus(-1) } else { negated },
                    ty,
                )
            }
            Expr::Binary { op, left, right, .. } => {
                let (left, right) = (self.read(left, reading), self.read(right, reading));
                self.require(|| is_defined(*op, &left, &right, ty));
                match op {
                    BinaryOp::ShiftLeft if self.is_mathematical => {
                        &left * &Term::apply(Operator::Power, &right, &Term::int(2))
                    }
                    _ => binary(*op, &left, &right, ty),
                }
            }
            Expr::Compare { .. } | Expr::Not(_) | Expr::And(..) | Expr::Or(..) => {
                Term::indicator(&self.test(expr, reading))
            }
            Expr::Select { condition, then, otherwise } => {
                let condition = self.test(condition, reading);
                let then = self.only_if(&condition, |cells| cells.read(then, reading));
                let otherwise =
                    self.only_if(&condition.negated(), |cells| cells.read(otherwise, reading));
                Term::choice(&condition, &then, &otherwise)
            }
            Expr::Convert { operand, .. } => self.convert(operand, ty, reading),
            Expr::Cast { operand, .. } => self.read(operand, reading),
            Expr::Offset { pointer, index, stride } => {
                &self.read(pointer, reading) + &self.read(index, reading).scaled(&(*stride).into())
            }
            Expr::Distance { left, right, stride, .. } => (&self.read(left, reading)
                - &self.read(right, reading))
                .floor_divide(&(*stride).into()),
        }
    }

    fn convert(&mut self, operand: &Expr, to: Scalar, reading: Reading) -> Term {
        if to == Scalar::Int(IntType::BOOL) {
            return Term::indicator(&self.test(operand, reading));
        }
        let value = self.read(operand, reading);
        match (operand.ty(), to) {
            (Scalar::Float(_), _) => self.arbitrary(to, Some(&Loss::FloatingPoint)),
            (Scalar::Pointer(pointer), Scalar::Int(ty)) => {
                let number = if value.as_constant().is_some() {
                    value
                } else {
                    Term::apply(POINTER_AS_INTEGER, &value, &Term::zero())
                };
                wrapped(
                    &wrapped(
                        &number,
                        IntType { bits: pointer.bits.min(ty.bits), signed: ty.bits > pointer.bits },
                    ),
                    ty,
                )
            }
            (from, Scalar::Pointer(pointer)) => {
                converted(&value, from, Scalar::Int(IntType { bits: pointer.bits, signed: false }))
            }
            (from, _) => converted(&value, from, to),
        }
    }

    fn test(&mut self, expr: &Expr, reading: Reading) -> Formula {
        match expr {
            Expr::Not(operand) => self.test(operand, reading).negated(),
            Expr::And(left, right) => {
                let left = self.test(left, reading);
                left.and(&self.only_if(&left, |cells| cells.test(right, reading)))
            }
            Expr::Or(left, right) => {
                let left = self.test(left, reading);
                left.or(&self.only_if(&left.negated(), |cells| cells.test(right, reading)))
            }
            Expr::Compare { op, left, right } => {
                let (left, right) = (self.read(left, reading), self.read(right, reading));
                match op {
                    Comparison::Equal => Formula::equal(&left, &right),
                    Comparison::NotEqual => Formula::equal(&left, &right).negated(),
                    Comparison::Less => Formula::less(&left, &right),
                    Comparison::LessOrEqual => Formula::at_most(&left, &right),
                    Comparison::Greater => Formula::less(&right, &left),
                    Comparison::GreaterOrEqual => Formula::at_most(&right, &left),
                }
            }
            _ => Formula::zero(&self.read(expr, reading)).negated(),
        }
    }
}

fn arithmetic_result(exact: Term, ty: Scalar) -> Term {
    match ty {
        Scalar::Int(ty) if !ty.signed => wrapped(&exact, ty),
        _ => exact,
    }
}

fn binary(op: BinaryOp, left: &Term, right: &Term, ty: Scalar) -> Term {
    let power = || Term::apply(Operator::Power, right, &Term::int(2));
    let exact = match op {
        BinaryOp::Add => left + right,
        BinaryOp::Subtract => left - right,
        BinaryOp::Multiply => left * right,
        // Compilers define a signed shift into the sign bit, and C code relies on that.
        BinaryOp::ShiftLeft => match ty {
            Scalar::Int(ty) => return wrapped(&(left * &power()), ty),
            _ => left * &power(),
        },
        // These keep an unsigned value in range whenever they are defined.
        BinaryOp::Divide => return Term::apply(Operator::Divide, left, right),
        BinaryOp::Remainder => return Term::apply(Operator::Remainder, left, right),
        BinaryOp::BitAnd => return Term::apply(Operator::BitAnd, left, right),
        BinaryOp::BitOr => return Term::apply(Operator::BitOr, left, right),
        BinaryOp::BitXor => return Term::apply(Operator::BitXor, left, right),
        BinaryOp::ShiftRight => {
            return match power().as_constant() {
                Some(divisor) => left.floor_divide(divisor),
                None => {
                    let quotient =
                        |dividend: &Term| Term::apply(Operator::Divide, dividend, &power());
                    let complement = |term: &Term| (-term).plus(-1);
                    Term::choice(
                        &Formula::non_positive(&-left),
                        &quotient(left),
                        &complement(&quotient(&complement(left))),
                    )
                }
            };
        }
    };
    arithmetic_result(exact, ty)
}
