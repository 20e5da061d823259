//! What people add to a schema that was exported.

use super::reports;
use crate::sandbox::Sandbox;

fn with_addition(addition: &str) -> Sandbox {
    let sandbox = Sandbox::with_model("use far.*; type Name = string; type Held { colour: Colour }");
    sandbox.write("far.comp", "package far; enum Colour { red, `light blue` }");
    sandbox.json("export m.comp -o xml");
    sandbox.write("xml/m.xsd", sandbox.read("xml/m.xsd").replace("</xs:schema>", &format!("{addition}</xs:schema>")));
    sandbox
}

#[track_caller]
fn imports_as(addition: &str, expected: &str) {
    let sandbox = with_addition(addition);
    assert_eq!(reports(&sandbox, "import xml -o back", 0), [""; 0]);
    let back = sandbox.read("back/m.comp");
    assert!(back.contains(expected), "{back}");
}

fn record(field: &str) -> String {
    format!("<xs:complexType name='New'><xs:sequence><xs:element name='a' {field}/></xs:sequence></xs:complexType>")
}

#[test]
fn an_element_becomes_a_type() {
    let element = |content: &str| format!("<xs:element name='New'>{content}</xs:element>");
    imports_as("<xs:element name='New' type='tns:Held'/>", "type New = Held;");
    imports_as("<xs:element name='long' type='xs:long'/>", "type long = int;");
    imports_as(&element(&record("type='xs:long'").replace(" name='New'", "")), "type New { a: int }");
    let simple = |base: &str, facet: &str| {
        element(&format!("<xs:simpleType><xs:restriction base='{base}'>{facet}</xs:restriction></xs:simpleType>"))
    };
    imports_as(&simple("xs:string", "<xs:enumeration value='a'/>"), "enum New { a }");
    imports_as(&simple("xs:long", "<xs:minInclusive value='+1'/>"), "type New = int(1..*);");
}

#[test]
fn a_default_is_a_value_of_its_type() {
    for (ty, value, expected) in [
        ("xs:string", "1 // one", "string = \"1 // one\""),
        ("tns:Name", " tea", "Name = \" tea\""),
        ("ns1:Colour", "light blue", "Colour = Colour.`light blue`"),
        ("xs:boolean", "1", "bool = true"),
        ("xs:long", " +7 ", "int = 7"),
        ("xs:double", ".5", "float = 0.5"),
        ("xs:double", "-INF", "float = -inf"),
    ] {
        imports_as(&record(&format!("type='{ty}' default='{value}'")), &format!("type New {{ a: {expected} }}"));
    }
}

#[test]
fn what_cannot_be_kept_is_refused() {
    for (addition, words) in [
        (record("type='xs:long' default='1 // one'"), "`1 // one` is no number"),
        (record("type='tns:Held' default='x'"), "`x` is no value of this field's type"),
        (record("type='xs:long' default='1' comp:default='2'"), "both `default` and `comp:default`"),
        (record("type='xs:long' comp:defualt='2'"), "did you mean `default`?"),
        ("<xs:element name='New'/>".to_owned(), "without a type"),
        ("<xs:element name='Name' type='tns:Name' nillable='true'/>".to_owned(), "`nillable`"),
    ] {
        with_addition(&addition).run("import xml -o back").says(1, words);
    }
}
