//! Library entries as dependencies, the lock file, and several versions side by side.

use super::*;
use compsim_project::Disk;

const PUMP: &str = "pump = { library = 'plant.Pump', version = '1' }";
const TWO: &str = "old = { library = 'plant.Pump', version = '=1.0' }\nnew = { library = 'Pump', version = '2' }";

fn with_versions(dependencies: &str, model: &str, versions: &[&str]) -> Sandbox {
    let sandbox = farm(dependencies, model);
    versions.iter().for_each(|version| store(&sandbox, &plant(version)));
    sandbox
}

#[test]
fn the_lock_keeps_a_version_until_an_update_or_a_new_requirement() {
    let sandbox = with_versions(PUMP, FARM, &["1", "1.2", "2"]);
    assert_eq!(litres(&sandbox, "farm"), [1.2; 2]);
    assert!(sandbox.read("farm/comp.lock").contains("resolved = \"plant.Pump 1.2\""));
    store(&sandbox, &plant("1.5"));
    remove(&sandbox, "cache");
    assert_eq!(litres(&sandbox, "farm"), [1.2; 2]);

    let update = run(&sandbox, "update --project farm");
    assert_eq!(update.out, "library plant.Pump at ^1 is plant.Pump 1.5, and was plant.Pump 1.2\n");
    assert_eq!(litres(&sandbox, "farm"), [1.5; 2]);
    depend(&sandbox, "farm", &PUMP.replace("'1'", "'>=1.2'"));
    assert_eq!(litres(&sandbox, "farm"), [2.0; 2]);
    assert_eq!(sandbox.read("farm/comp.lock").matches("[[dependency]]").count(), 1);
}

#[test]
fn an_update_of_one_key_leaves_the_others() {
    let sandbox = with_versions(&TWO.replace("=1.0", "1"), BOTH, &["1", "2"]);
    assert_eq!(litres(&sandbox, "farm"), [1.0, 2.0]);
    store(&sandbox, &plant("1.5"));
    store(&sandbox, &plant("2.5"));
    run(&sandbox, "update new --project farm").says(0, "");
    assert_eq!(litres(&sandbox, "farm"), [1.0, 2.5]);
    run(&sandbox, "update nwe --project farm").says(2, "it has `new` and `old`");
}

#[test]
fn the_cache_serves_without_the_library_and_mends_itself() {
    let sandbox = with_versions(PUMP, FARM, &["1"]);
    let children: Vec<_> = (0..6).map(|_| command(&sandbox, "check farm")).collect();
    let children: Vec<_> = children.into_iter().map(|check| std::thread::spawn(|| finish(check))).collect();
    children.into_iter().for_each(|check| check.join().unwrap().says(0, ""));

    let cached: Vec<_> =
        compsim_project::source_files(&Disk, &sandbox.path("cache/compsim/dependencies"), true).collect();
    assert_eq!(cached.len(), 1);
    std::fs::write(&cached[0], plant("7")).unwrap();
    assert_eq!(litres(&sandbox, "farm"), [1.0; 2]);
    std::fs::remove_file(sandbox.path("library.db")).unwrap();
    assert_eq!(litres(&sandbox, "farm"), [1.0; 2]);
}

#[test]
fn other_files_under_a_locked_version_are_refused() {
    let sandbox = with_versions(PUMP, FARM, &["1"]);
    run(&sandbox, "check farm").says(0, "");
    remove(&sandbox, "cache");
    std::fs::remove_file(sandbox.path("library.db")).unwrap();
    store(&sandbox, &plant("1.5"));
    run(&sandbox, "check farm").says(2, "has no version 1.0 of `plant.Pump`, which `comp.lock` names");
    store(&sandbox, &plant("1").replace("litres = 1", "litres = 9"));
    run(&sandbox, "check farm").says(2, "run `compsim update pump`");
}

#[test]
fn what_is_missing_is_named() {
    let sandbox = farm(PUMP, FARM);
    run(&sandbox, "run farm").says(2, "library.db` to take `plant.Pump` from");
    store(&sandbox, &plant("2"));
    store(&sandbox, &plant("3.1"));
    run(&sandbox, "run farm").says(2, "no version of `plant.Pump` meets `^1`; the library has 2.0, 3.1");
    depend(&sandbox, "farm", &PUMP.replace("Pump", "Pomp"));
    run(&sandbox, "run farm").says(2, "did you mean `plant.Pump`?");
    depend(&sandbox, "farm", "pump = { library = 'Pump', version = '2', from = 'ours.db' }");
    run(&sandbox, "run farm").says(2, "ours.db` to take");
    assert!(!sandbox.path("farm/comp.lock").exists());
    std::fs::rename(sandbox.path("library.db"), sandbox.path("farm/ours.db")).unwrap();
    assert_eq!(litres(&sandbox, "farm"), [2.0; 2]);
}

