//! Weakening a large formula to the comparisons that are nearest to some symbols.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Formula, Shape, Symbol, Walk};

/// What reaching a comparison from one of its symbols costs. A fresh symbol is defined by the
/// comparisons in which it is the newest, and those come first.
const DEFINITION: usize = 1;
const TEST: usize = 3;
/// For the tests that select the branch in which a comparison stands.
const CONTROL: usize = 4;
const OTHER_DEFINITION: usize = 12;

/// A formula, indexed by its comparisons' symbols.
pub struct Slicer {
    formula: Formula,
    comparisons: Vec<Comparison>,
    numbers: FxHashMap<Formula, usize>,
    uses: FxHashMap<Symbol, Vec<usize>>,
    /// The comparisons that stand directly in one conjunction below the top.
    branches: Vec<Vec<usize>>,
}

struct Comparison {
    formula: Formula,
    symbols: Vec<Symbol>,
    branches: Vec<usize>,
}

impl Comparison {
    fn is_definition(&self) -> bool {
        self.symbols.last().is_some_and(|newest| newest.is_fresh())
            && matches!(self.formula.shape(), Shape::Zero(_))
    }
}

impl Slicer {
    pub fn new(formula: Formula) -> Self {
        let (comparisons, numbers, uses, branches) = Default::default();
        let mut slicer = Self { formula: formula.clone(), comparisons, numbers, uses, branches };
        let mut seen = FxHashSet::default();
        formula.conjuncts().iter().for_each(|part| _ = slicer.index(part, None, &mut seen));
        slicer
    }

    /// Gives a literal's comparison.
    fn index(
        &mut self,
        formula: &Formula,
        within: Option<usize>,
        seen: &mut FxHashSet<Formula>,
    ) -> Option<usize> {
        match formula.shape() {
            Shape::Not(inner) => return self.index(inner, within, seen),
            Shape::All(_) | Shape::Any(_) if !seen.insert(formula.clone()) => {}
            Shape::Any(parts) => parts.iter().for_each(|part| _ = self.index(part, within, seen)),
            Shape::All(parts) => {
                let branch = self.branches.len();
                self.branches.push(Vec::new());
                self.branches[branch] =
                    parts.iter().filter_map(|part| self.index(part, Some(branch), seen)).collect();
            }
            Shape::NonPositive(term) | Shape::Zero(term) => {
                let number = *self.numbers.entry(formula.clone()).or_insert(self.comparisons.len());
                if number == self.comparisons.len() {
                    let symbols = Vec::from_iter(term.symbols());
                    symbols
                        .iter()
                        .for_each(|symbol| self.uses.entry(*symbol).or_default().push(number));
                    self.comparisons.push(Comparison {
                        formula: formula.clone(),
                        symbols,
                        branches: Vec::new(),
                    });
                }
                self.comparisons[number].branches.extend(within);
                return Some(number);
            }
        }
        None
    }

    /// A consequence of the formula, with about `room` nodes besides its connectives.
    pub fn around(&self, focus: &BTreeSet<Symbol>, room: usize) -> Formula {
        let (mut size, mut kept) = (Walk::default(), FxHashSet::default());
        let (mut reached, mut pending) = (FxHashSet::default(), BinaryHeap::new());
        let mut entered = FxHashSet::default();
        let mut news: Vec<(Symbol, usize)> = focus.iter().map(|symbol| (*symbol, 0)).collect();
        loop {
            for (symbol, distance) in news.drain(..).filter(|(symbol, _)| reached.insert(*symbol)) {
                for index in self.uses.get(&symbol).into_iter().flatten() {
                    let comparison = &self.comparisons[*index];
                    let step = match comparison.symbols.last() {
                        Some(newest) if *newest == symbol && newest.is_fresh() => DEFINITION,
                        _ if comparison.is_definition() => OTHER_DEFINITION,
                        _ => TEST,
                    };
                    pending.push(Reverse((distance + step + comparison.symbols.len() / 2, *index)));
                }
            }
            let Some(Reverse((distance, index))) = pending.pop().filter(|_| size.size() < room)
            else {
                break;
            };
            let Comparison { formula, symbols, branches } = &self.comparisons[index];
            if symbols.len() <= room / 4 && kept.insert(formula) {
                size.formula(formula);
                news.extend(symbols.iter().map(|symbol| (*symbol, distance)));
                let beside = branches
                    .iter()
                    .filter(|branch| entered.insert(**branch))
                    .flat_map(|branch| &self.branches[*branch]);
                let tests = beside.filter(|other| !self.comparisons[**other].is_definition());
                pending.extend(tests.map(|other| Reverse((distance + CONTROL, *other))));
            }
        }
        weakened(&self.formula, true, &kept, &mut FxHashMap::default())
    }
}

/// Each comparison that is not `kept` is replaced by what helps `formula` to be `wanted`.
fn weakened(
    formula: &Formula,
    wanted: bool,
    kept: &FxHashSet<&Formula>,
    known: &mut FxHashMap<(Formula, bool), Formula>,
) -> Formula {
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
