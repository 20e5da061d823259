//! Who feeds whom, once the parts that only route have dissolved into forks and joins.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Node {
    /// All the inputs of the composite.
    Inputs,
    /// A part with its kind.
    Part(usize),
    /// A part that only routes. It stays in the string only if it both joins and forks, or leads nowhere.
    Connector(usize),
    Outputs,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Edge {
    pub from: usize,
    pub to: usize,
    /// The caller's number for the connection.
    pub origin: usize,
}

pub(crate) struct Graph<'a> {
    pub nodes: &'a [Node],
    /// No two have the same ends.
    pub edges: Vec<Edge>,
    /// For each node, indices of edges.
    pub outgoing: Vec<Vec<usize>>,
    pub incoming: Vec<Vec<usize>>,
    /// Whether each node appears in the string.
    pub is_kept: Vec<bool>,
}

impl<'a> Graph<'a> {
    pub fn new(nodes: &'a [Node], edges: Vec<Edge>) -> Self {
        let outgoing = Vec::new();
        let incoming = Vec::new();
        let is_kept = vec![true; nodes.len()];
        let mut graph = Graph { nodes, edges, outgoing, incoming, is_kept };
        graph.index();
        // The second turn does the same with the directions swapped, and swaps them back.
        for _ in 0..2 {
            graph.dissolve_joins();
            graph.edges.iter_mut().for_each(|edge| std::mem::swap(&mut edge.from, &mut edge.to));
            graph.index();
        }
        for (index, node) in nodes.iter().enumerate() {
            let is_alone = graph.outgoing[index].is_empty() && graph.incoming[index].is_empty();
            graph.is_kept[index] &= !(is_alone && matches!(node, Node::Inputs | Node::Outputs));
        }
        graph
    }

    fn index(&mut self) {
        self.edges.sort_unstable();
        self.edges.dedup_by_key(|edge| (edge.from, edge.to));
        (self.outgoing, self.incoming) = (vec![Vec::new(); self.nodes.len()], vec![Vec::new(); self.nodes.len()]);
        for (index, edge) in self.edges.iter().enumerate() {
            self.outgoing[edge.from].push(index);
            self.incoming[edge.to].push(index);
        }
    }

    /// Replaces each connector that has one way onward by where that way ends. A ring of them has no end, and stays.
    fn dissolve_joins(&mut self) {
        let passes_on = |node: usize| matches!(self.nodes[node], Node::Connector(_)) && self.outgoing[node].len() == 1;
        let mut heirs: Vec<usize> = (0..self.nodes.len()).collect();
        let mut pending: Vec<usize> = heirs.iter().copied().filter(|&node| !passes_on(node)).collect();
        while let Some(node) = pending.pop() {
            for feeder in self.incoming[node].iter().map(|&edge| self.edges[edge].from).filter(|&it| passes_on(it)) {
                heirs[feeder] = heirs[node];
                self.is_kept[feeder] = false;
                pending.push(feeder);
            }
        }
        self.edges.retain(|edge| heirs[edge.from] == edge.from);
        self.edges.iter_mut().for_each(|edge| edge.to = heirs[edge.to]);
    }
}
