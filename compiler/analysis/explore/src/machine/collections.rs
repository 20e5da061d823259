//! Reading and changing collections, and following places into them.

use super::{EARLIER, Machine, Outcome, fault};
use crate::value::{Doubt, Many, Range, Value};
use compsim_ir::{Mutation, Place, Projection, Query};
use compsim_runtime::fault::Reason;
use compsim_runtime::types::TypeId;
use compsim_runtime::value::Notation;
use std::collections::VecDeque;
use std::rc::Rc;

const LONGEST_TEXT: usize = 1 << 16;

type Entries = VecDeque<(Value, Value)>;
type Change<'c, 'a> = &'c mut dyn FnMut(&mut Machine<'a>, &mut Value) -> Outcome<Value>;

impl<'a> Machine<'a> {
    fn notation(&self) -> Notation<'a> {
        Notation { types: &self.subject.program.types, resolution: self.subject.program.resolution }
    }

    fn offset(&mut self, length: usize, index: &Value) -> Outcome<usize> {
        let index = self.whole(index.clone(), [0.0, length as f64 + 1.0])?;
        let offset = usize::try_from(index.wrapping_sub(1)).ok().filter(|&offset| offset < length);
        offset.ok_or(Reason::Index { index, length }).map_err(fault(self.site))
    }

    pub(super) fn position(&mut self, map: &Entries, key: &Value) -> Outcome<Option<usize>> {
        for (position, (known, _)) in map.iter().enumerate() {
            if self.are_equal(known, key)? {
                return Ok(Some(position));
            }
        }
        Ok(None)
    }

    fn existing(&mut self, map: &Entries, key: &Value) -> Outcome<usize> {
        let found = self.position(map, key)?;
        found.ok_or_else(|| fault(self.site)(Reason::MissingKey(self.settled(key).show(self.notation()))))
    }

    fn any_of(&mut self, many: &Many) -> Outcome<Value> {
        let chosen = self.choose(many.elements.len(), Doubt::Widening)?;
        Ok(many.elements.iter().nth(chosen).map(|element| self.admit(element)).unwrap_or_default())
    }

    pub(super) fn query(&mut self, query: Query, operands: Vec<Value>) -> Outcome<Value> {
        Ok(match (query, &operands[..]) {
            (Query::Length, [Value::Text(Some(text))]) => Value::int(text.chars().count() as i64),
            (Query::Length, [Value::Text(None)]) => {
                self.symbol(Range::new(TypeId::INT, [0.0, f64::MAX], Doubt::Relation), EARLIER)
            }
            (Query::Length, [Value::Many(many)]) => {
                self.symbol(Range::new(TypeId::INT, [many.least as f64, f64::MAX], Doubt::Widening), EARLIER)
            }
            (Query::Length, [collection]) => Value::int(collection.length() as i64),
            (Query::Index | Query::Peek, [Value::Many(many), ..]) => self.any_of(many)?,
            (Query::Index, [Value::List(list), index]) => list[self.offset(list.len(), index)?].clone(),
            (Query::Lookup, [Value::Map(map), key]) => map[self.existing(map, key)?].1.clone(),
            (Query::Contains, [Value::Map(map), key]) => Value::truth(self.position(map, key)?.is_some()),
            (Query::Keys, [Value::Map(map)]) => Value::List(Rc::new(map.iter().map(|(key, _)| key.clone()).collect())),
            (Query::Peek, [Value::Heap(heap)]) => {
                heap.front().ok_or(Reason::Empty).map_err(fault(self.site))?.1.clone()
            }
            (Query::Concatenate, [Value::Text(Some(left)), Value::Text(Some(right))])
                if left.len() + right.len() < LONGEST_TEXT =>
            {
                Value::Text(Some([&**left, right].concat().into()))
            }
            (Query::Text, [value @ Value::Exact(..)]) => Value::Text(Some(value.show(self.notation()).into())),
            (Query::Text, [text @ Value::Text(_)]) => text.clone(),
            (Query::Concatenate | Query::Text, _) => Value::Text(None),
            _ => Value::Sliced,
        })
    }

    pub(super) fn change(&mut self, place: &Place, keys: Vec<Value>, change: Change<'_, 'a>) -> Outcome<Value> {
        let mut root = std::mem::take(self.root(place.root));
        let result = self.change_within(&mut root, &place.path, &keys, change);
        *self.root(place.root) = root;
        result
    }

    fn change_within(
        &mut self,
        value: &mut Value,
        path: &[Projection],
        keys: &[Value],
        change: Change<'_, 'a>,
    ) -> Outcome<Value> {
        let Some((projection, path)) = path.split_first() else { return change(self, value) };
        let inner = match (projection, value) {
            (Projection::Field(field), Value::Record(_, fields)) => {
                return self.change_within(&mut Rc::make_mut(fields)[*field as usize], path, keys, change);
            }
            (_, Value::List(list)) => {
                let offset = self.offset(list.len(), &keys[0])?;
                &mut Rc::make_mut(list)[offset]
            }
            (_, Value::Map(map)) => {
                let position = self.existing(map, &keys[0])?;
                &mut Rc::make_mut(map)[position].1
            }
            (_, Value::Many(many)) => {
                let mut element = self.any_of(many)?;
                let result = self.change_within(&mut element, path, &keys[1..], change);
                Rc::make_mut(many).elements.insert(self.settled(&element));
                return result;
            }
            _ => return Ok(Value::Sliced),
        };
        self.change_within(inner, path, &keys[1..], change)
    }

    pub(super) fn mutate(&mut self, mutation: Mutation, target: &mut Value, operands: &[Value]) -> Outcome<Value> {
        let empty = fault(self.site);
        match (mutation, &mut *target, operands) {
            (_, Value::Many(many), _) => {
                let (rest, result) = self.mutate_many(mutation, Many::clone(many), operands)?;
                *target = rest;
                return Ok(result);
            }
            (Mutation::PushBack, Value::List(list), [value]) => Rc::make_mut(list).push_back(value.clone()),
            (Mutation::PushFront, Value::List(list), [value]) => Rc::make_mut(list).push_front(value.clone()),
            (Mutation::PopBack, Value::List(list), _) => {
                return Rc::make_mut(list).pop_back().ok_or(Reason::Empty).map_err(empty);
            }
            (Mutation::PopFront, Value::List(list), _) => {
                return Rc::make_mut(list).pop_front().ok_or(Reason::Empty).map_err(empty);
            }
            (Mutation::RemoveAt, Value::List(list), [index]) => {
                let offset = self.offset(list.len(), index)?;
                return Ok(Rc::make_mut(list).remove(offset).unwrap_or_default());
            }
            (Mutation::Clear, Value::List(list), _) => *list = Rc::default(),
            (Mutation::Clear, Value::Map(entries) | Value::Heap(entries), _) => *entries = Rc::default(),
            (Mutation::Insert, Value::Map(map), [key, value]) => match self.position(map, key)? {
                Some(position) => Rc::make_mut(map)[position].1 = value.clone(),
                None => Rc::make_mut(map).push_back((key.clone(), value.clone())),
            },
            (Mutation::Remove, Value::Map(map), [key]) => {
                _ = self.position(map, key)?.map(|it| Rc::make_mut(map).remove(it))
            }
            (Mutation::PushByPriority | Mutation::PushRanked, Value::Heap(heap), [priority, .., value]) => {
                let mut place = heap.len();
                while place > 0 && *priority != Value::Sliced && self.precedes(priority, &heap[place - 1].0, true)? {
                    place -= 1;
                }
                Rc::make_mut(heap).insert(place, (priority.clone(), value.clone()));
            }
            (Mutation::PopFirst, Value::Heap(heap), _) => {
                return Ok(Rc::make_mut(heap).pop_front().ok_or(Reason::Empty).map_err(empty)?.1);
            }
            _ => {}
        }
        Ok(Value::Sliced)
    }

    /// Gives what the collection becomes, and the result.
    fn mutate_many(&mut self, mutation: Mutation, mut many: Many, operands: &[Value]) -> Outcome<(Value, Value)> {
        let empty = if many.is_heap { Value::Heap(Rc::default()) } else { Value::List(Rc::default()) };
        let taken = match (mutation, operands.last()) {
            (Mutation::Clear, _) => return Ok((empty, Value::Sliced)),
            (Mutation::PushBack | Mutation::PushFront | Mutation::PushByPriority, Some(value)) => {
                many.elements.insert(self.settled(value));
                many.least += 1;
                Value::Sliced
            }
            _ if many.least > 1 => {
                many.least -= 1;
                self.any_of(&many)?
            }
            _ if self.choose(2, Doubt::Widening)? == 0 => return Ok((empty, self.any_of(&many)?)),
            _ => self.any_of(&many)?,
        };
        Ok((Value::Many(Rc::new(many)), taken))
    }
}
