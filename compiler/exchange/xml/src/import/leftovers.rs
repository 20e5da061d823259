//! Documents that an earlier export left in a folder. They name a module or a component that no longer links to them.

use super::links::Links;
use super::printer::attribute;
use super::recognition::{Sort, sort};
use crate::reading::{Documents, Node, elements, value};
use compsim_check::Code;
use rustc_hash::{FxHashMap, FxHashSet};

/// A document, and its former owner.
type Leftover<'a> = (Node<'a>, Node<'a>);

struct Owners<'a, 'd> {
    documents: &'d Documents<'a>,
    inputs: FxHashSet<Node<'a>>,
    /// What each owner links to.
    owned: FxHashMap<Node<'a>, FxHashSet<Node<'a>>>,
}

impl<'a> Owners<'a, '_> {
    /// The inputs that the attributes with this name lead to, or `None` for any other reference.
    fn named_by(&self, nodes: impl Iterator<Item = Node<'a>>, name: &str) -> Vec<Option<Node<'a>>> {
        let documents = self.documents;
        let mut seen = FxHashSet::default();
        let references = nodes.filter_map(|node| Some((node, attribute(node, name)?.split('#').next()?)));
        let open = |(node, reference)| documents.open(&documents.resolve(node, reference)?).ok()?;
        let roots = references.filter(|(_, reference)| seen.insert(*reference)).map(open);
        roots.map(|root| root.filter(|root| self.inputs.contains(root))).collect()
    }

    fn owns(&mut self, owner: Node<'a>, root: Node<'a>) -> bool {
        if !self.owned.contains_key(&owner) {
            self.owned.insert(owner, self.named_by(elements(owner), "href").into_iter().flatten().collect());
        }
        self.owned[&owner].contains(&root)
    }

    fn former_owner(&mut self, root: Node<'a>) -> Option<Node<'a>> {
        let (owners, wanted) = match sort(root) {
            Sort::Types => (self.named_by(elements(root), "comp:module"), Sort::Module),
            Sort::Declaration => (self.named_by([root].into_iter(), "module"), Sort::Module),
            Sort::Model => {
                let name = if value(root, "component").is_some() { "component" } else { "comp:component" };
                (self.named_by([root].into_iter(), name), Sort::Declaration)
            }
            _ => return None,
        };
        let mut former = None;
        for owner in owners {
            let owner = owner.filter(|&owner| sort(owner) == wanted)?;
            former = Some(if self.owns(owner, root) { self.former_owner(owner)? } else { owner });
        }
        former
    }
}

/// A document counts as left over only if its owner is an input too, as when a whole folder is imported.
pub(super) fn separate<'a>(documents: &Documents<'a>, mut inputs: Vec<Node<'a>>) -> (Vec<Node<'a>>, Vec<Leftover<'a>>) {
    let mut owners = Owners { documents, inputs: inputs.iter().copied().collect(), owned: FxHashMap::default() };
    let mut leftovers = Vec::new();
    inputs.retain(|&root| owners.former_owner(root).map(|owner| leftovers.push((root, owner))).is_none());
    (inputs, leftovers)
}

/// One that another document needs is imported all the same.
pub(super) fn warn<'a>(documents: &Documents<'a>, leftovers: &[Leftover<'a>], links: &Links<'a>) {
    for &(root, owner) in leftovers.iter().filter(|(root, _)| !links.reached.contains_key(root)) {
        let owner = documents.path(owner);
        let message = format!("this document is left out, as `{}` does not lead to it", owner.display());
        let help = "delete it if it is from an earlier export; otherwise link to it there";
        documents.error(Code::Approximated, documents.at(root), message, help);
    }
}
