//! Folders as dependencies, and what names mean across projects.

use super::*;

fn with_plant(dependencies: &str, model: &str) -> Sandbox {
    let sandbox = farm(dependencies, model);
    sandbox.write("plant/plant.comp", plant("1"));
    sandbox
}

#[test]
fn a_package_goes_by_its_own_name_and_by_the_key() {
    for package in ["plant", "water", "water.plant"] {
        let sandbox = with_plant("water = { path = '../plant' }", &FARM.replace("plant", package));
        assert_eq!(litres(&sandbox, "farm"), [1.0; 2]);
        assert!(!sandbox.path("farm/comp.lock").exists());
    }
}

#[test]
fn the_key_stands_for_the_start_that_all_packages_share() {
    let sandbox = farm("p = { path = '../plant' }", &FARM.replace("plant", "p.parts"));
    sandbox.write("plant/parts.comp", plant("1").replace("plant", "org.plant.parts"));
    sandbox.write("plant/units.comp", "package org.plant.units;");
    assert_eq!(litres(&sandbox, "farm"), [1.0; 2]);
}

#[test]
fn an_own_package_comes_first_but_not_inside_the_dependency() {
    let sandbox = with_plant("theirs = { path = '../plant' }", &FARM.replace("plant", "theirs"));
    sandbox.write("farm/own.comp", plant("5").replace("litres: float }", "litres: float, more: int }"));
    assert_eq!(litres(&sandbox, "farm"), [1.0; 2]);
    round_trip(&sandbox);
    assert_eq!(litres(&sandbox, "copy"), [1.0; 2]);
    sandbox.write("farm/main.comp", FARM);
    assert_eq!(litres(&sandbox, "farm"), [5.0; 2]);
}

#[test]
fn a_dependency_has_its_own_dependencies_and_no_others() {
    let model = "use well.Well; use plant.Tank;
        component Farm { part well: Well; part tank: Tank; connect well.water -> tank.water; }";
    let sandbox = with_plant("plant = { path = '../plant' }\nwell = { path = '../well' }", model);
    sandbox.write("newer/plant.comp", plant("2"));
    sandbox.write(
        "well/well.comp",
        "package well; component Well { out water: plant.Load; part p: plant.Pump; connect p.water -> this.water; }",
    );
    run(&sandbox, "check farm").says(1, "well.comp:1");
    depend(&sandbox, "well", "source = { path = '../newer' }");
    assert_eq!(litres(&sandbox, "farm"), [2.0; 2]);
    round_trip(&sandbox);
    assert_eq!(litres(&sandbox, "copy"), [2.0; 2]);

    depend(&sandbox, "farm", "well = { path = '../well' }");
    run(&sandbox, "check farm").says(1, "add that to the `[dependencies]`");
}

#[test]
fn a_generator_feeds_a_type_that_the_project_cannot_name() {
    let model = "component Farm { in water: well.Flow; part tank: well.Basin; connect this.water -> tank.water; }
        experiment Trial for Farm { generate water = well.flow() after 1; until = 3; }";
    let sandbox = with_plant("well = { path = '../well' }", model);
    depend(&sandbox, "well", "plant = { path = '../plant' }");
    sandbox.write(
        "well/well.comp",
        "package well; type Flow = plant.Load; fn flow() -> Flow { return plant.Load(litres = 4); }
        component Basin { in water: Flow; part tank: plant.Tank; connect this.water -> tank.water; }",
    );
    let study = run(&sandbox, "run farm --replications 2 --format json").document(0);
    assert_eq!(study["points"][0]["stats"]["tank.tank.litres"]["mean"], 4.0);
}

#[test]
fn a_cycle_is_refused_with_its_way() {
    let sandbox = with_plant("plant = { path = '../plant' }", FARM);
    depend(&sandbox, "plant", "back = { path = '../farm' }");
    let check = run(&sandbox, "check farm");
    check.says(2, "depends on itself, by way of plant -> back");
    check.says(2, "through line 2 of");
}

#[test]
fn fmt_and_check_pass_by_a_dependency_inside_the_project() {
    let sandbox = farm("plant = { path = 'vendor' }", FARM);
    sandbox.write("farm/vendor/plant.comp", plant("1"));
    run(&sandbox, "check farm").says(2, "`vendor` is part of this project");
    sandbox.write("farm/vendor/comp.toml", "");
    sandbox.write("farm/vendor/draft.comp", "component {");
    assert_eq!(run(&sandbox, "check . --format json").document(0)["files"], 1);
    assert_eq!(run(&sandbox, "fmt farm").out, "formatted farm/main.comp\n");
    assert_eq!(sandbox.read("farm/vendor/plant.comp"), plant("1"));
    assert_eq!(litres(&sandbox, "farm"), [1.0; 2]);
    run(&sandbox, "fmt farm/vendor").says(1, "draft.comp");
}

#[test]
fn a_stored_project_brings_its_dependencies_along_but_does_not_list_them() {
    let sandbox = with_plant("p = { path = '../plant' }", &format!("package farm;\n{}", FARM.replace("plant", "p")));
    let added = run(&sandbox, "library add farm --format json").document(0);
    assert_eq!(added["results"], serde_json::json!([{"name": "farm.Farm", "version": "1.0"}]));
    remove(&sandbox, "plant");
    depend(&sandbox, "user", "f = { library = 'Farm', version = '1' }");
    sandbox.write("user/main.comp", "");
    assert_eq!(litres(&sandbox, "user --top f.Farm"), [1.0; 2]);
}

#[test]
fn what_is_inherited_keeps_the_names_of_its_own_project() {
    let model = "component Pump extends well.Well { }
        component Farm { part pump: Pump; part tank: well.Basin; connect pump.water -> tank.water; }";
    let sandbox = with_plant("well = { path = '../well' }", model);
    depend(&sandbox, "well", "inner = { path = '../plant' }");
    sandbox.write(
        "well/well.comp",
        "package well; component Basin extends inner.Tank { }
        component Well { out water: inner.Load; model { start { emit water(inner.Load(litres = inner.twice(3))); } } }",
    );
    assert_eq!(litres(&sandbox, "farm"), [6.0; 2]);
    round_trip(&sandbox);
    assert_eq!(litres(&sandbox, "copy"), [6.0; 2]);
}
