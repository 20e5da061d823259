//! Counted objects, and what all kinds of them share: counting, copying on write and freeing.
//!
//! An object is *live* while it has a reference and its [`Store`] exists. The unsafe functions on objects require
//! live ones, of the type that they name, and words that hold values of the types they are said to have.

use crate::heap::RANK_WORDS;
use crate::layout::{Layout, Layouts, Shape, WordKind};
use crate::pool::Pool;
use compsim_runtime::fault::{MAX_LENGTH, Reason};
use compsim_runtime::scalar::Word;
use compsim_runtime::types::{TypeId, Types};
use std::ptr::{copy_nonoverlapping, null_mut};

/// The start of every object. A box has only the first two fields, and then its record's.
#[derive(Default)]
#[repr(C)]
pub(crate) struct Header {
    /// A large run could overflow this, so whoever adds a reference checks.
    pub references: u32,
    pub ty: TypeId,
    /// Entries in use, or a string's characters.
    pub length: u32,
    /// Room for entries, a power of two; or a string's bytes.
    pub capacity: u32,
    /// The slot of a list's first element, the slots that a map has used, or a heap's next serial number.
    pub cursor: u64,
}

pub(crate) const TOO_MANY_REFERENCES: Reason = Reason::TooLarge("one value is held in over 4 billion places");
pub(crate) const COLLECTION_WORDS: usize = size_of::<Header>() / size_of::<Word>();
pub(crate) const BOX_WORDS: usize = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub(crate) struct Object(pub *mut Header);

impl Object {
    pub const NULL: Object = Object(null_mut());

    pub fn from_word(word: Word) -> Object {
        Object(word as *mut Header)
    }

    pub fn word(self) -> Word {
        self.0 as Word
    }

    pub fn is_null(self) -> bool {
        self.0.is_null()
    }

    /// Where the fields of a box start.
    pub fn fields(self) -> *mut Word {
        self.0.cast::<Word>().wrapping_add(BOX_WORDS)
    }

    /// Where a slot of a collection starts.
    pub fn slot(self, slot: usize, stride: usize) -> *mut Word {
        self.0.cast::<Word>().wrapping_add(COLLECTION_WORDS + slot * stride)
    }

    /// # Safety
    /// The object is null, or a live collection or string.
    pub unsafe fn length(self) -> usize {
        // SAFETY: those have a whole header.
        if self.is_null() { 0 } else { unsafe { (*self.0).length as usize } }
    }

    /// # Safety
    /// The object is null or live.
    pub unsafe fn retain(self) -> Result<(), Reason> {
        if !self.is_null() {
            // SAFETY: every object starts with its count.
            let references = unsafe { &mut (*self.0).references };
            *references = references.checked_add(1).ok_or(TOO_MANY_REFERENCES)?;
        }
        Ok(())
    }

    /// # Safety
    /// The object is null or a string that stays live for `'a`.
    pub unsafe fn text<'a>(self) -> &'a str {
        if self.is_null() {
            return "";
        }
        // SAFETY: a string's bytes follow its header, and were copied from valid strings.
        unsafe {
            str::from_utf8_unchecked(std::slice::from_raw_parts(self.slot(0, 0).cast(), (*self.0).capacity as usize))
        }
    }

    /// The entries that hold values: a list's and a map's in order, a heap's as they lie, or a box's only one.
    ///
    /// # Safety
    /// The object has this layout, and does not change while the iterator is used.
    pub unsafe fn entries(self, layout: &Layout) -> impl Iterator<Item = *mut Word> + use<> {
        let stride = layout.stride();
        let is_map = layout.shape == Shape::Map;
        // SAFETY: only collections have the rest of the header read, and a map's used slots all start with a hash.
        unsafe {
            let (start, first, count, mask) = match layout.shape {
                Shape::List => (self.slot(0, 0), (*self.0).cursor as usize, self.length(), (*self.0).capacity - 1),
                Shape::Heap => (self.slot(0, 0), 0, self.length(), u32::MAX),
                Shape::Map => (self.slot(0, 0), 0, (*self.0).cursor as usize, u32::MAX),
                Shape::FlatRecord | Shape::BoxedRecord => (self.fields(), 0, 1, 0),
                Shape::Scalar | Shape::String => (null_mut(), 0, 0, 0),
            };
            let slots = (first..first + count).map(move |slot| start.add((slot & mask as usize) * stride));
            slots.filter(move |entry| !is_map || entry.read() != crate::map::REMOVED)
        }
    }
}

