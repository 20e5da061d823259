//! The tree of parts. A run needs it only to name instances, so paths are built when someone reads them.

use compsim_check::Name;
use compsim_ir::Program;
use compsim_runtime::network::{InstanceId, Network};
use indexmap::IndexSet;

compsim_runtime::id!(NodeId, "node");

struct Node {
    parent: NodeId,
    name: u32,
    /// Its indices end here, and start where those of the node before it end.
    indices_end: u32,
}

pub struct Hierarchy {
    nodes: Vec<Node>,
    names: IndexSet<Name, rustc_hash::FxBuildHasher>,
    indices: Vec<i64>,
    pub(crate) instances: Vec<NodeId>,
}

impl Default for Hierarchy {
    fn default() -> Self {
        let top = Node { parent: Hierarchy::TOP, name: 0, indices_end: 0 };
        Hierarchy { nodes: vec![top], names: IndexSet::default(), indices: Vec::new(), instances: Vec::new() }
    }
}

impl Hierarchy {
    pub(crate) const TOP: NodeId = NodeId(0);

    pub(crate) fn add(&mut self, parent: NodeId, name: &Name, indices: &[i64]) -> NodeId {
        let last = self.nodes[self.nodes.len() - 1].name as usize;
        let is_like_last = self.names.get_index(last) == Some(name);
        let name = if is_like_last { last } else { self.names.insert_full(name.clone()).0 } as u32;
        self.indices.extend_from_slice(indices);
        self.nodes.push(Node { parent, name, indices_end: self.indices.len() as u32 });
        NodeId::new(self.nodes.len() - 1)
    }

    /// Whether it holds more indices than a node can point to.
    pub(crate) fn has_overflowed(&self) -> bool {
        u32::try_from(self.indices.len()).is_err()
    }

    /// Such as `cell[2,3].cyto`. The top's path is empty.
    pub fn path(&self, instance: InstanceId) -> String {
        self.node_path(self.instances[instance.index()])
    }

    pub(crate) fn node_path(&self, node: NodeId) -> String {
        self.segments(node).join(".")
    }

    /// For a message: its path, or for the top the name of its component.
    pub fn name_of(&self, instance: InstanceId, program: &Program, network: &Network) -> String {
        match self.short_node_path(self.instances[instance.index()]) {
            path if path.is_empty() => program.models[network.instances[instance.index()].model.index()].name.clone(),
            path => path,
        }
    }

    /// For messages, with the middle of a very deep path left out.
    pub(crate) fn short_node_path(&self, node: NodeId) -> String {
        let mut segments = self.segments(node);
        if segments.len() > 12 {
            let hidden = segments.len() - 8;
            segments.splice(4..4 + hidden, [format!("({hidden} more)")]);
        }
        segments.join(".")
    }

    fn segments(&self, node: NodeId) -> Vec<String> {
        let ancestry = std::iter::successors(Some(node), |node| Some(self.nodes[node.index()].parent));
        let segment = |id: NodeId| {
            let node = &self.nodes[id.index()];
            let start = self.nodes[id.index() - 1].indices_end;
            indexed(&self.names[node.name as usize], &self.indices[start as usize..node.indices_end as usize])
        };
        let mut segments: Vec<String> = ancestry.take_while(|&node| node != Hierarchy::TOP).map(segment).collect();
        segments.reverse();
        segments
    }
}

/// Such as `cell[2,3]`.
pub(crate) fn indexed(name: &str, indices: &[i64]) -> String {
    let indices: Vec<String> = indices.iter().map(i64::to_string).collect();
    if indices.is_empty() { name.to_owned() } else { format!("{name}[{}]", indices.join(",")) }
}
