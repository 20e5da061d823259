//! The slips that people make in documents, and what they are told to do.

use super::{document, reports};
use crate::sandbox::Sandbox;

fn with_document(text: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("d.xml", text);
    sandbox.write("link.xml", document("role", "name='Link'", ""));
    sandbox.write("other.xml", document("role", "name='Other'", ""));
    let types = "<complexType name='Job'/><complexType name='Task'/>";
    sandbox.write("t.xsd", format!("<schema xmlns='http://www.w3.org/2001/XMLSchema'>{types}</schema>"));
    sandbox
}

#[track_caller]
fn advises(text: &str, status: i32, words: &str) {
    with_document(text).run("import d.xml -o out").says(status, words);
}

fn interface(members: &str) -> String {
    document("interface", "name='I' xmlns:s='http://www.w3.org/ns/sawsdl' xmlns:o='urn:other'", members)
}

fn chart(attributes: &str, content: &str) -> String {
    format!("<scxml xmlns='http://www.w3.org/2005/07/scxml' version='1.0' {attributes}>{content}</scxml>")
}

#[test]
fn a_wrong_format_is_told_from_a_newer_one() {
    for format in ["", "format='1.0'", "format='0'", "format='xml'"] {
        advises(&format!("<role xmlns='urn:compsim' name='R' {format}/>"), 1, "help: write `format=\"1\"`");
    }
    advises("<role xmlns='urn:compsim' name='R' format='2'/>", 1, "newer compsim");
}

#[test]
fn a_wrong_namespace_is_named_with_the_right_one() {
    let ours = "give it `xmlns=\"urn:compsim\"`";
    advises("<role name='R'/>", 1, ours);
    advises("<component xmlns='urn:compsim:1' format='1' name='C'/>", 1, ours);
    advises("<component name='C'><input name='a'/></component>", 1, ours);
    advises("<compnent xmlns='urn:compsim' format='1' name='C'/>", 1, "did you mean `component`?");
    advises("<schema xmlns='http://www.w3.org/2001/XMLSchema/'/>", 1, "`xmlns=\"http://www.w3.org/2001/XMLSchema\"`");
    advises("<scxml datamodel='comp'/>", 1, "`xmlns=\"http://www.w3.org/2005/07/scxml\"`");
    advises(&chart("datamodel='comp' xmlns:c='urn:compsim'", "<input name='a'/>"), 1, "write `<c:input>`");
}

#[test]
fn an_else_is_only_a_marker() {
    let state = "<state id='a'><onentry><if cond='true'><else><log label='x'/></else></if></onentry></state>";
    for model in ["datamodel='comp'", ""] {
        advises(&chart(model, state), 1, "the actions of its branch come after it");
    }
}

#[test]
fn the_component_itself_is_no_part() {
    let ports = "<input name='a'/><output name='b'/><coupling><from part='this' port='a'/><to port='b'/></coupling>";
    advises(&document("component", "name='C'", ports), 1, "leave `part` out");
}

#[test]
fn a_string_needs_quotes_of_its_own() {
    for text in ["tea", "green tea", "a/b c", ""] {
        let parameter = format!("<parameter name='a' type='string' default='{text}'/>");
        advises(&interface(&parameter), 1, &format!("`default='\"{text}\"'`"));
    }
    advises(&interface("<parameter name='a' type='string' default=\"'tea'\"/>"), 1, "`default='\"tea\"'`");
    advises(&interface("<require condition='true' message='too wide (a)'/>"), 1, "`message='\"too wide (a)\"'`");
}

#[test]
fn a_comment_in_an_expression_ends_with_it() {
    let members = "<parameter name='a' type='int' default='1 // one */'/><input name='b' length='a /// all'/>";
    let sandbox = with_document(&interface(members));
    sandbox.json("import d.xml -o out");
    assert!(sandbox.read("out/d.comp").contains("param a: int = 1 /* one * / */;\n  in b[a /* all */];"));
}

#[test]
fn a_link_must_lead_to_what_its_element_names() {
    let refusal = |members: &str| {
        let both = format!("<import href='link.xml'/><import href='other.xml'/>\n{members}");
        reports(&with_document(&interface(&both)), "import d.xml -o out", 1).join("\n")
    };
    assert_eq!(
        refusal("<port name='p' role='Link' href='other.xml'/>"),
        "dangling-reference d.xml:3:28 this link leads to `Other`, but the `role` beside it is `Link`"
    );
    assert!(refusal("<input name='a' type='list&lt;Job>' href='t.xsd#Task'/>").contains("leads to `Task`"));
    assert!(refusal("<input name='a' href='t.xsd#Task'/>").ends_with("has no `type` beside it"));
    advises(&document("module", "", "<declaration name='Link' href='other.xml'/>"), 1, "write `name=\"Other\"`");
    advises(&interface("<input name='a' type='map&lt;int, Job>' href='t.xsd#Job'/>"), 0, "");
}

#[test]
fn an_attribute_that_is_left_out_is_named() {
    advises(&interface("<input name='a' s:modelRef='urn:a'/>"), 0, "did you mean `modelReference`?");
    advises(&interface("<input name='a' o:modelReference='urn:a'/>"), 0, "bind its prefix to");
    advises(&interface("<input name='a' o:colour='red'/>"), 0, "`colour` of the namespace `urn:other` is left out");
    advises(&interface("<typeParameter name='T' s:modelReference='urn:a'/>"), 0, "left out of each `<typeParameter>`");
    let schema = "<schema xmlns='http://www.w3.org/2001/XMLSchema' xmlns:s='http://www.w3.org/ns/sawsdl'>
                  <complexType name='T' s:modelreference='urn:a'/></schema>";
    advises(schema, 0, "did you mean `modelReference`?");
}
