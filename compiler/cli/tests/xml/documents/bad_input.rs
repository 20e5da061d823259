//! What is refused, and what is said about it.

use super::{document, reports};
use crate::sandbox::Sandbox;
use compsim_limits::Limits;

/// The one diagnostic of an import that fails and writes nothing.
#[track_caller]
fn refusal(text: impl AsRef<[u8]>) -> String {
    let sandbox = Sandbox::new();
    sandbox.write("d.xml", text);
    sandbox.write("role.xml", document("role", "name='Link'", ""));
    sandbox.write("secret.txt", "hidden");
    let found = reports(&sandbox, "import d.xml -o out", 1);
    assert!(found.len() == 1 && !sandbox.path("out").exists(), "{found:#?}");
    found[0].clone()
}

#[track_caller]
fn in_component(members: &str) -> String {
    refusal(document("component", "name='C'", members))
}

#[test]
fn malformed_xml_has_a_place() {
    assert_eq!(in_component("  <part></port>"), "invalid-xml d.xml:2:9 expected `</part>`, found `</port>`");
    assert_eq!(in_component("<require condition='1 < 2'/>"), "invalid-xml d.xml:2:23 a `<` cannot stand here");
    assert_eq!(refusal("<a>\n<b>"), "invalid-xml d.xml:2:3 the file ends before its elements do");
    assert_eq!(refusal(b"<a>\xc3\xa9\n\xe4</a>"), "invalid-xml d.xml:2:1 this cannot be read as UTF-8");
    assert_eq!(refusal("\n<html/>"), "invalid-xml d.xml:2:1 compsim knows no document that starts with `<html>`");
    assert!(refusal("").contains("holds no XML element"));
}

#[test]
fn what_the_schemas_do_not_know_has_a_place() {
    assert_eq!(in_component(" <prat/>"), "invalid-xml d.xml:2:2 `<component>` cannot hold an element `<prat>`");
    assert_eq!(in_component("<input name='a' typ='int'/>"), "invalid-xml d.xml:2:17 `<input>` has no attribute `typ`");
    assert_eq!(in_component("<input/>"), "invalid-xml d.xml:2:1 `<input>` needs the attribute `name`");
    assert_eq!(in_component("<input name='a' optional='yes'/>"), "invalid-xml d.xml:2:17 `optional` cannot be `yes`");
    assert_eq!(
        in_component("<coupling><to port='a'/></coupling>"),
        "invalid-xml d.xml:2:1 `<coupling>` needs a `<from>`"
    );
    assert_eq!(in_component("words"), "invalid-xml d.xml:1:1 `<component>` cannot hold text");
    assert!(refusal("<role xmlns='urn:compsim' format='2' new=''/>").starts_with("unsupported d.xml:1:27"));
}

#[test]
fn a_dangling_reference_has_a_place() {
    let linked = |target: &str| in_component(&format!("<port name='p' role='Link' href='{target}'/>"));
    assert!(linked("gone.xml").starts_with("dangling-reference d.xml:2:28 cannot read `gone.xml`"));
    assert_eq!(linked("role.xml#Lnk"), "dangling-reference d.xml:2:28 `role.xml` does not declare `Lnk`");
    assert!(linked(".").contains("cannot read"));
    for remote in ["http://example.invalid/role.xml", "file:///role.xml", "/role.xml", "//example.invalid/role.xml"] {
        assert!(linked(remote).ends_with("is not a relative reference, and nothing is fetched"));
    }
    assert_eq!(in_component("<model href='role.xml'/>"), "dangling-reference d.xml:2:8 `role.xml` is not a model");
    assert!(in_component("<part name='p' type='Nothing'/>").starts_with("unknown-name d.xml:2:16"));
    let chart = "<scxml xmlns='http://www.w3.org/2005/07/scxml' version='1.0' datamodel='comp'>\n\
                 <state id='A'><transition target='B'/></state></scxml>";
    assert_eq!(refusal(chart), "dangling-reference d.xml:2:27 no state has the id `B`");
}

#[test]
fn a_mistake_in_code_is_shown_on_its_line() {
    let function =
        |code: &str| refusal(document("module", "", &format!("<function name='f'><code>\n{code}\n</code></function>")));
    assert!(function("let a = 1;\n  let b = c;").starts_with("unknown-name d.xml:4:3"));
    assert!(function("let a = 1;\n\n  let = ;").starts_with("syntax d.xml:5:3"));
}

