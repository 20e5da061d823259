//! Dependencies in `comp.toml`. What needs git is in `with_tools`.

mod folders;
mod manifests;
mod versions;
mod with_tools;

use crate::sandbox::{Finished, Sandbox, finish};
use compsim_project::Disk;
use serde_json::Value as Json;
use std::process::Command;

/// Its pump delivers as many litres as its version says.
fn plant(version: &str) -> String {
    format!(
        "package plant;
/// What a pump delivers.
type Load {{ litres: float }}
fn twice(x: float) -> float {{ return 2 * x; }}
@version(\"{version}\")
component Pump {{ out water: Load; model {{ start {{ emit water(Load(litres = {version})); }} }} }}
component Tank {{ in water: Load; model {{ stat litres: tally; on water(load) {{ litres.record(load.litres); }} }} }}
"
    )
}

const FARM: &str = "use plant.{Pump, Tank};
component Farm { part pump: Pump; part tank: Tank; connect pump.water -> tank.water; }";

/// Its keys `old` and `new` are two versions of `plant`.
const BOTH: &str = "use old.Pump as OldPump;
use new.{Load, Pump};
use old.plant.Tank;
const SPARE: Load = old.Load(litres = new.twice(1));
component Farm {
  part old: OldPump;
  part new: new.Pump;
  part tank: Tank;
  connect old.water -> tank.water;
  connect new.water -> tank.water;
}";

/// The project `farm`.
fn farm(dependencies: &str, model: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    depend(&sandbox, "farm", dependencies);
    sandbox.write("farm/main.comp", model);
    sandbox
}

fn depend(sandbox: &Sandbox, project: &str, dependencies: &str) {
    sandbox.write(&format!("{project}/comp.toml"), format!("[dependencies]\n{dependencies}\n"));
}

/// With a cache and a library of the sandbox's own.
fn command(sandbox: &Sandbox, line: &str) -> Command {
    let mut command = sandbox.command(line);
    command.env("XDG_CACHE_HOME", sandbox.path("cache")).env("COMPSIM_LIBRARY", sandbox.path("library.db"));
    command
}

fn run(sandbox: &Sandbox, line: &str) -> Finished {
    finish(command(sandbox, line))
}

#[track_caller]
fn store(sandbox: &Sandbox, text: &str) {
    sandbox.write("stored/plant.comp", text);
    run(sandbox, "library add stored").says(0, "");
}

/// The least and the most that the tank has got.
#[track_caller]
fn litres(sandbox: &Sandbox, model: &str) -> [f64; 2] {
    litres_in(&run(sandbox, &format!("run {model} --format json")).document(0))
}

#[track_caller]
fn litres_in(document: &Json) -> [f64; 2] {
    ["min", "max"].map(|figure| document["stats"]["tank.litres"][figure].as_f64().unwrap())
}

fn remove(sandbox: &Sandbox, folder: &str) {
    std::fs::remove_dir_all(sandbox.path(folder)).unwrap();
}

/// Exports `farm`, imports it as `copy`, and expects the same documents from that.
#[track_caller]
fn round_trip(sandbox: &Sandbox) {
    for line in ["export farm -o xml", "import xml -o copy", "export copy -o again"] {
        run(sandbox, line).says(0, "");
    }
    for path in compsim_project::files_below(&Disk, &sandbox.path("xml"), &["xml", "xsd", "scxml"], true) {
        let name = path.strip_prefix(sandbox.path("xml")).unwrap().display();
        assert_eq!(sandbox.read(&format!("xml/{name}")), sandbox.read(&format!("again/{name}")), "{name}");
    }
}
