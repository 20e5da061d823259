//! Schemas that are long, deep, or much larger once their groups are written out.

use super::Import;

/// `first`, and then `step` for 1 up to `last`, with `#` for the number and `@` for the one before.
fn chain(first: &str, step: &str, last: usize) -> String {
    let link = |number: usize| step.replace('#', &number.to_string()).replace('@', &(number - 1).to_string());
    (1..=last).rev().map(link).chain([first.to_owned()]).collect()
}

#[test]
fn groups_that_double_at_each_step_stay_small() {
    let import = Import::of(&chain(
        "<x:group name='G0'><x:sequence><x:element name='a' type='x:boolean'/></x:sequence></x:group>",
        "<x:group name='G#'><x:sequence><x:group ref='G@'/><x:group ref='G@'/></x:sequence></x:group>",
        60,
    ));
    assert!(import.file("s").len() < 100_000 && import.warnings.is_empty());
}

#[test]
fn a_long_chain_of_simple_types_keeps_its_range() {
    let import = Import::of(&chain(
        "<x:simpleType name='S0'><x:restriction base='x:byte'/></x:simpleType>",
        "<x:simpleType name='S#'><x:restriction base='S@'/></x:simpleType>",
        5000,
    ));
    import.runs("s", "let n = 127; assert n is S5000 && !(n + 1 is S5000);");
}

#[test]
fn a_long_chain_of_extensions_is_cut() {
    let import = Import::of(&chain(
        "<x:complexType name='T0'/>",
        "<x:complexType name='T#'><x:complexContent><x:extension base='T@'>
           <x:attribute name='a#' type='x:boolean' use='required'/>
         </x:extension></x:complexContent></x:complexType>",
        600,
    ));
    assert!(import.warnings.len() == 2 && import.warnings[1].contains("`T257.base`"), "{:?}", import.warnings);
    import.runs("s", "assert T256() is T0 && T300(base = T256(a1 = true)).base.a1;");
}

#[test]
fn the_deepest_nesting_that_can_be_read_is_imported() {
    let open = "<x:element name='e'><x:complexType><x:sequence>";
    let close = "</x:sequence></x:complexType></x:element>";
    let import = Import::of(&(open.repeat(166) + &close.repeat(166)));
    assert_eq!(import.file("s").matches("type ").count(), 166);
    let open = "<x:choice maxOccurs='2'><x:element name='e'/>";
    let close = "</x:choice>";
    let import =
        Import::of(&format!("<x:complexType name='T'>{}{}</x:complexType>", open.repeat(490), close.repeat(490)));
    assert_eq!(import.file("s").matches("abstract type ").count(), 489);
}
