//! A function's transformer in the form that its summary carries.
//!
//! It is still shared and compressed. It names only the inputs and outputs that it speaks of, and
//! numbers its terms in the order of their use, so it does not depend on the function's locals.

use holds_ir::{Access, Base, Symbol};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::calculus::{Calculus, Rule, Shape, Side, Transformer, Tree, Variable, Word, Words};
use super::operator::Operator;
use super::purity::Signature;
use crate::budget::MAX_SUMMARY_TERMS;

/// A tree or a word, made of earlier entries.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
enum Entry {
    Variable(Variable),
    Apply(Operator, Vec<usize>),
    Empty,
    Letter(usize),
    Pair(usize, usize),
    Run(usize, u128),
}

/// Parameters and globals, and the result and globals. The places are as in a summary.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Ports {
    pub inputs: Vec<Access>,
    pub outputs: Vec<Access>,
}

/// For each side, the entries of its word and its base.
type PackedEquality = [[usize; 2]; 2];

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Equalities {
    pub(super) pure: Option<Signature>,
    pub(super) ports: Ports,
    entries: Vec<Entry>,
    preconditions: Vec<([Variable; 2], Vec<PackedEquality>)>,
}

struct Packer<'a> {
    calculus: &'a Calculus,
    entries: Vec<Entry>,
    inputs: Vec<Variable>,
    trees: FxHashMap<Tree, usize>,
    words: FxHashMap<Word, usize>,
}

fn renumbered(used: &mut Vec<Variable>, variable: Variable) -> Variable {
    if variable.index() >= Variable::COUNT {
        return variable;
    }
    if !used.contains(&variable) {
        used.push(variable);
    }
    Variable(used.iter().take_while(|it| **it != variable).count() as u8)
}

impl Packer<'_> {
    fn push(&mut self, entry: Entry) -> Option<usize> {
        (self.entries.len() < MAX_SUMMARY_TERMS).then(|| {
            self.entries.push(entry);
            self.entries.len() - 1
        })
    }

    fn tree(&mut self, tree: Tree) -> Option<usize> {
        if let Some(known) = self.trees.get(&tree) {
            return Some(*known);
        }
        let entry = match &*self.calculus.trees.shape(tree) {
            Shape::Variable(variable) => Entry::Variable(renumbered(&mut self.inputs, *variable)),
            // Subsumption took this atom to differ from all others, which an argument need not.
            Shape::Apply(Operator::Initial(access), _)
                if matches!(access.place.base, Base::Local(_)) =>
            {
                return None;
            }
            Shape::Apply(operator, operands) => Entry::Apply(
                operator.clone(),
                operands.iter().map(|it| self.tree(*it)).collect::<Option<_>>()?,
            ),
        };
        self.push(entry).inspect(|index| _ = self.trees.insert(tree, *index))
    }

    fn word(&mut self, word: Word) -> Option<usize> {
        if let Some(known) = self.words.get(&word) {
            return Some(*known);
        }
        let entry = match self.calculus.words.rule(word) {
            Rule::Empty => Entry::Empty,
            Rule::Letter { template, .. } => Entry::Letter(self.tree(template)?),
            Rule::Pair(first, second) => Entry::Pair(self.word(first)?, self.word(second)?),
            Rule::Run(part, count) => Entry::Run(self.word(part)?, count),
        };
        self.push(entry).inspect(|index| _ = self.words.insert(word, *index))
    }

    fn side(&mut self, side: Side) -> Option<[usize; 2]> {
        Some([self.word(side.word)?, self.tree(side.base)?])
    }

    /// Leaves nothing behind of a precondition that cannot be packed.
    fn precondition(&mut self, equalities: &[[Side; 2]]) -> Option<Vec<PackedEquality>> {
        let (entries, inputs) = (self.entries.len(), self.inputs.len());
        let packed = equalities.iter().map(|it| Some([self.side(it[0])?, self.side(it[1])?]));
        let packed: Option<Vec<_>> = packed.collect();
        if packed.is_none() {
            self.entries.truncate(entries);
            self.inputs.truncate(inputs);
            self.trees.retain(|_, index| *index < entries);
            self.words.retain(|_, index| *index < entries);
        }
        packed
    }
}

