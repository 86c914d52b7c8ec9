//! Builds a control-flow graph edge by edge. Edges keep their indexes.
//!
//! A jump adds no edge: it merges the current node into its target, unless that node has to stay
//! apart.

use holds_ir::{Action, Edge, NodeId, Procedure};

struct Node {
    merged_into: Option<NodeId>,
    /// It is the entry, or jumps may come back to it.
    pinned: bool,
}

pub struct Graph {
    nodes: Vec<Node>,
    pub edges: Vec<Edge>,
    /// No edge leaves it yet.
    current: NodeId,
}

impl Default for Graph {
    fn default() -> Self {
        let mut graph = Self { nodes: Vec::new(), edges: Vec::new(), current: Procedure::ENTRY };
        graph.pinned_node();
        graph.pinned_node();
        graph
    }
}

impl Graph {
    /// A node that only jumps from before it lead to.
    pub fn node(&mut self) -> NodeId {
        self.nodes.push(Node { merged_into: None, pinned: false });
        NodeId(self.nodes.len() as u32 - 1)
    }

    pub fn pinned_node(&mut self) -> NodeId {
        self.nodes.push(Node { merged_into: None, pinned: true });
        NodeId(self.nodes.len() as u32 - 1)
    }

    pub fn emit(&mut self, action: Action) {
        let to = self.node();
        self.edges.push(Edge { from: self.current, to, action });
        self.current = to;
    }

    /// Adds the edges that leave the current node. What follows is unreachable.
    pub fn fork(&mut self, edges: impl IntoIterator<Item = (Action, NodeId)>) {
        let from = self.current;
        self.edges.extend(edges.into_iter().map(|(action, to)| Edge { from, to, action }));
        self.current = self.node();
    }

    /// What follows is unreachable.
    pub fn jump(&mut self, to: NodeId) {
        if self.nodes[self.current.index()].pinned {
            return self.fork([(Action::Skip, to)]);
        }
        self.nodes[self.current.index()].merged_into = Some(to);
        self.current = self.node();
    }

    /// Runs on into `node`, and goes on from there.
    pub fn reach(&mut self, node: NodeId) {
        self.jump(node);
        self.current = node;
    }

    /// Numbers the nodes in the order in which edges mention them. Gives their count.
    pub fn finish<'n>(&mut self, heads: impl Iterator<Item = &'n mut NodeId>) -> usize {
        let mut numbers = vec![None; self.nodes.len()];
        let mut count = 0;
        let mut chain = Vec::new();
        let mut renumber = |node: &mut NodeId| {
            let mut last = *node;
            while let (None, Some(next)) =
                (numbers[last.index()], self.nodes[last.index()].merged_into)
            {
                chain.push(std::mem::replace(&mut last, next));
            }
            *node = *numbers[last.index()].get_or_insert_with(|| {
                count += 1;
                NodeId(count - 1)
            });
            chain.drain(..).for_each(|merged| numbers[merged.index()] = Some(*node));
        };
        [Procedure::ENTRY, Procedure::EXIT].iter_mut().for_each(&mut renumber);
        self.edges
            .iter_mut()
            .flat_map(|edge| [&mut edge.from, &mut edge.to])
            .for_each(&mut renumber);
        heads.for_each(renumber);
        count as usize
    }
}
