//! Weakening a large formula to the comparisons that are nearest to some symbols.

use std::collections::{BTreeSet, BinaryHeap};
use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Formula, Shape, Symbol, Walk};

/// What reaching a comparison from one of its symbols costs. A fresh symbol is defined by the
/// comparisons in which it is the newest, and those come first.
const DEFINITION: usize = 1;
const TEST: usize = 3;
const OTHER_DEFINITION: usize = 12;

/// A formula, indexed by its comparisons' symbols.
pub struct Slicer {
    formula: Formula,
    comparisons: Vec<(Formula, Vec<Symbol>)>,
    uses: FxHashMap<Symbol, Vec<usize>>,
}

impl Slicer {
    pub fn new(formula: Formula) -> Self {
        let mut slicer = Self { formula: formula.clone(), comparisons: Vec::new(), uses: FxHashMap::default() };
        slicer.index(&formula, &mut FxHashSet::default());
        slicer
    }

    fn index(&mut self, formula: &Formula, seen: &mut FxHashSet<Formula>) {
        match formula.shape() {
            _ if !seen.insert(formula.clone()) => {}
            Shape::Not(inner) => self.index(inner, seen),
            Shape::All(parts) | Shape::Any(parts) => parts.iter().for_each(|part| self.index(part, seen)),
            Shape::NonPositive(term) | Shape::Zero(term) => {
                let symbols = Vec::from_iter(term.symbols());
                symbols.iter().for_each(|symbol| self.uses.entry(*symbol).or_default().push(self.comparisons.len()));
                self.comparisons.push((formula.clone(), symbols));
            }
        }
    }

    /// A consequence of the formula, with about `room` nodes besides its connectives.
    pub fn around(&self, focus: &BTreeSet<Symbol>, room: usize) -> Formula {
        let (mut size, mut kept) = (Walk::default(), FxHashSet::default());
        let (mut reached, mut pending) = (FxHashSet::default(), BinaryHeap::new());
        let mut news: Vec<(Symbol, usize)> = focus.iter().map(|symbol| (*symbol, 0)).collect();
        loop {
            for (symbol, distance) in news.drain(..).filter(|(symbol, _)| reached.insert(*symbol)) {
                for index in self.uses.get(&symbol).into_iter().flatten() {
                    let (comparison, symbols) = &self.comparisons[*index];
                    let step = match symbols.last().filter(|newest| newest.is_fresh()) {
                        Some(newest) if *newest == symbol => DEFINITION,
                        Some(_) if symbols.len() > 1 && matches!(comparison.shape(), Shape::Zero(_)) => OTHER_DEFINITION,
                        _ => TEST,
                    };
                    pending.push(Reverse((distance + step + symbols.len() / 2, *index)));
                }
            }
            let Some(Reverse((distance, index))) = pending.pop().filter(|_| size.size() < room) else { break };
            let (comparison, symbols) = &self.comparisons[index];
            if symbols.len() <= room / 4 && kept.insert(comparison) {
                size.formula(comparison);
                news.extend(symbols.iter().map(|symbol| (*symbol, distance)));
            }
        }
        weakened(&self.formula, true, &kept, &mut FxHashMap::default())
    }
}

/// Each comparison that is not `kept` is replaced by what helps `formula` to be `wanted`.
fn weakened(formula: &Formula, wanted: bool, kept: &FxHashSet<&Formula>, known: &mut FxHashMap<(Formula, bool), Formula>) -> Formula {
    let key = (formula.clone(), wanted);
    if let Some(known) = known.get(&key) {
        return known.clone();
    }
    let mut each = |part: &Formula| weakened(part, wanted, kept, known);
    let result = match formula.shape() {
        Shape::All(parts) => Formula::all(parts.iter().map(&mut each)),
        Shape::Any(parts) => Formula::any(parts.iter().map(&mut each)),
        Shape::Not(inner) => weakened(inner, !wanted, kept, known).negated(),
        _ if kept.contains(formula) => return formula.clone(),
        _ => return Formula::constant(wanted),
    };
    known.insert(key, result.clone());
    result
}
