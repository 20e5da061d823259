//! Gathering the parts of large arrays into groups, and merging the connections between groups.

use super::sketch::Sketch;
use super::{ConnectionView, EndView, Holder};
use crate::configurator::{MadeConnection, NOWHERE, Statement, THIS};
use crate::hierarchy::indexed;
use crate::wiring::{NO_POSITION, Wiring};
use compsim_check::hir::Owner;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

/// With more parts than this drawn singly, even small arrays are gathered.
const CROWD: usize = 80;

pub(super) struct Group {
    pub name: String,
    pub count: Option<usize>,
    pub members: Vec<usize>,
}

/// In the order of their first members.
pub(super) fn groups(wiring: &Wiring, sketch: &Sketch, most_singles: usize) -> Vec<Group> {
    let name = |member: usize| wiring.name(wiring.composition.parts[member].name);
    let mut arrays: FxHashMap<_, Vec<usize>> = FxHashMap::default();
    for member in 0..wiring.composition.parts.len() {
        let statement = wiring.statement(member);
        let alone = sketch.parts.contains_key(&member).then_some(member);
        arrays.entry((statement.family, statement.variant, statement.indices.len(), alone)).or_default().push(member);
    }
    let singles: usize = arrays.values().map(Vec::len).filter(|&length| length <= most_singles).sum();
    let most_singles = if singles > CROWD { 1 } else { most_singles };
    let mut groups = Vec::new();
    for members in arrays.into_values() {
        let (family, first_indices) = name(members[0]);
        if let Some((name, is_several)) = sketch.parts.get(&members[0]) {
            groups.push(Group { name: name.clone(), count: (!is_several).then_some(1), members });
        } else if members.len() <= most_singles {
            let single =
                |member| Group { name: indexed(family, &name(member).1), count: Some(1), members: vec![member] };
            groups.extend(members.into_iter().map(single));
        } else {
            let range = |axis: usize| {
                let indices = members.iter().map(|&member| name(member).1[axis]);
                let low = indices.clone().min().unwrap_or(0);
                let high = indices.max().unwrap_or(0);
                if low == high { low.to_string() } else { format!("{low}..{high}") }
            };
            let ranges: Vec<String> = (0..first_indices.len()).map(range).collect();
            groups.push(Group { name: format!("{family}[{}]", ranges.join(",")), count: Some(members.len()), members });
        }
    }
    groups.sort_by_key(|group| group.members[0]);
    groups
}

pub(super) fn connections<'db>(wiring: &Wiring<'db>, sketch: &Sketch, groups: &[Group]) -> Vec<ConnectionView<'db>> {
    let mut group_of = vec![0; wiring.composition.parts.len()];
    let mut first_of_family = FxHashMap::default();
    for (index, group) in groups.iter().enumerate() {
        group.members.iter().for_each(|&member| group_of[member] = index);
        first_of_family.entry(wiring.statement(group.members[0]).family).or_insert(group.members[0]);
    }
    let sketched: FxHashSet<usize> = sketch.parts.keys().map(|&member| wiring.statement(member).family).collect();
    let end = |made: &MadeConnection, side: usize| {
        let connector = &wiring.structure.connections[made.statement as usize].ends[side];
        let named = Some(made.owners[side]).filter(|&owner| owner != THIS && owner != NOWHERE);
        let is_vague = wiring.composition.skipped.contains(&Statement::Connect(made.statement as usize));
        let member = named.and_then(|name| wiring.composition.names.part(name)).or_else(|| {
            let Owner::Family(family) = connector.owner else { return None };
            first_of_family.get(&family).copied().filter(|_| is_vague || sketched.contains(&family))
        });
        let (holder, variant, is_single) = match member {
            Some(member) => {
                let group = group_of[member];
                (Holder::Part(group), wiring.statement(member).variant, groups[group].count == Some(1))
            }
            None if connector.owner == Owner::This => (Holder::This, 0, true),
            None => return EndView { holder: Holder::Missing, port: None, position: None },
        };
        let position =
            Some(made.positions[side]).filter(|&position| is_single && position != NO_POSITION).map(i64::from);
        EndView { holder, port: connector.ports.get(variant).copied().flatten(), position }
    };
    let is_stack = |holder| matches!(holder, Holder::Part(group) if groups[group].count != Some(1));

    let mut merged: IndexMap<_, ConnectionView, FxBuildHasher> = IndexMap::default();
    let built = wiring.composition.connections.iter().map(|made| (made, false));
    for (made, is_several) in built.chain(sketch.connections.iter().map(|(made, is_several)| (made, *is_several))) {
        let statement = &wiring.structure.connections[made.statement as usize];
        let ends = [end(made, 0), end(made, 1)];
        let holders = ends.map(|end| end.holder);
        // The first few positions of single parts stay apart, as each can have a port of its own in a picture.
        let is_apart = |position: &i64| *position <= super::MOST_POSITIONS && !holders.into_iter().any(is_stack);
        let positions = ends.map(|end| end.position.filter(is_apart));
        let view = merged.entry((made.statement, holders, positions)).or_insert(ConnectionView {
            statement,
            ends: [0, 1].map(|side| EndView { position: positions[side], ..ends[side] }),
            count: Some(0),
        });
        view.count = view.count.filter(|_| !is_several).map(|count| count + 1);
    }
    merged.into_values().collect()
}
