//! Makes the picks of a failing run fewer and smaller. Every change is replayed.

use super::chooser::Chooser;
use super::picks::{Pick, Tape};
use super::stage::Stage;
use crate::CheckRef;
use crate::budget::{PICK_STEPS, RUN_OVERHEAD, SMALL_VALUES};

pub struct Shrinker<'a, 'p> {
    pub stage: &'a Stage<'p>,
    pub check: &'a CheckRef,
    pub tape: Vec<Pick>,
    /// For one run, and for all.
    pub fuel: u64,
    pub budget: u64,
}

fn weight(tape: &[Pick]) -> (usize, u128) {
    let of = |pick: &Pick| match *pick {
        Pick::Number(value) => {
            value.unsigned_abs().min(u128::MAX >> 40) * 2 + u128::from(value < 0)
        }
        Pick::Float(bits) => 1 + format!("{:e}", f64::from_bits(bits)).len() as u128,
        Pick::Null => 1,
        Pick::Object { offset, .. } => 2 + u128::from(offset),
        Pick::Global(_) => 2,
    };
    (tape.len(), tape.iter().map(of).sum())
}

impl Shrinker<'_, '_> {
    pub fn shrink(mut self) -> Vec<Pick> {
        let mut before = Vec::new();
        while before != self.tape && self.budget > 0 {
            before = self.tape.clone();
            self.cut();
            let mut index = 0;
            while index < self.tape.len() && self.budget > 0 {
                self.lower(index, true);
                self.lower(index, false);
                index += 1;
            }
        }
        self.tape
    }

    /// Keeps the candidate if it fails the check, and is simpler.
    fn attempt(&mut self, candidate: &[Pick]) -> bool {
        if self.budget == 0 {
            return false;
        }
        let mut chooser = Chooser::new(self.stage, Tape(candidate.iter()), false);
        let (process, stop) = self.stage.run(&mut chooser, &mut (), self.fuel);
        let cost = process.steps() + RUN_OVERHEAD + candidate.len() as u64 * PICK_STEPS;
        self.budget = self.budget.saturating_sub(cost);
        let is_better =
            self.stage.failed(&process, &stop, std::slice::from_ref(self.check)).is_some()
                && weight(&chooser.tape) < weight(&self.tape);
        if is_better {
            self.tape = chooser.tape;
        }
        is_better
    }

    /// Drops ever shorter stretches, on half of the budget.
    fn cut(&mut self) {
        let (mut length, reserve) = (self.tape.len(), self.budget / 2);
        while length > 0 {
            let mut start = 0;
            while start + length <= self.tape.len() && self.budget > reserve {
                let candidate = [&self.tape[..start], &self.tape[start + length..]].concat();
                start += if self.attempt(&candidate) { 0 } else { length };
            }
            length = if length > 4 { length / 2 } else { length - 1 };
        }
    }

    /// Lowers one pick, or with it all that are equal to it.
    fn lower(&mut self, index: usize, together: bool) {
        let Some(&pick) = self.tape.get(index).filter(|&&it| it != Pick::SIMPLEST) else { return };
        let places = Vec::from_iter(
            (index..self.tape.len())
                .filter(|&it| it == index || (together && self.tape[it] == pick)),
        );
        if together && places.len() == 1 {
            return;
        }
        let original = self.tape.clone();
        let mut replace = |by: Pick| {
            let mut candidate = original.clone();
            places.iter().for_each(|&place| candidate[place] = by);
            self.attempt(&candidate)
        };
        if replace(Pick::SIMPLEST) {
            return;
        }
        match pick {
            Pick::Number(value) => {
                let small = (1..=SMALL_VALUES).flat_map(|it| [it, -it]);
                let mut small = small.take_while(|&it| it != value);
                if small.any(|it| replace(Pick::Number(it)))
                    || value.unsigned_abs() <= SMALL_VALUES as u128
                {
                    return;
                }
                let (mut passes, mut fails) = (SMALL_VALUES * value.signum(), value);
                while fails.abs_diff(passes) > 1 {
                    let middle = passes + (fails - passes) / 2;
                    *(if replace(Pick::Number(middle)) { &mut fails } else { &mut passes }) =
                        middle;
                }
            }
            Pick::Float(bits) => {
                let simpler = [1.0, -1.0, 0.5, f64::from_bits(bits).round()];
                simpler.into_iter().any(|it| replace(Pick::Float(it.to_bits())));
            }
            Pick::Object { index, offset: 1.. } => {
                replace(Pick::Object { index, offset: 0 });
            }
            Pick::Object { .. } | Pick::Global(_) | Pick::Null => {}
        }
    }
}
