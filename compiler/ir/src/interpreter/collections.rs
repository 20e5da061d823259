//! Reading and changing collections, and following places into them.

use super::machine::{Machine, Outcome, at};
use crate::{Expr, Mutation, Place, Projection, Query};
use compsim_runtime::fault::{MAX_LENGTH, Reason, Site};
use compsim_runtime::time::{INFINITY, Resolution};
use compsim_runtime::value::{Heap, List, Map, Rank, Value};
use std::sync::Arc;

impl Machine<'_> {
    pub fn query(&self, query: Query, operands: &[Value]) -> Result<Value, Reason> {
        Ok(match (query, operands) {
            (Query::Length, [Value::List(list)]) => Value::Int(list.len() as i64),
            (Query::Length, [Value::Map(map)]) => Value::Int(map.len() as i64),
            (Query::Length, [Value::Heap(heap)]) => Value::Int(heap.len() as i64),
            (Query::Length, [Value::String(text)]) => Value::Int(text.chars().count() as i64),
            (Query::Index, [Value::List(list), Value::Int(index)]) => list[offset(list, *index)?].clone(),
            (Query::Lookup, [Value::Map(map), key]) => {
                map.get(key).cloned().ok_or_else(|| Reason::MissingKey(self.notation().quoted(key)))?
            }
            (Query::Contains, [Value::Map(map), key]) => Value::Bool(map.get(key).is_some()),
            (Query::Keys, [Value::Map(map)]) => Value::list(map.iter().map(|(key, _)| key.clone())),
            (Query::Peek, [Value::Heap(heap)]) => heap.iter().next().ok_or(Reason::Empty)?.1.clone(),
            (Query::FirstKey, [Value::Heap(heap)]) => Value::Time(heap.iter().next().map_or(INFINITY, |e| e.0.key)),
            (Query::FirstTie, [Value::Heap(heap)]) => Value::Int(heap.iter().next().map_or(i64::MAX, |e| e.0.tie)),
            (Query::Concatenate, [Value::String(left), Value::String(right)]) => {
                fits(left.len() + right.len())?;
                Value::string([left.as_str(), right.as_str()].concat())
            }
            (Query::Text, [value]) => {
                let text = self.notation().plain(value);
                fits(text.len())?;
                Value::string(text)
            }
            _ => unreachable!("the operands suit the query"),
        })
    }

    /// Lets `work` change the value at `place`, given its indices and keys. What holds that value is copied first if
    /// it is shared.
    pub fn change<R>(&mut self, place: &Place, keys: Vec<Value>, work: impl FnOnce(&mut Value) -> R) -> Outcome<R> {
        let mut copied = 0;
        let notation = self.notation();
        let mut keys = keys.into_iter();
        let mut value = self.root(place.root);
        for projection in &place.path {
            copied += bytes_to_unshare(value);
            let key = if matches!(projection, Projection::Field(_)) { None } else { keys.next() };
            value = match (projection, value, key) {
                (Projection::Field(field), Value::Record(record), _) => {
                    &mut Arc::make_mut(record).fields[*field as usize]
                }
                (Projection::Index(expr), Value::List(list), Some(Value::Int(index))) => {
                    let offset = offset(list, index).map_err(at(expr.site))?;
                    &mut Arc::make_mut(list)[offset]
                }
                (Projection::Key(expr), Value::Map(map), Some(key)) => Arc::make_mut(map)
                    .get_mut(&key)
                    .ok_or_else(|| at(expr.site)(Reason::MissingKey(notation.quoted(&key))))?,
                _ => unreachable!("the path suits the place's type"),
            };
        }
        let result = work(value);
        self.memory.charged += copied;
        Ok(result)
    }

    #[inline(never)]
    pub fn mutate(&mut self, mutation: Mutation, place: &Place, operands: &[Expr], site: Site) -> Outcome<Value> {
        let mut keys = self.evaluate_all(place.operands().chain(operands))?;
        let operands = keys.split_off(keys.len() - operands.len());
        let resolution = self.program.resolution;
        let (result, bytes) =
            self.change(place, keys, |collection| mutate(collection, mutation, &operands, resolution))?;
        self.memory.charged += bytes;
        result.map_err(at(site))
    }
}

