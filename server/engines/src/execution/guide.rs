//! The picks that a witness stands for. What it does not give is the simplest.

use std::collections::{BTreeMap, VecDeque};

use holds_ir::interpreter::{Origin, Question, Source};
use holds_ir::{LocalId, NodeId, Symbol};
use holds_logic::Int;

use super::picks::{Domain, Pick, Picks};
use super::{Draw, Repeat};

pub fn number(value: &Int) -> i128 {
    i128::try_from(value).or_else(|_| u128::try_from(value).map(|it| it as i128)).unwrap_or(0)
}

/// The picks of a witness.
#[derive(Default)]
pub struct Guide {
    /// For the node at which the run stands.
    pub drawn: VecDeque<i128>,
    /// For locals that are declared and not yet read, by the depth of their activation.
    pub declared: BTreeMap<(usize, LocalId), i128>,
    /// The objects so far, each by the number that the witness has for its start.
    pub starts: Vec<(i128, usize)>,
    pub joins: bool,
}

impl Picks for Guide {
    fn pick(&mut self, _: u64, domain: Domain, question: Option<&Question>) -> Pick {
        let Some(question) = question else { return Pick::SIMPLEST };
        let given = match question.source {
            Source::Uninitialised { origin, .. } => {
                let local =
                    if let Origin::Local { local, .. } = origin { Some(local) } else { None };
                let declared = local.and_then(|it| self.declared.remove(&(question.depth, it)));
                declared.or_else(|| self.declared.remove(&INPUT))
            }
            _ => self.drawn.pop_front(),
        };
        match (given, domain) {
            (Some(0), Domain::Pointer { .. }) => Pick::Null,
            (Some(value), Domain::Pointer { objects, .. }) => {
                let near = self.starts.iter().filter(|_| self.joins).find_map(|&(start, index)| {
                    let offset = u64::try_from(value.checked_sub(start)?).ok()?;
                    (offset < objects.get(index)?.size).then_some(Pick::Object { index, offset })
                });
                self.starts.extend(near.is_none().then_some((value, objects.len())));
                near.unwrap_or(Pick::SIMPLEST)
            }
            (Some(value), Domain::Int(_)) => Pick::Number(value),
            _ => Pick::SIMPLEST,
        }
    }
}

/// The key in [`Guide::declared`] of the input that the prologue is reading.
pub const INPUT: (usize, LocalId) = (0, LocalId(0));

/// The next of the witness's draws.
#[derive(Default)]
pub struct Cursor {
    repeat: usize,
    lap: u64,
    draw: usize,
}

impl Cursor {
    pub fn at(repeat: usize) -> Self {
        Self { repeat, ..Self::default() }
    }

    pub fn take<'w>(
        &mut self,
        repeats: &'w [Repeat],
        function: &Symbol,
        node: NodeId,
    ) -> Option<&'w Draw> {
        while repeats.get(self.repeat).is_some_and(|it| it.lap.is_empty() || self.lap >= it.times) {
            *self = Self::at(self.repeat + 1);
        }
        let lap = &repeats.get(self.repeat)?.lap;
        let draw =
            Some(&lap[self.draw]).filter(|it| it.node == node && it.function == *function)?;
        self.draw = (self.draw + 1) % lap.len();
        self.lap += u64::from(self.draw == 0);
        Some(draw)
    }
}
