//! Seeded picks: small values, the constants in the code and their neighbours, the ends of each
//! type, and values of any size.
//!
//! Each run has a temper of its own, and so has each place in the code within a run. So a loop on
//! an input can go on for long, and many inputs can be equal.

use std::collections::BTreeSet;

use fastrand::Rng;
use holds_ir::interpreter::Question;
use holds_ir::{Expr, IntType, Unit};

use super::picks::{Domain, Pick, Picks};
use crate::budget::{MAX_ALIASED_GLOBALS, MAX_CONSTANTS};

const FLOATS: [f64; 12] = [
    0.0,
    1.0,
    -1.0,
    0.5,
    0.1,
    -0.0,
    f64::NAN,
    f64::INFINITY,
    f64::NEG_INFINITY,
    1e20,
    -1e20,
    1e-30,
];

/// Those of the first function come first.
pub struct Constants {
    pub integers: Vec<i128>,
    floats: Vec<f64>,
}

impl Constants {
    pub fn of(unit: &Unit) -> Self {
        let (mut integers, mut floats) = (vec![0, 1, -1], FLOATS.to_vec());
        let mut seen = BTreeSet::from_iter(integers.clone());
        for expr in
            unit.procedures.iter().flat_map(|it| it.actions()).flat_map(|it| it.expressions())
        {
            match *expr {
                Expr::Int { value, .. } if integers.len() < MAX_CONSTANTS && seen.insert(value) => {
                    integers.push(value);
                }
                Expr::Float { bits, .. } if floats.len() < MAX_CONSTANTS => {
                    floats.push(f64::from_bits(bits))
                }
                _ => {}
            }
        }
        Self { integers, floats }
    }
}

pub struct Random<'a> {
    constants: &'a Constants,
    seed: u64,
    rng: Rng,
    /// Every integer is this.
    uniform: Option<i128>,
    /// An earlier run, which this one follows but for a few picks.
    model: &'a [Pick],
    position: usize,
    /// The largest small value.
    span: i128,
    /// In sixteenths, how often a value is small.
    smallness: u8,
    recent: [i128; 4],
}

impl<'a> Random<'a> {
    pub fn new(constants: &'a Constants, seed: u64, model: &'a [Pick]) -> Self {
        let mut rng = Rng::with_seed(seed);
        let (span, smallness) =
            ([1, 3, 3, 8, 8, 16, 40, 300][rng.usize(..8)], [16, 14, 10, 6, 2][rng.usize(..5)]);
        let seed = rng.u64(..);
        Self {
            constants,
            seed,
            rng,
            uniform: None,
            model,
            position: 0,
            span,
            smallness,
            recent: [0; 4],
        }
    }

    pub fn uniform(constants: &'a Constants, value: i128) -> Self {
        Self { uniform: Some(value), ..Self::new(constants, 0, &[]) }
    }

    fn integer(&self, rng: &mut Rng, ty: IntType) -> i128 {
        if rng.u8(..16) < self.smallness {
            let is_negative = ty.signed && rng.u8(..5) == 0;
            return rng.i128(0..=self.span) * if is_negative { -1 } else { 1 };
        }
        let constant =
            |rng: &mut Rng| self.constants.integers[rng.usize(..self.constants.integers.len())];
        let base = match rng.u8(..12) {
            0..4 => constant(rng),
            4 => constant(rng).wrapping_add(constant(rng).wrapping_mul(if rng.bool() {
                1
            } else {
                -1
            })),
            5 | 6 => self.recent[rng.usize(..self.recent.len())],
            7 => 0,
            8 => 1 << (ty.bits - 1),
            9 => 1 << ((8 << rng.u8(..3)).min(ty.bits) - rng.u8(..2).min(ty.bits - 1)),
            10 => 1 << rng.u8(..ty.bits),
            _ => rng.i128(..) >> (127 - rng.u8(..ty.bits)),
        };
        base.wrapping_add([0, 0, 1, -1][rng.usize(..4)])
    }

    fn integer_at(&mut self, mut habit: Rng, ty: IntType) -> i128 {
        let mut rng = self.rng.fork();
        let value = match habit.u8(..8) {
            0 | 1 => self.integer(&mut habit, ty),
            // Mostly true, mostly false, or mostly one value.
            2 | 3 if rng.u32(..2 << habit.u8(..8)) == 0 => 0,
            2 | 3 => Some(ty.wrap(self.integer(&mut rng, ty))).filter(|&it| it != 0).unwrap_or(1),
            4 if rng.u32(..2 << habit.u8(..4)) != 0 => 0,
            _ => self.integer(&mut rng, ty),
        };
        self.recent[self.position % self.recent.len()] = value;
        value
    }
}

impl Picks for Random<'_> {
    fn pick(&mut self, site: u64, domain: Domain, _: Option<&Question>) -> Pick {
        if let Some(value) = self.uniform {
            return if let Domain::Int(_) = domain { Pick::Number(value) } else { Pick::SIMPLEST };
        }
        self.position += 1;
        // The picks just before its end are the likeliest to have ended the model.
        if let Some(&kept) = self.model.get(self.position - 1)
            && self
                .rng
                .usize(..(2 * (self.model.len() - self.position) + 2).min(2 * self.model.len()))
                != 0
        {
            return kept;
        }
        let mut habit = Rng::with_seed(self.seed ^ site.wrapping_mul(0x9e37_79b9_7f4a_7c15));
        match domain {
            Domain::Int(ty) => Pick::Number(self.integer_at(habit, ty)),
            Domain::Float => Pick::Float(f64::to_bits(match self.rng.u8(..4) {
                0 => self.integer_at(habit, IntType::INT) as f64,
                1 => (self.rng.f64() - 0.25) * self.span as f64,
                _ => self.constants.floats[self.rng.usize(..self.constants.floats.len())],
            })),
            Domain::Mishap => Pick::Number((habit.u8(..3) == 0 && self.rng.bool()).into()),
            Domain::Pointer { stride, objects } => match self.rng.u8(..12) {
                0 | 1 => Pick::Null,
                2..5 if !objects.is_empty() => {
                    let elements = if self.rng.bool() { 0 } else { self.rng.u64(..8) };
                    Pick::Object {
                        index: self.rng.usize(..objects.len()),
                        offset: elements * stride,
                    }
                }
                5 => Pick::Global(self.rng.usize(..MAX_ALIASED_GLOBALS) >> self.rng.u8(..4)),
                _ => Pick::SIMPLEST,
            },
        }
    }
}
