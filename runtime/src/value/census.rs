//! How much memory values take. The interpreter holds its limit by this, whatever allocator the program has.

use super::Value;
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// The two counts of an `Arc`, and the three words of a `Vec` or a `String`.
const OBJECT_BYTES: usize = 40;
const VALUE_BYTES: usize = size_of::<Value>();
/// A key and a place in the index, and a place, a key and a value in the tree.
const MAP_ENTRY_BYTES: usize = 3 * VALUE_BYTES + 16;
const HEAP_ENTRY_BYTES: usize = VALUE_BYTES + 16;

impl Value {
    /// The bytes of its own object, without those of the objects that it holds. A scalar has none.
    #[inline]
    pub fn own_bytes(&self) -> usize {
        let contents = match self {
            Value::String(text) => text.capacity(),
            Value::List(list) => list.capacity() * VALUE_BYTES,
            Value::Map(map) => map.len() * MAP_ENTRY_BYTES,
            Value::Heap(heap) => heap.len() * HEAP_ENTRY_BYTES,
            Value::Record(record) => record.fields.len() * VALUE_BYTES,
            _ => return 0,
        };
        OBJECT_BYTES + contents
    }

    /// The address of its object, if another value has that object too. Changing it then takes a copy.
    #[inline]
    pub fn shared_address(&self) -> Option<usize> {
        fn of<T>(object: &Arc<T>) -> Option<usize> {
            (Arc::strong_count(object) > 1).then(|| Arc::as_ptr(object).addr())
        }
        match self {
            Value::String(text) => of(text),
            Value::List(list) => of(list),
            Value::Map(map) => of(map),
            Value::Heap(heap) => of(heap),
            Value::Record(record) => of(record),
            _ => None,
        }
    }
}

/// Adds up the bytes of some values and of all that they hold. An object that several hold counts once.
#[derive(Default)]
pub struct Census<'a> {
    pub bytes: usize,
    met: FxHashSet<usize>,
    /// Working through a list keeps deep values off the stack.
    unvisited: Vec<&'a Value>,
}

impl<'a> Census<'a> {
    pub fn add(&mut self, values: impl IntoIterator<Item = &'a Value>) {
        self.meet(values);
        while let Some(value) = self.unvisited.pop() {
            match value {
                Value::List(list) => self.meet(list.iter()),
                Value::Map(map) => self.meet(map.iter().flat_map(|(key, value)| [key, value])),
                Value::Heap(heap) => self.meet(heap.iter().map(|(_, value)| value)),
                Value::Record(record) => self.meet(&record.fields),
                _ => {}
            }
        }
    }

    fn meet(&mut self, values: impl IntoIterator<Item = &'a Value>) {
        for value in values {
            let bytes = value.own_bytes();
            if bytes > 0 && value.shared_address().is_none_or(|address| self.met.insert(address)) {
                self.bytes += bytes;
                self.unvisited.extend((!matches!(value, Value::String(_))).then_some(value));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shared_object_counts_once() {
        let text = Value::string("x".repeat(1000));
        let mut nested = Value::list([text.clone(), text]);
        for _ in 0..100 {
            nested = Value::list([nested.clone(), nested]);
        }
        let mut census = Census::default();
        census.add([&nested]);
        assert_eq!(census.bytes, 1000 + OBJECT_BYTES + 101 * nested.own_bytes());
    }
}
