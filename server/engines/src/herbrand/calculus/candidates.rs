//! Verifies a given equality with any number of variables, such as `x = f(g(y), z)`.
//!
//! Its precondition has no template variables, so top cancellation keeps it as a most general
//! unifier, which can grow only once for each variable. That is exact for any assignment. At a call,
//! an equation with one variable on each side goes through the callee's transformer. Any other needs
//! each result that it mentions to be one term of the arguments, or else the callees' bodies and
//! [`projections`](super::projections).

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::{Calculus, Call, Graph, Side, Statement, Tree, Variable, Variables};

pub type Equation = [Tree; 2];

/// Variables with their values, in which none of them occurs.
pub(super) type Unifier = Vec<(Tree, Tree)>;

/// A loop's head as a deductive verifier sees it: of what the loop writes, only `known` is known.
pub struct Cut {
    pub written: Variables,
    pub known: Vec<Equation>,
}

impl Calculus {
    /// Says whether the unifier grew. Nothing if there is none.
    pub(super) fn unify(&mut self, unifier: &mut Unifier, equation: Equation) -> Option<bool> {
        let (size, mut pending) = (unifier.len(), vec![(equation[0], equation[1])]);
        while let Some((left, right)) = pending.pop() {
            self.step()?;
            let mut sides = [left, right].map(|side| self.trees.replace(side, unifier));
            if sides[0] == sides[1] {
                continue;
            }
            sides.sort_by_key(|side| self.trees.as_variable(*side).is_none());
            match self.trees.as_variable(sides[0]) {
                None => pending.extend(self.trees.zip(sides[0], sides[1])?),
                Some(variable) if self.trees.variables(sides[1]) & variable.bit() != 0 => {
                    return None;
                }
                Some(variable) => {
                    for (_, value) in unifier.iter_mut() {
                        *value = self.trees.substitute(*value, variable, sides[1]);
                    }
                    unifier.push((sides[0], sides[1]));
                }
            }
        }
        Some(unifier.len() > size)
    }

    fn mentioned(&self, equation: Equation) -> Variables {
        self.trees.variables(equation[0]) | self.trees.variables(equation[1])
    }

    /// The term that an output of a callee always is, over the arguments.
    pub fn definition(&mut self, call: &Call, output: Variable) -> Option<Tree> {
        let [[value, _]] = self.transformers[call.callee].get(&[output, Variable::RIGID])?[..]
        else {
            return None;
        };
        let base = match self.trees.as_variable(value.base) {
            Some(input) => (*call.arguments.get(input.index())?)?,
            None => value.base,
        };
        self.expand(Side { base, ..value })
    }

    fn through_call(&mut self, call: &Call, equation: Equation) -> Option<Vec<Equation>> {
        let outputs = Variable::among(self.mentioned(equation))
            .filter_map(|variable| Some((variable, call.output(Some(variable))?)));
        let values: Option<Unifier> = outputs
            .map(|(it, output)| Some((self.trees.variable(it), self.definition(call, output)?)))
            .collect();
        if let Some(values) = values {
            return Some(vec![equation.map(|side| self.trees.replace(side, &values))]);
        }
        let sides = [self.side(equation[0])?, self.side(equation[1])?];
        let before = self.before_call(call, sides)?.into_iter();
        before.map(|[left, right]| Some([self.expand(left)?, self.expand(right)?])).collect()
    }

    fn through(&mut self, statement: &Statement, after: Unifier) -> Option<Unifier> {
        let written = statement.written();
        if after.iter().all(|(left, right)| self.mentioned([*left, *right]) & written == 0) {
            return Some(after);
        }
        let mut before = Unifier::new();
        for equation in after.into_iter().map(Equation::from) {
            let parts = match statement {
                // A solved equation is true for one value of each of its variables at most.
                Statement::Forget(_) if self.mentioned(equation) & written != 0 => return None,
                Statement::Forget(_) => vec![equation],
                Statement::Assign(target, value) => {
                    vec![equation.map(|side| self.trees.substitute(side, *target, *value))]
                }
                Statement::Call(call) => self.through_call(call, equation)?,
            };
            for part in parts {
                self.unify(&mut before, part)?;
            }
        }
        Some(before)
    }

    /// What is still to be shown before the loop. Nothing if the rest is about what the loop writes.
    fn past(&mut self, cut: &Cut, wanted: Unifier) -> Option<Unifier> {
        let (mut known, mut rest) = (Unifier::new(), Unifier::new());
        for equation in &cut.known {
            self.unify(&mut known, *equation)?;
        }
        for (left, right) in wanted {
            if self.trees.replace(left, &known) != self.trees.replace(right, &known) {
                rest.push(
                    (self.mentioned([left, right]) & cut.written == 0).then_some((left, right))?,
                );
            }
        }
        Some(rest)
    }

    /// Whether the equation is known to hold whenever the node is reached. With `cuts`, whether it
    /// follows from what they know.
    pub fn verify(
        &mut self,
        graph: &Graph,
        start: &[Tree],
        (node, equation): (usize, Equation),
        cuts: &BTreeMap<usize, Cut>,
    ) -> bool {
        let start = Vec::from_iter(
            (0..).zip(start).map(|(index, value)| (self.trees.variable(Variable(index)), *value)),
        );
        self.needed_on_entry(graph, node, equation, cuts).is_some_and(|needed| {
            needed.into_iter().all(|(left, right)| {
                self.trees.replace(left, &start) == self.trees.replace(right, &start)
            })
        })
    }

    fn needed_on_entry(
        &mut self,
        graph: &Graph,
        node: usize,
        equation: Equation,
        cuts: &BTreeMap<usize, Cut>,
    ) -> Option<Unifier> {
        let mut needed = FxHashMap::<usize, Unifier>::default();
        self.unify(needed.entry(node).or_default(), equation)?;
        let mut pending = BTreeSet::from([node]);
        while let Some(node) = pending.pop_last() {
            for (from, statements) in &graph.incoming[node] {
                self.step()?;
                let mut before = (statements.iter().rev())
                    .try_fold(needed[&node].clone(), |after, it| self.through(it, after))?;
                if let Some(cut) = cuts.get(from) {
                    before = self.past(cut, before)?;
                }
                for equation in before {
                    if self.unify(needed.entry(*from).or_default(), equation.into())? {
                        pending.insert(*from);
                    }
                }
            }
        }
        Some(needed.remove(&Graph::ENTRY).unwrap_or_default())
    }
}
