//! What constants and types alone say of an integer, and conditions for what they leave open.

use holds_ir::{BinaryOp, Comparison, Expr, IntType, Scalar};

/// Both ends are included. `i128::MAX` stands for anything larger.
#[derive(Clone, Copy)]
pub struct Range {
    pub low: i128,
    pub high: i128,
}

impl Range {
    pub fn of_type(ty: IntType) -> Self {
        let high = i128::MAX >> (127 - u32::from(ty.bits - u8::from(ty.signed)).min(127));
        Self { low: if ty.signed { !high } else { 0 }, high }
    }

    pub fn of(value: &Expr) -> Option<Self> {
        let Scalar::Int(ty) = value.ty() else { return None };
        let whole = Self::of_type(ty);
        let narrower = match value {
            &Expr::Int { value, .. } => Some(Self { low: value, high: value }),
            Expr::Convert { operand, .. } => Self::of(operand),
            Expr::Binary { op: BinaryOp::BitAnd, left, right, .. } => {
                let masks = [left, right].into_iter().filter_map(|it| Self::of(it));
                masks
                    .filter(|it| it.low >= 0)
                    .map(|it| it.high)
                    .min()
                    .map(|high| Self { low: 0, high })
            }
            Expr::Select { then, otherwise, .. } => (Self::of(then).zip(Self::of(otherwise)))
                .map(|(a, b)| Self { low: a.low.min(b.low), high: a.high.max(b.high) }),
            Expr::Compare { .. } | Expr::Not(_) | Expr::And(..) | Expr::Or(..) => {
                Some(Self::of_type(IntType::BOOL))
            }
            _ => None,
        };
        let is_exact = |it: &Self| whole.includes(*it) && it.high < i128::MAX;
        Some(narrower.filter(is_exact).unwrap_or(whole))
    }

    pub fn includes(self, other: Self) -> bool {
        self.low <= other.low && other.high <= self.high
    }

    pub fn contains(self, value: i128) -> bool {
        (self.low..=self.high).contains(&value)
    }

    /// The results of an operation that is monotone in each operand, if they can be computed.
    pub fn combined(self, other: Self, op: fn(i128, i128) -> Option<i128>) -> Option<Self> {
        let corners = [
            op(self.low, other.low)?,
            op(self.low, other.high)?,
            op(self.high, other.low)?,
            op(self.high, other.high)?,
        ];
        Some(Self { low: corners.into_iter().min()?, high: corners.into_iter().max()? })
    }
}

pub fn compare(op: Comparison, left: Expr, right: Expr) -> Expr {
    Expr::Compare { op, left: left.into(), right: right.into() }
}

/// That `value`, which is known to lie in `known`, lies in `wanted`. Absent if that follows.
pub fn within(value: &Expr, known: Range, wanted: Range) -> Option<Expr> {
    let Scalar::Int(ty) = value.ty() else { return None };
    let at_most = |left, right| compare(Comparison::LessOrEqual, left, right);
    let low = (known.low < wanted.low).then(|| at_most(Expr::int(wanted.low, ty), value.clone()));
    let high =
        (known.high > wanted.high).then(|| at_most(value.clone(), Expr::int(wanted.high, ty)));
    low.into_iter().chain(high).reduce(|low, high| Expr::And(low.into(), high.into()))
}

/// The condition `0 <= value && value < end` and its text; `<= end` if `may_reach_end`.
pub fn below(value: &Expr, name: &str, end: u64, may_reach_end: bool) -> Option<(Expr, String)> {
    let known = Range::of(value)?;
    let wanted = Range { low: 0, high: i128::from(end) - i128::from(!may_reach_end) };
    let condition = within(value, known, wanted)?;
    let less = if may_reach_end { "<=" } else { "<" };
    let low = (known.low < 0).then(|| format!("0 <= {name}"));
    let high = (known.high > wanted.high).then(|| format!("{name} {less} {end}"));
    Some((condition, low.into_iter().chain(high).collect::<Vec<_>>().join(" && ")))
}
