//! The constraint systems: weakest preconditions of generic postconditions `A x = B y`.
//!
//! Every path is taken to be possible, so a precondition that is `false` anywhere is `false` on entry.

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::FxHashMap;

use super::{Calculus, Equality, Side, Tree, Variable, Variables};

#[derive(Clone, Debug)]
pub enum Statement {
    /// The generic postconditions take a term with several variables for any value.
    Assign(Variable, Tree),
    Forget(Variables),
    Call(Call),
}

/// It reads all its arguments, and then sets the results. The caller's other variables are kept.
#[derive(Clone, Debug)]
pub struct Call {
    pub callee: usize,
    /// For each of the callee's inputs. Nothing for any value.
    pub arguments: Vec<Option<Tree>>,
    /// For each of its outputs.
    pub results: Vec<Option<Variable>>,
}

impl Call {
    pub fn output(&self, variable: Option<Variable>) -> Option<Variable> {
        let found = self.results.iter().position(|it| it.is_some() && *it == variable)?;
        Some(Variable(found as u8))
    }
}

/// The precondition of `A x = B y` for outputs `x <= y`, where `y` may be [`Variable::RIGID`]. Outputs
/// and inputs are numbered as variables. An absent precondition is `false`.
pub type Transformer = BTreeMap<[Variable; 2], Vec<Equality>>;

/// A procedure's variables as callers see them. The rest are local.
pub struct Interface {
    pub inputs: Vec<Variable>,
    pub outputs: Vec<Variable>,
}

/// It starts at [`Self::ENTRY`], to which no edge leads.
#[derive(Default)]
pub struct Graph {
    /// For each node, where its edges come from and what they do. Only from nodes that can be reached.
    pub incoming: Vec<Vec<(usize, Vec<Statement>)>>,
}

impl Graph {
    pub const ENTRY: usize = 0;
    pub const EXIT: usize = 1;
}

impl Statement {
    pub fn written(&self) -> Variables {
        match self {
            Self::Assign(variable, _) => variable.bit(),
            Self::Forget(variables) => *variables,
            Self::Call(call) => call.results.iter().flatten().fold(0, |all, it| all | it.bit()),
        }
    }
}

impl Calculus {
    /// `value` gives `Some(None)` for a variable that is universally quantified. Nothing for `false`.
    fn assign(
        &mut self,
        equality: Equality,
        value: impl Fn(Variable) -> Option<Option<Tree>>,
    ) -> Option<Equality> {
        let [left, right] = equality.map(|side| {
            let Some(value) = self.trees.as_variable(side.base).and_then(&value) else {
                return Some(side);
            };
            let is_shared = equality[0].base == equality[1].base;
            let value = value.and_then(|value| self.side(value));
            let value = value.or_else(|| is_shared.then(|| self.plain(Variable::ANY)))?;
            Some(self.under(side.word, value))
        });
        Some([left?, right?])
    }

    pub(super) fn before_call(&mut self, call: &Call, after: Equality) -> Option<Vec<Equality>> {
        let outputs = after.map(|side| call.output(self.trees.as_variable(side.base)));
        if outputs == [None; 2] {
            return Some(vec![after]);
        }
        let (mut key, mut after) = (outputs.map(|it| it.unwrap_or(Variable::RIGID)), after);
        let is_flipped = key[0] > key[1];
        if is_flipped {
            key.reverse();
            after.reverse();
        }
        let generic = self.transformers[call.callee].get(&key)?.clone();
        let instances = generic.into_iter().map(|equality| {
            let mut before = self.assign(equality, |it| call.arguments.get(it.index()).copied())?;
            if key[1] == Variable::RIGID {
                before[1].base = after[1].base;
            }
            before = [0, 1].map(|at| self.under(after[at].word, before[at]));
            Some(if is_flipped { [before[1], before[0]] } else { before })
        });
        instances.collect()
    }

