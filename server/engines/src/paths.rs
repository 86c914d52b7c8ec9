//! Path expressions (Tarjan): for each node of any graph, a regular expression of the paths to it.
//!
//! Strongly connected components are solved in order, each by cutting the edges into one head, so
//! irreducible graphs need no special case. The expressions can be evaluated in any [`Algebra`].

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use petgraph::graphmap::DiGraphMap;

pub type Node = usize;

/// An interpretation of sets of paths.
pub trait Algebra {
    type Weight;

    fn empty_path(&mut self) -> Self::Weight;
    fn edge(&mut self, index: usize) -> Self::Weight;
    fn sequence(&mut self, first: &Self::Weight, second: &Self::Weight) -> Self::Weight;
    /// The union of paths that all end at `at`. There may be none.
    fn choice(&mut self, options: &[&Self::Weight], at: Node) -> Self::Weight;
    /// Any number of repetitions of `body`, which leads from `head` to `head`.
    fn star(&mut self, body: &Self::Weight, head: Node) -> Self::Weight;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Path(usize);

enum Expression {
    Empty,
    Edge(usize),
    Sequence(Path, Path),
    Choice(Vec<Path>, Node),
    Star(Path, Node),
}

pub struct Cycle {
    pub members: BTreeSet<Node>,
    /// From the entry to the head, without going round.
    pub arrival: Path,
    /// Once round.
    pub body: Path,
    star: Path,
}

/// A component in the order of solving.
enum Component {
    Single(Node),
    Cyclic { head: Node, members: BTreeSet<Node>, inner: Vec<Component> },
}

pub struct PathExpressions {
    expressions: Vec<Expression>,
    to: BTreeMap<Node, Path>,
    /// By head.
    pub cycles: BTreeMap<Node, Cycle>,
    /// The reachable nodes. Only an edge into the head of a cycle that it lies in goes backwards.
    pub order: Vec<Node>,
}

/// The paths that are known to arrive at each node.
type Inflow = BTreeMap<Node, Vec<Path>>;

impl PathExpressions {
    const EMPTY: Path = Path(0);

    /// A cycle that is entered at one of `preferred_heads` gets that head.
    pub fn new(entry: Node, edges: &[(Node, Node)], preferred_heads: &BTreeSet<Node>) -> Self {
        let mut graph = DiGraphMap::<Node, ()>::from_edges(edges.iter().copied());
        graph.add_node(entry);
        let reachable =
            petgraph::visit::Walker::iter(petgraph::visit::Dfs::new(&graph, entry), &graph)
                .collect();
        let components = decompose(&graph, &reachable, &reachable, None, preferred_heads);
        let mut outgoing = BTreeMap::<Node, Vec<(usize, Node)>>::new();
        for (index, (from, to)) in edges.iter().enumerate() {
            outgoing.entry(*from).or_default().push((index, *to));
        }
        let mut paths = Self {
            expressions: vec![Expression::Empty],
            to: BTreeMap::new(),
            cycles: BTreeMap::new(),
            order: Vec::new(),
        };
        paths.order = flatten(&components);
        paths.solve(&components, &outgoing, &mut Inflow::from([(entry, vec![Self::EMPTY])]));
        paths
    }

    /// Nothing if no path leads there.
    pub fn to(&self, node: Node) -> Option<Path> {
        self.to.get(&node).copied()
    }

    fn add(&mut self, expression: Expression) -> Path {
        self.expressions.push(expression);
        Path(self.expressions.len() - 1)
    }

    fn gather(&mut self, inflow: &mut Inflow, node: Node) -> Option<Path> {
        let options = inflow.remove(&node)?;
        Some(if let [only] = options[..] {
            only
        } else {
            self.add(Expression::Choice(options, node))
        })
    }