#[test]
fn two_versions_share_a_record_only_while_its_code_is_the_same() {
    let sandbox = with_versions(TWO, BOTH, &["1"]);
    store(&sandbox, &plant("2").replace("{ litres: float }", "{\n  litres: float // Only the layout differs.\n}"));
    assert_eq!(litres(&sandbox, "farm"), [1.0, 2.0]);

    let other = plant("3").replace("type Load { litres: float", "@version(\"2\") type Load { litres: float(0..9)");
    store(&sandbox, &other.replace("component Tank", "@version(\"2\") component Tank"));
    depend(&sandbox, "farm", &TWO.replace("'2'", "'3'"));
    let check = run(&sandbox, "check farm");
    check.says(1, "incompatible-ports");
    check.says(1, "`Load` comes in versions that differ: `new.Load` and `old.Load`");
}

#[test]
fn a_record_is_not_shared_if_what_it_uses_differs() {
    let sandbox = farm("old = { path = '../old' }\nnew = { path = '../new' }", BOTH);
    for (folder, usual) in [("old", 1), ("new", 2)] {
        let text = plant("1").replace("litres: float }", "litres: float = USUAL }");
        sandbox.write(&format!("{folder}/plant.comp"), format!("{text}const USUAL: float = {usual};"));
    }
    run(&sandbox, "check farm").says(1, "incompatible-ports");
}

#[test]
fn the_plain_name_of_two_versions_is_refused_with_their_keys() {
    for model in [FARM, "component Farm { part pump: plant.Pump; }"] {
        let sandbox = with_versions(TWO, model, &["1", "2"]);
        run(&sandbox, "check farm").says(1, "name one by its key in `comp.toml`: `new` or `old`");
    }
}

#[test]
fn two_versions_go_through_fmt_xml_and_a_simulator() {
    let sandbox = with_versions(TWO, BOTH, &["1", "2"]);
    run(&sandbox, "fmt farm").says(0, "");
    round_trip(&sandbox);
    for line in ["export farm --flat -o flat", "import flat -o network", "build farm -o simulator"] {
        run(&sandbox, line).says(0, "");
    }
    remove(&sandbox, "cache");
    remove(&sandbox, "farm");
    std::fs::remove_file(sandbox.path("library.db")).unwrap();
    assert_eq!(litres(&sandbox, "copy"), [1.0, 2.0]);
    assert_eq!(litres(&sandbox, "network"), [1.0, 2.0]);
    #[cfg(unix)]
    assert_eq!(litres_in(&sandbox.shell("./simulator --format json").document(0)), [1.0, 2.0]);
}

#[test]
fn an_entry_without_a_package_goes_by_the_key() {
    let sandbox = farm(&TWO.replace("plant.", ""), &BOTH.replace("old.plant", "old"));
    ["1", "2"].iter().for_each(|version| store(&sandbox, &plant(version).replace("package plant;", "")));
    assert_eq!(litres(&sandbox, "farm"), [1.0, 2.0]);
    round_trip(&sandbox);
    assert_eq!(litres(&sandbox, "copy"), [1.0, 2.0]);
}

/// `Pump` implements `Source`.
fn with_interface(version: &str) -> String {
    let text = plant(version).replace("component Pump { out water: Load;", "component Pump implements Source {");
    text + "interface Source { out water: Load; }\n"
}

#[test]
fn two_versions_of_an_implementation_can_be_compared() {
    let model = "use new.*;
        component Farm { part pump: Source; part tank: Tank; connect pump.water -> tank.water; }
        experiment Upgrade for Farm { compare pump = old.plant.Pump, new.Pump; replications = 2; }";
    let sandbox = farm(TWO, model);
    ["1", "2"].iter().for_each(|version| store(&sandbox, &with_interface(version)));
    assert_eq!(litres(&sandbox, "farm --top Farm --use pump=old.Pump"), [1.0; 2]);
    run(&sandbox, "export farm --flat --top Farm --use pump=old.plant.Pump -o flat").says(0, "");
    round_trip(&sandbox);
    for project in ["farm", "copy"] {
        let study = run(&sandbox, &format!("run {project} --format json")).document(0);
        assert_eq!([0, 1].map(|point| study["points"][point]["stats"]["tank.litres"]["mean"].clone()), [1.0, 2.0]);
    }
}

#[test]
fn a_composite_keeps_the_implementation_of_its_own_version() {
    let sandbox = farm("old = { path = '../1' }\nnew = { path = '../2' }", &BOTH.replace("Pump", "Well"));
    for version in ["1", "2"] {
        let well = "component Well { out water: Load; part source: Source; connect source.water -> this.water; }";
        sandbox.write(&format!("{version}/plant.comp"), with_interface(version) + well);
    }
    assert_eq!(litres(&sandbox, "farm"), [1.0, 2.0]);
}

#[test]
fn an_entry_implements_the_interface_of_another() {
    let model = "use plant.*;
        component Farm { part pump: Source using mill.Mill; part tank: Tank; connect pump.water -> tank.water; }";
    let lines = "source = { library = 'Source', version = '1' }\nmill = { library = 'Mill', version = '1' }";
    let sandbox = farm(lines, model);
    store(&sandbox, &with_interface("1"));
    let mill = "component Mill implements plant.Source { model { start { emit water(plant.Load(litres = 8)); } } }";
    sandbox.write("stored/mill.comp", format!("package wind;\n{mill}"));
    store(&sandbox, &with_interface("1"));
    assert_eq!(litres(&sandbox, "farm"), [8.0; 2]);
    round_trip(&sandbox);
    assert_eq!(litres(&sandbox, "copy"), [8.0; 2]);
}
