//! The dialect of the 2006 paper.

use super::{reports, with_folder};
use crate::sandbox::Sandbox;

fn with_change(file: &str, old: &str, new: &str) -> Sandbox {
    let sandbox = with_folder("examples/xml/network");
    assert!(sandbox.read(file).contains(old));
    sandbox.write(file, sandbox.read(file).replace(old, new));
    sandbox
}

#[test]
fn the_network_imports_with_its_gaps() {
    let sandbox = with_folder("examples/xml/network");
    let gaps = reports(&sandbox, "import Network.xml -o out", 0);
    assert!(gaps.len() == 6 && gaps.iter().all(|gap| gap.starts_with("gap ")), "{gaps:#?}");
    assert!(gaps[5].starts_with("gap Network.xml:6:3") && gaps[5].contains("example.net.AddNodes"));
    assert_eq!(reports(&sandbox, "run out/Network.comp", 0).len(), 6);
    let couplings = sandbox.json("flatten out/Network.comp")["couplings"].to_string();
    assert!(couplings.contains(r#"{"from":"node2.protocol","output":"send","to":"trans","input":"fromNodes"}"#));
    insta::assert_snapshot!(sandbox.read("out/Network.comp"));
}

#[test]
fn a_facet_may_stay_open_and_a_receptacle_may_not() {
    let connection =
        r#"<connection fromComponent="trans" fromPort="transport" toComponent="node2" toPort="transport"/>"#;
    let found = reports(&with_change("Network.xml", connection, ""), "import . -o out", 1);
    let errors: Vec<_> = found.iter().filter(|report| !report.starts_with("gap")).collect();
    assert!(matches!(errors[..], [open] if open.starts_with("unconnected-port") && open.contains("node2.transport")));

    let sandbox = with_folder("examples/xml/network");
    sandbox.write(
        "Alone.xml",
        "<component id='Alone'><composition><type name='Transporter'/><name>t</name></composition></component>",
    );
    sandbox.json("import Alone.xml -o out");
}

#[test]
fn a_facet_of_a_composite_serves_many() {
    let sandbox = with_change("Network.xml", "name=\"Transporter\"", "name=\"Wrapped\"");
    sandbox.write(
        "Wrapped.xml",
        "<component id='Wrapped' version='1.0'><port name='transport' isFacet='true'><type name='Transport'/></port>
           <composition><type name='Transporter'/><name>inner</name></composition>
           <connection fromPort='transport' toComponent='inner' toPort='transport'/></component>",
    );
    sandbox.json("import Network.xml -o out");
    assert_eq!(sandbox.json("flatten out/Network.comp")["couplings"].as_array().unwrap().len(), 8);
}

#[test]
fn two_versions_stand_side_by_side() {
    let second = "<type name=\"Node\" version=\"2\"/>\n    <name>node2";
    let sandbox = with_change("Network.xml", "<type name=\"Node\" version=\"1\"/>\n    <name>node2", second);
    let missing = sandbox.run("import Network.xml -o out");
    missing.says(1, "cannot find the component `Node` in version 2");
    missing.says(1, "it exists in version `1`");
    sandbox
        .write("newer/Node.xml", sandbox.read("Node.xml").replace("\"Node\" version=\"1\"", "\"Node\" version=\"2\""));
    sandbox.write("unrelated.xml", "<broken");
    sandbox.json("import Network.xml -o out");
    assert!(sandbox.read("out/Network.comp").contains("part node2: Node_v2(id = 2);"));
}

#[test]
fn mistakes_have_a_place() {
    let error = |file, old, new| {
        let found = reports(&with_change(file, old, new), "import Network.xml -o out", 1);
        found.into_iter().find(|report| !report.starts_with("gap")).unwrap()
    };
    assert!(error("Network.xml", "mapper>", "maper>").starts_with("invalid-xml Network.xml:6:3"));
    assert!(
        error("Network.xml", "toComponent=\"node2\"", "toComponent=\"node3\"")
            .starts_with("unknown-name Network.xml:19:3")
    );
    assert_eq!(error("Node.xml", "value=\"1\"", "value=\"one\""), "invalid-xml Node.xml:3:31 `one` is no `int`");
    assert!(
        error("Transporter.xml", "declName=\"send\"", "declName=\"sent\"")
            .starts_with("dangling-reference Transporter.xml:6:14")
    );
}

#[test]
fn nothing_is_dropped_in_silence() {
    let said = |file: &str, old, new, status| {
        let found = reports(&with_change(&format!("{file}.xml"), old, new), "import . -o out", status);
        let mut found = found.iter().filter(|report| !report.starts_with("gap"));
        found.next().map_or(String::new(), |report| report.splitn(3, ' ').last().unwrap().to_owned())
    };
    let twice = "\"Node\" version=\"1.0\">";
    for (file, old, new, message) in [
        ("User", "\"User\" version=\"1\">", twice, "two documents define the same version of the component `Node`"),
        ("Network", "value=\"2\"/>\n  <m", ">2</param><m", "`<param>` cannot hold text"),
        ("Mail", "<id name=\"Mail\" version=\"1.0\"/>", "<id name='Mail'>2</id>", "`<id>` cannot hold text"),
        ("User", "<impl>example.mail.User</impl>", "UserModel", "`<model>` cannot hold text"),
        ("Node", "<name>user</name>", "<name>user</name><name>other</name>", "this is a second name"),
        ("Node", "<composition>", "<composition name='other'>", "this is a second name"),
        ("Node", "<name>user", "<type name='Protocol'/><name>user", "this is a second type"),
        ("Node", "<name>user", "<name><b/>user", "`<name>` cannot hold an element `<b>`"),
        ("User", "</component>", "<model name='More'/></component>", "this is a second model"),
        ("Transporter", "\"receive\"", "\"send\"", "`send` of `transport` is mapped twice"),
        ("TransporterModel", "<inport", "<inport name='other'", "this is a second name"),
        ("Mail", "</interface>", "<id name='Post'/></interface>", "this is a second id"),
        ("User", "</component>", "<id name='User' version='2'/></component>", "this is a second id"),
    ] {
        let found = said(file, old, new, 1);
        assert!(found.starts_with(message), "{new}: {found}");
    }
    for (file, old, new, message) in [
        ("TransporterModel", "name=\"TransporterModel\"", "name='Other'", "cannot find the model `TransporterModel`"),
        ("TransporterModel", "name=", "version='2' name=", "cannot find the model `TransporterModel` in version 1"),
        ("Transporter", "<model id=\"TransporterModel\" version=\"1\"/>", "", "no component has this model"),
        ("TransporterModel", "inport", "outport", "this port is left out, as it contradicts `in fromNodes: Message;`"),
        ("TransporterModel", "example.osi.Message", "int", "this port is left out"),
        ("User", "id=\"User\"", "id='User' name='Person'", "the name `Person` is left out"),
    ] {
        let found = said(file, old, new, 0);
        assert!(found.starts_with(message), "{new}: {found}");
    }
    assert_eq!(said("User", "</component>", "<id name='User' version='1.0'/></component>", 0), "");
}

#[test]
fn a_document_on_the_command_line_wins_over_its_twin() {
    let sandbox = with_folder("examples/xml/network");
    sandbox.write("old/User.xml", sandbox.read("User.xml").replace("mail.User", "mail.Old"));
    sandbox.run("import Network.xml -o out").says(1, "two documents define the same version of the component `User`");
    sandbox.run("import Network.xml old/User.xml -o out").says(0, "example.mail.Old");
}
