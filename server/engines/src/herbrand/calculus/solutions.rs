//! From preconditions to the equalities that hold at a node.
//!
//! `start` has a ground term for each variable on entry. An atom of its own stands for any value.

use super::conjugacy::Relation;
use super::{Calculus, Equality, Graph, Side, Tree, Variable, Word};

impl Calculus {
    fn closed(&self, precondition: Vec<Equality>, start: &[Tree]) -> Vec<Equality> {
        precondition.into_iter().map(|it| it.map(|side| self.started(side, start))).collect()
    }

    fn is_solution(&mut self, closed: &[Equality], templates: [Word; 2]) -> bool {
        closed.iter().all(|equality| {
            let [left, right] = [0, 1].map(|at| self.under(templates[at], equality[at]));
            self.is_same(left, right)
        })
    }

    /// Whether the two sides are known to be equal whenever the node is reached.
    pub fn holds(&mut self, graph: &Graph, start: &[Tree], node: usize, sides: Equality) -> bool {
        self.pull_back(graph, node, sides).is_some_and(|precondition| {
            self.is_solution(&self.closed(precondition, start), [Word::EMPTY; 2])
        })
    }

    /// The equality `x = t y` or `t x = y` that holds at a node, if there is one. Between two
    /// constants there may be several, and it gives one.
    pub fn infer(
        &mut self,
        graph: &Graph,
        start: &[Tree],
        node: usize,
        variables: [Variable; 2],
    ) -> Option<Equality> {
        let precondition = self.precondition(graph, node, variables)?;
        let closed = self.closed(precondition, start);
        let first = *closed.first()?;
        let other = closed.iter().copied().find(|other| !self.is_same(first[0], other[0]));
        let mut guesses = Vec::new();
        for [left, right] in closed.clone() {
            let (left, right) = self.normal_pair(left, right)?;
            if let Some(Relation::Solved(p, q)) =
                Relation::solved(left.word, right.word, &mut self.words)
            {
                guesses.push([q, p]);
            }
        }
        // Small terms have no unique factors, so there the template is read off two instances.
        let other = other.unwrap_or(first);
        if let [Some(s1), Some(t1), Some(s2), Some(t2)] =
            [first[0], first[1], other[0], other[1]].map(|side| self.expand(side))
        {
            guesses.extend(self.template((s1, s2), (t1, t2)).map(|word| [Word::EMPTY, word]));
            guesses.extend(self.template((t1, t2), (s1, s2)).map(|word| [word, Word::EMPTY]));
        }
        let templates = guesses.into_iter().find(|guess| self.is_solution(&closed, *guess))?;
        Some([0, 1].map(|at| Side { word: templates[at], ..self.plain(variables[at]) }))
    }

    /// The template that makes each of `wholes` from its one of `parts`.
    fn template(&mut self, wholes: (Tree, Tree), parts: (Tree, Tree)) -> Option<Word> {
        let hole = self.trees.variable(Variable::HOLE);
        let tree = match parts.0 == parts.1 {
            true => self.trees.replace(wholes.0, &[(parts.0, hole)]),
            false => self.generalise(wholes, parts, &mut Default::default())?,
        };
        self.side(tree).filter(|side| side.base == hole).map(|side| side.word)
    }

    fn generalise(
        &mut self,
        wholes: (Tree, Tree),
        parts: (Tree, Tree),
        done: &mut rustc_hash::FxHashMap<(Tree, Tree), Tree>,
    ) -> Option<Tree> {
        if wholes == parts {
            return Some(self.trees.variable(Variable::HOLE));
        } else if wholes.0 == wholes.1 {
            return Some(wholes.0);
        } else if let Some(known) = done.get(&wholes) {
            return Some(*known);
        }
        let operands = self.trees.zip(wholes.0, wholes.1)?.into_iter();
        let operands =
            operands.map(|it| self.generalise(it, parts, done)).collect::<Option<_>>()?;
        let super::Shape::Apply(operator, _) = &*self.trees.shape(wholes.0) else { return None };
        let tree = self.trees.apply(operator.clone(), operands);
        done.insert(wholes, tree);
        Some(tree)
    }
}
