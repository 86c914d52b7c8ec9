//! Builds a control-flow graph edge by edge. Edges keep their indexes.
//!
//! A jump adds no edge: it merges the current node into its target, unless that node has to stay
//! apart.

use holds_ir::{Action, Edge, NodeId, Procedure};

struct Node {
    merged_into: Option<NodeId>,
    /// It is the entry, or jumps may come back to it.
    pinned: bool,
    /// Its final number.
    number: Option<NodeId>,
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
        self.nodes.push(Node { merged_into: None, pinned: false, number: None });
        NodeId(self.nodes.len() as u32 - 1)
    }

    pub fn pinned_node(&mut self) -> NodeId {
        self.nodes.push(Node { merged_into: None, pinned: true, number: None });
        NodeId(self.nodes.len() as u32 - 1)
    }

    pub fn current(&self) -> NodeId {
        self.current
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
        let mut count = 0;
        let mut edges = std::mem::take(&mut self.edges);
        let mut renumber = |node: &mut NodeId| {
            let last = self.merged(*node);
            *node = *self.nodes[last.index()].number.get_or_insert_with(|| {
                count += 1;
                NodeId(count - 1)
            });
        };
        [Procedure::ENTRY, Procedure::EXIT].iter_mut().for_each(&mut renumber);
        edges.iter_mut().flat_map(|edge| [&mut edge.from, &mut edge.to]).for_each(&mut renumber);
        heads.for_each(renumber);
        self.edges = edges;
        count as usize
    }

    /// The number that [`Self::finish`] gave a node. Absent if no edge touches it.
    pub fn number(&mut self, node: NodeId) -> Option<NodeId> {
        let last = self.merged(node);
        self.nodes[last.index()].number
    }

    /// The node that this one is merged into in the end. The way there is shortened.
    fn merged(&mut self, mut node: NodeId) -> NodeId {
        let chain = std::iter::successors(Some(node), |it| self.nodes[it.index()].merged_into);
        let last = chain.last().unwrap_or(node);
        while let Some(next) = &mut self.nodes[node.index()].merged_into {
            node = std::mem::replace(next, last);
        }
        last
    }
}
