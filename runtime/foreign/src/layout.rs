//! How values lie in C's memory. Every member is one 64-bit word or several, so no compiler pads anything.
//!
//! A list is a pointer and a count. A record with subtypes has a tag, its own fields, and a union of what they add.

use compsim_runtime::foreign::{Extern, Interface, RecordShape, Shape};

pub fn words(shape: &Shape) -> usize {
    match shape {
        Shape::Unit => 0,
        Shape::List(..) => 2,
        Shape::Record(record) => record_words(record),
        _ => 1,
    }
}

/// C has no empty struct.
pub fn record_words(record: &RecordShape) -> usize {
    let of_fields = |record: &RecordShape| record.fields.iter().map(|(_, shape)| words(shape)).sum::<usize>();
    let of_subtypes = record.subtypes.iter().map(of_fields).max();
    (of_fields(record) + of_subtypes.map_or(0, |largest| 1 + largest)).max(1)
}

/// Whether a function takes and gives it as a pointer.
pub fn is_aggregate(shape: &Shape) -> bool {
    matches!(shape, Shape::List(..) | Shape::Record(_))
}

/// All that compiled code depends on. Ranges are no part of it, as they are checked on our side.
pub fn describe(shape: &Shape) -> String {
    match shape {
        Shape::Unit => "event".to_owned(),
        Shape::Bool => "bool".to_owned(),
        Shape::Int(..) => "int".to_owned(),
        Shape::Float(..) => "float".to_owned(),
        Shape::Time => "time".to_owned(),
        Shape::String => "string".to_owned(),
        Shape::Enum(labels) => format!("enum({})", joined(labels.labels.iter().map(|(name, _)| name.clone()))),
        Shape::List(_, element) => format!("list({})", describe(element)),
        Shape::Record(record) => describe_record(record),
    }
}

fn describe_record(record: &RecordShape) -> String {
    let fields = record.fields.iter().map(|(name, shape)| format!("{name}`{}", describe(shape)));
    let subtypes = record.subtypes.iter().map(|subtype| format!("{}`{}", subtype.name, describe_record(subtype)));
    format!("record({})({})", joined(fields), joined(subtypes))
}

/// No name has a back quote.
fn joined(parts: impl Iterator<Item = String>) -> String {
    parts.collect::<Vec<_>>().join("`")
}

pub fn fingerprint(target: &Extern) -> u64 {
    digest(&match &target.interface {
        Interface::Function { parameters, result } => {
            format!("({}){}", joined(parameters.fields.iter().map(|(_, shape)| describe(shape))), describe(result))
        }
        Interface::Model(model) => {
            let outputs =
                model.outputs.iter().map(|it| format!("{}`{}`{}", it.name, it.is_array, describe(&it.payload)));
            let statistics = model.statistics.iter().map(|(name, kind)| format!("{name}`{}", *kind as u8));
            let settings = describe_record(&model.settings);
            let inputs = describe_record(&model.inputs);
            format!("{settings}{inputs}({})({})", joined(outputs), joined(statistics))
        }
    })
}

/// FNV-1a, which no update of a dependency can change.
pub fn digest(text: &str) -> u64 {
    text.bytes().fold(0xcbf2_9ce4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}
