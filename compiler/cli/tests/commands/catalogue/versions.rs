//! A stored version never changes, and a later one stands in for it.

use super::{PLANT, found, library, with_plant};
use crate::sandbox::Sandbox;

#[test]
fn a_stored_version_is_kept_whatever_is_added() {
    let sandbox = with_plant();
    sandbox.write("m.comp", PLANT.replace("{ litres", "{ // in all\n  litres"));
    assert!(found(&sandbox, "add m.comp").is_empty());
    sandbox.write("m.comp", format!("{}\ntype New {{ }}", PLANT.replace("= 1;", "= 2;")));
    library(&sandbox, "add m.comp").says(1, "`plant.Pump` 1.2 is stored already");
    sandbox.write("m.comp", PLANT.replace("= 1;", "= 2;").replace("1.2", "1.3"));
    library(&sandbox, "add m.comp")
        .says(1, "`plant.HandPump` 1.0 is stored already, and differs from this or in what it uses");
    sandbox.write("m.comp", PLANT.replace("1.2", "one"));
    library(&sandbox, "add m.comp").says(1, "`one` is no version");
    assert_eq!(found(&sandbox, "list").len(), 7);
}

#[test]
fn a_version_of_the_same_major_number_must_stand_in_for_the_last() {
    const OLD: &str =
        "interface I { param n: int(0..9) = 1; in a: int(0..9); out b: int(0..9); optional in c; port p: R[1..3]; }";
    let text = |version: &str, declaration: &str| format!("role R {{ in x; }}\n@version(\"{version}\") {declaration}");
    let cases = [
        (OLD, "a: int(0..9)", "a: float", ""),
        (OLD, "b: int(0..9)", "b: int(1..2)", ""),
        (OLD, "[1..3];", "[0..*]; optional out d; port q: R[0..1]; param m: int = 0;", ""),
        (OLD, "a: int(0..9)", "a: int(1..9)", "the input `a` takes less"),
        (OLD, "b: int(0..9)", "b: int", "the output `b` sends more"),
        (OLD, "in a: int(0..9);", "", "the port `a` is gone"),
        (OLD, "optional in c", "in c", "the port `c` is now required"),
        (OLD, "in c;", "in c; out d;", "the new port `d` is required"),
        (OLD, "[1..3]", "[1..2]", "the size of `p`"),
        (OLD, "p: R", "p: ~R", "the input `p.x` is gone"),
        (OLD, "= 1;", "= 1; param m: int;", "the new parameter `m` has no default"),
        (OLD, " = 1;", ";", "has lost its default"),
        (OLD, "n: int(0..9)", "n: int(1..9)", "the parameter `n` has changed"),
        (OLD, "= 1;", "= 1; require n > 0;", "the new requirement `n>0`"),
        ("type T { a: int }", "int", "int, b: int = 0", ""),
        ("type T { a: int }", "int", "float", "the field `a` has changed"),
        ("enum E { a }", "{ a", "{ a, b", "other values"),
        ("role Q { in x; }", "in x;", "in x; out y;", "the new event `y` needs a partner"),
    ];
    for (old, from, to, complaint) in cases {
        let sandbox = Sandbox::with_model(&text("1.0", old));
        let new = old.replace(from, to);
        library(&sandbox, "add m.comp").says(0, "");
        sandbox.write("m.comp", text("1.1", &new));
        library(&sandbox, "add m.comp").says(i32::from(!complaint.is_empty()), complaint);
        sandbox.write("m.comp", text("2", &new));
        assert_eq!(found(&sandbox, "add m.comp").len(), 1);
    }
}

#[test]
fn a_version_that_is_added_late_must_give_way_to_the_next() {
    let sandbox = Sandbox::with_model("@version(\"1.10\") interface I { in a; }");
    library(&sandbox, "add m.comp").says(0, "");
    sandbox.write("m.comp", "@version(\"1.9\") interface I { in a; optional in b; }");
    library(&sandbox, "add m.comp").says(1, "1.10 cannot stand in for 1.9");
}