fn bytes_to_unshare(value: &Value) -> usize {
    value.shared_address().map_or(0, |_| value.own_bytes())
}

/// Also gives the bytes that it took to copy or enlarge the collection.
pub(super) fn mutate(
    collection: &mut Value,
    mutation: Mutation,
    operands: &[Value],
    resolution: Resolution,
) -> (Result<Value, Reason>, usize) {
    let kept = collection.own_bytes() - bytes_to_unshare(collection);
    let result = match collection {
        Value::List(list) => mutate_list(Arc::make_mut(list), mutation, operands),
        Value::Map(map) => mutate_map(Arc::make_mut(map), mutation, operands),
        Value::Heap(heap) => mutate_heap(Arc::make_mut(heap), mutation, operands, resolution),
        _ => unreachable!("the place holds a collection"),
    };
    (result, collection.own_bytes().saturating_sub(kept))
}

fn offset(list: &List, index: i64) -> Result<usize, Reason> {
    let is_inside = (1..=list.len() as i64).contains(&index);
    if is_inside { Ok(index as usize - 1) } else { Err(Reason::Index { index, length: list.len() }) }
}

fn fits(length: usize) -> Result<(), Reason> {
    if length > MAX_LENGTH { Err(Reason::TooLong) } else { Ok(()) }
}

fn mutate_list(list: &mut List, mutation: Mutation, operands: &[Value]) -> Result<Value, Reason> {
    match (mutation, operands) {
        (Mutation::PushBack | Mutation::PushFront, [value]) => {
            fits(list.len() + 1)?;
            compsim_runtime::allocator::fallibly(|| list.try_reserve(1)).map_err(|_| Reason::OutOfMemory)?;
            let end = if mutation == Mutation::PushBack { list.len() } else { 0 };
            list.insert(end, value.clone());
        }
        (Mutation::PopBack, []) => return list.pop_back().ok_or(Reason::Empty),
        (Mutation::PopFront, []) => return list.pop_front().ok_or(Reason::Empty),
        (Mutation::RemoveAt, [Value::Int(index)]) => return list.remove(offset(list, *index)?).ok_or(Reason::Empty),
        (Mutation::SortByFirstField, []) => list.make_contiguous().sort_by_key(|element| match element {
            Value::Record(record) => record.fields[0].word().map(|word| word as i64),
            _ => None,
        }),
        (Mutation::Clear, []) => list.clear(),
        _ => unreachable!("the mutation suits a list"),
    }
    Ok(Value::Unit)
}

fn mutate_map(map: &mut Map, mutation: Mutation, operands: &[Value]) -> Result<Value, Reason> {
    match (mutation, operands) {
        (Mutation::Insert, [key, value]) => {
            map.insert(key.clone(), value.clone());
            fits(map.len())?;
        }
        (Mutation::Remove, [key]) => map.remove(key),
        (Mutation::Clear, []) => *map = Map::default(),
        _ => unreachable!("the mutation suits a map"),
    }
    Ok(Value::Unit)
}

fn mutate_heap(
    heap: &mut Heap,
    mutation: Mutation,
    operands: &[Value],
    resolution: Resolution,
) -> Result<Value, Reason> {
    let serial = heap.next_serial();
    let (rank, value) = match (mutation, operands) {
        (Mutation::PushByPriority, [Value::Int(priority), value]) => (Rank::of_int(*priority, serial), value),
        (Mutation::PushByPriority, [Value::Float(priority), value]) => (Rank::of_float(*priority, serial)?, value),
        (Mutation::PushByPriority, [Value::Time(time), value]) => (Rank::of_time(*time, resolution, serial), value),
        (Mutation::PushRanked, &[Value::Time(key), Value::Int(tie), ref value]) => (Rank { key, tie }, value),
        (Mutation::PopFirst, []) => return heap.pop().ok_or(Reason::Empty),
        (Mutation::Clear, []) => {
            *heap = Heap::default();
            return Ok(Value::Unit);
        }
        _ => unreachable!("the mutation suits a heap"),
    };
    fits(heap.len() + 1)?;
    heap.push(rank, value.clone());
    Ok(Value::Unit)
}
