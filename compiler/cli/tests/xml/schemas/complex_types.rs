//! Records: their content, their attributes and their derivation.

use super::Import;
use insta::assert_snapshot;

#[test]
fn extension_and_restriction_become_subtypes() {
    let import = Import::of(
        "<x:complexType name='Parcel' abstract='true'>
           <x:sequence><x:element name='note' type='x:string' minOccurs='0' maxOccurs='unbounded'/></x:sequence>
           <x:attribute name='weight' type='x:double' use='required'/>
         </x:complexType>
         <x:complexType name='Letter'><x:complexContent><x:extension base='Parcel'>
           <x:all><x:element name='stamps' type='x:byte'/></x:all>
         </x:extension></x:complexContent></x:complexType>
         <x:complexType name='Plain'><x:complexContent><x:restriction base='Parcel'>
           <x:sequence><x:element name='note'><x:simpleType><x:restriction base='x:string'>
             <x:enumeration value='none'/>
           </x:restriction></x:simpleType></x:element></x:sequence>
         </x:restriction></x:complexContent></x:complexType>
         <x:complexType name='Length'><x:simpleContent><x:extension base='x:double'>
           <x:attribute name='unit' type='x:string' default='m'/>
         </x:extension></x:simpleContent></x:complexType>
         <x:complexType name='Short'><x:simpleContent><x:restriction base='Length'>
           <x:maxInclusive value='1'/>
         </x:restriction></x:simpleContent></x:complexType>",
    );
    assert_snapshot!(import.outcome());
    import.runs(
        "s",
        r#"let parcels: list<Parcel> = [Letter(weight = 2, stamps = 1), Plain(note = ["none"])];
           let length: Length = Short(value = 0.5);
           assert parcels[1] is Letter && length.unit == "m";"#,
    );
}

#[test]
fn a_choice_is_an_abstract_type_with_a_subtype_for_each_alternative() {
    let import = Import::of(
        "<x:element name='Path'><x:complexType><x:choice maxOccurs='unbounded' minOccurs='0'>
           <x:element name='close'><x:complexType/></x:element>
           <x:sequence><x:element name='x' type='x:double'/><x:element name='y' type='x:double'/></x:sequence>
           <x:choice><x:element name='pause' type='x:double'/><x:group ref='Paint'/></x:choice>
           <x:element name='never' type='x:int' minOccurs='0' maxOccurs='0'/>
         </x:choice></x:complexType></x:element>
         <x:group name='Paint'><x:choice>
           <x:element name='colour' type='x:string'/><x:element name='grey' type='x:double'/>
         </x:choice></x:group>",
    );
    assert_snapshot!(import.outcome());
    import.runs(
        "s",
        "let path = Path(choice = [Path_x(x = 1, y = 2), Path_Paint(Paint = Paint_grey(grey = 1)), Path_close()]);
         assert (path.choice[1] as Path_x).y == 2 && path.choice[3] is Path_close;",
    );
}

#[test]
fn groups_are_copied_unless_they_repeat() {
    let import = Import::of(
        "<x:group name='Point'><x:sequence>
           <x:element name='x' type='x:double'/><x:element name='y' type='x:double'/>
         </x:sequence></x:group>
         <x:attributeGroup name='Named'><x:attribute name='name' type='x:string' use='required'/></x:attributeGroup>
         <x:attributeGroup name='Styled'><x:attributeGroup ref='Named'/><x:attribute name='style'/></x:attributeGroup>
         <x:complexType name='Line'>
           <x:sequence>
             <x:group ref='Point'/>
             <x:group ref='Point' minOccurs='2' maxOccurs='5'/>
             <x:sequence minOccurs='0'>
               <x:element name='a' type='x:double'/><x:element name='b' type='x:double'/>
             </x:sequence>
             <x:sequence maxOccurs='unbounded'><x:element name='tag' type='x:string'/></x:sequence>
           </x:sequence>
           <x:attributeGroup ref='Styled'/><x:attributeGroup ref='Named'/>
         </x:complexType>",
    );
    assert_snapshot!(import.outcome());
    import.runs(
        "s",
        r#"let line = Line(x = 1, Point = [Point(), Point(y = 3)], sequence = [Line_sequence(b = 1)], tag = ["t"]);
           assert line.Point[2].y == 3 && line.style.len() == 0;"#,
    );
}

