//! Includes, imports and packages.

use super::{Import, sandbox_with, schema};
use insta::assert_snapshot;

fn in_namespace(namespace: &str, content: &str) -> String {
    schema(&format!("targetNamespace='{namespace}' xmlns='{namespace}' xmlns:p='urn:parts:v2'"), content)
}

/// A complex type with one element.
fn holder(name: &str, ty: &str) -> String {
    format!("<x:complexType name='{name}'><x:all><x:element name='held' type='{ty}'/></x:all></x:complexType>")
}

#[test]
fn includes_share_a_package_and_imports_are_used_even_in_a_ring() {
    const SHOP: &str = "http://example.org/shop/1.0";
    let import_parts = "<x:import namespace='urn:parts:v2' schemaLocation='lib/parts.xsd'/>";
    let import_shop = format!("<x:import namespace='{SHOP}' schemaLocation='../shop.xsd'/>");
    let shop = format!("<x:include schemaLocation='more.xsd'/>{import_parts}{}", holder("Item", "p:Item"));
    let more = format!("<x:include schemaLocation='shop.xsd'/>{import_parts}{}", holder("Order", "p:Bolt"));
    let parts = format!("{import_shop}{}{}", holder("Item", "Bolt"), holder("Bolt", "x:boolean"));
    let files = [
        ("shop.xsd", in_namespace(SHOP, &shop)),
        ("more.xsd", in_namespace(SHOP, &more)),
        ("lib/parts.xsd", in_namespace("urn:parts:v2", &parts)),
    ];
    let import = Import::of_files("shop.xsd", &files);
    assert_snapshot!(["shop", "more", "parts"].map(|stem| import.file(stem)).join("\n\n"));
    import.runs("shop", "assert Item(held = parts.Item(held = Order().held)) == Item();");
}

#[test]
fn unrelated_documents_do_not_clash() {
    let document = |ty| in_namespace("urn:lab", &(holder("Probe", ty) + &holder("Rack", "Probe")));
    let files = [("in/hot/schema.xsd", document("x:double")), ("in/wet/schema.xsd", document("x:boolean"))];
    Import::of_files("in", &files).runs("lab.hot", "assert Rack().held.held == 0 && !lab.wet.Rack().held.held;");
}

#[test]
fn schemas_that_share_an_include_keep_their_own_meaning_of_a_name() {
    let includer = |name: &str, ty| {
        let content = format!("<x:include schemaLocation='{name}-base.xsd'/>{}", holder(&name.to_uppercase(), "Id"));
        let base = format!("<x:include schemaLocation='common.xsd'/>{}", holder("Id", ty));
        (schema("", &content), schema("", &base))
    };
    let (a, a_base) = includer("a", "x:double");
    let (b, b_base) = includer("b", "x:boolean");
    let common = schema("", "");
    let files = [("a.xsd", a), ("b.xsd", b), ("a-base.xsd", a_base), ("b-base.xsd", b_base), ("common.xsd", common)];
    Import::of_files("a.xsd b.xsd", &files).runs("a", "assert A().held.held == 0 && !B().held.held;");
}

#[test]
fn a_document_without_a_namespace_takes_on_that_of_each_includer() {
    let includer = |name| format!("<x:include schemaLocation='common.xsd'/>{}", holder(name, "Outer"));
    let files = [
        ("a.xsd", in_namespace("urn:alpha", &includer("A"))),
        ("b.xsd", in_namespace("urn:beta", &includer("B"))),
        ("common.xsd", schema("", &(holder("Outer", "Inner") + &holder("Inner", "x:boolean")))),
    ];
    Import::of_files("a.xsd b.xsd", &files).runs("alpha", "assert A().held == B().held && !A().held.held.held;");
}

#[test]
fn redefinitions_and_overrides_count_everywhere() {
    let base = "<x:group name='G'><x:sequence><x:element name='a' type='x:double'/></x:sequence></x:group>
                <x:complexType name='T'><x:group ref='G'/></x:complexType>";
    let changes = "<x:redefine schemaLocation='base.xsd'>
          <x:group name='G'><x:sequence><x:group ref='G'/><x:element name='b' type='Flag'/></x:sequence></x:group>
          <x:complexType name='T'><x:complexContent><x:extension base='T'>
            <x:sequence><x:element name='next' type='T' minOccurs='0' maxOccurs='unbounded'/></x:sequence>
          </x:extension></x:complexContent></x:complexType>
        </x:redefine>
        <x:override schemaLocation='flag.xsd'><x:complexType name='Flag'/></x:override>";
    let files = [
        ("s.xsd", schema("", changes)),
        ("base.xsd", schema("", &format!("{base}{}", holder("User", "T")))),
        ("flag.xsd", schema("", &(holder("Flag", "x:boolean") + &holder("Pole", "Flag")))),
    ];
    let import = Import::of_files("s.xsd", &files);
    assert_snapshot!(["s", "base", "flag"].map(|stem| import.file(stem)).join("\n\n"));
    import.runs("s", "assert User(held = T(a = 1, b = Pole().held, next = [T()])).held.next.len() == 1;");
}

#[test]
fn what_would_come_from_a_remote_schema_is_widened() {
    let content = "<x:import namespace='urn:parts:v2' schemaLocation='https://example.invalid/parts.xsd'/>
        <x:complexType name='Kit'><x:complexContent><x:extension base='p:Base'>
          <x:sequence><x:element ref='p:bolt'/></x:sequence>
          <x:attribute name='size' type='p:Size' default='M4'/><x:attributeGroup ref='p:Common'/>
        </x:extension></x:complexContent></x:complexType>";
    assert_snapshot!(Import::of_files("s.xsd", &[("s.xsd", in_namespace("urn:s", content))]).outcome());
}

#[test]
fn an_import_without_a_location_takes_what_is_imported_with_it() {
    let files = [
        ("s.xsd", in_namespace("urn:s", &format!("<x:import namespace='urn:parts:v2'/>{}", holder("Kit", "p:Bolt")))),
        ("parts.xsd", in_namespace("urn:parts:v2", &holder("Bolt", "x:boolean"))),
    ];
    let alone = Import::of_files("s.xsd", &files).outcome();
    assert!(alone.contains("held: string, // p:Bolt") && alone.contains("not read"), "{alone}");
    let together = Import::of_files("s.xsd parts.xsd", &files).outcome();
    assert_eq!(together, "use parts.Bolt;\ntype Kit {\n  held: Bolt,\n}");
}

#[test]
fn encodings_and_prefixes_change_nothing() {
    let plain = schema("", &holder("Größe", "x:boolean"));
    let unprefixed = plain.replace("xmlns:x", "xmlns").replace("x:", "");
    let latin = format!("<?xml version='1.0' encoding='ISO-8859-1'?><!-- é -->{plain}");
    let sandbox = sandbox_with(&[("plain/s.xsd", plain.clone()), ("unprefixed/s.xsd", unprefixed)]);
    sandbox.write("latin/s.xsd", latin.chars().map(|c| c as u8).collect::<Vec<_>>());
    sandbox
        .write("wide/s.xsd", format!("\u{feff}{plain}").encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>());
    for folder in ["plain", "unprefixed", "latin", "wide"] {
        sandbox.json(&format!("import {folder}/s.xsd -o {folder}"));
        assert_eq!(sandbox.read(&format!("{folder}/s.comp")), "package s;\n\ntype Größe {\n  held: bool,\n}\n");
    }
}