    fn before(&mut self, statement: &Statement, after: Equality) -> Option<Vec<Equality>> {
        let before = match statement {
            Statement::Call(call) => return self.before_call(call, after),
            Statement::Assign(target, value) => {
                self.assign(after, |it| (it == *target).then_some(Some(*value)))
            }
            Statement::Forget(all) => {
                self.assign(after, |it| (all & it.bit() != 0).then_some(None))
            }
        };
        Some(vec![before?])
    }

    /// What must hold on entry for `A x = B y` to hold at a node. Nothing for `false`.
    pub fn precondition(
        &mut self,
        graph: &Graph,
        node: usize,
        variables: [Variable; 2],
    ) -> Option<Vec<Equality>> {
        let generic = variables.map(|variable| self.plain(variable));
        self.pull_back(graph, node, generic)
    }

    pub(super) fn pull_back(
        &mut self,
        graph: &Graph,
        node: usize,
        wanted: Equality,
    ) -> Option<Vec<Equality>> {
        let mut known = FxHashMap::<usize, Vec<Equality>>::default();
        let (mut pending, spent) = (VecDeque::from([(node, wanted)]), self.work());
        while let Some((node, equality)) = pending.pop_front() {
            (self.work() - spent < self.ration).then_some(())?;
            // Every cycle has a node at which paths meet, and only those and calls multiply equalities.
            let is_kept = match &graph.incoming[node][..] {
                [(_, statements)] => statements.iter().any(|it| matches!(it, Statement::Call(_))),
                _ => true,
            };
            if is_kept && !self.conjoin(known.entry(node).or_default(), equality)? {
                continue;
            }
            for (from, statements) in &graph.incoming[node] {
                self.step()?;
                let mut all = vec![equality];
                for statement in statements.iter().rev() {
                    for after in std::mem::take(&mut all) {
                        all.extend(self.before(statement, after)?);
                    }
                }
                pending.extend(all.into_iter().map(|before| (*from, before)));
            }
        }
        self.step()?;
        Some(known.remove(&Graph::ENTRY).unwrap_or_default())
    }

    /// Adds the transformers of procedures that may call each other: the greatest solution.
    pub fn summarise(&mut self, procedures: &[(&Graph, &Interface)], is_recursive: bool) {
        let first = self.transformers.len();
        self.transformers.extend(procedures.iter().map(|(_, interface)| {
            let outputs = || (0..interface.outputs.len() as u8).map(Variable);
            let partners = |x| outputs().filter(move |y| x <= *y).chain([Variable::RIGID]);
            outputs().flat_map(|x| partners(x).map(move |y| ([x, y], Vec::new()))).collect()
        }));
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for (index, (graph, interface)) in (first..).zip(procedures) {
                for (key, mut known) in self.transformers[index].clone() {
                    let grew = self.strengthen(graph, interface, key, &mut known);
                    has_changed |= is_recursive && grew != Some(false);
                    match grew {
                        Some(_) => self.transformers[index].insert(key, known),
                        None => self.transformers[index].remove(&key),
                    };
                }
            }
        }
    }

    fn strengthen(
        &mut self,
        graph: &Graph,
        interface: &Interface,
        key: [Variable; 2],
        known: &mut Vec<Equality>,
    ) -> Option<bool> {
        let own = key.map(|it| interface.outputs.get(it.index()).copied().unwrap_or(it));
        let inputs = Vec::from_iter(
            (0..interface.inputs.len() as u8).map(|index| self.trees.variable(Variable(index))),
        );
        let mut grew = false;
        for equality in self.precondition(graph, Graph::EXIT, own)? {
            let seen = self.assign(equality, |variable| {
                let input = interface.inputs.iter().position(|it| *it == variable);
                (variable.index() < Variable::COUNT).then(|| input.map(|index| inputs[index]))
            })?;
            grew |= self.conjoin(known, seen)?;
        }
        Some(grew)
    }

    /// With each variable replaced by its value on entry.
    pub(super) fn started(&self, side: Side, start: &[Tree]) -> Side {
        let value = self.trees.as_variable(side.base).and_then(|it| start.get(it.index()));
        Side { base: value.copied().unwrap_or(side.base), ..side }
    }
}
