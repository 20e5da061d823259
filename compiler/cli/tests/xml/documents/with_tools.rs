//! The tests that need `xmllint` or `xsltproc`. `scripts/test` installs those and runs these.

use super::{
    behaviour, contents, examples, generator, reports, repository, with_concepts, with_examples, with_folder,
    with_reuse, with_sample, with_study,
};
use crate::sandbox::{Sandbox, finish};
use serde_json::{Value as Json, json};
use std::process::Command;

fn xmllint<'a>(sandbox: &Sandbox, schema: &str, documents: impl IntoIterator<Item = &'a String>) -> (i32, String) {
    let mut command = Command::new("xmllint");
    command.current_dir(sandbox.path("")).args(["--nonet", "--noout", "--schema", schema]).args(documents);
    let finished = finish(command);
    (finished.status, finished.err)
}

const INVALID: i32 = 3;

/// Each document is valid, and each schema of types compiles.
#[track_caller]
fn assert_valid(sandbox: &Sandbox, folder: &str) {
    let names: Vec<String> = contents(&sandbox.path(folder)).keys().map(|name| format!("{folder}/{name}")).collect();
    let ending = |ending: &'static str| names.iter().filter(move |name| name.ends_with(ending));
    for (schema, extension) in [("compsim", ".xml"), ("chart", ".scxml")] {
        let schema = repository(&format!("compiler/exchange/xml/schemas/{schema}.xsd")).display().to_string();
        let (status, messages) =
            ending(extension).next().map_or((0, String::new()), |_| xmllint(sandbox, &schema, ending(extension)));
        assert_eq!(status, 0, "{messages}");
    }
    sandbox.write("other.xml", "<other/>");
    for schema in ending(".xsd") {
        let (status, messages) = xmllint(sandbox, schema, [&"other.xml".to_owned()]);
        assert_eq!(status, INVALID, "{messages}");
    }
}

#[track_caller]
fn assert_exports_are_valid(sandbox: &Sandbox, model: &str) {
    for (folder, flag) in [("linked", ""), ("flat", "--flat")] {
        sandbox.json(&format!("export {model} -o {folder} {flag}"));
        assert_valid(sandbox, folder);
    }
}

#[test]
#[ignore = "needs xmllint"]
fn all_documents_are_valid() {
    assert_exports_are_valid(&with_sample(), "source/sample.comp");
    assert_exports_are_valid(&with_study(), "m.comp");
    assert_exports_are_valid(&with_concepts(), "m.comp");
    let reuse = with_reuse();
    reuse.json("export m.comp -o xml");
    assert_valid(&reuse, "xml");
    let native = r#"extern "m" fn f(x: int) -> int; component C { model extern "m" { stat n: counter; } }"#;
    assert_exports_are_valid(&Sandbox::with_model(native), "m.comp");
    examples().iter().for_each(|example| assert_exports_are_valid(&with_examples(), example));
    assert_valid(&with_folder("examples/xml"), "cell");
    for seed in 1..=std::env::var("COMPSIM_PROGRAMS").map_or(20, |count| count.parse().unwrap()) {
        assert_exports_are_valid(&Sandbox::with_model(&generator::generate(seed).source), "m.comp");
    }
}

#[test]
#[ignore = "needs xmllint"]
fn the_schemas_refuse_a_misspelt_document() {
    let sandbox = with_sample();
    sandbox.json("export source/sample.comp -o xml");
    for (schema, name, old, new) in
        [("compsim", "Plant.component.xml", "<index", "<indx"), ("chart", "Machine.scxml", " cond=", " if=")]
    {
        sandbox.write(name, sandbox.read(&format!("xml/{name}")).replace(old, new));
        assert_eq!(xmllint(&sandbox, &format!("xml/schemas/{schema}.xsd"), [&name.to_owned()]).0, INVALID);
    }
}

/// A value of a trace as the manual says to write it in XML.
fn element(name: &str, attributes: &str, value: &Json) -> String {
    let subtype = value["$type"].as_str().map_or(String::new(), |ty| format!(" xsi:type='t:{ty}'"));
    let entry =
        |(key, value): (&String, &Json)| format!("<entry><key>{key}</key>{}</entry>", element("value", "", value));
    let content: String = match value {
        Json::Array(items) => items.iter().map(|item| element("item", "", item)).collect(),
        Json::Object(entries) if name == "stock" => entries.iter().map(entry).collect(),
        Json::Object(fields) => {
            fields.iter().filter(|(name, _)| *name != "$type").map(|(name, value)| element(name, "", value)).collect()
        }
        Json::String(text) => text.replace("inf", "INF"),
        other => other.to_string(),
    };
    format!("<{name}{attributes}{subtype}>{content}</{name}>")
}

