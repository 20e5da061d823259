//! The language's `==` on unboxed values, and a hash that agrees with it.

use crate::heap::{RANK_WORDS, rank_of};
use crate::layout::{Shape, WordKind};
use crate::map::{KEY, VALUE};
use crate::object::{Object, Store};
use compsim_runtime::scalar::Word;
use compsim_runtime::with_stack;
use rustc_hash::FxBuildHasher;
use std::hash::BuildHasher;

impl Store<'_> {
    /// # Safety
    /// Both sides hold values with these kinds of words, and of one type.
    #[inline]
    pub unsafe fn are_equal(&self, kinds: &[WordKind], left: *const Word, right: *const Word) -> bool {
        // SAFETY: there is a word for each kind, and objects at the same word have the same static type.
        kinds.iter().enumerate().all(|(index, kind)| unsafe {
            let left = left.add(index).read();
            let right = right.add(index).read();
            match kind {
                WordKind::Bits => left == right,
                WordKind::Float => f64::from_bits(left) == f64::from_bits(right),
                WordKind::Object => self.are_equal_objects(Object::from_word(left), Object::from_word(right)),
            }
        })
    }

    /// An object need not equal itself, as it may hold a NaN.
    ///
    /// # Safety
    /// Both are null or live, and have one static type.
    pub unsafe fn are_equal_objects(&self, left: Object, right: Object) -> bool {
        // SAFETY: a box is never null, and entries are compared only between objects of the same type.
        unsafe {
            if left.is_null() || right.is_null() {
                return left.length() == right.length();
            }
            let layout = self.layout_of(left);
            let kinds = &layout.entry[..];
            let stride = layout.stride();
            match layout.shape {
                Shape::Scalar | Shape::String => left.text() == right.text(),
                Shape::FlatRecord | Shape::BoxedRecord => {
                    (*left.0).ty == (*right.0).ty && with_stack(|| self.are_equal(kinds, left.fields(), right.fields()))
                }
                _ if left.length() != right.length() => false,
                Shape::List => with_stack(|| {
                    left.entries(layout).zip(right.entries(layout)).all(|(a, b)| self.are_equal(kinds, a, b))
                }),
                Shape::Heap => with_stack(|| {
                    left.ranked_entries(stride).into_iter().zip(right.ranked_entries(stride)).all(|(a, b)| {
                        rank_of(a).has_priority_of(rank_of(b))
                            && self.are_equal(&kinds[RANK_WORDS..], a.add(RANK_WORDS), b.add(RANK_WORDS))
                    })
                }),
                Shape::Map => with_stack(|| {
                    let value = layout.part(VALUE).start;
                    left.entries(layout).all(|a| {
                        let found = self.find(right, a.add(KEY));
                        found.is_some_and(|b| self.are_equal(&kinds[value..], a.add(value), b.add(value)))
                    })
                }),
            }
        }
    }

    /// The high bits are the best.
    ///
    /// # Safety
    /// The words hold a value with these kinds.
    #[inline]
    pub unsafe fn hash(&self, kinds: &[WordKind], words: *const Word) -> Word {
        // SAFETY: there is a word for each kind.
        kinds.iter().enumerate().fold(0, |hash, (index, kind)| unsafe {
            let word = words.add(index).read();
            match kind {
                WordKind::Bits => mix(hash, word),
                // Adding zero turns -0.0 into 0.0, which it equals.
                WordKind::Float => mix(hash, (f64::from_bits(word) + 0.0).to_bits()),
                WordKind::Object => mix(hash, self.hash_object(Object::from_word(word))),
            }
        })
    }

    /// Every empty collection hashes to zero, as null does.
    unsafe fn hash_object(&self, object: Object) -> Word {
        if object.is_null() {
            return 0;
        }
        // SAFETY: the object is live, and its layout describes its entries.
        unsafe {
            let layout = self.layout_of(object);
            let start = match layout.shape {
                Shape::Scalar | Shape::String => return FxBuildHasher.hash_one(object.text()),
                Shape::Map | Shape::Heap => return object.length() as Word,
                Shape::List => object.length() as Word,
                Shape::FlatRecord | Shape::BoxedRecord => Word::from((*object.0).ty.0),
            };
            with_stack(|| object.entries(layout).fold(start, |hash, entry| mix(hash, self.hash(&layout.entry, entry))))
        }
    }
}

fn mix(hash: Word, word: Word) -> Word {
    let product = u128::from(hash.rotate_left(23) ^ word) * 0x9e37_79b9_7f4a_7c15;
    (product as Word) ^ (product >> 64) as Word
}
