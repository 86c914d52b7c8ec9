//! Verifies an equality with several variables, such as `x = f(g(y), z)`, through any calls.
//!
//! By top cancellation it says that the top of `x` is `f`, and that its operands are `g(y)` and `z`.
//! So each variable gets one more for each such part of its term, and the generic postconditions
//! for the candidate become two-variable ones between those. They depend on the candidate, so this
//! needs the callees' bodies.

use super::candidates::Unifier;
use super::{Calculus, Call, Equation, Graph, Interface, Shape, Statement, Tree, Variable};

/// The procedures whose transformers are numbered from `first`.
#[derive(Clone, Copy)]
pub struct Bodies<'a> {
    pub first: usize,
    pub procedures: &'a [(&'a Graph, &'a Interface)],
    /// No procedure has more.
    pub variable_count: usize,
}

/// Which operand to take at each level. [`TOP`] may end it.
type Path = Vec<usize>;

/// Takes the operator alone, as an atom.
const TOP: usize = usize::MAX;

struct Parts<'a> {
    bodies: Bodies<'a>,
    /// With every suffix, longest first. The last is empty.
    paths: Vec<Path>,
    /// What a callee's number grows by.
    shift: usize,
}

impl Parts<'_> {
    fn variable(&self, whole: Variable, path: &[usize]) -> Variable {
        let rank = self.paths.iter().rev().take_while(|it| *it != path).count();
        Variable((whole.index() + rank * self.bodies.variable_count) as u8)
    }

    fn all(&self, whole: Variable) -> impl Iterator<Item = Variable> {
        self.paths.iter().map(move |path| self.variable(whole, path))
    }

    /// Nothing if the term has no such part.
    fn project(&self, tree: Tree, path: &[usize], calculus: &mut Calculus) -> Option<Tree> {
        match (&*calculus.trees.shape(tree), path) {
            (_, []) => Some(tree),
            (Shape::Variable(whole), _) => {
                Some(calculus.trees.variable(self.variable(*whole, path)))
            }
            (Shape::Apply(operator, _), [TOP]) => {
                Some(calculus.trees.apply(operator.clone(), Vec::new()))
            }
            (Shape::Apply(_, operands), [at, rest @ ..]) => {
                self.project(*operands.get(*at)?, rest, calculus)
            }
        }
    }

    fn statement(&self, statement: &Statement, calculus: &mut Calculus) -> Vec<Statement> {
        match statement {
            // A part is made of shorter ones, which are assigned after it.
            Statement::Assign(whole, value) => Vec::from_iter(self.paths.iter().map(|path| {
                let (part, value) =
                    (self.variable(*whole, path), self.project(*value, path, calculus));
                value.map_or(Statement::Forget(part.bit()), |value| Statement::Assign(part, value))
            })),
            Statement::Call(call) if call.callee >= self.bodies.first => {
                let paths = || self.paths.iter();
                let arguments =
                    (call.arguments.iter().flat_map(|it| paths().map(move |path| (it, path))))
                        .map(|(argument, path)| self.project((*argument)?, path, calculus));
                let results = (call.results.iter())
                    .flat_map(|result| paths().map(|path| Some(self.variable((*result)?, path))));
                let (arguments, results) = (arguments.collect(), results.collect());
                vec![Statement::Call(Call { callee: call.callee + self.shift, arguments, results })]
            }
            Statement::Call(_) | Statement::Forget(_) => {
                let parts = Variable::among(statement.written()).flat_map(|whole| self.all(whole));
                let parts = parts.fold(0, |all, part| all | part.bit()) & !statement.written();
                vec![statement.clone(), Statement::Forget(parts)]
            }
        }
    }

    fn graph(&self, graph: &Graph, calculus: &mut Calculus) -> Graph {
        let mut incoming = graph.incoming.clone();
        for (_, statements) in incoming.iter_mut().flatten() {
            *statements = statements.iter().flat_map(|it| self.statement(it, calculus)).collect();
        }
        Graph { incoming }
    }

    fn interface(&self, Interface { inputs, outputs }: &Interface) -> Interface {
        let [inputs, outputs] =
            [inputs, outputs].map(|wholes| wholes.iter().flat_map(|it| self.all(*it)).collect());
        Interface { inputs, outputs }
    }
}

impl Calculus {
    /// Splits a term into its operators, down to the subterms with one variable at most.
    fn split(&mut self, tree: Tree, path: &mut Path, parts: &mut Vec<(Path, Tree)>) -> Option<()> {
        self.step()?;
        match &*self.trees.shape(tree) {
            Shape::Apply(operator, operands) if self.trees.variables(tree).count_ones() > 1 => {
                let top = self.trees.apply(operator.clone(), Vec::new());
                parts.push(([&path[..], &[TOP]].concat(), top));
                for (at, operand) in operands.iter().enumerate() {
                    path.push(at);
                    self.split(*operand, path, parts)?;
                    path.pop();
                }
            }
            _ => parts.push((path.clone(), tree)),
        }
        (parts.len() < Variable::COUNT).then_some(())
    }

    /// Whether the equation is known to hold whenever the node is reached.
    pub fn verify_by_parts(
        &mut self,
        bodies: Bodies,
        graph: &Graph,
        start: &[Tree],
        (node, equation): (usize, Equation),
    ) -> bool {
        let (mut solved, mut goals) = (Unifier::new(), Vec::new());
        if self.unify(&mut solved, equation).is_none() {
            return false;
        }
        for (whole, value) in solved {
            let mut parts = Vec::new();
            let Some(()) = self.split(value, &mut Path::new(), &mut parts) else { return false };
            goals.extend(parts.into_iter().map(|(path, part)| (whole, path, part)));
        }
        let suffixes =
            goals.iter().flat_map(|(_, path, _)| (0..path.len()).map(|at| path[at..].to_vec()));
        let mut paths = Vec::from_iter(suffixes.chain([Path::new()]));
        paths.sort_by(|one, other| (other.len(), other).cmp(&(one.len(), one)));
        paths.dedup();
        if paths.len() * bodies.variable_count > Variable::COUNT {
            return false;
        }

        let known = self.transformers.len();
        let parts = Parts { bodies, paths, shift: known - bodies.first };
        let procedures = Vec::from_iter(
            bodies.procedures.iter().map(|it| (parts.graph(it.0, self), parts.interface(it.1))),
        );
        self.summarise(&Vec::from_iter(procedures.iter().map(|it| (&it.0, &it.1))), true);
        let graph = parts.graph(graph, self);
        let holds = goals.into_iter().all(|(whole, path, part)| {
            let left = parts.project(whole, &path, self).and_then(|left| self.side(left));
            left.zip(self.side(part)).is_some_and(|it| self.holds(&graph, start, node, it.into()))
        });
        self.transformers.truncate(known);
        holds
    }
}
