//! Terms over uninterpreted operators. Equal terms are shared, so they are equal as numbers.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::rc::Rc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::herbrand::operator::Operator;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Variable(pub u8);

/// One bit for each variable.
pub type Variables = u128;

impl Variable {
    /// Where a template takes its argument.
    pub const HOLE: Self = Self(127);
    /// Nothing assigns it, so `A x = B RIGID` is the postcondition `A x = C`.
    pub const RIGID: Self = Self(126);
    /// Universally quantified: `A s ANY = B t ANY` says that `A s` and `B t` are one template.
    pub const ANY: Self = Self(125);
    /// How many a program may have.
    pub const COUNT: usize = 125;

    pub fn bit(self) -> Variables {
        1 << self.0
    }

    pub fn index(self) -> usize {
        self.0.into()
    }

    pub fn among(mut set: Variables) -> impl Iterator<Item = Self> + Clone {
        std::iter::from_fn(move || {
            let next = (set != 0).then(|| Self(set.trailing_zeros() as u8))?;
            set &= !next.bit();
            Some(next)
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Tree(u32);

#[derive(Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Variable(Variable),
    Apply(Operator, Vec<Tree>),
}

struct Node {
    shape: Rc<Shape>,
    variables: Variables,
    fingerprint: u64,
}

#[derive(Default)]
pub struct Trees {
    nodes: Vec<Node>,
    index: FxHashMap<Rc<Shape>, Tree>,
    pub work: usize,
}

impl Trees {
    fn intern(&mut self, shape: Shape) -> Tree {
        self.work += 1;
        if let Some(known) = self.index.get(&shape) {
            return *known;
        }
        let hasher = BuildHasherDefault::<DefaultHasher>::default();
        let (variables, fingerprint) = match &shape {
            Shape::Variable(variable) => (variable.bit(), hasher.hash_one(variable)),
            Shape::Apply(operator, operands) => {
                let inner = Vec::from_iter(operands.iter().map(|it| self.fingerprint(*it)));
                let variables = operands.iter().fold(0, |all, it| all | self.variables(*it));
                (variables, hasher.hash_one((operator, inner)))
            }
        };
        let (tree, shape) = (Tree(self.nodes.len() as u32), Rc::new(shape));
        self.nodes.push(Node { shape: Rc::clone(&shape), variables, fingerprint });
        self.index.insert(shape, tree);
        tree
    }

    pub fn variable(&mut self, variable: Variable) -> Tree {
        self.intern(Shape::Variable(variable))
    }

    pub fn apply(&mut self, operator: Operator, operands: Vec<Tree>) -> Tree {
        self.intern(Shape::Apply(operator, operands))
    }

    pub fn shape(&self, tree: Tree) -> Rc<Shape> {
        Rc::clone(&self.nodes[tree.0 as usize].shape)
    }

    pub fn operands(&self, tree: Tree) -> &[Tree] {
        match &*self.nodes[tree.0 as usize].shape {
            Shape::Variable(_) => &[],
            Shape::Apply(_, operands) => operands,
        }
    }

    pub fn as_variable(&self, tree: Tree) -> Option<Variable> {
        match *self.nodes[tree.0 as usize].shape {
            Shape::Variable(variable) => Some(variable),
            Shape::Apply(..) => None,
        }
    }

    pub fn variables(&self, tree: Tree) -> Variables {
        self.nodes[tree.0 as usize].variables
    }

    /// It depends on the term alone, not on what else has been built.
    pub fn fingerprint(&self, tree: Tree) -> u64 {
        self.nodes[tree.0 as usize].fingerprint
    }

    /// The operands of two applications of one operator, side by side.
    pub fn zip(&self, left: Tree, right: Tree) -> Option<Vec<(Tree, Tree)>> {
        match (&*self.shape(left), &*self.shape(right)) {
            (Shape::Apply(f, xs), Shape::Apply(g, ys)) if f == g && xs.len() == ys.len() => {
                Some(xs.iter().copied().zip(ys.iter().copied()).collect())
            }
            _ => None,
        }
    }

    /// Each distinct subterm once, operands first.
    pub fn subterms(&self, tree: Tree) -> Vec<Tree> {
        let (mut seen, mut pending) = (std::collections::BTreeSet::new(), vec![tree]);
        while let Some(next) = pending.pop() {
            if seen.insert(next) {
                pending.extend(self.operands(next));
            }
        }
        seen.into_iter().collect()
    }

    /// Replaces subterms, all at once and outermost first.
    pub fn replace(&mut self, tree: Tree, pairs: &[(Tree, Tree)]) -> Tree {
        self.rebuild(tree, &mut pairs.iter().copied().collect())
    }

    fn rebuild(&mut self, tree: Tree, done: &mut FxHashMap<Tree, Tree>) -> Tree {
        if let Some(known) = done.get(&tree) {
            return *known;
        }
        self.work += 1;
        let shape = self.shape(tree);
        let Shape::Apply(operator, old) = &*shape else { return tree };
        let new = Vec::from_iter(old.iter().map(|operand| self.rebuild(*operand, done)));
        let rebuilt = if new == *old { tree } else { self.apply(operator.clone(), new) };
        done.insert(tree, rebuilt);
        rebuilt
    }

    pub fn substitute(&mut self, tree: Tree, variable: Variable, value: Tree) -> Tree {
        if self.variables(tree) & variable.bit() == 0 {
            return tree;
        }
        let old = self.variable(variable);
        self.replace(tree, &[(old, value)])
    }
}
