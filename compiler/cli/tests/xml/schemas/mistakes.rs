//! Schemas that are wrong.

use super::{sandbox_with, schema};
use insta::assert_snapshot;

/// The place, code, message and help of each diagnostic, one after the other. The content starts in line 2.
fn errors(contents: &[&str]) -> String {
    let mut lines = Vec::new();
    for content in contents {
        let other = schema("targetNamespace='urn:other'", "<x:complexType name='Far'/>");
        let files = [("s.xsd", schema("", content)), ("other.xsd", other), ("page.xml", "<page/>".to_owned())];
        let sandbox = sandbox_with(&files);
        let report = sandbox.run("import s.xsd -o out --format json").document(1);
        assert!(!sandbox.path("out").exists());
        for error in report["diagnostics"].as_array().unwrap() {
            let [file, line, column, code, message, help] = ["file", "line", "column", "code", "message", "help"]
                .map(|key| error[key].as_str().map_or_else(|| error[key].to_string(), str::to_owned));
            lines.push(format!("{file}:{line}:{column} {code}: {message}\n  {help}"));
        }
    }
    lines.join("\n")
}

#[test]
fn what_is_out_of_place_or_missing_is_reported_where_it_is() {
    assert_snapshot!(errors(&[
        "<x:complexType name='A'>\n  <x:sequense/>\n</x:complexType>",
        "<element name='a'/>",
        "<x:element name='a' tpye='x:int'/>",
        "<x:simpleType/>",
        "<x:group name='G'><x:all><x:element maxOccurs='many'/></x:all></x:group>",
        "<x:group name='G'><x:all><x:element name='a' minOccurs='2'/></x:all></x:group>",
        "<x:complexType name='A'/>\n<x:complexType name='A'/>",
        "<x:complexType name='A'/><x:attribute name='a' type='A'/>",
        "<x:simpleType name='A'><x:restriction base='x:int'><x:minInclusive value='few'/>
         </x:restriction></x:simpleType>",
    ]));
}

#[test]
fn dangling_references_are_reported_where_they_are() {
    assert_snapshot!(errors(&[
        "<x:complexType name='Order'/><x:element name='a' type='Ordre'/>",
        "<x:element name='a' type='string'/>",
        "<x:element name='a' type='x:strng'/>",
        "<x:element name='a' type='y:B'/>",
        "<x:complexType name='A'><x:group ref='A'/></x:complexType>",
        "<x:include schemaLocation='gone.xsd'/><x:element name='a' type='FromThere'/>",
        "<x:include schemaLocation='page.xml'/>",
        "<x:include schemaLocation='other.xsd'/>",
        "<x:import namespace='urn:other' schemaLocation='other.xsd'/><x:element name='a' type='Far'/>",
    ]));
}

#[test]
fn definitions_in_a_ring_are_refused() {
    assert_snapshot!(errors(&[
        "<x:simpleType name='A'><x:list itemType='B'/></x:simpleType>
         <x:simpleType name='B'><x:restriction base='A'/></x:simpleType>",
        "<x:complexType name='A'><x:complexContent><x:extension base='A'/></x:complexContent></x:complexType>",
        "<x:group name='G'><x:sequence><x:group ref='G'/></x:sequence></x:group>",
        "<x:element name='a' substitutionGroup='a'/>",
    ]));
}
