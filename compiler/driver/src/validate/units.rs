//! A network cut into the units that the layer `reference` compares, with their attributes.

use super::ValidationOptions;
use compsim_check::{Code, Db, Item, Wish, are_related, behaviour, signature, variable_concepts};
use compsim_elaborate::Simulation;
use compsim_ir::{VariableId, Verified};
use compsim_limits::Limits;
use compsim_project::Refusal;
use compsim_reference::{Composition, Partners, Unit};
use compsim_runtime::network::InstanceId;
use indexmap::IndexMap;
use std::collections::HashSet;

/// A variable or a parameter: its name and its concepts.
type Attribute<'a> = (&'a str, Vec<Item>);

pub struct Side<'a> {
    pub composition: Composition<'a>,
    /// For each unit.
    attributes: Vec<Vec<Attribute<'a>>>,
}

impl<'a> Side<'a> {
    pub fn new(
        db: &dyn Db,
        simulation: &'a Simulation,
        program: &'a Verified,
        limits: Limits,
        options: &ValidationOptions,
    ) -> Result<Side<'a>, Refusal> {
        let network = &simulation.network;
        // The parts of the domain come first, so that both sides number their units alike even if one part is empty.
        let mut members: IndexMap<String, Vec<InstanceId>> = IndexMap::new();
        let listed: HashSet<&str> = simulation.parts_of_domain.iter().map(String::as_str).collect();
        let outermost = |path: &str| {
            let mut prefixes = path.match_indices('.').map(|(dot, _)| &path[..dot]);
            prefixes.find(|prefix| listed.contains(prefix)).unwrap_or(path).to_owned()
        };
        members.extend(simulation.parts_of_domain.iter().map(|path| (outermost(path), Vec::new())));
        for instance in (0..network.instances.len()).map(InstanceId::new) {
            members.entry(outermost(&simulation.hierarchy.path(instance))).or_default().push(instance);
        }
        let mut units = IndexMap::new();
        let mut attributes = Vec::new();
        for (path, members) in members {
            let mut found = Vec::new();
            for &instance in &members {
                let component = simulation.details[instance.index()].kind.item;
                let model = network.instances[instance.index()].model;
                let own = behaviour(db, component).value.variables.iter().map(|(name, _)| name);
                let declared =
                    own.chain(signature(db, component).value.parameters.iter().map(|parameter| &parameter.name));
                for (index, slot) in program.models[model.index()].variables.iter().enumerate() {
                    if declared.clone().any(|name| *name == slot.name) {
                        let attribute = (slot.name.as_str(), variable_concepts(db, component, &slot.name));
                        found.push(((instance, VariableId::new(index)), attribute));
                    }
                }
            }
            let (places, names) = found.into_iter().unzip();
            attributes.push(names);
            units.insert(
                path.clone(),
                Unit { path, members, attributes: places, samples: Vec::new(), waits: Vec::new() },
            );
        }
        for (flag, given) in [("samples", &options.samples), ("waits", &options.waits)] {
            for (path, numbers) in given {
                let error = |code, message: String| Wish::flag(flag, path, "…").origin.error(code, message);
                let Some(unit) = units.get_mut(path) else {
                    let unknown = error(Code::UnknownName, format!("`{path}` is no part that is compared"));
                    return Err(Refusal(Box::new(unknown.suggest(path, units.keys()))));
                };
                if flag == "samples" {
                    unit.samples = numbers.clone();
                } else {
                    let ticks =
                        numbers.iter().map(|&wait| program.resolution.ticks_of_float(wait).ok().filter(|&it| it >= 0));
                    let negative = || Refusal(Box::new(error(Code::Usage, "a wait cannot be negative".to_owned())));
                    unit.waits = ticks.collect::<Option<_>>().ok_or_else(negative)?;
                }
            }
        }
        Ok(Side {
            composition: Composition { program, network, limits, units: units.into_values().collect() },
            attributes,
        })
    }

    /// Attributes are related if they have one name, or concepts that are.
    pub fn partners(&self, db: &dyn Db, perfect: &Side) -> Partners {
        let is_related = |(name, concepts): &Attribute, (other_name, others): &Attribute| {
            name == other_name
                || concepts.iter().any(|&concept| others.iter().any(|&other| are_related(db, concept, other)))
        };
        let of_unit = |(own, others): (&Vec<Attribute>, &Vec<Attribute>)| {
            own.iter().map(|it| (0..others.len()).filter(|&other| is_related(it, &others[other])).collect()).collect()
        };
        self.attributes.iter().zip(&perfect.attributes).map(of_unit).collect()
    }
}