    /// Moves the inflow through the components. What leaves them, or returns to a head around them,
    /// stays in `inflow`. The last call for a node is the one from the entry, so its records stand.
    fn solve(
        &mut self,
        components: &[Component],
        outgoing: &BTreeMap<Node, Vec<(usize, Node)>>,
        inflow: &mut Inflow,
    ) {
        for component in components {
            match component {
                Component::Single(node) => {
                    let Some(path) = self.gather(inflow, *node) else { continue };
                    self.to.insert(*node, path);
                    for (index, target) in outgoing.get(node).into_iter().flatten() {
                        let edge = self.add(Expression::Edge(*index));
                        let extended = self.add(Expression::Sequence(path, edge));
                        inflow.entry(*target).or_default().push(extended);
                    }
                }
                Component::Cyclic { head, members, inner } => {
                    if !self.cycles.contains_key(head) {
                        let mut round = Inflow::from([(*head, vec![Self::EMPTY])]);
                        self.solve(inner, outgoing, &mut round);
                        let body =
                            self.gather(&mut round, *head).expect("a cycle returns to its head");
                        let star = self.add(Expression::Star(body, *head));
                        self.cycles.insert(
                            *head,
                            Cycle { members: members.clone(), arrival: Self::EMPTY, body, star },
                        );
                    }
                    self.solve_cycle(*head, inner, outgoing, inflow);
                }
            }
        }
    }

    fn solve_cycle(
        &mut self,
        head: Node,
        inner: &[Component],
        outgoing: &BTreeMap<Node, Vec<(usize, Node)>>,
        inflow: &mut Inflow,
    ) {
        let members = &self.cycles[&head].members;
        let mut side_entries: Inflow = (inflow.iter())
            .filter(|(node, _)| **node != head && members.contains(node))
            .map(|(node, paths)| (*node, paths.clone()))
            .collect();
        if !side_entries.is_empty() {
            self.solve(inner, outgoing, &mut side_entries);
            inflow
                .entry(head)
                .or_default()
                .extend(side_entries.remove(&head).into_iter().flatten());
        }
        let Some(arrival) = self.gather(inflow, head) else { return };
        let at_head = self.add(Expression::Sequence(arrival, self.cycles[&head].star));
        self.cycles.get_mut(&head).expect("it was just added").arrival = arrival;
        inflow.insert(head, vec![at_head]);
        self.solve(inner, outgoing, inflow);
        inflow.remove(&head);
    }
}

/// The components of `nodes` in topological order, ignoring the edges into `cut`.
fn decompose(
    graph: &DiGraphMap<Node, ()>,
    reachable: &BTreeSet<Node>,
    nodes: &BTreeSet<Node>,
    cut: Option<Node>,
    preferred_heads: &BTreeSet<Node>,
) -> Vec<Component> {
    let mut region = DiGraphMap::<Node, ()>::new();
    for from in nodes {
        region.add_node(*from);
        for to in graph.neighbors(*from).filter(|to| nodes.contains(to) && Some(*to) != cut) {
            region.add_edge(*from, to, ());
        }
    }
    let component = |members: Vec<Node>| match members[..] {
        [node] if !region.contains_edge(node, node) => Component::Single(node),
        _ => {
            let members: BTreeSet<Node> = members.into_iter().collect();
            let entered = |node: Node| {
                graph
                    .neighbors_directed(node, petgraph::Incoming)
                    .any(|from| reachable.contains(&from) && !members.contains(&from))
            };
            let rank = |node: &Node| (!entered(*node), !preferred_heads.contains(node));
            let head = members.iter().copied().min_by_key(rank).expect("a component has a node");
            Component::Cyclic {
                head,
                inner: decompose(graph, reachable, &members, Some(head), preferred_heads),
                members,
            }
        }
    };
    petgraph::algo::kosaraju_scc(&region).into_iter().rev().map(component).collect()
}

fn flatten(components: &[Component]) -> Vec<Node> {
    let nodes = components.iter().flat_map(|component| match component {
        Component::Single(node) => vec![*node],
        Component::Cyclic { inner, .. } => flatten(inner),
    });
    nodes.collect()
}

/// Evaluates each shared expression once, and only on demand.
pub struct Evaluation<'a, Weight> {
    paths: &'a PathExpressions,
    weights: Vec<Option<Rc<Weight>>>,
}

