//! What is kept of a value between steps: the part that is demanded, and of that only finitely many variants.
//!
//! Each place keeps the first values that it is seen with exact, and lumps the later ones together. That can only add
//! behaviour, so what holds with it holds without.

use crate::machine::{Machine, Outcome};
use crate::slice::{Demand, ELEMENT};
use crate::value::{Doubt, Many, Range, Value};
use compsim_runtime::time::Resolution;
use compsim_runtime::types::TypeId;
use compsim_runtime::with_stack;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;
use std::rc::Rc;

const KEY: u32 = ELEMENT - 1;

/// What has been seen in a variable or a channel, or in a part of one.
#[derive(Default)]
pub struct Seen {
    numbers: FxHashSet<Value>,
    /// Of those.
    hull: Option<[f64; 2]>,
    lengths: FxHashSet<usize>,
    /// For a collection whose length is bounded otherwise.
    pub keeps_length: bool,
    parts: FxHashMap<u32, Seen>,
}

pub struct Abstraction<'m, 'a> {
    pub machine: &'m mut Machine<'a>,
    pub resolution: Resolution,
    /// How many numbers or lengths a place keeps exact.
    pub variety: usize,
}

impl Abstraction<'_, '_> {
    pub fn of(&mut self, value: &Value, demand: &Demand, seen: &mut Seen) -> Outcome<Value> {
        with_stack(|| match (value, demand) {
            (_, Demand::Nothing) => Ok(Value::Sliced),
            (Value::Symbol(_) | Value::Between(_) | Value::Exact(TypeId::INT | TypeId::FLOAT | TypeId::TIME, _), _) => {
                self.number(value, demand, seen)
            }
            (Value::Record(ty, fields), _) => {
                let fields = fields.iter().zip(0..).map(|(field, index)| self.part(field, demand, seen, index));
                Ok(Value::Record(*ty, Rc::new(fields.collect::<Outcome<_>>()?)))
            }
            (Value::List(list), _) => {
                let list =
                    list.iter().map(|it| self.part(it, demand, seen, ELEMENT)).collect::<Outcome<VecDeque<_>>>()?;
                Ok(self.lumped(list.iter(), false, seen).unwrap_or_else(|| Value::List(Rc::new(list))))
            }
            (Value::Map(map), _) => Ok(Value::Map(Rc::new(self.entries(map, demand, seen)?))),
            (Value::Heap(heap), _) => {
                let mut heap = self.entries(heap, demand, seen)?;
                if heap.iter().all(|(priority, _)| *priority == Value::Sliced) {
                    heap.make_contiguous().sort();
                }
                Ok(self
                    .lumped(heap.iter().map(|entry| &entry.1), true, seen)
                    .unwrap_or_else(|| Value::Heap(Rc::new(heap))))
            }
            (Value::Many(many), _) => {
                let elements =
                    many.elements.iter().map(|it| self.part(it, demand, seen, ELEMENT)).collect::<Outcome<_>>()?;
                Ok(Value::Many(Rc::new(Many { elements, least: many.least.min(longest(seen) + 1), ..**many })))
            }
            _ => Ok(value.clone()),
        })
    }

    fn part(&mut self, part: &Value, demand: &Demand, seen: &mut Seen, index: u32) -> Outcome<Value> {
        self.of(part, demand.part(index), seen.parts.entry(index).or_default())
    }

    fn entries(
        &mut self,
        entries: &VecDeque<(Value, Value)>,
        demand: &Demand,
        seen: &mut Seen,
    ) -> Outcome<VecDeque<(Value, Value)>> {
        let entry = |(key, value)| {
            Ok((self.part(key, &Demand::Everything, seen, KEY)?, self.part(value, demand, seen, ELEMENT)?))
        };
        entries.iter().map(|(key, value)| (key, value)).map(entry).collect()
    }

    /// `None` unless the collection has outgrown the lengths that are kept exact.
    fn lumped<'v>(
        &self,
        elements: impl ExactSizeIterator<Item = &'v Value>,
        is_heap: bool,
        seen: &mut Seen,
    ) -> Option<Value> {
        if seen.lengths.len() < self.variety || seen.keeps_length || self.machine.is_at_start {
            seen.lengths.insert(elements.len());
        }
        (!seen.lengths.contains(&elements.len()) && elements.len() > longest(seen)).then(|| {
            Value::Many(Rc::new(Many { is_heap, least: longest(seen) + 1, elements: elements.cloned().collect() }))
        })
    }

    fn number(&mut self, value: &Value, demand: &Demand, seen: &mut Seen) -> Outcome<Value> {
        let value =
            if *demand == Demand::Finiteness { value.clone() } else { self.machine.among_few(value.clone())? };
        let value = self.machine.settled(&value);
        let (ty, [low, high]) = match (&value, value.number(self.resolution)) {
            (Value::Between(range), _) => (range.ty, range.bounds()),
            (Value::Exact(ty, _), Some(number)) if number.is_finite() => (*ty, [number; 2]),
            _ => return Ok(value),
        };
        if *demand == Demand::Finiteness {
            return Ok(Value::Between(Range::new(ty, Range::ALL, Doubt::Timing)));
        } else if seen.numbers.len() < self.variety || self.machine.is_at_start {
            seen.numbers.insert(value.clone());
            seen.hull = Some(seen.hull.map_or([low, high], |[least, most]| [least.min(low), most.max(high)]));
        }
        let Some([least, most]) = seen.hull.filter(|_| !seen.numbers.contains(&value)) else { return Ok(value) };
        let lump = |bounds| Value::Between(Range::new(ty, bounds, Doubt::Widening));
        let below = [f64::MIN, least.next_down()];
        let above = [most.next_up(), f64::MAX];
        Ok(if high < least || low > most {
            lump(if high < least { below } else { above })
        } else if ty == TypeId::INT && most - least < 4.0 * self.variety as f64 {
            // A counter that comes back is counted exactly again.
            let first = low.max(least - 1.0);
            let last = high.min(most + 1.0);
            match first + self.machine.choose((last - first) as usize + 1, Doubt::Widening)? as f64 {
                number if number < least => lump(below),
                number if number > most => lump(above),
                _ if low == high => value,
                number => Value::int(number as i64),
            }
        } else {
            lump([if low < least { f64::MIN } else { least }, if high > most { f64::MAX } else { most }])
        })
    }
}

fn longest(seen: &Seen) -> usize {
    seen.lengths.iter().copied().max().unwrap_or(0)
}
