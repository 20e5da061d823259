//! The unboxed collections against the plain ones, over seeded runs of random changes.

use crate::layout::{Layouts, MAX_WIDTH};
use crate::object::{Object, Store};
use crate::pool::Pool;
use compsim_runtime::fault::Reason;
use compsim_runtime::scalar::Word;
use compsim_runtime::types::{TypeId, Types};
use compsim_runtime::value::{Heap, List, Map, Rank, Value};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use std::sync::Arc;

/// A store, with snapshots that share objects with the collection under test and must never see it change.
struct Bench<'a> {
    store: Store<'a>,
    random: Xoshiro256PlusPlus,
    snapshots: Vec<(Object, Value)>,
}

impl Bench<'_> {
    fn run(types: &Types, test: impl FnOnce(&mut Bench)) {
        let layouts = Layouts::new(types);
        let store = Store::new(types, &layouts, Pool::new(1 << 30));
        let random = Xoshiro256PlusPlus::seed_from_u64(7);
        let mut bench = Bench { store, random, snapshots: Vec::new() };
        test(&mut bench);
        for (object, _) in bench.snapshots {
            // SAFETY: each snapshot owns a reference.
            unsafe { bench.store.release(object) };
        }
        assert_eq!(bench.store.pool.live_blocks, 0);
    }

    fn text(&mut self, variety: u32) -> Value {
        Value::string("é".repeat(self.random.random_range(0..variety) as usize))
    }

    fn encode(&mut self, value: &Value, ty: TypeId) -> [Word; MAX_WIDTH] {
        let mut words = [0; MAX_WIDTH];
        // SAFETY: no value is wider than this.
        unsafe { self.store.encode(value, ty, words.as_mut_ptr()).unwrap() };
        words
    }

    /// # Safety
    /// The object has the type.
    unsafe fn check(&mut self, object: Object, ty: TypeId, expected: Value) {
        let copy = Object::from_word(self.encode(&expected, ty)[0]);
        let notation = compsim_runtime::value::Notation { types: self.store.types, resolution: Default::default() };
        // SAFETY: the snapshots and the copy have the same type, and each owns a reference.
        unsafe {
            let decoded = |object: Object| self.store.decode(ty, &object.word());
            assert_eq!(notation.quoted(&decoded(object)), notation.quoted(&expected));
            assert!(self.store.are_equal_objects(object, copy) && self.store.are_equal_objects(copy, object));
            let hash = |object: Object| self.store.hash(&self.store.layouts[ty].words, &object.word());
            assert_eq!(hash(object), hash(copy));
            if let Some((snapshot, value)) = self.snapshots.last() {
                assert_eq!(decoded(*snapshot), *value);
                assert_eq!(self.store.are_equal_objects(object, *snapshot), expected == *value);
            }
            self.store.release(copy);
            if self.random.random_ratio(1, 5) {
                object.retain().unwrap();
                self.snapshots.push((object, expected));
            }
        }
    }
}

#[test]
fn lists_agree() {
    let mut types = Types::default();
    let entry = types.declare_record("Entry");
    types.define_record(entry, None, vec![("index".into(), TypeId::INT), ("text".into(), TypeId::STRING)]);
    let ty = types.list(entry);
    // SAFETY: the test owns the list, and changes it only as machine code would.
    Bench::run(&types, |bench| unsafe {
        let mut list = Object::NULL;
        let mut expected = List::new();
        for _ in 0..3000 {
            match bench.random.random_range(0..100) {
                0 => (list, expected) = (bench.store.clear(list), List::new()),
                1..5 => {
                    list = bench.store.sort_by_first_field(list).unwrap();
                    let index =
                        |value: &Value| if let Value::Record(entry) = value { entry.fields[0].word() } else { None };
                    expected.make_contiguous().sort_by_key(index);
                }
                5..45 if !expected.is_empty() => {
                    let position = bench.random.random_range(0..expected.len());
                    list = bench.store.unshare(list).unwrap();
                    bench.store.release(Object::from_word(list.element(position, 2).add(1).read()));
                    list.close_gap(position, 2);
                    expected.remove(position);
                }
                _ => {
                    let value = Value::record(entry, vec![Value::Int(bench.random.random_range(0..5)), bench.text(9)]);
                    let words = bench.store.push(&mut list, ty).unwrap();
                    bench.store.encode(&value, entry, words).unwrap();
                    expected.push_back(value);
                }
            }
            bench.check(list, ty, Value::List(Arc::new(expected.clone())));
        }
        bench.store.release(list);
    });
}