#[test]
#[ignore = "needs xmllint"]
fn exported_types_have_the_values_that_comp_gives_them() {
    let types = "const MOST: int = 6; type Die = int(1..MOST); type Share = float(0..1); type Size = float(0..*);
        type Big = int; type Span = time; type Flag = bool; enum Gene { a, b }
        abstract type Part { mass: Size } type Bolt extends Part { size: Die } type Nut extends Part { }
        type Box<T> { content: T } type Dice = list<Die>; type Held = Box<Gene>;
        type Kit { main: Part, spare: Box<Die> = Box(content = 1), stock: map<int(1..9), Dice>, count: int(1..*) = 1 }";
    let nut = json!({"$type": "Nut"});
    let cases = json!({
        "Die": [[1, 6], [0, 7, 2.5, "x"]],
        "Share": [[0, 0.5, 1], [-0.1, 1.01, "NaN", "inf"]],
        "Size": [[0, 1e300, "inf"], [-1, "NaN", "-inf"]],
        "Big": [[i64::MIN, i64::MAX], [u64::MAX]],
        "Span": [[0, 2.5, "inf"], ["NaN", true]],
        "Flag": [[true, false], [2, "yes"]],
        "Gene": [["a", "b"], ["c", "A"]],
        "Dice": [[[], [1, 2]], [[1, 7]]],
        "Held": [[{"content": "a"}], [{"content": "c"}]],
        "Bolt": [[{"size": 1}, {"mass": 2, "size": 1}], [{}, {"mass": -2, "size": 1}, {"size": 1, "colour": 1}]],
        "Part": [[{"$type": "Nut"}, {"$type": "Bolt", "size": 2}], [{}, {"$type": "Bolt"}, {"$type": "Kit"}]],
        "Kit": [
            [{"main": nut}, {"main": nut, "spare": {"content": 6}, "stock": {"1": [2]}, "count": 3}],
            [{}, {"main": {}}, {"main": nut, "spare": {"content": 7}}, {"main": nut, "stock": {"0": []}}],
        ],
    });
    let ports: String = cases.as_object().unwrap().keys().map(|ty| format!("in {ty}: {ty};")).collect();
    let sandbox = Sandbox::with_model(&format!("{types} component Top {{ {ports} model {{ }} }}"));
    sandbox.json("export m.comp -o xml");
    let namespaces = " xmlns:t='urn:compsim:file:m' xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'";
    for (ty, groups) in cases.as_object().unwrap() {
        for (values, is_valid) in groups.as_array().unwrap().iter().zip([true, false]) {
            for value in values.as_array().unwrap() {
                sandbox.write("value.jsonl", json!({"time": 0, "port": ty, "value": value}).to_string());
                sandbox.write("value.xml", element(&format!("t:{ty}"), namespaces, value));
                let in_comp = sandbox.run("run m.comp --input value.jsonl --engine interpreter").status == 0;
                let (status, messages) = xmllint(&sandbox, "xml/m.xsd", [&"value.xml".to_owned()]);
                assert_eq!(
                    (in_comp, status),
                    (is_valid, if is_valid { 0 } else { INVALID }),
                    "{ty} {value}: {messages}"
                );
            }
        }
    }
}

#[test]
#[ignore = "needs xsltproc"]
fn the_cell_in_xml_has_the_couplings_of_the_cell_in_comp() {
    let sandbox = with_folder("examples");
    sandbox.json("import xml/cell/Cell.xml -o imported");
    let [imported, original] =
        ["imported/Cell.comp", "cell"].map(|model| sandbox.json(&format!("flatten {model} --set mito=10")));
    assert_eq!(imported["models"].as_array().unwrap().len(), 12);
    assert_eq!(imported, original);

    sandbox.json("export imported/Cell.comp -o first");
    sandbox.json("import first -o back");
    sandbox.json("export back/Cell.comp -o second");
    assert_eq!(contents(&sandbox.path("first")), contents(&sandbox.path("second")));
    assert_eq!(
        behaviour(&sandbox, "back/Cell.comp", "--set mito=4"),
        behaviour(&sandbox, "imported/Cell.comp", "--set mito=4")
    );
}

/// `Top` has the stylesheet `s.xsl`, which copies the component and adds this.
fn with_stylesheet(members: &str, addition: &str) -> Sandbox {
    let leaf =
        "component Leaf { param n: int(0..9) = 0; in x; model { start { log(n); } } } component Free { model { } }";
    let sandbox = Sandbox::with_model(&format!("{leaf}\ncomponent Top {{ {members} configurator \"s.xsl\"; }}"));
    sandbox.write(
        "s.xsl",
        stylesheet(&format!(
            "<x:template match='/*'><x:copy><x:copy-of select='@*|*'/>{addition}</x:copy></x:template>"
        )),
    );
    sandbox
}

