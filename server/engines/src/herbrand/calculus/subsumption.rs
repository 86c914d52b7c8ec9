//! Conjunctions of equalities `A s = B t`, kept finite by approximate subsumption.
//!
//! An equality is left out only if those of its *format*, which have the same variables, imply it for
//! all templates `A` and `B`. That is decided for large values in the free monoid, and for each
//! small value apart.

use std::mem::discriminant;

use super::conjugacy::Relation;
use super::factors::Small;
use super::{Calculus, Side, Tree, Variable};
use crate::budget::MAX_EQUALITIES_OF_FORMAT;

/// `A` applies to the first side, and `B` to the second.
pub type Equality = [Side; 2];

/// What equalities between large terms say of `A` and `B`.
enum Knowledge {
    /// Too little to rule out templates with large ground terms inside, which are no words.
    Little,
    Relation(Relation),
    Contradiction,
}

/// What a new equality does to the others, for some values of the variables.
#[derive(PartialEq)]
enum Effect {
    Follows,
    Adds,
    Contradicts,
    /// They contradict each other without it.
    Moot,
}

impl Calculus {
    /// Says whether the conjunction grew. Nothing if it is now `false`.
    pub(super) fn conjoin(&mut self, known: &mut Vec<Equality>, new: Equality) -> Option<bool> {
        self.step()?;
        let format = |equality: &Equality| equality.map(|side| self.trees.as_variable(side.base));
        let mut peers =
            Vec::from_iter(known.iter().copied().filter(|it| format(it) == format(&new)));
        if peers.contains(&new) {
            return Some(false);
        }
        let count = peers.len();
        peers.push(new);
        if count > 0 && self.last_follows(&peers)? {
            return Some(false);
        }
        known.push(new);
        (count < MAX_EQUALITIES_OF_FORMAT).then_some(true)
    }

    /// Nothing if they contradict each other.
    fn last_follows(&mut self, equalities: &[Equality]) -> Option<bool> {
        let mut small = Small::new();
        for side in equalities.iter().flatten() {
            small.extend(&*self.small(side.word));
        }
        let [lefts, rights] = [0, 1].map(|at| self.cases(equalities, at, &small));
        let (lefts, rights) = (lefts?, rights?);
        let is_one_variable = equalities[0][0].base == equalities[0][1].base;
        let (mut follows, mut is_possible) = (true, false);
        for (left, right) in
            (0..lefts.len()).flat_map(|left| (0..rights.len()).map(move |right| (left, right)))
        {
            if is_one_variable && left != right {
                continue;
            }
            let effect = self.effect(&lefts[left], &rights[right], &small)?;
            follows &= matches!(effect, Effect::Follows | Effect::Moot);
            is_possible |= matches!(effect, Effect::Follows | Effect::Adds);
            if is_possible && !follows {
                break;
            }
        }
        is_possible.then_some(follows)
    }

    /// One side of each equality in normal form: for any large value of its variable, and then for
    /// each small one.
    fn cases(
        &mut self,
        equalities: &[Equality],
        at: usize,
        small: &Small,
    ) -> Option<Vec<Vec<Side>>> {
        let base = equalities[0][at].base;
        let varies = self.trees.as_variable(base).is_some_and(|it| it.index() < Variable::COUNT);
        let values = [None].into_iter().chain(small.iter().filter(|_| varies).copied().map(Some));
        let case = |value: Option<Tree>| {
            let sides =
                equalities.iter().map(|it| Side { base: value.unwrap_or(it[at].base), ..it[at] });
            sides.map(|side| self.normal(side, small)).collect()
        };
        values.map(case).collect()
    }

    /// Of the last equality in one case.
    fn effect(&mut self, lefts: &[Side], rights: &[Side], small: &Small) -> Option<Effect> {
        self.step()?;
        let (mut distinct, mut is_new) = (Vec::new(), true);
        for (left, right) in lefts.iter().zip(rights) {
            is_new = !distinct.contains(&[*left, *right]);
            distinct.extend(is_new.then_some([*left, *right]));
        }
        let before = self.knowledge(&distinct[..distinct.len() - usize::from(is_new)], small);
        if matches!(before, Knowledge::Contradiction) {
            return Some(Effect::Moot);
        } else if !is_new {
            return Some(Effect::Follows);
        }
        let is_large = distinct.last()?.iter().all(|side| !small.contains(&side.base));
        Some(match (before, self.knowledge(&distinct, small)) {
            (_, Knowledge::Contradiction) => Effect::Contradicts,
            (Knowledge::Relation(old), Knowledge::Relation(new))
                if is_large && discriminant(&old) == discriminant(&new) =>
            {
                Effect::Follows
            }
            _ => Effect::Adds,
        })
    }

    /// Of distinct equalities in normal form.
    fn knowledge(&mut self, equalities: &[Equality], small: &Small) -> Knowledge {
        // A template gives different terms for different arguments.
        if pairs(equalities).any(|(one, other)| one[0] == other[0] || one[1] == other[1]) {
            return Knowledge::Contradiction;
        }
        let is_large = |equality: &&Equality| equality.iter().all(|it| !small.contains(&it.base));
        let large = Vec::from_iter(equalities.iter().filter(is_large).copied());
        if pairs(&large).any(|(one, other)| (0..2).all(|at| self.part_ways(one[at], other[at]))) {
            return self.relation(&large).map_or(Knowledge::Contradiction, Knowledge::Relation);
        }
        // Templates that agree on two different terms are equal, whatever is inside them.
        let cancels = large.len() > 1 && large.iter().all(|[left, right]| left.base == right.base);
        let relation = cancels.then(|| self.relation(&large)).flatten();
        relation.map_or(Knowledge::Little, Knowledge::Relation)
    }

    /// Whether no template with a large ground term inside gives both, as `f(x, •)` gives `f(x, a)`
    /// and `f(x, b)`. Two equalities whose sides do so make one of `A` and `B` the other and a word.
    fn part_ways(&mut self, one: Side, other: Side) -> bool {
        let common = self.words.common_prefix(one.word, other.word);
        let rests = [one, other].map(|side| self.words.skip(side.word, common));
        let [first, second] = [(rests[0], one), (rests[1], other)]
            .map(|(rest, side)| self.words.end(rest, true).unwrap_or(side.base));
        one.base == other.base && Relation::solved(rests[0], rests[1], &mut self.words).is_some()
            || [first, second].iter().all(|head| self.trees.as_variable(*head).is_none())
                && self.trees.zip(first, second).is_none_or(|operands| operands.len() < 2)
    }

    fn relation(&mut self, large: &[Equality]) -> Option<Relation> {
        let first = large[0];
        let ends = first.map(|side| self.trees.as_variable(side.base));
        if ends[0] == ends[1] {
            let mut solved = large.iter().map(|[left, right]| {
                (left.base == right.base)
                    .then(|| Relation::solved(left.word, right.word, &mut self.words))?
            });
            let only = solved.next()??;
            return solved.all(|other| other == Some(only)).then_some(only);
        }
        large[1..].iter().try_fold(Relation::Free, |relation, next| {
            (0..2).all(|at| next[at].base == first[at].base).then_some(())?;
            let quotients = [0, 1].map(|at| self.words.divide(next[at].word, first[at].word));
            relation.and(quotients, &mut self.words)
        })
    }
}

fn pairs(all: &[Equality]) -> impl Iterator<Item = (&Equality, &Equality)> {
    all.iter().enumerate().flat_map(|(at, one)| all[..at].iter().map(move |other| (one, other)))
}
