//! Which queries run again after an edit. The editor's speed rests on these staying few.

use compsim_check::{Database, File, Item};
use compsim_elaborate::check_files;
use salsa::plumbing::FromId;
use salsa::{Database as _, DatabaseKeyIndex};
use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

const ROLES: &str = "
package plant;
type Job { id: int }
role Feed { out job: Job; in ready; }
role Alarm { out ring; }
fn next(id: int) -> int { return id + 1; }
";

const PARTS: &str = "
package plant;
component Feeder {
  model {
    var made: int;
    on ready { made = next(made); emit job(Job(id = made)) after 1; }
    in ready;
    out job: Job;
  }
  param spare: int = 2;
  port feed: Feed[1..spare];
}
component Press {
  port feed: ~Feed;
  model { in job: Job; out ready; start { emit ready; } on job(job) { emit ready after 2; } }
}
component Bell { port alarm: Alarm; model { out ring; } }
component Ear { port alarm: ~Alarm; model { in ring; } }
component Line { part feeder: Feeder; part press: Press; connect feeder.feed <-> press.feed; }
component Watch { part bell: Bell; part ear: Ear; connect bell.alarm <-> ear.alarm; }
component Plant { part line: Line; part watch: Watch; }
";

/// The queries that check an item. The others only find it, or gather what these have found.
const CHECKS: [&str; 9] = [
    "signature",
    "contract",
    "model_ports",
    "structure",
    "behaviour",
    "function_body",
    "declared_events",
    "declared_fields",
    "instance_diagnostics",
];

struct Project {
    db: Database,
    files: Vec<File>,
    executed: Arc<Mutex<Vec<DatabaseKeyIndex>>>,
}

impl Project {
    fn checked() -> Project {
        let executed = Arc::new(Mutex::new(Vec::new()));
        let log = executed.clone();
        let mut db = Database::observed(move |query| log.lock().unwrap().push(query));
        let files = db.add_files([("roles.comp", ROLES), ("parts.comp", PARTS)].map(|(a, b)| (a.into(), b.into())));
        let project = Project { db, files, executed };
        assert_eq!(project.codes(), [""; 0]);
        project
    }

    fn codes(&self) -> Vec<&'static str> {
        check_files(&self.db, &self.files, None).iter().map(|diagnostic| diagnostic.code.name()).collect()
    }

    /// Makes an edit and checks again. Gives the codes, and each check that ran as `Item.query`.
    fn edit(&mut self, old: &str, new: &str) -> (Vec<&'static str>, BTreeSet<String>) {
        let file = *self.files.iter().find(|file| file.text(&self.db).contains(old)).unwrap();
        let text = file.text(&self.db).replacen(old, new, 1);
        self.db.edit(file, text);
        self.executed.lock().unwrap().clear();
        let codes = self.codes();
        let executed = std::mem::take(&mut *self.executed.lock().unwrap());
        let named = executed.into_iter().map(|key| (self.db.ingredient_debug_name(key.ingredient_index()), key));
        let checks = named.filter(|(query, _)| CHECKS.contains(&&**query));
        (
            codes,
            checks.map(|(query, key)| format!("{}.{query}", Item::from_id(key.key_index()).name(&self.db))).collect(),
        )
    }
}

fn items(checks: &BTreeSet<String>) -> Vec<&str> {
    let names: BTreeSet<&str> = checks.iter().map(|check| check.split_once('.').unwrap().0).collect();
    names.into_iter().collect()
}

#[test]
fn an_edit_to_a_models_body_rechecks_no_other_component() {
    // The handler stands before the model's ports and the component's parameters, so the edit moves them all.
    let (codes, checks) = Project::checked().edit("after 1; }", "after 1.5; }\n    stat idle: counter;");
    assert_eq!(codes, [""; 0]);
    assert_eq!(items(&checks), ["Feeder"]);
    assert!(checks.contains("Feeder.behaviour") && !checks.contains("Feeder.instance_diagnostics"), "{checks:?}");
}

#[test]
fn nor_does_an_error_in_it() {
    let (codes, checks) = Project::checked().edit("made = next(made)", "made = nxet(made)");
    assert_eq!(codes, ["unknown-name"]);
    assert_eq!(items(&checks), ["Feeder"]);
}

#[test]
fn an_edit_to_a_role_rechecks_only_its_users() {
    let (codes, checks) = Project::checked().edit("out ring;", "out ring; out buzz;");
    assert_eq!(codes, ["unbound-port", "unbound-port"]);
    assert_eq!(items(&checks), ["Alarm", "Bell", "Ear", "Plant", "Watch"]);
    // The plant holds instances of the users, but its own text says nothing of the role.
    let of_plant: Vec<_> = checks.iter().filter(|check| check.starts_with("Plant.")).collect();
    assert_eq!(of_plant, ["Plant.instance_diagnostics"]);
    assert!(checks.iter().all(|check| !check.ends_with(".behaviour")), "{checks:?}");
}

#[test]
fn an_edit_to_a_functions_body_does_not_recheck_its_callers() {
    let (codes, checks) = Project::checked().edit("id + 1", "id + 2 * 3");
    assert_eq!(codes, [""; 0]);
    assert_eq!(checks, BTreeSet::from(["next.function_body".to_owned()]));
}

#[test]
fn moving_items_rechecks_nothing() {
    let (codes, checks) = Project::checked().edit("component Feeder", "// The first station.\n\ncomponent Feeder");
    assert_eq!((codes, checks), (Vec::new(), BTreeSet::new()));
}

#[test]
fn a_new_declaration_is_the_only_one_checked() {
    let (codes, checks) = Project::checked().edit("role Alarm", "role Spare { in part; }\nrole Alarm");
    assert_eq!(codes, [""; 0]);
    assert_eq!(items(&checks), ["Spare"]);
}
