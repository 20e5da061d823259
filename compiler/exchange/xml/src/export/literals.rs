//! The values of an instance's parameters as expressions that give exactly those values.

use super::element::Element;
use crate::source;
use compsim_check::types::Type;
use compsim_check::{Db, record_fields};
use compsim_elaborate::Simulation;
use compsim_grammar::quote_name;
use compsim_runtime::time::{INFINITY, Resolution, Ticks};
use compsim_runtime::value::{Rank, Value};

pub(super) struct Literals<'a> {
    pub db: &'a dyn Db,
    pub simulation: &'a Simulation<'a>,
    /// Maps and heaps have no literal, so a function builds each.
    pub builders: Vec<Element>,
}

/// A plain number, unless a float cannot hold all its ticks.
fn time(ticks: Ticks, resolution: Resolution) -> String {
    let number = resolution.show(ticks);
    let is_exact = number.parse().is_ok_and(|units| resolution.ticks_of_float(units) == Ok(ticks));
    if is_exact || ticks == INFINITY { number } else { sum_of_times(ticks, resolution) }
}

/// Whole units are exact with a suffix. Each further term makes up for the rounding of the one before.
fn sum_of_times(ticks: Ticks, resolution: Resolution) -> String {
    let mut sum = format!("{}s", ticks / resolution.0);
    let mut rest = ticks % resolution.0;
    while rest != 0 {
        let units = rest as f64 / resolution.0 as f64;
        sum += &format!(" {} {:?}", if rest < 0 { '-' } else { '+' }, units.abs());
        rest -= resolution.ticks_of_float(units).unwrap_or(rest);
    }
    sum
}

/// A large integer or time ranks more finely than the float that is nearest to it.
fn priority(rank: Rank, resolution: Resolution) -> String {
    let nearest = rank.priority();
    let lost = rank.lost();
    let whole = (nearest as i64).saturating_add(lost);
    match resolution.ticks_of_float(nearest) {
        _ if lost != 0 && Rank::of_int(whole, 0).has_priority_of(rank) => whole.to_string(),
        Ok(ticks) if lost != 0 => sum_of_times(ticks.saturating_add(lost), resolution),
        _ => format!("{nearest:?}"),
    }
}

impl Literals<'_> {
    /// An expression that gives the value in any file.
    pub fn literal(&mut self, value: &Value, ty: &Type) -> String {
        let db = self.db;
        let notation = self.simulation.notation();
        match (value, ty) {
            (Value::Float(number), _) if number.is_nan() => "0.0 / 0.0".to_owned(),
            (Value::Float(number), _) => format!("{number:?}"),
            (Value::Time(ticks), _) => time(*ticks, notation.resolution),
            (Value::String(text), _) => source::string(text),
            (Value::Label(_), _) => format!("{}.{}", ty.written(db), quote_name(&notation.plain(value))),
            (Value::List(list), Type::List(element)) => {
                format!("[{}]", list.iter().map(|value| self.literal(value, element)).collect::<Vec<_>>().join(", "))
            }
            (Value::Record(record), _) if let Some(declared) = self.simulation.record(record.ty) => {
                let fields = record_fields(db, declared)
                    .into_iter()
                    .zip(&record.fields)
                    .map(|(field, value)| format!("{} = {}", quote_name(&field.name), self.literal(value, &field.ty)));
                format!("{}({})", declared.item.written(db), fields.collect::<Vec<_>>().join(", "))
            }
            (Value::Map(map), Type::Map(key_type, value_type)) => {
                let entries = map.iter().map(|(key, value)| {
                    format!("built[{}] = {};\n", self.literal(key, key_type), self.literal(value, value_type))
                });
                let entries: String = entries.collect();
                self.builder(ty, &entries)
            }
            (Value::Heap(heap), Type::Heap(element)) => {
                let entries = heap.iter().map(|(rank, value)| {
                    format!("built.push({}, {});\n", priority(rank, notation.resolution), self.literal(value, element))
                });
                let entries: String = entries.collect();
                self.builder(ty, &entries)
            }
            _ => notation.quoted(value),
        }
    }

    fn builder(&mut self, ty: &Type, statements: &str) -> String {
        let name = format!("value({})", self.builders.len() + 1);
        let ty = ty.written(self.db);
        let code = Element::new("code").text(format!("var built: {ty};\n{statements}return built;"));
        self.builders.push(Element::new("function").with("name", &name).with("result", ty).child(code));
        format!("{}()", source::name(&name))
    }
}

#[test]
fn a_sum_has_as_many_terms_as_its_ticks_need() {
    assert_eq!(time(1_500_000_000, Resolution::default()), "1.5");
    assert_eq!(time(-86_400_000_000_000_001, Resolution::default()), "-86400000s - 1e-9");
    assert_eq!(time((1 << 60) + 1, Resolution(1)), "1152921504606846977s");
    assert_eq!(time(500_000_000_000_000_001, Resolution(10_i64.pow(18))), "0s + 0.5 + 1e-18");
}
