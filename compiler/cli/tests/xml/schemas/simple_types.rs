//! Facets, enumerations, lists, unions and defaults.

use super::Import;
use insta::assert_snapshot;

#[test]
fn bounds_become_ranges_without_a_warning() {
    let import = Import::of(
        "<x:simpleType name='Percent'><x:restriction base='x:integer'>
           <x:minInclusive value='+0'/><x:maxExclusive value='101'/>
         </x:restriction></x:simpleType>
         <x:simpleType name='High'><x:restriction base='Percent'>
           <x:minExclusive value='89'/>
         </x:restriction></x:simpleType>
         <x:simpleType name='Digits'><x:restriction base='x:nonNegativeInteger'>
           <x:totalDigits value='3'/>
         </x:restriction></x:simpleType>
         <x:simpleType name='Whole'><x:restriction base='x:decimal'>
           <x:fractionDigits value='0'/><x:totalDigits value='2'/>
         </x:restriction></x:simpleType>
         <x:simpleType name='Share'><x:restriction base='x:double'>
           <x:minInclusive value='-.5'/><x:maxInclusive value='INF'/>
         </x:restriction></x:simpleType>
         <x:simpleType name='Level'><x:restriction base='x:int'>
           <x:enumeration value='2'/><x:enumeration value='1'/>
         </x:restriction></x:simpleType>",
    );
    assert_snapshot!(import.outcome());
    import.runs(
        "s",
        "let high: High = 100; let whole: Whole = -99; let share: Share = inf;
         assert high is Percent && whole is (int(-99..99)) && share > 0;",
    );
}

#[test]
fn other_facets_are_named_in_warnings() {
    let import = Import::of(
        "<x:simpleType name='Code'><x:restriction base='x:string'>
           <x:pattern value='[A-Z]+&#10;}'/><x:maxLength value='8'/>
         </x:restriction></x:simpleType>
         <x:simpleType name='Price'><x:restriction base='x:decimal'>
           <x:minExclusive value='0'/><x:fractionDigits value='2'/>
         </x:restriction></x:simpleType>
         <x:simpleType name='Recent'><x:restriction base='x:date'>
           <x:minInclusive value='2000-01-01'/>
         </x:restriction></x:simpleType>
         <x:simpleType name='Prime'><x:restriction base='x:int'>
           <x:enumeration value='2'/><x:enumeration value='7'/>
         </x:restriction></x:simpleType>
         <x:simpleType name='Nothing'><x:restriction base='x:byte'>
           <x:minExclusive value='1'/><x:maxExclusive value='2'/>
         </x:restriction></x:simpleType>",
    );
    assert_snapshot!(import.outcome());
}

#[test]
fn bounds_beyond_64_bits_are_cut_off() {
    let import = Import::of(
        "<x:simpleType name='Wide'><x:restriction base='x:integer'>
           <x:minInclusive value='-9223372036854775807'/>
           <x:maxInclusive value='1000000000000000000000000000000000000000000'/>
         </x:restriction></x:simpleType>
         <x:simpleType name='Far'><x:restriction base='x:integer'>
           <x:minInclusive value='10000000000000000000'/>
         </x:restriction></x:simpleType>",
    );
    assert_snapshot!(import.outcome());
    import.runs(
        "s",
        "let wide: Wide = 9223372036854775807; let far: Far = 2e19;
         assert wide < far;",
    );
}

#[test]
fn any_text_can_be_a_label() {
    let import = Import::of(
        "<x:simpleType name='Odd'><x:restriction base='x:string'>
           <x:enumeration value=''/>
           <x:enumeration value='empty'/>
           <x:enumeration value='a b'/>
           <x:enumeration value='a`b'/>
           <x:enumeration value='a_b'/>
           <x:enumeration value='a&#10;b'/>
           <x:enumeration value='true'/>
           <x:enumeration value='1'/>
           <x:enumeration value='1'/>
           <x:enumeration value='} //'/>
         </x:restriction></x:simpleType>
         <x:simpleType name='Few'><x:restriction base='Odd'>
           <x:enumeration value='1'/><x:enumeration value='a b'/>
         </x:restriction></x:simpleType>
         <x:simpleType name='Trimmed'><x:restriction base='x:token'>
           <x:enumeration value=' a  b '/>
         </x:restriction></x:simpleType>",
    );
    assert_snapshot!(import.outcome());
    import.runs(
        "s",
        "let odd: Odd = Few.`a b`;
         assert odd == Odd.`a b` && odd == Trimmed.`a b`;",
    );
}

#[test]
fn lists_and_unions_hold_all_their_values() {
    let import = Import::of(
        "<x:simpleType name='Size'><x:restriction base='x:token'>
           <x:enumeration value='small'/><x:enumeration value='large'/>
         </x:restriction></x:simpleType>
         <x:simpleType name='Sizes'><x:list itemType='Size'/></x:simpleType>
         <x:simpleType name='AnySize'><x:union memberTypes='Size'>
           <x:simpleType><x:restriction base='x:token'><x:enumeration value='huge'/></x:restriction></x:simpleType>
         </x:union></x:simpleType>
         <x:simpleType name='Small'><x:union memberTypes='x:unsignedByte x:byte'/></x:simpleType>
         <x:simpleType name='Number'><x:union memberTypes='x:int x:float'/></x:simpleType>
         <x:simpleType name='Either'><x:union memberTypes='x:integer Size'/></x:simpleType>",
    );
    assert_snapshot!(import.outcome());
    import.runs(
        "s",
        "let sizes: Sizes = [Size.small]; let any: AnySize = sizes[1];
         assert any != AnySize.huge;",
    );
}

#[test]
fn defaults_and_fixed_values_become_defaults() {
    let import = Import::of(
        "<x:simpleType name='Mode'><x:restriction base='x:token'>
           <x:enumeration value='on'/><x:enumeration value='stand by'/>
         </x:restriction></x:simpleType>
         <x:attribute name='unit' type='x:string' default='a&quot;\\'/>
         <x:complexType name='Settings'>
           <x:sequence>
             <x:element name='tries' type='x:byte' default=' +03 '/>
             <x:element name='spare' type='x:byte' default='1' minOccurs='0'/>
           </x:sequence>
           <x:attribute name='mode' type='Mode' default=' stand  by'/>
           <x:attribute name='live' type='x:boolean' default='1'/>
           <x:attribute name='floor' type='x:double' default='-INF'/>
           <x:attribute name='reading' type='x:float' default='NaN'/>
           <x:attribute name='most' type='x:unsignedLong' default='18446744073709551615'/>
           <x:attribute name='version' type='x:string' fixed='1.0'/>
           <x:attribute ref='unit'/>
           <x:attribute name='modes' default='on on'>
             <x:simpleType><x:list itemType='Mode'/></x:simpleType>
           </x:attribute>
         </x:complexType>",
    );
    assert_snapshot!(import.outcome());
    import.runs(
        "s",
        "let settings = Settings();
         assert settings.tries == 3 && settings.live && settings.mode == Mode.`stand by`;
         assert settings.floor == -inf && settings.unit.len() == 3 && settings.modes.len() == 2;",
    );
}

#[test]
fn many_losses_of_one_cause_share_a_warning() {
    let code = |number| {
        let restriction = format!("<x:restriction base='x:string'><x:pattern value='a{number}'/></x:restriction>");
        format!("<x:simpleType name='C{number}'>{restriction}</x:simpleType>")
    };
    let import = Import::of(&(1..=14).map(code).collect::<String>());
    assert_snapshot!(import.outcome());
}
