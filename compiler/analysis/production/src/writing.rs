//! From a graph to its string.
//!
//! The paper repeats all that follows a join in each branch, which takes exponential room for joins in a row and has no
//! end in a closed network. Here a part that is met again is only named.

use crate::graph::{Edge, Graph, Node};
use crate::{Word, ranking};
use rustc_hash::FxHashMap;
use sha2::{Digest, Sha256};
use std::cmp::Reverse;

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub word: Word,
    /// The node that it names, or else the last one named before.
    pub node: usize,
    /// The edge that it belongs to, or that leads to its node.
    pub edge: Option<Edge>,
}

pub struct Production {
    pub tokens: Vec<Token>,
    /// For the nodes that are named twice, where their kind alone leaves open which is meant.
    labels: FxHashMap<usize, usize>,
}

enum Task {
    Write(Word, Option<Edge>),
    Visit(usize, Option<Edge>),
}

struct Writer<'a> {
    graph: Graph<'a>,
    visits: Vec<usize>,
}

fn word_of(node: Node) -> Word {
    match node {
        Node::Inputs | Node::Outputs => Word::Channel,
        Node::Part(kind) | Node::Connector(kind) => Word::Kind(kind),
    }
}

impl Production {
    /// A closed network starts at a part of the lowest kind.
    pub fn of(nodes: &[Node], edges: Vec<Edge>) -> Production {
        let mut graph = Graph::new(nodes, edges);
        let ranks = ranking::ranks(&graph);
        let key = |node: usize| (nodes[node], Reverse(ranks[node]));
        graph.outgoing.iter_mut().for_each(|onward| onward.sort_by_key(|&edge| key(graph.edges[edge].to)));
        let mut candidates: Vec<usize> = (0..nodes.len()).filter(|&node| graph.is_kept[node]).collect();
        candidates.sort_by_key(|&node| (!graph.incoming[node].is_empty(), key(node)));

        let mut writer = Writer { graph, visits: vec![0; nodes.len()] };
        let mut paths = Vec::new();
        for root in candidates {
            if writer.visits[root] == 0 {
                paths.push(writer.path(root));
            }
        }
        let labels = writer.labels(&paths);
        if paths.len() > 1 {
            for path in &mut paths {
                path.insert(0, Token { word: Word::Open, ..path[0] });
                path.push(Token { word: Word::Close, edge: None, ..path[path.len() - 1] });
            }
        }
        Production { tokens: paths.concat(), labels }
    }

    /// As in the paper, the composite's own ports stay unwritten.
    pub fn text(&self, kinds: &[String]) -> String {
        let is_shown = |&index: &usize| match self.tokens[index].word {
            Word::Channel => false,
            Word::OneToOne => self.tokens[index - 1].word != Word::Channel,
            _ => true,
        };
        self.spelled((0..self.tokens.len()).filter(is_shown), kinds)
    }

    pub fn hash(&self, kinds: &[String]) -> String {
        let digest = Sha256::digest(self.spelled(0..self.tokens.len(), kinds));
        digest[..16].iter().map(|byte| format!("{byte:02x}")).collect()
    }

    /// The tokens at these indices.
    pub fn spelled(&self, indices: impl Iterator<Item = usize>, kinds: &[String]) -> String {
        let mut text = String::new();
        let mut last = Word::Open;
        for Token { word, node, .. } in indices.map(|index| self.tokens[index]) {
            text.extend((last != Word::Open && word != Word::Close).then_some(' '));
            text += word.text(kinds);
            if let (Word::Kind(_), Some(label)) = (word, self.labels.get(&node)) {
                text += &format!("#{label}");
            }
            last = word;
        }
        text
    }
}

impl Writer<'_> {
    fn path(&mut self, root: usize) -> Vec<Token> {
        let graph = &self.graph;
        let mut tokens = Vec::<Token>::new();
        let mut tasks = vec![Task::Visit(root, None)];
        let mut last = root;
        let is_joined = |edge: &Edge| graph.incoming[edge.to].len() > 1;
        while let Some(task) = tasks.pop() {
            let (node, edge) = match task {
                Task::Write(word, edge) => {
                    tokens.push(Token { word, node: last, edge });
                    continue;
                }
                Task::Visit(node, edge) => (node, edge),
            };
            tokens.push(Token { word: word_of(graph.nodes[node]), node, edge });
            last = node;
            self.visits[node] += 1;
            match &graph.outgoing[node][..] {
                [] => {}
                _ if self.visits[node] > 1 => tasks.push(Task::Write(Word::Elsewhere, edge)),
                &[only] => {
                    let edge = graph.edges[only];
                    let word = if is_joined(&edge) { Word::Join } else { Word::OneToOne };
                    tasks.extend([Task::Visit(edge.to, Some(edge)), Task::Write(word, Some(edge))]);
                }
                branches => {
                    for edge in branches.iter().rev().map(|&edge| graph.edges[edge]) {
                        tasks.extend([Task::Write(Word::Close, None), Task::Visit(edge.to, Some(edge))]);
                        tasks.extend(is_joined(&edge).then_some(Task::Write(Word::Join, Some(edge))));
                        tasks.push(Task::Write(Word::Open, Some(edge)));
                    }
                    tasks.push(Task::Write(Word::Fork, Some(graph.edges[branches[0]])));
                }
            }
        }
        tokens
    }

    fn labels(&self, paths: &[Vec<Token>]) -> FxHashMap<usize, usize> {
        let mut labels = FxHashMap::default();
        let mut counts = FxHashMap::<Word, usize>::default();
        let named = paths.iter().flatten().filter(|token| matches!(token.word, Word::Kind(_)));
        for token in named.filter(|token| self.visits[token.node] > 1) {
            labels.entry(token.node).or_insert_with(|| *counts.entry(token.word).and_modify(|n| *n += 1).or_insert(1));
        }
        // The start of a path has no connector before it, which would show that it is named only once.
        for root in paths.iter().map(|path| path[0]).filter(|root| self.visits[root.node] == 1) {
            *counts.entry(root.word).or_default() += 1;
        }
        labels.retain(|&node, _| counts[&word_of(self.graph.nodes[node])] > 1);
        labels
    }
}
