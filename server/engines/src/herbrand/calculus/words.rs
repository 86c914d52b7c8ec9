//! Words of irreducible templates and their inverses, as straight-line programs.
//!
//! A word is parsed by rounds of recompression: odd rounds join runs, and even ones join the pairs
//! that a fixed coin picks. So each word has one parse, equal words are equal as numbers, and
//! joining or cutting redoes only the seam, in time polynomial in the logarithm of the length.

use rustc_hash::FxHashMap;

use super::{Tree, Trees};

/// Sums and differences of lengths up to this fit their types.
const MAX_WORD_LENGTH: u128 = 1 << 120;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Word(u32);

impl Word {
    pub const EMPTY: Self = Self(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rule {
    Empty,
    Letter { template: Tree, is_inverse: bool },
    Pair(Word, Word),
    Run(Word, u128),
}

#[derive(Clone, Copy)]
struct Node {
    rule: Rule,
    round: u32,
    length: u128,
    /// How many letters are inverses, and how many come before the first of those.
    inverses: u128,
    positive_prefix: u128,
    fingerprint: u64,
}

/// Parts of a word with how often each repeats. The one at the seam is last.
type Stack = Vec<(Word, u128)>;

pub struct Words {
    nodes: Vec<Node>,
    index: FxHashMap<(Rule, u32), Word>,
    joined: FxHashMap<(Word, Word), Word>,
    inverted: FxHashMap<Word, Word>,
    cuts: FxHashMap<(Word, u128, bool), Word>,
    pub work: usize,
    /// A word was too long to count. No result can be trusted from then on.
    pub has_overflowed: bool,
}

impl Default for Words {
    fn default() -> Self {
        let (rule, [length, inverses, positive_prefix]) = (Rule::Empty, [0; 3]);
        Self {
            nodes: vec![Node { rule, round: 0, length, inverses, positive_prefix, fingerprint: 0 }],
            index: FxHashMap::default(),
            joined: FxHashMap::default(),
            inverted: FxHashMap::default(),
            cuts: FxHashMap::default(),
            work: 0,
            has_overflowed: false,
        }
    }
}

fn mix(left: u64, right: u64) -> u64 {
    fastrand::Rng::with_seed(fastrand::Rng::with_seed(left).u64(..) ^ right).u64(..)
}

impl Words {
    fn node(&self, word: Word) -> &Node {
        &self.nodes[word.0 as usize]
    }

    pub fn rule(&self, word: Word) -> Rule {
        self.node(word).rule
    }

    pub fn length(&self, word: Word) -> u128 {
        self.node(word).length
    }

    /// Letters less inverses.
    pub fn balance(&self, word: Word) -> i128 {
        self.length(word) as i128 - 2 * self.node(word).inverses as i128
    }

    fn intern(&mut self, node: Node) -> Word {
        *self.index.entry((node.rule, node.round)).or_insert_with(|| {
            self.nodes.push(node);
            Word(self.nodes.len() as u32 - 1)
        })
    }

    pub fn letter(&mut self, template: Tree, trees: &Trees) -> Word {
        let (rule, fingerprint) =
            (Rule::Letter { template, is_inverse: false }, trees.fingerprint(template));
        self.intern(Node {
            rule,
            round: 0,
            length: 1,
            inverses: 0,
            positive_prefix: 1,
            fingerprint,
        })
    }

    /// `first` repeated, and then `second`.
    fn block(&mut self, rule: Rule, round: u32) -> Word {
        let (first, count, second) = match rule {
            Rule::Pair(first, second) => (*self.node(first), 1, *self.node(second)),
            Rule::Run(word, count) => (*self.node(word), count, *self.node(Word::EMPTY)),
            _ => unreachable!("a block has parts"),
        };
        let (repeated, inverses) = (first.length * count, first.inverses * count + second.inverses);
        let positive_prefix = match first.inverses {
            0 => repeated + second.positive_prefix,
            _ => first.positive_prefix,
        };
        let fingerprint = mix(mix(first.fingerprint, count as u64), second.fingerprint);
        let length = repeated + second.length;
        self.intern(Node { rule, round, length, inverses, positive_prefix, fingerprint })
    }

    /// Replaces one copy of the top by its parts.
    fn open(&self, stack: &mut Stack, is_left: bool) {
        let Some((word, count)) = stack.pop() else { return };
        stack.extend((count > 1).then_some((word, count - 1)));
        match self.rule(word) {
            Rule::Pair(first, second) if is_left => stack.extend([(first, 1), (second, 1)]),
            Rule::Pair(first, second) => stack.extend([(second, 1), (first, 1)]),
            Rule::Run(part, count) => stack.push((part, count)),
            Rule::Empty | Rule::Letter { .. } => {}
        }
    }

    /// Takes off the symbols that this round may treat otherwise than it did, nearest first.
    fn loosen(&self, stack: &mut Stack, round: u32, is_left: bool) -> Stack {
        while stack.last().is_some_and(|top| self.node(top.0).round >= round) {
            self.open(stack, is_left);
        }
        std::iter::from_fn(|| stack.pop_if(|top| self.node(top.0).round < round)).collect()
    }

    fn join(&mut self, mut left: Stack, mut right: Stack) -> Word {
        let mut seam = Stack::new();
        for round in 1.. {
            if left.is_empty() && right.is_empty() && matches!(seam[..], [] | [(_, 1)]) {
                break;
            }
            let before = self.loosen(&mut left, round, true).into_iter().rev();
            let after = self.loosen(&mut right, round, false);
            let mut symbols = before.chain(std::mem::take(&mut seam)).chain(after).peekable();
            while let Some((word, mut count)) = symbols.next() {
                self.work += 1;
                let opens = |word| mix(self.node(word).fingerprint, round.into()) & 1 == 0;
                let rule = if round % 2 == 1 {
                    while let Some((_, more)) = symbols.next_if(|next| next.0 == word) {
                        count += more;
                    }
                    (count > 1).then_some(Rule::Run(word, count))
                } else {
                    let partner = symbols.next_if(|next| opens(word) && !opens(next.0));
                    partner.map(|partner| Rule::Pair(word, partner.0))
                };
                seam.push((rule.map_or(word, |rule| self.block(rule, round)), 1));
            }
        }
        seam.first().map_or(Word::EMPTY, |only| only.0)
    }

    pub fn concat(&mut self, left: Word, right: Word) -> Word {
        if left == Word::EMPTY || right == Word::EMPTY {
            return left.max(right);
        }
        if self.length(left) + self.length(right) > MAX_WORD_LENGTH {
            self.has_overflowed = true;
            return left;
        }
        if let Some(known) = self.joined.get(&(left, right)) {
            return *known;
        }
        let word = self.join(vec![(left, 1)], vec![(right, 1)]);
        self.joined.insert((left, right), word);
        word
    }

    /// `word` as often as `count` says, under either way to multiply.
    pub fn power(
        &mut self,
        word: Word,
        count: u128,
        times: fn(&mut Self, Word, Word) -> Word,
    ) -> Word {
        (0..128 - count.leading_zeros()).rev().fold(Word::EMPTY, |half, bit| {
            let even = times(self, half, half);
            if count >> bit & 1 == 1 { times(self, even, word) } else { even }
        })
    }

    fn cut(&mut self, word: Word, length: u128, is_left: bool) -> Word {
        let (mut stack, mut excess) = (vec![(word, 1)], self.length(word).saturating_sub(length));
        if length == 0 || excess == 0 {
            return if length == 0 { Word::EMPTY } else { word };
        }
        if let Some(known) = self.cuts.get(&(word, length, is_left)) {
            return *known;
        }
        while let Some((top, count)) = stack.pop_if(|_| excess > 0) {
            let dropped = (excess / self.length(top)).min(count);
            excess -= dropped * self.length(top);
            if dropped < count {
                stack.push((top, count - dropped));
                if excess > 0 {
                    self.open(&mut stack, is_left);
                }
            }
        }
        let part =
            if is_left { self.join(stack, Vec::new()) } else { self.join(Vec::new(), stack) };
        self.cuts.insert((word, length, is_left), part);
        part
    }

    pub fn prefix(&mut self, word: Word, length: u128) -> Word {
        self.cut(word, length, true)
    }

    pub fn skip(&mut self, word: Word, length: u128) -> Word {
        self.cut(word, self.length(word).saturating_sub(length), false)
    }

    /// Up to its first inverse.
    pub fn positive_prefix(&mut self, word: Word) -> Word {
        self.prefix(word, self.node(word).positive_prefix)
    }

    pub fn strip_suffix(&mut self, word: Word, suffix: Word) -> Option<Word> {
        let rest = self.length(word).checked_sub(self.length(suffix))?;
        (self.skip(word, rest) == suffix).then(|| self.prefix(word, rest))
    }

    /// The length of the longest. It steps over the parts that the two parses share.
    pub fn common_prefix(&mut self, left: Word, right: Word) -> u128 {
        let (mut stacks, mut common) = ([vec![(left, 1)], vec![(right, 1)]], 0);
        while let [Some(left), Some(right)] = stacks.each_ref().map(|it| it.last().copied()) {
            self.work += 1;
            let rounds = [left, right].map(|top| self.node(top.0).round);
            if left.0 == right.0 {
                let count = left.1.min(right.1);
                common += count * self.length(left.0);
                for stack in &mut stacks {
                    let rest = stack.pop().map(|top| (top.0, top.1 - count));
                    stack.extend(rest.filter(|rest| rest.1 > 0));
                }
            } else if rounds == [0, 0] {
                break;
            } else {
                self.open(&mut stacks[usize::from(rounds[0] < rounds[1])], false);
            }
        }
        common
    }

    /// The template of its first or last letter.
    pub fn end(&self, word: Word, is_first: bool) -> Option<Tree> {
        match self.rule(word) {
            Rule::Empty => None,
            Rule::Letter { template, .. } => Some(template),
            Rule::Pair(first, second) => self.end(if is_first { first } else { second }, is_first),
            Rule::Run(part, _) => self.end(part, is_first),
        }
    }

    pub fn inverse(&mut self, word: Word) -> Word {
        if let Some(known) = self.inverted.get(&word) {
            return *known;
        }
        let node = *self.node(word);
        let inverse = match node.rule {
            Rule::Empty => word,
            Rule::Letter { template, is_inverse } => self.intern(Node {
                rule: Rule::Letter { template, is_inverse: !is_inverse },
                inverses: node.positive_prefix,
                positive_prefix: node.inverses,
                fingerprint: !node.fingerprint,
                ..node
            }),
            Rule::Pair(first, second) => {
                let (first, second) = (self.inverse(first), self.inverse(second));
                self.concat(second, first)
            }
            Rule::Run(part, count) => {
                let part = self.inverse(part);
                self.power(part, count, Self::concat)
            }
        };
        self.inverted.extend([(word, inverse), (inverse, word)]);
        inverse
    }

    /// The product in the free group, of two words in which nothing cancels.
    pub fn times(&mut self, left: Word, right: Word) -> Word {
        let inverse = self.inverse(left);
        let cancelled = self.common_prefix(inverse, right);
        let left = self.prefix(left, self.length(left).saturating_sub(cancelled));
        let right = self.skip(right, cancelled);
        self.concat(left, right)
    }

    pub fn divide(&mut self, left: Word, right: Word) -> Word {
        let inverse = self.inverse(right);
        self.times(left, inverse)
    }
}