#[test]
fn text_cannot_become_structure() {
    assert!(in_component("<parameter name='a' type='int' default='1; param b: int = 2'/>").contains("in `default`"));
    assert!(in_component("<parameter name='a' type='int = 1; param b: int'/>").ends_with("is no type"));
    assert!(in_component("<input name='a`; in `b'/>").ends_with("this is no name"));
    for code in ["} fn g() {", "/* "] {
        let module = document("module", "", &format!("<function name='f'><code>{code}</code></function>"));
        assert!(refusal(module).ends_with("the braces or comments of this code do not close"));
    }
    let sandbox = Sandbox::new();
    let notes = "<documentation>a&#13;const A = 1;</documentation><comment place='beside'>b\nconst B = 1;</comment>";
    sandbox.write(
        "d.xml",
        document("module", "", &format!("<constant name='C' expr='1 // c' version='\")'>{notes}</constant>")),
    );
    sandbox.json("import d.xml -o .");
    assert_eq!(compsim_grammar::parse(&sandbox.read("d.comp"), Limits::default()).items.len(), 1);
}

#[test]
fn entities_are_never_fetched_and_are_bounded() {
    let with = |entities: &str, text: &str| {
        refusal(format!(
            "<!DOCTYPE module [{entities}]>{}",
            document("module", "", &format!("<comment>{text}</comment>"))
        ))
    };
    assert!(with("<!ENTITY s SYSTEM 'secret.txt'>", "&s;").ends_with("external entities are never read"));
    let laughs: String = (1..9).map(|n| format!("<!ENTITY e{n} '{}'>", format!("&e{};", n - 1).repeat(10))).collect();
    assert!(with(&format!("<!ENTITY e0 'ha'>{laughs}"), "&e8;").starts_with("limit-exceeded"));
    assert!(
        with(&format!("<!ENTITY e '{}'>", "x".repeat(50_000)), &"&e;".repeat(50_000)).starts_with("limit-exceeded")
    );
    assert!(with("<!ENTITY a '&b;'><!ENTITY b '&a;'>", "&a;").contains("loop"));
    assert!(refusal("<a>".repeat(1_000_000)).ends_with("elements are nested more than 500 deep"));
}

#[test]
fn no_name_leads_out_of_the_folder() {
    let sandbox = Sandbox::new();
    sandbox.write("in/m.comp", "package `../p`; type T { } component `../../up` { model { } } component `/abs` { }");
    sandbox.json("export in/m.comp -o a/b/xml");
    sandbox.write("a/b/xml/m.xml", sandbox.read("a/b/xml/m.xml").replace("name=\"m\"", "name=\"../../m\""));
    sandbox.json("import a/b/xml -o a/b/back");
    let is_inside = |name: &String| ["in/", "a/b/xml/", "a/b/back/"].iter().any(|folder| name.starts_with(folder));
    assert!(super::contents(&sandbox.path("")).keys().all(is_inside));
    assert!(sandbox.read("a/b/back/m.comp").contains("component `../../up`"));
}

#[test]
fn only_force_overwrites() {
    let sandbox = Sandbox::with_model("component Top { model { } }");
    sandbox.write("xml/Top.scxml", "mine");
    sandbox.run("export m.comp -o xml").says(2, "`xml/Top.scxml` already exists");
    assert_eq!(super::contents(&sandbox.path("xml")).into_values().collect::<Vec<_>>(), ["mine"]);
    sandbox.json("export m.comp -o xml --force");
    sandbox.run("import xml -o .").says(2, "--force");
    sandbox.json("import xml -o . --force");
    assert_eq!(sandbox.read("m.comp"), "component Top {\n  model { }\n}\n");
}

#[test]
fn a_wrong_model_is_not_exported_but_is_imported_to_be_mended() {
    let sandbox = Sandbox::with_model("component Top { in lost; }");
    assert!(reports(&sandbox, "export m.comp -o xml", 1)[0].starts_with("unconnected-port"));
    assert!(!sandbox.path("xml").exists());
    sandbox.run("export m.comp --set a=1 -o xml").says(2, "--flat");
    sandbox.write("d.xml", document("component", "name='Top'", "<input name='lost'/>"));
    assert!(reports(&sandbox, "import d.xml -o .", 1)[0].starts_with("unconnected-port d.xml:2:8"));
    assert!(sandbox.read("d.comp").contains("in lost;"));
}
