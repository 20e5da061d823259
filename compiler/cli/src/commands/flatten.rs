//! `compsim flatten`

use super::{port_name, qualified};
use crate::arguments::{Flatten, Format};
use crate::model;
use crate::output::{Output, Refusal, counted};
use compsim_elaborate::{Delivery, Socket};
use compsim_runtime::network::InstanceId;
use serde_json::{Value as Json, json};

pub fn flatten(arguments: &Flatten, output: &mut Output) -> Result<(), Refusal> {
    let sources = model::open(&arguments.model)?;
    let checked = model::check(&sources, &arguments.model.instance, false, output)?;
    let Some(simulation) = checked.and_then(|checked| checked.elaborate(output)) else { return Ok(()) };
    let instances = &simulation.network.instances;
    let paths: Vec<String> =
        (0..instances.len()).map(|index| simulation.hierarchy.path(InstanceId::new(index))).collect();
    let couplings = simulation.couplings();
    let port = |socket: &Socket| port_name(socket.port, socket.element);
    if output.format == Format::Json {
        let listed = couplings.iter().map(|(from, Delivery { to, .. })| {
            json!({"from": paths[from.model], "output": port(from), "to": paths[to.model], "input": port(to)})
        });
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
    for (from, Delivery { to, .. }) in &couplings {
        let [from, to] = [from, to].map(|socket| qualified(&paths[socket.model], &port(socket)));
        text += &format!("  {from} -> {to}\n");
    }
    output.print(&text);
    Ok(())
}