fn stylesheet(content: &str) -> String {
    let parameters =
        ["n", "text", "flag", "size.p"].map(|name| format!("<x:param name='{name}' select='0'/>")).concat();
    format!(
        "<x:stylesheet version='1.0' xmlns:x='http://www.w3.org/1999/XSL/Transform' xmlns='urn:compsim' \
         xmlns:e='http://exslt.org/common' extension-element-prefixes='e'>{content}{parameters}</x:stylesheet>"
    )
}

#[test]
#[ignore = "needs xsltproc"]
fn a_stylesheet_gets_its_parameters_as_they_are() {
    let members = "param n: float = 1.5; param flag: bool = false; \
                   param text: string = \"it's \\\"--x\\\" $(y)\"; optional in p[3];";
    let sandbox = with_stylesheet(members, "<part name='{$text} {$n * 2} {not($flag)} {$size.p}' type='Free'/>");
    assert_eq!(sandbox.json("flatten m.comp")["models"], json!(["it's \"--x\" $(y) 3 true 3"]));
}

#[test]
#[ignore = "needs xsltproc"]
fn the_result_is_checked_like_any_composition() {
    let code = |addition| reports(&with_stylesheet("", addition), "check m.comp", 1).join("\n");
    assert!(code("<part name='a' type='Leaf'/>").starts_with("unconnected-port the result of s.xsl, as Comp:"));
    assert!(code("<part name='a' type='Lef'/>").starts_with("unknown-name"));
    assert!(code("<prat/>").starts_with("invalid-xml the result of s.xsl:"));
    assert!(code("<input name='more'/>").ends_with("a stylesheet cannot add or change a `<input>`"));
    assert!(code("<part name='a' type='Top'/>").starts_with("cyclic-composition"));
}

#[test]
#[ignore = "needs xsltproc"]
fn a_stylesheet_can_recurse_and_bind() {
    let deeper = "<part name='a' type='Free'/>\
                  <x:if test='$n > 0'><part name='b' type='Top'><argument name='n' expr='{$n - 1}'/></part></x:if>";
    assert_eq!(
        with_stylesheet("param n: int = 2;", deeper).json("flatten m.comp")["models"],
        json!(["a", "b.a", "b.b.a"])
    );

    let sandbox = with_stylesheet("port p: Link; model { in other; }", "<binding port='p' event='ping' to='other'/>");
    sandbox.write("m.comp", sandbox.read("m.comp") + "role Link { in ping; }");
    sandbox.write("events.csv", "time,port\n1,p.ping");
    assert_eq!(sandbox.json("run m.comp --input events.csv")["dropped"], json!({"other": 1}));
}

#[test]
#[ignore = "needs xsltproc"]
fn a_stylesheet_cannot_write_fetch_or_run_for_ever() {
    let sandbox = with_stylesheet("", "<e:document href='written.txt'>x</e:document>");
    sandbox.run("check m.comp").says(1, "stylesheet-failed");
    assert!(!sandbox.path("written.txt").exists());

    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    listener.set_nonblocking(true).unwrap();
    let address = format!("http://{}/a.xsl", listener.local_addr().unwrap());
    with_stylesheet("", &format!("<x:copy-of select=\"document('{address}')\"/>"))
        .run("check m.comp")
        .says(1, "stylesheet-failed");
    sandbox.write("s.xsl", stylesheet(&format!("<x:import href='{address}'/>")));
    sandbox.run("check m.comp").says(1, "nothing is fetched");
    sandbox.write(
        "s.xsl",
        format!("<!DOCTYPE s [<!ENTITY e SYSTEM '{address}'>]>{}", stylesheet("<x:template name='t'>&e;</x:template>")),
    );
    sandbox.run("check m.comp").says(1, "external entities are never read");
    assert!(listener.accept().is_err());

    let twice = "<x:call-template name='t'><x:with-param name='d' select='$d + 1'/></x:call-template>".repeat(2);
    let endless = format!(
        "<x:template name='t' match='/'><x:param name='d' select='0'/><x:if test='80 > $d'>{twice}</x:if></x:template>"
    );
    sandbox.write("s.xsl", stylesheet(&endless));
    let mut command = sandbox.command("check m.comp");
    command.env("COMPSIM_XSLT_SECONDS", "0.2");
    finish(command).says(1, "has passed its limit of 0.2 s");
}

