//! Equations `A u A⁻¹ = B v B⁻¹` for unknown words `A` and `B` of a free monoid.
//!
//! Any number of them come to one such equation, to one solved equation, or to a contradiction.

use super::{Word, Words};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Free,
    /// No prefix of either has a negative balance, and the two have the same positive one.
    Conjugate(Word, Word),
    /// `A p = B q`, where one of the two is empty.
    Solved(Word, Word),
}

impl Relation {
    /// `A left = B right`. Nothing if that is impossible.
    pub fn solved(left: Word, right: Word, words: &mut Words) -> Option<Self> {
        match words.strip_suffix(left, right) {
            Some(rest) => Some(Self::Solved(rest, Word::EMPTY)),
            None => Some(Self::Solved(Word::EMPTY, words.strip_suffix(right, left)?)),
        }
    }

    /// Adds an equation whose sides are each a word times the inverse of one. Nothing on a
    /// contradiction.
    pub fn and(self, mut new: [Word; 2], words: &mut Words) -> Option<Self> {
        if words.balance(new[0]) != words.balance(new[1]) {
            return None;
        }
        if words.balance(new[0]) < 0 {
            new = new.map(|word| words.inverse(word));
        }
        let mut old = match self {
            Self::Solved(..) => return self.admits(new, words).then_some(self),
            Self::Free => [Word::EMPTY; 2],
            Self::Conjugate(left, right) => [left, right],
        };
        // Euclid's algorithm on the balances.
        while words.balance(new[0]) > 0 && !words.has_overflowed {
            let quotient = (words.balance(old[0]) / words.balance(new[0])) as u128;
            let rest = [0, 1].map(|side| {
                let power = words.power(new[side], quotient, Words::times);
                words.divide(old[side], power)
            });
            (old, new) = (new, rest);
        }
        if new == [Word::EMPTY; 2] {
            return Some(if old == new { Self::Free } else { Self::Conjugate(old[0], old[1]) });
        }
        // With a balance of zero nothing cancels against `A` or `B`, so the positive parts agree.
        let [left, right] = new.map(|word| words.positive_prefix(word));
        Self::solved(left, right, words).filter(|it| it.admits(new, words) && it.admits(old, words))
    }

    fn admits(self, sides: [Word; 2], words: &mut Words) -> bool {
        let Self::Solved(left, right) = self else { return true };
        let [left, right] = [(left, sides[0]), (right, sides[1])].map(|(by, word)| {
            let (inverse, product) = (words.inverse(by), words.times(word, by));
            words.times(inverse, product)
        });
        left == right
    }
}