#[test]
fn maps_agree() {
    let mut types = Types::default();
    let ty = types.map(TypeId::STRING, TypeId::STRING);
    let keys_type = types.list(TypeId::STRING);
    // SAFETY: the test owns the map and each key, and changes the map only as machine code would.
    Bench::run(&types, |bench| unsafe {
        let mut map = Object::NULL;
        let mut expected = Map::default();
        for turn in 0..4000 {
            let key = bench.text(60);
            let key_word = bench.encode(&key, TypeId::STRING)[0];
            assert_eq!(bench.store.find(map, &key_word).is_some(), expected.get(&key).is_some());
            // The map swells and drains by turns.
            if bench.random.random_ratio(if turn / 500 % 2 == 0 { 45 } else { 1 }, 50) {
                let value = bench.text(4);
                let pair = [key_word, bench.encode(&value, TypeId::STRING)[0]];
                map = bench.store.insert(map, ty, pair.as_ptr()).unwrap();
                expected.insert(key, value);
            } else {
                map = bench.store.remove(map, &key_word).unwrap();
                bench.store.release(Object::from_word(key_word));
                expected.remove(&key);
            }
            let keys = bench.store.keys(map, keys_type).unwrap();
            let expected_keys = Value::list(expected.iter().map(|entry| entry.0.clone()));
            assert_eq!(bench.store.decode(keys_type, &keys.word()), expected_keys);
            bench.store.release(keys);
            bench.check(map, ty, Value::Map(Arc::new(expected.clone())));
        }
        bench.store.release(map);
    });
}

#[test]
fn heaps_agree() {
    let mut types = Types::default();
    let ty = types.heap(TypeId::STRING);
    // SAFETY: the test owns the heap, and changes it only as machine code would.
    Bench::run(&types, |bench| unsafe {
        let mut heap = Object::NULL;
        let mut expected = Heap::default();
        for turn in 0..3000 {
            if expected.is_empty() || bench.random.random_ratio(if turn / 200 % 2 == 0 { 2 } else { 1 }, 3) {
                let rank = Rank::of_int(bench.random.random_range(-9..9), turn);
                let value = bench.text(9);
                heap = bench.store.make_room(heap, ty).unwrap();
                let entry = heap.raise_hole(heap.length(), rank, 3);
                (*heap.0).length += 1;
                entry.cast::<Rank>().write(rank);
                bench.store.encode(&value, TypeId::STRING, entry.add(2)).unwrap();
                expected.push(rank, value);
            } else {
                heap = bench.store.unshare(heap).unwrap();
                let first = heap.slot(0, 3).add(2);
                assert_eq!(Some(bench.store.decode(TypeId::STRING, first)), expected.pop());
                bench.store.release(Object::from_word(first.read()));
                (*heap.0).length -= 1;
                if heap.length() > 0 {
                    heap.refill_root(heap.length(), 3);
                }
            }
            bench.check(heap, ty, Value::Heap(Arc::new(expected.clone())));
        }
        bench.store.release(heap);
    });
}

#[test]
fn deep_values_do_not_overflow_the_stack() {
    let mut types = Types::default();
    let tree = types.declare_record("Tree");
    let children = types.list(tree);
    types.define_record(tree, None, vec![("children".into(), children)]);
    let deep = (0..200_000).fold(Value::list([]), |inner, _| Value::list([Value::record(tree, vec![inner])]));
    // SAFETY: both objects are lists of trees that the test owns.
    Bench::run(&types, |bench| unsafe {
        let [left, right] = [(); 2].map(|()| bench.encode(&deep, children)[0]);
        let kinds = &bench.store.layouts[children].words;
        assert!(bench.store.are_equal(kinds, &left, &right));
        assert_eq!(bench.store.hash(kinds, &left), bench.store.hash(kinds, &right));
        assert!(bench.store.decode(children, &left) == deep);
        bench.store.release_words(kinds, &left);
        bench.store.release_words(kinds, &right);
    });
}

#[test]
fn a_count_of_references_never_wraps_around() {
    let mut types = Types::default();
    let strings = types.list(TypeId::STRING);
    let layouts = Layouts::new(&types);
    let mut store = Store::new(&types, &layouts, Pool::new(1 << 20));
    let mut word = 0;
    // SAFETY: the word holds a list of one string, and the test owns a reference for each that it gives up.
    unsafe {
        store.encode(&Value::list([Value::string("shared")]), strings, &mut word).unwrap();
        let list = Object::from_word(word);
        let text = Object::from_word(list.slot(0, 1).read());
        (*text.0).references = u32::MAX - 1;
        assert_eq!(text.retain(), Ok(()));
        assert!(matches!(text.retain(), Err(Reason::TooLarge(_))));
        list.retain().unwrap();
        assert!(matches!(store.unshare(list), Err(Reason::TooLarge(_))));
        assert_eq!((*text.0).references, u32::MAX);
    }
}
