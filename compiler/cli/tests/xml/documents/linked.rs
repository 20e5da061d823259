//! Documents that people write or change.

use super::{contents, document, reports, with_folder, with_sample};
use crate::sandbox::Sandbox;

#[test]
fn the_cell_imports_and_exports_without_an_xslt_processor() {
    let sandbox = with_folder("examples/xml/cell");
    for line in ["import Cell.xml -o cell", "export cell/Cell.comp -o xml"] {
        let mut command = sandbox.command(line);
        command.env("PATH", "");
        crate::sandbox::finish(command).says(0, "");
    }
    assert_eq!(sandbox.read("xml/cell.xsl"), sandbox.read("cell.xsl"));
    let mut command = sandbox.command("run cell/Cell.comp");
    command.env("PATH", "");
    crate::sandbox::finish(command).says(2, "apt install xsltproc");
}

#[test]
fn a_folder_imports_like_its_top_document() {
    let sandbox = Sandbox::new();
    contents(&super::repository("examples/xml/cell"))
        .iter()
        .for_each(|(name, text)| sandbox.write(&format!("xml/{name}"), text));
    sandbox.json("import xml -o all");
    assert!(sandbox.read("all/Cell.comp").ends_with("configurator \"cell.xsl\";\n}\n"));
}

#[test]
fn encodings_prefixes_comments_and_cdata_change_nothing() {
    let plain = "<module xmlns='urn:compsim' format='1'><function name='größe' result='bool'>\
                 <code>return 1 &lt; 2;</code></function></module>";
    let dressed = "<!DOCTYPE c:module [<!ENTITY two '2'>]><!-- a -->\
                   <c:module xmlns:c='urn:compsim' format='1'><?pi?>\r\n\
                   <c:function result='bool' name='gr&#246;ße'>\
                   <c:code>ret<!-- b -->urn <![CDATA[1 <]]> &two;;</c:code>\
                   </c:function></c:module>";
    let wide = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let declared = |encoding: &str| format!("<?xml version='1.0' encoding='{encoding}'?>{plain}");
    let variants = [
        plain.into(),
        dressed.into(),
        format!("\u{feff}{plain}").into(),
        wide(&format!("\u{feff}{}", declared("UTF-16")), u16::to_le_bytes),
        wide(&declared("UTF-16BE"), u16::to_be_bytes),
        declared("utf-16").into(),
        declared("ISO-8859-1").chars().map(|character| character as u8).collect(),
    ];
    for bytes in variants {
        let sandbox = Sandbox::new();
        sandbox.write("any.name", bytes);
        sandbox.json("import any.name -o .");
        assert_eq!(sandbox.read("any.comp"), "fn größe() -> bool { return 1 < 2; }\n");
    }
}

#[test]
fn a_changed_facet_changes_the_type() {
    let sandbox = with_sample();
    sandbox.json("export source/sample.comp -o xml");
    let schema = sandbox.read("xml/sample.all.xsd");
    sandbox.write("xml/sample.all.xsd", schema.replacen("maxInclusive value=\"100\"", "maxInclusive value=\"50\"", 2));
    sandbox.json("import xml -o back");
    assert!(sandbox.read("back/sample.comp").contains("type Percent = int(0..50);"));
    sandbox.write("xml/sample.all.xsd", schema.replace("maxInclusive value=\"100\"", "totalDigits value=\"2\""));
    assert!(reports(&sandbox, "import xml -o other", 1)[0].ends_with("cannot have `<totalDigits>` here"));
}

#[test]
fn a_schema_imports_without_its_modules() {
    let sandbox = with_folder("examples/cell");
    sandbox.json("export main.comp -o xml");
    sandbox.write("alone/types.xsd", sandbox.read("xml/cbio.molecules.xsd"));
    sandbox.json("import alone/types.xsd -o alone");
    assert!(sandbox.read("alone/types.comp").contains("type ATP extends Molecule { amount: int(1..*) = 1 }"));
}

#[test]
fn a_document_that_no_module_lists_joins_the_one_that_uses_it() {
    let sandbox = Sandbox::with_model("component Top { }");
    sandbox.json("export m.comp -o xml");
    sandbox.write(
        "xml/Top.component.xml",
        document("component", "name='Top'", "<part name='p' type='New' href='a%20b/new.xml'/>"),
    );
    sandbox.write("xml/a b/new.xml", document("component", "name='New'", "<model href='../model.xml'/>"));
    sandbox.write("xml/model.xml", document("pdevs", "name='New'", ""));
    sandbox.json("import xml/m.xml -o back");
    assert_eq!(sandbox.json("flatten back/m.comp")["models"], serde_json::json!(["p"]));
}

#[test]
fn a_component_can_have_anyones_chart_as_its_model() {
    let sandbox = Sandbox::new();
    sandbox.write("role.xml", document("role", "name='Switch'", "<input name='flip' type='int'/>"));
    let members = "<port name='p' role='Switch' href='role.xml'/><model href='lamp.scxml'/>";
    sandbox.write("lamp.xml", document("component", "name='Lamp'", members));
    let states = "<state id='off'><transition event='flip' target='on'/></state><state id='on'/>";
    sandbox
        .write("lamp.scxml", format!("<scxml xmlns='http://www.w3.org/2005/07/scxml' version='1.0'>{states}</scxml>"));
    sandbox.write("events.csv", "time,port,value\n1,p.flip,0");
    sandbox.json("import lamp.xml -o .");
    assert_eq!(sandbox.json("run lamp.comp --input events.csv --states")["states"][""][0], "on");
}
