//! Names, documentation and concepts.

use super::Import;
use insta::assert_snapshot;

#[test]
fn names_change_only_where_they_clash() {
    let import = Import::of(
        "<x:element name='job' type='x:string'/>
         <x:attribute name='job' type='x:string'/>
         <x:complexType name='job'>
           <x:sequence>
             <x:element name='id' type='time'/><x:element name='if' type='list'/><x:element name='id'/>
           </x:sequence>
           <x:attribute name='id' use='required'/><x:attribute name='job-id' use='required'/>
         </x:complexType>
         <x:complexType name='batch'><x:complexContent><x:extension base='job'>
           <x:sequence><x:element name='if' type='x:string'/></x:sequence>
         </x:extension></x:complexContent></x:complexType>
         <x:element name='batch' type='batch'/>
         <x:simpleType name='time'><x:restriction base='x:string'/></x:simpleType>
         <x:simpleType name='time_type'><x:restriction base='x:boolean'/></x:simpleType>
         <x:simpleType name='list'><x:list itemType='time'/></x:simpleType>",
    );
    assert_snapshot!(import.outcome());
    import.runs("s", r#"assert batch(`if` = ["a"], if_2 = "b", `job-id` = "c").id_attribute == "";"#);
}

#[test]
fn anonymous_types_go_by_their_elements() {
    let import = Import::of(
        "<x:element name='Shop'><x:complexType><x:sequence>
           <x:element name='Till'><x:complexType/></x:element>
           <x:element name='Door'><x:complexType/></x:element>
         </x:sequence></x:complexType></x:element>
         <x:element name='Van'><x:complexType><x:choice>
           <x:element name='Door'><x:complexType/></x:element>
           <x:element name='Shop'><x:complexType/></x:element>
         </x:choice></x:complexType></x:element>",
    );
    assert_snapshot!(import.outcome());
}

#[test]
fn documentation_and_concepts_are_kept_as_text() {
    let import = Import::of(
        "<x:annotation><x:documentation>About the file.</x:documentation></x:annotation>
         <x:complexType name='Job' xmlns:w='http://www.w3.org/ns/sawsdl' w:modelReference='urn:a  urn:&quot;b'>
           <x:annotation>
             <x:documentation>One <b>piece</b> of<!-- hidden --> work.
                 <![CDATA[*/ } <type> X {]]>&#13;type Y {}</x:documentation>
             <x:documentation xml:lang='de'>Ein Auftrag.</x:documentation>
             <x:appinfo><tool/></x:appinfo>
           </x:annotation>
           <x:attribute name='state' use='required' w:modelReference='urn:state'>
             <x:annotation><x:documentation>How far it is.</x:documentation></x:annotation>
             <x:simpleType><x:restriction base='x:string'>
               <x:enumeration value='new' w:modelReference='urn:new'>
                 <x:annotation><x:documentation>Not begun.</x:documentation></x:annotation>
               </x:enumeration>
             </x:restriction></x:simpleType>
           </x:attribute>
         </x:complexType>",
    );
    assert_snapshot!(import.outcome());
}
