//! Turning a [`Value`] into words and back, at the edges of a run: settings, constants, inputs, traces and messages.

use crate::heap::{RANK_WORDS, rank_of};
use crate::layout::{MAX_WIDTH, Shape};
use crate::map::{KEY, VALUE};
use crate::object::{Object, Store};
use compsim_runtime::fault::Reason;
use compsim_runtime::scalar::Word;
use compsim_runtime::types::{Type, TypeId};
use compsim_runtime::value::{Heap, Map, Rank, Record, Value};
use compsim_runtime::with_stack;
use std::sync::Arc;

impl Store<'_> {
    /// Writes words that own a copy of the value. Panics if the value is not of the type.
    ///
    /// # Safety
    /// There is room for the words of the type.
    pub unsafe fn encode(&mut self, value: &Value, ty: TypeId, words: *mut Word) -> Result<(), Reason> {
        let layout = &self.layouts[ty];
        let mut object = Object::NULL;
        // SAFETY: each part is written where the layout of its new owner has room for it.
        unsafe {
            match (value, self.types.get(ty)) {
                (Value::Unit, Type::Unit) => return Ok(()),
                (Value::String(text), Type::String) => object = self.new_string(&[text])?,
                (Value::List(list), &Type::List(element)) => {
                    for value in list.iter() {
                        let entry = self.push(&mut object, ty)?;
                        self.encode(value, element, entry)?;
                    }
                }
                (Value::Map(map), &Type::Map(key_type, value_type)) => {
                    let mut pair = [0; 2 * MAX_WIDTH];
                    for (key, value) in map.iter() {
                        self.encode(key, key_type, pair.as_mut_ptr())?;
                        self.encode(value, value_type, pair.as_mut_ptr().add(layout.part(KEY).len()))?;
                        object = self.insert(object, ty, pair.as_ptr())?;
                    }
                }
                (Value::Heap(heap), &Type::Heap(element)) => {
                    // Entries in rising order are a heap already.
                    object = self.new_collection(ty, heap.len().next_power_of_two())?;
                    for (slot, (rank, value)) in heap.iter().enumerate() {
                        object.slot(slot, layout.stride()).cast::<Rank>().write(rank);
                        self.encode(value, element, object.slot(slot, layout.stride()).add(RANK_WORDS))?;
                    }
                    ((*object.0).length, (*object.0).cursor) = (heap.len() as u32, heap.next_serial() as u64);
                }
                (Value::Record(record), Type::Record(_)) if self.types.extends(record.ty, ty) => {
                    if layout.shape == Shape::FlatRecord {
                        return self.encode_fields(record, words);
                    }
                    object = self.new_box(record.ty)?;
                    self.encode_fields(record, object.fields())?;
                }
                _ => {
                    let word = value.word().filter(|_| Value::from_word(ty, 0).is_some());
                    words.write(word.unwrap_or_else(|| panic!("{value:?} is no `{}`", self.types.name(ty))));
                    return Ok(());
                }
            }
            words.write(object.word());
        }
        Ok(())
    }

    unsafe fn encode_fields(&mut self, record: &Record, words: *mut Word) -> Result<(), Reason> {
        let layout = &self.layouts[record.ty];
        let fields = self.types.record(record.ty).map_or(&[][..], |declared| &declared.fields);
        // SAFETY: the caller has room for all the fields of the record's own type.
        with_stack(|| unsafe {
            let mut fields = fields.iter().enumerate();
            fields.try_for_each(|(index, field)| {
                self.encode(&record.fields[index], field.1, words.add(layout.part(index).start))
            })
        })
    }

    /// # Safety
    /// The words hold a value of the type.
    pub unsafe fn decode(&self, ty: TypeId, words: *const Word) -> Value {
        let layout = &self.layouts[ty];
        // SAFETY: the layouts say where each part is, and null has no entries.
        unsafe {
            let object = || Object::from_word(words.read());
            let entries = || (!object().is_null()).then(|| object().entries(layout)).into_iter().flatten();
            match *self.types.get(ty) {
                Type::Unit => Value::Unit,
                Type::String => Value::string(object().text()),
                Type::List(element) => Value::list(entries().map(|entry| self.decode(element, entry))),
                Type::Map(key, value) => {
                    let mut map = Map::default();
                    for entry in entries() {
                        let value = self.decode(value, entry.add(layout.part(VALUE).start));
                        map.insert(self.decode(key, entry.add(KEY)), value);
                    }
                    Value::Map(Arc::new(map))
                }
                Type::Heap(element) => {
                    let mut heap = Heap::default();
                    entries().for_each(|entry| heap.push(rank_of(entry), self.decode(element, entry.add(RANK_WORDS))));
                    Value::Heap(Arc::new(heap))
                }
                Type::Record(_) if layout.shape == Shape::FlatRecord => self.decode_fields(ty, words),
                // A variable that was never written holds no record yet, as on the interpreter.
                Type::Record(_) if object().is_null() => Value::Unit,
                Type::Record(_) => self.decode_fields((*object().0).ty, object().fields()),
                _ => Value::from_word(ty, words.read()).unwrap_or_default(),
            }
        }
    }

    unsafe fn decode_fields(&self, ty: TypeId, words: *const Word) -> Value {
        let layout = &self.layouts[ty];
        let fields = self.types.record(ty).map_or(&[][..], |declared| &declared.fields).iter().enumerate();
        // SAFETY: the words hold the fields of a record of exactly this type.
        let values = fields.map(|(index, field)| unsafe { self.decode(field.1, words.add(layout.part(index).start)) });
        Value::record(ty, with_stack(|| values.collect()))
    }
}