#[test]
fn recursive_types_have_values() {
    let import = Import::of(
        "<x:element name='tree'><x:complexType><x:sequence>
           <x:element ref='tree' minOccurs='0' maxOccurs='unbounded'/>
         </x:sequence></x:complexType></x:element>
         <x:complexType name='Term'><x:choice>
           <x:element name='number' type='x:double'/><x:element name='minus' type='Term'/>
         </x:choice></x:complexType>
         <x:complexType name='Endless'><x:sequence><x:element name='next' type='Longer'/></x:sequence></x:complexType>
         <x:complexType name='Longer'>
           <x:complexContent><x:extension base='Endless'/></x:complexContent>
         </x:complexType>",
    );
    assert_snapshot!(import.outcome());
    import.runs(
        "s",
        "let term = Term(choice = Term_minus(minus = Term(choice = Term_number(number = 1))));
         assert term.choice is Term_minus && tree(tree = [tree()]) != tree() && Longer().next.len() == 0;",
    );
}

#[test]
fn a_head_stands_for_its_substitution_group() {
    let import = Import::of(
        "<x:complexType name='Shape'/>
         <x:element name='shape' type='Shape' abstract='true'/>
         <x:element name='blob' substitutionGroup='shape'/>
         <x:element name='blot' substitutionGroup='shape'/>
         <x:element name='circle' substitutionGroup='shape'><x:complexType><x:complexContent>
           <x:extension base='Shape'><x:attribute name='r' type='x:double' use='required'/></x:extension>
         </x:complexContent></x:complexType></x:element>
         <x:element name='remark' abstract='true'/>
         <x:element name='title' type='x:string' substitutionGroup='remark'/>
         <x:element name='sketch' type='Shape' substitutionGroup='remark'/>
         <x:complexType name='Drawing'>
           <x:sequence><x:element ref='shape'/><x:element ref='remark'/></x:sequence>
         </x:complexType>",
    );
    assert_snapshot!(import.outcome());
    import.runs(
        "s",
        "let drawing = Drawing(shape = circle(r = 2), remark = remark_sketch(sketch = Shape()));
         assert drawing.shape is circle && drawing.remark is remark_sketch;",
    );
}

#[test]
fn open_content_is_text() {
    let import = Import::of(
        "<x:complexType name='Open' mixed='true'>
           <x:sequence><x:any minOccurs='0' maxOccurs='unbounded'/></x:sequence>
           <x:anyAttribute/>
         </x:complexType>
         <x:complexType name='Closed'><x:complexContent><x:restriction base='Open'>
           <x:sequence><x:element name='count' type='x:byte' nillable='true'/><x:element name='extra'/></x:sequence>
           <x:attribute ref='xml:lang' use='required'/>
         </x:restriction></x:complexContent></x:complexType>
         <x:element name='root' type='Closed'>
           <x:unique name='once'><x:selector xpath='*'/><x:field xpath='@id'/></x:unique>
         </x:element>",
    );
    assert_snapshot!(import.outcome());
    import.runs(
        "s",
        r#"let closed: root = Closed(count = [], extra = "<b/>", lang = "en");
           assert closed is Open;"#,
    );
}

#[test]
fn the_additions_of_xsd_1_1_are_understood() {
    let text = super::schema(
        "defaultAttributes='Common' xmlns:vc='http://www.w3.org/2007/XMLSchema-versioning'",
        "<x:attributeGroup name='Common'><x:attribute name='id' use='required'/></x:attributeGroup>
         <x:complexType name='Span' vc:maxVersion='1.1'/>
         <x:future vc:minVersion='2'/>
         <x:complexType name='Span' vc:minVersion='1.1'>
           <x:openContent><x:any/></x:openContent>
           <x:sequence><x:element name='end' type='x:dateTimeStamp'/></x:sequence>
           <x:assert test='@id ne end'/>
         </x:complexType>
         <x:element name='span' type='Span'><x:alternative test='@long'><x:complexType><x:complexContent>
           <x:extension base='Span'><x:attribute name='long' use='required'/></x:extension>
         </x:complexContent></x:complexType></x:alternative></x:element>",
    );
    assert_snapshot!(Import::of_files("s.xsd", &[("s.xsd", text)]).outcome());
}
