//! Values as text: the way a program would write them, and as JSON.

use super::Value;
use crate::time::{INFINITY, Resolution};
use crate::types::{Type, TypeId, Types};
use crate::with_stack;

#[derive(Clone, Copy)]
pub struct Notation<'a> {
    pub types: &'a Types,
    pub resolution: Resolution,
}

impl Notation<'_> {
    /// What `str` and `log` give: a string is itself.
    pub fn plain(self, value: &Value) -> String {
        match value {
            Value::String(text) => text.to_string(),
            _ => self.quoted(value),
        }
    }

    pub fn quoted(self, value: &Value) -> String {
        let mut text = String::new();
        self.write_quoted(&mut text, value);
        text
    }

    fn write_quoted(self, out: &mut String, value: &Value) {
        match value {
            Value::Unit => out.push_str("()"),
            Value::Bool(truth) => out.push_str(&truth.to_string()),
            Value::Int(number) => out.push_str(&number.to_string()),
            Value::Float(number) => out.push_str(&show_float(*number)),
            Value::Time(ticks) => out.push_str(&self.resolution.show(*ticks)),
            Value::Label(label) => out.push_str(self.types.label_name(*label)),
            Value::String(text) => out.push_str(&format!("{text:?}")),
            Value::List(list) => enclose(out, "[]", list.iter(), |out, value| self.write_quoted(out, value)),
            Value::Heap(heap) => enclose(out, "[]", heap.iter(), |out, (_, value)| self.write_quoted(out, value)),
            Value::Map(map) => enclose(out, "{}", map.iter(), |out, (key, value)| {
                self.write_quoted(out, key);
                out.push_str(": ");
                self.write_quoted(out, value);
            }),
            Value::Record(record) => {
                out.push_str(&self.types.name(record.ty));
                enclose(out, "()", self.fields(record.ty).iter().zip(&record.fields), |out, ((name, _), value)| {
                    out.push_str(name);
                    out.push_str(" = ");
                    with_stack(|| self.write_quoted(out, value));
                });
            }
        }
    }

    /// Appends JSON for a value that sits in a place of type `ty`. JSON has no infinity or NaN, so those are strings.
    pub fn write_json(self, out: &mut String, value: &Value, ty: TypeId) {
        let element = self.types.element(ty).unwrap_or(ty);
        match value {
            Value::Unit => out.push_str("null"),
            Value::Time(INFINITY) => write_json_string(out, "inf"),
            Value::Float(number) if !number.is_finite() => write_json_string(out, &show_float(*number)),
            Value::Bool(_) | Value::Int(_) | Value::Float(_) | Value::Time(_) => self.write_quoted(out, value),
            Value::Label(label) => write_json_string(out, self.types.label_name(*label)),
            Value::String(text) => write_json_string(out, text),
            Value::List(list) => enclose(out, "[]", list.iter(), |out, value| self.write_json(out, value, element)),
            Value::Heap(heap) => enclose(out, "[]", heap.iter(), |out, entry| self.write_json(out, entry.1, element)),
            Value::Map(map) => enclose(out, "{}", map.iter(), |out, (key, value)| {
                write_json_string(out, &self.plain(key));
                out.push_str(": ");
                self.write_json(out, value, element);
            }),
            Value::Record(record) => {
                let type_name = (record.ty != ty).then(|| Value::string(self.types.name(record.ty)));
                let tag = type_name.iter().map(|name| ("$type", name, TypeId::STRING));
                let declared = self.fields(record.ty).iter().zip(&record.fields);
                let fields = declared.map(|((name, ty), value)| (name.as_str(), value, *ty));
                enclose(out, "{}", tag.chain(fields), |out, (name, value, ty)| {
                    write_json_string(out, name);
                    out.push_str(": ");
                    with_stack(|| self.write_json(out, value, ty));
                });
            }
        }
    }

    fn fields(&self, record: TypeId) -> &[(String, TypeId)] {
        match self.types.get(record) {
            Type::Record(record) => &record.fields,
            _ => &[],
        }
    }
}

/// The shortest text that reads back as the same float.
fn show_float(number: f64) -> String {
    let is_extreme = number.is_finite() && number != 0.0 && !(1e-7..1e21).contains(&number.abs());
    if is_extreme { format!("{number:e}") } else { number.to_string() }
}

fn enclose<T>(out: &mut String, brackets: &str, items: impl Iterator<Item = T>, write: impl Fn(&mut String, T)) {
    out.push_str(&brackets[..1]);
    for (index, item) in items.enumerate() {
        if index > 0 {
            out.push_str(", ");
        }
        write(out, item);
    }
    out.push_str(&brackets[1..]);
}

fn write_json_string(out: &mut String, text: &str) {
    out.push_str(&serde_json::Value::from(text).to_string());
}
