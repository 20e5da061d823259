//! The types that XSD itself defines, and the attributes that XML does.

use super::declarations::{Spaces, Type};
use super::losses::Cause;
use crate::namespace::XSD;

pub(super) const XML: &str = "http://www.w3.org/XML/1998/namespace";
pub(super) const XML_ATTRIBUTES: [&str; 4] = ["base", "lang", "space", "id"];

const TEXT: Type = Type::Text(Spaces::Collapsed);
const FLOAT: Type = Type::Float(f64::NEG_INFINITY, f64::INFINITY);

const fn signed(bits: u32) -> Type {
    Type::Int(-(1 << (bits - 1)), (1 << (bits - 1)) - 1)
}

const fn unsigned(bits: u32) -> Type {
    Type::Int(0, (1 << bits) - 1)
}

const LISTS: &[&str] = &["NMTOKENS", "IDREFS", "ENTITIES"];

static TYPES: [(&[&str], Type, Option<Cause>); 23] = [
    (&["string", "anySimpleType", "anyAtomicType"], Type::TEXT, None),
    (&["normalizedString"], Type::Text(Spaces::Replaced), None),
    (&["token", "anyURI"], TEXT, None),
    (&["boolean"], Type::Bool, None),
    (&["float", "double"], FLOAT, None),
    (&["decimal"], FLOAT, Some(Cause::Decimal)),
    (&["integer"], Type::Int(i128::MIN, i128::MAX), Some(Cause::LargeInteger)),
    (&["nonNegativeInteger"], Type::Int(0, i128::MAX), Some(Cause::LargeInteger)),
    (&["positiveInteger"], Type::Int(1, i128::MAX), Some(Cause::LargeInteger)),
    (&["nonPositiveInteger"], Type::Int(i128::MIN, 0), Some(Cause::LargeInteger)),
    (&["negativeInteger"], Type::Int(i128::MIN, -1), Some(Cause::LargeInteger)),
    (&["long"], signed(64), None),
    (&["int"], signed(32), None),
    (&["short"], signed(16), None),
    (&["byte"], signed(8), None),
    (&["unsignedLong"], unsigned(64), Some(Cause::LargeInteger)),
    (&["unsignedInt"], unsigned(32), None),
    (&["unsignedShort"], unsigned(16), None),
    (&["unsignedByte"], unsigned(8), None),
    (&["anyType"], Type::TEXT, Some(Cause::AnyContent)),
    (
        &[
            "date",
            "time",
            "dateTime",
            "dateTimeStamp",
            "duration",
            "yearMonthDuration",
            "dayTimeDuration",
            "gYear",
            "gYearMonth",
            "gMonth",
            "gMonthDay",
            "gDay",
            "hexBinary",
            "base64Binary",
        ],
        TEXT,
        Some(Cause::Format),
    ),
    (
        &["language", "Name", "NCName", "QName", "NMTOKEN", "ID", "IDREF", "ENTITY", "NOTATION", "error"],
        TEXT,
        Some(Cause::Format),
    ),
    (LISTS, TEXT, Some(Cause::Format)),
];

/// The Comp type for a type of XSD, and what it fails to say.
pub(super) fn simple(name: &str) -> Option<(Type, Option<Cause>)> {
    let (_, ty, loss) = TYPES.iter().find(|(names, ..)| names.contains(&name))?;
    Some((if LISTS.contains(&name) { ty.clone().list() } else { ty.clone() }, *loss))
}

/// The components of one kind that a namespace has without any document.
pub(super) fn names(kind: &str, namespace: &str) -> impl Iterator<Item = &'static str> + use<> {
    let (types, others): (&[_], &[&str]) = match (kind, namespace) {
        ("type", XSD) => (&TYPES, &[]),
        ("attribute", XML) => (&[], &XML_ATTRIBUTES),
        ("attribute group", XML) => (&[], &["specialAttrs"]),
        _ => (&[], &[]),
    };
    types.iter().flat_map(|(names, ..)| *names).chain(others).copied()
}