#[test]
#[ignore = "needs xsltproc"]
fn included_stylesheets_travel_with_the_model() {
    let sandbox = with_stylesheet("", "<part name='a' type='Free'/>");
    sandbox.write("more/s.xsl", sandbox.read("s.xsl"));
    sandbox.write("s.xsl", stylesheet("<x:import href='more/s.xsl'/>"));
    sandbox.json("export m.comp -o xml");
    sandbox.json("import xml -o 100%#back");
    assert_eq!(sandbox.json("flatten 100%#back/m.comp")["models"], json!(["a"]));
}

#[cfg(unix)]
#[test]
#[ignore = "needs xsltproc"]
fn a_built_simulator_holds_the_results_of_its_build() {
    let sandbox = with_folder("examples/xml/cell");
    sandbox.json("import Cell.xml -o cell");
    sandbox.json("build cell/Cell.comp --set mito=3 -o simulator");
    let expected = sandbox.json("run cell/Cell.comp --set mito=3");
    std::fs::remove_dir_all(sandbox.path("cell")).unwrap();
    let simulate = |arguments: &[&str]| {
        let mut command = Command::new(sandbox.path("simulator"));
        command.env("PATH", "").args(arguments);
        finish(command)
    };
    assert_eq!(simulate(&["--format", "json"]).document(0), expected);
    simulate(&["--set", "mito=4"]).says(2, "has no result of `cell.xsl` for these parameters");
}

#[test]
#[ignore = "needs xmllint and xsltproc"]
fn other_tools_follow_links_to_names_that_are_not_ascii() {
    let sandbox = with_stylesheet("in x: maß.Größe; part r: Rühr; connect this.x -> r.x;", "");
    let more = "type Held { size: maß.Größe } component Rühr { in x: maß.Größe; model { } }\n";
    sandbox.write("m.comp", more.to_owned() + &sandbox.read("m.comp"));
    sandbox.write("maß.comp", "package maß; type Größe { }");
    sandbox.write("zubehör.xsl", sandbox.read("s.xsl"));
    sandbox.write("s.xsl", stylesheet("<x:import href='zubeh%C3%B6r.xsl'/>"));
    assert_exports_are_valid(&sandbox, "m.comp");
    let links = ["m.xsd", "m.xml", "Top.component.xml", "s.xsl"].map(|name| sandbox.read(&format!("linked/{name}")));
    for link in ["\"ma%C3%9F.xsd\"", "ma%C3%9F.xsd#Gr%C3%B6%C3%9Fe", "R%C3%BChr.component.xml", "zubeh%C3%B6r.xsl"] {
        assert!(links.concat().contains(link), "{link}");
    }
    let elsewhere = Sandbox::new();
    contents(&sandbox.path("linked")).iter().for_each(|(name, text)| elsewhere.write(name, text));
    elsewhere.json("import . -o back");
    assert_eq!(elsewhere.json("flatten back/m.comp")["models"], json!(["r"]));
}

#[test]
#[ignore = "needs xmllint"]
fn a_value_can_be_of_a_generic_subtype() {
    let sandbox = Sandbox::with_model(
        "type Box<T> { content: T } type Tagged<X> extends Box<X> { tag: X } type Both<A, B> extends Tagged<B> { a: A }
         type Many<X> extends Box<list<X>> { } type Text<X: string> extends Box<X> { } type Held { box: Box<int> }",
    );
    sandbox.json("export m.comp -o xml");
    let status = |ty: &str, fields: &str| {
        let namespaces = "xmlns:t='urn:compsim:file:m' xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'";
        sandbox.write("value.xml", format!("<t:Held {namespaces}><box xsi:type='t:{ty}'>{fields}</box></t:Held>"));
        xmllint(&sandbox, "xml/m.xsd", [&"value.xml".to_owned()]).0
    };
    assert_eq!([status("Tagged.int", "<tag>1</tag>"), status("Both.A.int", "<tag>1</tag><a>x</a>")], [0; 2]);
    assert_eq!([status("Tagged.int", "<tag>x</tag>"), status("Many.int", ""), status("Text.int", "")], [INVALID; 3]);
}

#[test]
#[ignore = "needs xsltproc"]
fn a_stylesheet_that_misses_its_component_says_so() {
    let sandbox = with_stylesheet("param count: int = 1;", "<part name='a' type='Free'/>");
    let more = "<x:param name='cuont'/><x:param name='count'/><x:param name='own'>1</x:param><x:template";
    sandbox.write("s.xsl", sandbox.read("s.xsl").replacen("<x:template", more, 1));
    assert_eq!(reports(&sandbox, "check m.comp", 0).len(), 1);
    sandbox.run("check m.comp").says(0, "did you mean `count`?");
    sandbox.write("s.xsl", stylesheet("<x:template match='component'><x:copy/></x:template>"));
    assert_eq!(reports(&sandbox, "check m.comp", 1), ["stylesheet-failed s.xsl:1:1 this stylesheet gives no element"]);
}
