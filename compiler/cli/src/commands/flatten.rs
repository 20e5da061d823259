//! `compsim flatten`

use super::{port_name, qualified};
use crate::arguments::{Flatten, Format};
use crate::model;
use crate::output::{Output, Refusal, counted};
use compsim_elaborate::Simulation;
use compsim_runtime::network::InstanceId;
use compsim_runtime::value::Value;
use serde_json::{Value as Json, json};

struct Coupling {
    from: usize,
    output: String,
    to: usize,
    input: String,
}

pub fn flatten(arguments: &Flatten, output: &mut Output) -> Result<(), Refusal> {
    let sources = model::open(&arguments.model)?;
    let checked = model::check(&sources, &arguments.model.instance, false, output)?;
    let Some(simulation) = checked.and_then(|checked| checked.elaborate(output)) else { return Ok(()) };
    let instances = &simulation.network.instances;
    let paths: Vec<String> =
        (0..instances.len()).map(|index| simulation.hierarchy.path(InstanceId::new(index))).collect();
    let couplings = couplings(&simulation);
    if output.format == Format::Json {
        let listed = couplings
            .iter()
            .map(|c| json!({"from": paths[c.from], "output": c.output, "to": paths[c.to], "input": c.input}));
        let listed: Json = listed.collect();
        output.set("models", paths);
        output.set("couplings", listed);
        return Ok(());
    }
    let mut text = format!("{}\n", counted(paths.len(), "model"));
    for (path, instance) in paths.iter().zip(instances) {
        let name = &simulation.program().models[instance.model.index()].name;
        text += &if path.is_empty() { format!("  {name}\n") } else { format!("  {path}: {name}\n") };
    }
    text += &format!("\n{}\n", counted(couplings.len(), "coupling"));
    for Coupling { from, output, to, input } in &couplings {
        text += &format!("  {} -> {}\n", qualified(&paths[*from], output), qualified(&paths[*to], input));
    }
    output.print(&text);
    Ok(())
}

fn couplings(simulation: &Simulation) -> Vec<Coupling> {
    let (network, models) = (&simulation.network, &simulation.program().models);
    let mut couplings = Vec::new();
    for (from, instance) in network.instances.iter().enumerate() {
        let (model, mut slots) = (&models[instance.model.index()], instance.first_output..);
        for port in &model.outputs {
            let setting = model.settings.iter().position(|&setting| Some(setting) == port.length);
            let length =
                setting.and_then(|setting| Value::word(&network.settings[instance.first_setting as usize + setting]));
            for (element, slot) in length.map_or(0..=0, |length| 1..=length as u32).zip(slots.by_ref()) {
                couplings.extend(network.routes_of(slot).map(|route| {
                    let input =
                        &models[network.instances[route.target.index()].model.index()].inputs[route.input as usize];
                    Coupling {
                        from,
                        output: port_name(&port.name, element),
                        to: route.target.index(),
                        input: port_name(&input.name, route.element),
                    }
                }));
            }
        }
    }
    couplings
}