/// The objects of one run.
pub(crate) struct Store<'a> {
    pub types: &'a Types,
    pub layouts: &'a Layouts,
    pub pool: Pool,
    /// Objects that have lost their last reference. Freeing them in a loop keeps deep values off the stack.
    dying: Vec<Object>,
    /// Kept between sorts, so that they do not allocate.
    pub sort_keys: Vec<(i64, usize)>,
}

impl<'a> Store<'a> {
    pub fn new(types: &'a Types, layouts: &'a Layouts, pool: Pool) -> Store<'a> {
        Store { types, layouts, pool, dying: Vec::new(), sort_keys: Vec::new() }
    }

    /// An empty list or heap, or a map or string that has yet to be filled in.
    pub fn new_collection(&mut self, ty: TypeId, capacity: usize) -> Result<Object, Reason> {
        let layout = &self.layouts[ty];
        let header = self.pool.allocate(collection_words(layout, capacity))?.cast::<Header>();
        // SAFETY: the block has room for a header.
        unsafe { header.write(Header { references: 1, ty, length: 0, capacity: capacity as u32, cursor: 0 }) };
        if layout.shape == Shape::Heap {
            // Machine code saves a branch by comparing with the root even of an empty heap, so that must have a rank.
            // SAFETY: a heap has at least one slot, which starts with a rank.
            unsafe { Object(header).slot(0, 0).cast::<[Word; RANK_WORDS]>().write([0; RANK_WORDS]) };
        }
        Ok(Object(header))
    }

    /// A box whose fields the caller must write.
    pub fn new_box(&mut self, ty: TypeId) -> Result<Object, Reason> {
        let header = self.pool.allocate(BOX_WORDS + self.layouts[ty].stride())?.cast::<Header>();
        // SAFETY: both fields lie in the block's first word.
        unsafe { ((*header).references, (*header).ty) = (1, ty) };
        Ok(Object(header))
    }

    pub fn new_string(&mut self, pieces: &[&str]) -> Result<Object, Reason> {
        let bytes = pieces.iter().map(|piece| piece.len()).sum();
        if bytes == 0 {
            return Ok(Object::NULL);
        } else if bytes > MAX_LENGTH {
            return Err(Reason::TooLong);
        }
        let string = self.new_collection(TypeId::STRING, bytes)?;
        let mut end = string.slot(0, 0).cast::<u8>();
        for piece in pieces {
            // SAFETY: the string is new, and has room for all the pieces.
            unsafe {
                copy_nonoverlapping(piece.as_ptr(), end, piece.len());
                end = end.add(piece.len());
                (*string.0).length += piece.chars().count() as u32;
            }
        }
        Ok(string)
    }

    /// # Safety
    /// The object is live.
    pub unsafe fn layout_of(&self, object: Object) -> &'a Layout {
        // SAFETY: every object has its type in its first word.
        &self.layouts[unsafe { (*object.0).ty }]
    }

    /// Gives up a reference.
    ///
    /// # Safety
    /// The object is null, or the caller owns a reference to it.
    #[inline]
    pub unsafe fn release(&mut self, object: Object) {
        // SAFETY: the caller's reference has kept the object live.
        unsafe {
            if object.is_null() {
            } else if (*object.0).references > 1 {
                (*object.0).references -= 1;
            } else {
                self.destroy(object);
            }
        }
    }

    /// # Safety
    /// The caller owns the value that these words hold.
    pub unsafe fn release_words(&mut self, kinds: &[WordKind], words: *const Word) {
        for (index, _) in kinds.iter().enumerate().filter(|(_, kind)| **kind == WordKind::Object) {
            // SAFETY: the value has a word for each kind, and owns the objects among them.
            unsafe { self.release(Object::from_word(words.add(index).read())) };
        }
    }

    /// # Safety
    /// The caller owns the only reference.
    unsafe fn destroy(&mut self, object: Object) {
        let mut next = Some(object);
        while let Some(object) = next {
            // SAFETY: nothing else can reach a dying object, and it owns a reference to each of its children.
            unsafe {
                for_each_child(object, self.layout_of(object), |child| match (*child.0).references {
                    1 => self.dying.push(child),
                    _ => (*child.0).references -= 1,
                });
                self.free_block(object);
            }
            next = self.dying.pop();
        }
    }

    /// # Safety
    /// The caller owns the only reference, and has seen to the object's children.
    unsafe fn free_block(&mut self, object: Object) {
        // SAFETY: the size is the one that the object was allocated with.
        unsafe { self.pool.free(object.0.cast(), self.words_of(object)) }
    }

    unsafe fn words_of(&self, object: Object) -> usize {
        // SAFETY: the object is live, and has a capacity unless it is a box.
        unsafe {
            let layout = self.layout_of(object);
            match layout.shape {
                Shape::FlatRecord | Shape::BoxedRecord => BOX_WORDS + layout.stride(),
                _ => collection_words(layout, (*object.0).capacity as usize),
            }
        }
    }

    /// Gives up a reference to an object whose entries have been copied bit for bit, so that the copy owns them.
    ///
    /// # Safety
    /// The caller owns a reference to the object.
    pub unsafe fn abandon_copied(&mut self, object: Object) -> Result<(), Reason> {
        let mut retained = Ok(());
        // SAFETY: the children's references either move to the copy or are doubled for it.
        unsafe {
            if (*object.0).references == 1 {
                self.free_block(object);
            } else {
                (*object.0).references -= 1;
                for_each_child(object, self.layout_of(object), |child| {
                    child.retain().unwrap_or_else(|reason| retained = Err(reason));
                });
            }
        }
        retained
    }

    /// Trades a reference for the only one to an equal object.
    ///
    /// # Safety
    /// The object is null, or the caller owns a reference to it.
    pub unsafe fn unshare(&mut self, object: Object) -> Result<Object, Reason> {
        // SAFETY: the copy has the size of the original, and no object points into itself.
        unsafe {
            if object.is_null() || (*object.0).references == 1 {
                return Ok(object);
            }
            if self.layout_of(object).shape == Shape::List {
                // A list that was once long would otherwise be as costly to copy for ever.
                return self.relocate(object, (object.length() + 1).next_power_of_two().min(MAX_LENGTH));
            }
            let words = self.words_of(object);
            let copy = Object(self.pool.allocate(words)?.cast());
            copy_nonoverlapping(object.0.cast::<Word>(), copy.0.cast(), words);
            (*copy.0).references = 1;
            self.abandon_copied(object)?;
            Ok(copy)
        }
    }
}

pub(crate) fn collection_words(layout: &Layout, capacity: usize) -> usize {
    let contents = match layout.shape {
        Shape::String => capacity.div_ceil(size_of::<Word>()),
        // A map's index has two half-word buckets for each slot.
        Shape::Map => capacity * (layout.stride() + 1),
        _ => capacity * layout.stride(),
    };
    COLLECTION_WORDS + contents
}

/// # Safety
/// The object has this layout.
unsafe fn for_each_child(object: Object, layout: &Layout, mut visit: impl FnMut(Object)) {
    if layout.references.is_empty() {
        return;
    }
    // SAFETY: the layout says which words of an entry are objects.
    unsafe {
        for entry in object.entries(layout) {
            let children = layout.references.iter().map(|&word| Object::from_word(entry.add(word).read()));
            children.filter(|child| !child.is_null()).for_each(&mut visit);
        }
    }
}
