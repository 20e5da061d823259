//! Values from outside the source: those in data files, and those that are sent to a run.

use crate::evaluation::Evaluation;
use crate::{Lowered, OpenInput, Simulation};
use compsim_check::types::{Real, Reference, Type, has_zero, is_subtype};
use compsim_check::{Db, Item, ItemKind, listing, record_fields};
use compsim_runtime::run::InputEvent;
use compsim_runtime::time::{FAR, Ticks};
use compsim_runtime::types::TypeId;
use compsim_runtime::value::{Heap, Map, Rank, Value};
use serde_json::Value as Json;
use std::sync::Arc;

/// A value in a data file.
#[derive(Clone, Copy)]
pub enum Written<'a> {
    /// In the notation of the trace.
    Json(&'a Json),
    /// JSON, or else what `--set` takes.
    Text(&'a str),
}

/// Reads values for a program, and adds to it the types that they bring in.
pub struct ValueReader<'a, 'db> {
    evaluation: &'a mut Evaluation<'db>,
    /// Names in values mean what they do in its file.
    scope: Item,
}

impl<'db> Simulation<'db> {
    pub fn values(&mut self) -> ValueReader<'_, 'db> {
        ValueReader { evaluation: &mut self.evaluation, scope: self.scope }
    }
}

impl Lowered {
    /// Names in the values mean what they do in the file of `scope`.
    pub fn with_values<R>(self, db: &dyn Db, scope: Item, read: impl FnOnce(&mut ValueReader) -> R) -> (Lowered, R) {
        let mut evaluation = self.resume(db);
        let result = read(&mut ValueReader { evaluation: &mut evaluation, scope });
        (evaluation.suspend(), result)
    }
}

impl ValueReader<'_, '_> {
    /// An event for an input, or why the value does not suit it.
    pub fn event(&mut self, time: Ticks, input: &OpenInput, written: Written) -> Result<InputEvent, String> {
        let value = self.value(written, &input.ty)?;
        Ok(InputEvent { time, slot: input.slot, ty: self.evaluation.lowerer.type_of(&input.ty), value })
    }

    /// A time at which something can happen, or with `may_be_infinite` also one that is never reached.
    pub fn time(&mut self, written: Written, may_be_infinite: bool) -> Result<Ticks, String> {
        match self.value(written, &Type::Time)? {
            Value::Time(..0) => Err("a run starts at time 0".to_owned()),
            Value::Time(FAR) => {
                Err("this time is beyond what the clock can hold; a coarser `--resolution` reaches further".to_owned())
            }
            Value::Time(ticks) if ticks < FAR || may_be_infinite => Ok(ticks),
            _ => Err("the time must be finite".to_owned()),
        }
    }

    fn value(&mut self, written: Written, ty: &Type) -> Result<Value, String> {
        match (written, ty) {
            (Written::Json(json), _) => self.decode(json, ty),
            (Written::Text(text), Type::Unit) if text.trim().is_empty() => Ok(Value::Unit),
            (Written::Text(text), Type::String) => Ok(Value::string(text)),
            (Written::Text(text), _) if text.trim().is_empty() => Err(format!("a value of type `{ty}` is missing")),
            (Written::Text(text), _) => match serde_json::from_str(text) {
                Ok(json) => self.decode(&json, ty),
                Err(_) => self.literal(text.trim(), ty),
            },
        }
    }

    fn literal(&mut self, text: &str, ty: &Type) -> Result<Value, String> {
        match ty {
            Type::Enum(labels) if labels.labels.iter().any(|label| label == text) => {
                Ok(Value::Label(self.evaluation.lowerer.program.types.label(text)))
            }
            Type::Bool if text.eq_ignore_ascii_case("true") || text.eq_ignore_ascii_case("false") => {
                Ok(Value::Bool(text.len() == 4))
            }
            Type::Int(..) | Type::Float(..) | Type::Time => self.number(text, ty),
            _ => self.evaluation.read(self.scope, "value", text, ty).map_err(|error| match error.help {
                Some(help) => format!("{}; {help}", error.message),
                None => error.message,
            }),
        }
    }

    /// A number that is not JSON, such as `.5`, `250ms` or `inf`.
    fn number(&mut self, text: &str, ty: &Type) -> Result<Value, String> {
        if let Ok(whole) = text.parse::<i64>() {
            return self.decode(&whole.into(), ty);
        } else if let Some(finite) = text.parse().ok().and_then(serde_json::Number::from_f64) {
            return self.decode(&finite.into(), ty);
        } else if text == "NaN" && *ty == Type::FLOAT {
            return Ok(Value::Float(f64::NAN));
        }
        let example = if *ty == Type::Time { " such as `2.5` or `90min`" } else { "" };
        let mismatch = || format!("expected {}{example}, found `{text}`", ty.described());
        // Taken as an expression, the date `2024-01-05` would be 2018.
        let unsigned = text.trim_start_matches('-').replace("e-", "e");
        let is_one_word = unsigned.chars().all(|c| c.is_alphanumeric() || "._".contains(c));
        let value = is_one_word.then(|| self.evaluation.read(self.scope, "value", text, ty).ok());
        value.flatten().ok_or_else(mismatch)
    }

    fn decode(&mut self, json: &Json, ty: &Type) -> Result<Value, String> {
        let db = self.evaluation.db;
        let resolution = self.evaluation.lowerer.program.resolution;
        let number = json.as_f64().unwrap_or(f64::NAN);
        // Spreadsheets write whole numbers as `3.0`.
        let whole = json.as_i64().or((number.fract() == 0.0 && number.abs() < 9e15).then_some(number as i64));
        let value = match (json, ty) {
            (Json::Null, Type::Unit) => Some(Value::Unit),
            (Json::Bool(truth), Type::Bool) => Some(Value::Bool(*truth)),
            (Json::Number(_), Type::Int(low, high)) => {
                whole.filter(|whole| (low..=high).contains(&whole)).map(Value::Int)
            }
            (Json::Number(_), Type::Float(Real(low), Real(high))) => {
                (*low..=*high).contains(&number).then_some(Value::Float(number))
            }
            (Json::Number(_), Type::Time) => whole
                .map_or_else(|| resolution.ticks_of_float(number), |whole| resolution.ticks_of_int(whole))
                .ok()
                .map(Value::Time),
            (Json::String(text), Type::String) => Some(Value::string(text)),
            (Json::String(text), Type::Enum(_) | Type::Time | Type::Int(..) | Type::Float(..)) => {
                Some(self.literal(text.trim(), ty)?)
            }
            (Json::Array(elements), Type::List(element)) => Some(Value::list(
                elements.iter().map(|json| self.decode(json, element)).collect::<Result<Vec<_>, _>>()?,
            )),
            (Json::Array(elements), Type::Heap(element)) => {
                let mut heap = Heap::default();
                for json in elements {
                    heap.push(Rank::of_int(0, heap.next_serial()), self.decode(json, element)?);
                }
                Some(Value::Heap(Arc::new(heap)))
            }
            (Json::Object(entries), Type::Map(key, value)) => {
                let mut map = Map::default();
                for (text, json) in entries {
                    map.insert(self.value(Written::Text(text), key)?, self.decode(json, value)?);
                }
                Some(Value::Map(Arc::new(map)))
            }
            (Json::Object(fields), Type::Record(record)) => {
                let record = match fields.get("$type") {
                    Some(name) => self
                        .record_named(name.as_str().unwrap_or_default())
                        .filter(|named| is_subtype(db, &Type::Record(named.clone().into()), ty)),
                    None => Some(Reference::clone(record)),
                };
                let record =
                    record.ok_or_else(|| format!("the `$type` {} is no subtype of `{ty}`", fields["$type"]))?;
                Some(self.decode_record(fields, &record)?)
            }
            _ => None,
        };
        value.ok_or_else(|| format!("expected {}, found `{json}`", ty.described()))
    }

    fn record_named(&self, name: &str) -> Option<Reference> {
        let db = self.evaluation.db;
        let used = self
            .evaluation
            .lowerer
            .records()
            .find(|(record, _)| record.to_string() == name)
            .map(|(record, _)| record.clone());
        used.or_else(|| {
            let item = compsim_check::find_item(db, self.scope.file(db), name)
                .or_else(|| compsim_check::find_in_any_package(db, name))?;
            let record = Reference { item, name: item.name(db), arguments: Vec::new() };
            (item.kind(db) == ItemKind::Record && record_fields(db, &record).iter().all(|field| !field.ty.is_generic()))
                .then_some(record)
        })
    }

    fn decode_record(&mut self, given: &serde_json::Map<String, Json>, record: &Reference) -> Result<Value, String> {
        let db = self.evaluation.db;
        let ty = Type::Record(record.clone().into());
        let fields = record_fields(db, record);
        if compsim_check::is_abstract(db, record.item) {
            return Err(format!("`{record}` is abstract, so the value needs a `\"$type\"`"));
        } else if let Some(unknown) =
            given.keys().find(|name| *name != "$type" && fields.iter().all(|field| field.name != **name))
        {
            return Err(format!(
                "`{record}` has no field `{unknown}`, only {}",
                listing(fields.iter().map(|field| &field.name), "and")
            ));
        }
        let mut values = Vec::new();
        for (index, field) in fields.iter().enumerate() {
            values.push(match given.get(field.name.as_str()) {
                Some(json) => self
                    .decode(json, &field.ty)
                    .map_err(|problem| format!("in the field `{}`: {problem}", field.name))?,
                None if field.has_default || has_zero(db, &field.ty) => {
                    let function = self.evaluation.lowerer.omitted_field(record, index);
                    self.evaluation.call(function).map_err(|fault| fault.message)?
                }
                None => return Err(format!("this `{record}` needs a value for `{}`", field.name)),
            });
        }
        let id: TypeId = self.evaluation.lowerer.type_of(&ty);
        Ok(Value::record(id, values))
    }
}
