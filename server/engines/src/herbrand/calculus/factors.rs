//! Unique factorisation: of a template into irreducible ones, and of a large ground term into those
//! and a minimal large term.
//!
//! A ground term is *small* if it occurs in one of the templates at hand, and otherwise *large*.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Calculus, Rule, Tree, Variable, Word};
use crate::budget::MAX_EXPANDED_LETTERS;

/// The term that `word` makes of `base`, which is a variable or ground.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Side {
    pub word: Word,
    pub base: Tree,
}

/// Closed under subterms.
pub type Small = BTreeSet<Tree>;

#[derive(Default)]
pub struct Memo {
    sides: FxHashMap<Tree, Side>,
    small: FxHashMap<Word, Rc<Small>>,
}

impl Calculus {
    pub fn plain(&mut self, variable: Variable) -> Side {
        Side { word: Word::EMPTY, base: self.trees.variable(variable) }
    }

    /// Nothing if the term has several variables.
    pub fn side(&mut self, tree: Tree) -> Option<Side> {
        let mut variables = Variable::among(self.trees.variables(tree));
        let Some(variable) = variables.next() else {
            return Some(Side { word: Word::EMPTY, base: tree });
        };
        if variables.next().is_some() {
            return None;
        }
        if let Some(known) = self.factors.sides.get(&tree) {
            return Some(*known);
        }
        let (mut side, hole) = (self.plain(variable), self.trees.variable(Variable::HOLE));
        let marker = self.trees.variable(Variable::RIGID);
        // A factor ends at each subterm whose occurrences hold all those of the variable.
        let (spine, mut below) =
            (self.spine(tree, |this, it| this.trees.variables(it) != 0), side.base);
        for part in spine.into_iter().rev().skip(1) {
            self.step()?;
            let outside = self.trees.replace(tree, &[(part, marker)]);
            if self.trees.variables(outside) == Variable::RIGID.bit() {
                let template = self.trees.replace(part, &[(below, hole)]);
                let letter = self.words.letter(template, &self.trees);
                (side.word, below) = (self.words.concat(letter, side.word), part);
            }
        }
        self.factors.sides.insert(tree, side);
        Some(side)
    }

    /// From a term down through the first operand that `leads_on`.
    fn spine(&self, tree: Tree, leads_on: impl Fn(&Self, Tree) -> bool) -> Vec<Tree> {
        let next = |tree: &Tree| {
            self.trees.operands(*tree).iter().copied().find(|operand| leads_on(self, *operand))
        };
        std::iter::successors(Some(tree), next).collect()
    }

    pub fn under(&mut self, word: Word, side: Side) -> Side {
        Side { word: self.words.concat(word, side.word), ..side }
    }

    /// Nothing if it is too deep to write out.
    pub fn expand(&mut self, side: Side) -> Option<Tree> {
        if self.words.length(side.word) > MAX_EXPANDED_LETTERS {
            return None;
        }
        match self.words.rule(side.word) {
            Rule::Empty => Some(side.base),
            Rule::Letter { template, .. } => {
                Some(self.trees.substitute(template, Variable::HOLE, side.base))
            }
            Rule::Pair(first, second) => {
                let base = self.expand(Side { word: second, ..side })?;
                self.expand(Side { word: first, base })
            }
            Rule::Run(word, count) => {
                (0..count).try_fold(side.base, |base, _| self.expand(Side { word, base }))
            }
        }
    }

    fn ground_subterms(&self, tree: Tree) -> impl Iterator<Item = Tree> {
        self.trees.subterms(tree).into_iter().filter(|part| self.trees.variables(*part) == 0)
    }

    /// The ground terms inside its letters.
    pub(super) fn small(&mut self, word: Word) -> Rc<Small> {
        if let Some(known) = self.factors.small.get(&word) {
            return Rc::clone(known);
        }
        let small = match self.words.rule(word) {
            Rule::Empty => Rc::default(),
            Rule::Letter { template, .. } => Rc::new(self.ground_subterms(template).collect()),
            Rule::Pair(first, second) => Rc::new(&*self.small(first) | &*self.small(second)),
            Rule::Run(part, _) => self.small(part),
        };
        self.factors.small.insert(word, Rc::clone(&small));
        small
    }

    /// The one form of its term: a small term alone, or a word on a variable or a minimal large term.
    /// `small` includes what is in its letters.
    pub(super) fn normal(&mut self, mut side: Side, small: &Small) -> Option<Side> {
        while small.contains(&side.base) {
            let Some(last) = self.words.end(side.word, false) else { return Some(side) };
            side.base = self.trees.substitute(last, Variable::HOLE, side.base);
            side.word = self.words.prefix(side.word, self.words.length(side.word) - 1);
        }
        let hole = self.trees.variable(Variable::HOLE);
        let spine = self.spine(side.base, |_, operand| !small.contains(&operand));
        for base in spine.into_iter().skip(1).rev() {
            self.step()?;
            let template = self.trees.replace(side.base, &[(base, hole)]);
            if self.ground_subterms(template).all(|part| small.contains(&part)) {
                let word = self.side(template)?.word;
                return Some(self.under(side.word, Side { word, base }));
            }
        }
        Some(side)
    }

    /// Both in normal form, for the small terms of both.
    pub(super) fn normal_pair(&mut self, left: Side, right: Side) -> Option<(Side, Side)> {
        let small = &*self.small(left.word) | &*self.small(right.word);
        Some((self.normal(left, &small)?, self.normal(right, &small)?))
    }

    /// Whether they are known to be the same term.
    pub fn is_same(&mut self, left: Side, right: Side) -> bool {
        self.normal_pair(left, right).is_some_and(|(left, right)| left == right)
            && !self.words.has_overflowed
    }
}