impl<'a, Weight> Evaluation<'a, Weight> {
    pub fn new(paths: &'a PathExpressions) -> Self {
        Self { paths, weights: vec![None; paths.expressions.len()] }
    }

    pub fn of(&mut self, path: Path, algebra: &mut impl Algebra<Weight = Weight>) -> Rc<Weight> {
        if let Some(known) = &self.weights[path.0] {
            return Rc::clone(known);
        }
        let weight = match &self.paths.expressions[path.0] {
            Expression::Empty => algebra.empty_path(),
            Expression::Edge(index) => algebra.edge(*index),
            Expression::Sequence(first, second) => {
                let (first, second) = (self.of(*first, algebra), self.of(*second, algebra));
                algebra.sequence(&first, &second)
            }
            Expression::Choice(options, at) => {
                let options: Vec<_> =
                    options.iter().map(|option| self.of(*option, algebra)).collect();
                algebra.choice(&options.iter().map(Rc::as_ref).collect::<Vec<_>>(), *at)
            }
            Expression::Star(body, head) => {
                let body = self.of(*body, algebra);
                algebra.star(&body, *head)
            }
        };
        Rc::clone(self.weights[path.0].insert(Rc::new(weight)))
    }

    /// The weight of all paths from the entry to `node`.
    pub fn to(&mut self, node: Node, algebra: &mut impl Algebra<Weight = Weight>) -> Rc<Weight> {
        match self.paths.to(node) {
            Some(path) => self.of(path, algebra),
            None => Rc::new(algebra.choice(&[], node)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const LONGEST: usize = 6;
    type Language = BTreeSet<Vec<usize>>;

    /// The paths themselves, up to a length.
    struct ShortPaths;

    impl Algebra for ShortPaths {
        type Weight = Language;

        fn empty_path(&mut self) -> Language {
            [Vec::new()].into()
        }

        fn edge(&mut self, index: usize) -> Language {
            [vec![index]].into()
        }

        fn sequence(&mut self, first: &Language, second: &Language) -> Language {
            let joined = first.iter().flat_map(|a| {
                second
                    .iter()
                    .filter(|b| a.len() + b.len() <= LONGEST)
                    .map(move |b| [&a[..], b].concat())
            });
            joined.collect()
        }

        fn choice(&mut self, options: &[&Language], _: Node) -> Language {
            options.iter().copied().flatten().cloned().collect()
        }

        fn star(&mut self, body: &Language, _: Node) -> Language {
            (0..LONGEST).fold(self.empty_path(), |all, _| &all | &self.sequence(&all, body))
        }
    }

    #[test]
    fn expressions_denote_exactly_the_paths_of_random_graphs() {
        for seed in 0..300 {
            let mut random = fastrand::Rng::with_seed(seed);
            let edges: Vec<_> = (0..11).map(|_| (random.usize(..6), random.usize(1..6))).collect();
            let mut expected = vec![Language::new(); 6];
            let mut pending = vec![(0, Vec::new())];
            while let Some((node, path)) = pending.pop() {
                let onward = edges
                    .iter()
                    .enumerate()
                    .filter(|(_, (from, _))| *from == node && path.len() < LONGEST);
                pending
                    .extend(onward.map(|(index, (_, to))| (*to, [&path[..], &[index]].concat())));
                expected[node].insert(path);
            }
            let paths = PathExpressions::new(0, &edges, &BTreeSet::new());
            let mut evaluation = Evaluation::new(&paths);
            for (node, expected) in expected.iter().enumerate() {
                assert_eq!(
                    *evaluation.to(node, &mut ShortPaths),
                    *expected,
                    "node {node} of {edges:?}"
                );
            }
        }
    }
}