impl Equalities {
    pub(super) fn new(
        calculus: &Calculus,
        transformer: &Transformer,
        ports: &Ports,
        pure: Option<Signature>,
    ) -> Self {
        let (entries, inputs, trees, words) = Default::default();
        let mut packer = Packer { calculus, entries, inputs, trees, words };
        let packed =
            transformer.iter().filter_map(|(key, it)| Some((*key, packer.precondition(it)?)));
        let mut preconditions = Vec::from_iter(packed);
        let mut outputs = Vec::from_iter(preconditions.iter().flat_map(|(key, _)| *key));
        outputs.retain(|output| *output != Variable::RIGID);
        outputs.sort();
        outputs.dedup();
        for (key, _) in &mut preconditions {
            *key = key.map(|output| renumbered(&mut outputs, output));
        }
        let pick = |used: &[Variable], all: &[Access]| {
            Vec::from_iter(used.iter().map(|it| all[it.index()].clone()))
        };
        let (inputs, outputs) =
            (pick(&packer.inputs, &ports.inputs), pick(&outputs, &ports.outputs));
        Self { pure, ports: Ports { inputs, outputs }, entries: packer.entries, preconditions }
    }

    /// Without the preconditions that take a global for a constant although it `varies`.
    pub(super) fn unpack(
        &self,
        calculus: &mut Calculus,
        varies: impl Fn(&Access) -> bool,
    ) -> Transformer {
        let Calculus { trees, words, .. } = calculus;
        let mut built = Vec::<(Option<Tree>, Option<Word>)>::new();
        for entry in &self.entries {
            let (tree, word) = (|at: &usize| built[*at].0, |at: &usize| built[*at].1);
            built.push(match entry {
                Entry::Variable(variable) => (Some(trees.variable(*variable)), None),
                Entry::Apply(Operator::Initial(access), _) if varies(access) => (None, None),
                Entry::Apply(operator, operands) => {
                    let operands: Option<_> = operands.iter().map(tree).collect();
                    (operands.map(|operands| trees.apply(operator.clone(), operands)), None)
                }
                Entry::Empty => (None, Some(Word::EMPTY)),
                Entry::Letter(template) => (None, tree(template).map(|it| words.letter(it, trees))),
                Entry::Pair(first, second) => {
                    (None, word(first).zip(word(second)).map(|it| words.concat(it.0, it.1)))
                }
                Entry::Run(part, count) => {
                    (None, word(part).map(|part| words.power(part, *count, Words::concat)))
                }
            });
        }
        let side =
            |[word, base]: [usize; 2]| Some(Side { word: built[word].1?, base: built[base].0? });
        let preconditions = self.preconditions.iter().filter_map(|(key, equalities)| {
            let equalities = equalities.iter().map(|it| Some([side(it[0])?, side(it[1])?]));
            Some((*key, equalities.collect::<Option<_>>()?))
        });
        preconditions.collect()
    }

    /// What it reads and writes.
    pub(super) fn accesses(&self) -> impl Iterator<Item = &Access> {
        let constants = self.entries.iter().filter_map(|entry| match entry {
            Entry::Apply(Operator::Initial(access), _) => Some(access),
            _ => None,
        });
        self.ports.inputs.iter().chain(&self.ports.outputs).chain(constants)
    }

    pub fn globals(&self) -> impl Iterator<Item = &Symbol> {
        self.accesses().filter_map(|access| match &access.place.base {
            Base::Global(symbol) => Some(symbol),
            Base::Local(_) | Base::Pointee(_) => None,
        })
    }
}
