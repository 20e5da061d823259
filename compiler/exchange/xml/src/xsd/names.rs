//! Distinct names for declarations and fields. A name from the schema changes only where it would clash.

use super::declarations::{Declarations, Field, Id, Origin, Role};
use super::schemas::Schemas;
use rustc_hash::{FxHashMap, FxHashSet};

/// A declaration with one of these names would hide what the written types rely on.
const PREDECLARED: &[&str] = &["bool", "int", "float", "string", "time", "list", "map", "heap", "inf", "_"];

/// Names of nested anonymous types would otherwise grow with their depth.
const LONGEST_PREFIX: usize = 60;

#[derive(Clone, Default)]
pub(super) struct Names {
    taken: FxHashSet<String>,
    attempts: FxHashMap<String, usize>,
}

impl Names {
    pub fn reserving(names: &[&str]) -> Names {
        Names { taken: names.iter().map(|&name| name.to_owned()).collect(), ..Names::default() }
    }

    pub fn contains(&self, name: &str) -> bool {
        self.taken.contains(name)
    }

    fn take(&mut self, name: &str) -> bool {
        self.taken.insert(name.to_owned())
    }

    /// `wanted`, with a number if need be.
    pub fn claim(&mut self, wanted: &str) -> String {
        self.claim_beside(wanted, |_| false)
    }

    pub fn claim_beside(&mut self, wanted: &str, is_taken_elsewhere: impl Fn(&str) -> bool) -> String {
        let mut name = wanted.to_owned();
        while is_taken_elsewhere(&name) || !self.take(&name) {
            let attempts = self.attempts.entry(wanted.to_owned()).or_insert(1);
            *attempts += 1;
            name = format!("{wanted}_{attempts}");
        }
        name
    }
}

/// Two names must not become one when they are written.
fn possible(name: &str) -> String {
    if name.is_empty() { "_".to_owned() } else { name.replace('`', "_") }
}

pub(super) fn name_fields(fields: &mut [Field], is_inherited: impl Fn(&str) -> bool) {
    let mut taken = Names::default();
    let mut by_precedence: Vec<&mut Field> = fields.iter_mut().collect();
    by_precedence.sort_by_key(|field| field.role);
    by_precedence.retain_mut(|field| {
        field.name = possible(field.wanted);
        is_inherited(&field.name) || !taken.take(&field.name)
    });
    for field in by_precedence {
        let suffix = if matches!(field.role, Role::Attribute(_)) { "_attribute" } else { "" };
        field.name = taken.claim_beside(&format!("{}{suffix}", field.name), &is_inherited);
    }
}

/// Gives the names that are taken in each package, at the index of its first document.
pub(super) fn name_declarations(declarations: &mut Declarations, written: &[Id], schemas: &Schemas) -> Vec<Names> {
    let mut taken = vec![Names::reserving(PREDECLARED); schemas.all.len()];
    let mut demand: FxHashMap<(usize, String), usize> = FxHashMap::default();
    let mut pending: Vec<(Id, usize)> =
        written.iter().map(|&id| (id, schemas.all[declarations[id].schema].package)).collect();
    for &(id, package) in &pending {
        declarations[id].name = possible(&declarations[id].name);
        if matches!(declarations[id].origin, Origin::Local(_)) {
            *demand.entry((package, declarations[id].name.clone())).or_default() += 1;
        }
    }
    // The others stay in the order in which they were made, which is after their owners.
    pending.sort_by_key(|&(id, _)| declarations[id].origin.min(Origin::Local(0)));
    pending.retain(|&(id, package)| {
        let name = &declarations[id].name;
        let may_keep = match declarations[id].origin {
            Origin::Local(_) => demand[&(package, name.clone())] == 1,
            origin => origin < Origin::Original,
        };
        !(may_keep && taken[package].take(name))
    });
    for (id, package) in pending {
        let name = &declarations[id].name;
        let within = |owner: Id| {
            let prefix = &declarations[owner].name;
            possible(&format!("{}_{name}", &prefix[..prefix.floor_char_boundary(LONGEST_PREFIX)]))
        };
        let wanted = match declarations[id].origin {
            Origin::Type => format!("{name}_type"),
            Origin::Element => format!("{name}_element"),
            Origin::Group => format!("{name}_group"),
            Origin::AttributeGroup => format!("{name}_attributes"),
            Origin::Attribute => format!("{name}_attribute"),
            Origin::Original => format!("{name}_original"),
            Origin::Case(owner) if taken[package].contains(&within(owner)) => format!("{}_case", within(owner)),
            Origin::Local(owner) | Origin::Part(owner) | Origin::Case(owner) => within(owner),
        };
        declarations[id].name = taken[package].claim(&wanted);
    }
    taken
}
