//! The functions that machine code calls through its context, for whatever is rare or too long to be inline.

use crate::context::Context;
use crate::heap::RANK_WORDS;
use crate::instances::stream_of;
use crate::map::VALUE;
use crate::object::Object;
use crate::routing::Link;
use compsim_runtime::fault::{Reason, Site};
use compsim_runtime::foreign::{Caller, ExternId, Operation};
use compsim_runtime::random::Distribution;
use compsim_runtime::scalar::{ScalarOp, Word};
use compsim_runtime::statistics::{Level, Tally};
use compsim_runtime::time::FAR;
use compsim_runtime::types::{Type, TypeId};
use compsim_runtime::value::Rank;

pub(crate) type HelperFunction = unsafe extern "C" fn(&mut Context, Word, Word, Word, Word) -> Word;

macro_rules! helpers {
    ($context:ident; $($(#[$doc:meta])* $name:ident($($argument:ident),*) $($can_fail:literal)? => $body:expr;)+) => {
        /// A C function of the context and four words, of which it ignores those it does not need, that gives a word.
        ///
        /// One that *trades* an object takes over the caller's reference, and gives one to the object that replaces it.
        /// Other objects are only borrowed.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Helper {
            $($(#[$doc])* $name),+
        }

        impl Helper {
            pub(crate) const COUNT: usize = [$(Helper::$name),+].len();

            /// Whether the caller must look at the context's failure flag afterwards.
            pub fn can_fail(self) -> bool {
                match self {
                    $(Helper::$name => !concat!($($can_fail)?).is_empty()),+
                }
            }
        }

        pub(crate) const HELPERS: [HelperFunction; Helper::COUNT] = [$({
            #[allow(non_snake_case, unused_unsafe, unused_variables)]
            unsafe extern "C" fn $name(context: &mut Context, a: Word, b: Word, c: Word, d: Word) -> Word {
                #[inline(always)]
                unsafe fn work($context: &mut Context, [$($argument,)* ..]: [Word; 4]) -> Result<Word, Reason> {
                    // SAFETY: machine code from a verified program passes what the helper's description asks for.
                    Ok(unsafe { $body })
                }
                // SAFETY: the arguments are passed on as they came.
                unsafe { work(context, [a, b, c, d]) }.unwrap_or_else(|reason| {
                    context.fail(reason);
                    0
                })
            }
            $name
        }),+];
    };
}

fn object(word: Word) -> Object {
    Object::from_word(word)
}

fn type_id(word: Word) -> TypeId {
    TypeId(word as u32)
}

helpers! {
    context;
    /// `(index of a scalar operation, left, right)`
    Scalar(op, left, right) "fails" => ScalarOp::ALL[op as usize].apply([left, right], context.executable.resolution)?;
    /// `(delay, site)`
    Deadline(delay, site) "fails" => {
        let deadline = context.executable.resolution.deadline(context.now, delay as i64)?;
        if deadline == FAR {
            context.far_deadlines.insert(context.current_id(), Site(site as u32));
        }
        deadline as Word
    };

    /// `(arguments, padded to three; index of a distribution)`, from the current instance's stream.
    Draw(first, second, third, kind) "fails" => {
        (*stream_of(context.current)).draw(Distribution::ALL[kind as usize], [first, second, third])?
    };
    /// `(extern, index of an operation, type of its operand, type of its result)`: borrows the operand in scratch, and
    /// leaves the result there.
    Foreign(target, operation, operand, result) "fails" => {
        let operand = context.store.decode(type_id(operand), context.scratch.as_ptr());
        let instance = context.current_id();
        let stream = stream_of(context.current);
        // Only a model draws, and every native model has a stream.
        let draw = &mut |distribution, arguments| (*stream).draw(distribution, arguments);
        let session = context.foreign.as_mut().expect("a network that calls native code is linked");
        let target = ExternId(target as u32);
        let operation = Operation::ALL[operation as usize];
        let value = session.perform(target, operation, &operand, Caller { instance, now: context.now, draw })?;
        context.store.encode(&value, type_id(result), context.scratch.as_mut_ptr()).map(|()| 0)?
    };
    /// `(address of a tally, float)`
    RecordTally(tally, value) "fails" => (*(tally as *mut Tally)).record(f64::from_bits(value)).map(|()| 0)?;
    /// `(address of a level, float)`
    SetLevel(level, value) "fails" => (*(level as *mut Level)).set(context.now, f64::from_bits(value)).map(|()| 0)?;

    /// `(object)`: gives up a reference.
    Release(released) => {
        context.store.release(object(released));
        0
    };
    /// `(object)`: trades it for one that is not shared.
    Unshare(shared) "fails" => context.store.unshare(object(shared))?.word();
    /// `(object, object) -> bool`
    Equal(left, right) => Word::from(context.store.are_equal_objects(object(left), object(right)));
    /// `(type)`: a box whose fields the caller writes.
    NewBox(ty) "fails" => context.store.new_box(type_id(ty))?.word();
    /// `(type, capacity)`: an empty list. The capacity is a power of two.
    NewList(ty, capacity) "fails" => context.store.new_collection(type_id(ty), capacity as usize)?.word();
    /// `(list or heap, its type)`: trades it for one that is not shared and has a free slot.
    MakeRoom(full, ty) "fails" => context.store.make_room(object(full), type_id(ty))?.word();
    /// `(collection)`: trades it for an empty one.
    Clear(collection) => context.store.clear(object(collection)).word();
    /// `(unshared list, position from 0, stride)`, once the element there has been taken.
    CloseGap(list, position, stride) => {
        object(list).close_gap(position as usize, stride as usize);
        0
    };
    /// `(list)`: trades it for a sorted one.
    SortByFirstField(list) "fails" => context.store.sort_by_first_field(object(list))?.word();

    /// `(heap, priority, its type)`: gives the key of the next entry's rank, and leaves its tie in scratch.
    Rank(heap, priority, ty) "fails" => {
        let serial = object(heap).0.as_ref().map_or(0, |header| header.cursor as i64);
        let rank = match type_id(ty) {
            TypeId::FLOAT => Rank::of_float(f64::from_bits(priority), serial)?,
            TypeId::TIME => Rank::of_time(priority as i64, context.executable.resolution, serial),
            _ => Rank::of_int(priority as i64, serial),
        };
        context.scratch[0] = rank.tie as Word;
        rank.key as Word
    };
    /// `(unshared heap whose length counts the new entry, key, tie, stride)`: gives the entry for the caller to write.
    RaiseHole(heap, key, tie, stride) => {
        let heap = object(heap);
        let rank = Rank { key: key as i64, tie: tie as i64 };
        with_known_stride(stride, |stride| heap.raise_hole(heap.length() - 1, rank, stride)) as Word
    };
    /// `(unshared heap, stride)`, once its first entry has been taken and its length, still above 0, lowered.
    RefillRoot(heap, stride) => {
        with_known_stride(stride, |stride| object(heap).refill_root(object(heap).length(), stride));
        0
    };

    /// `(map) -> bool`, with a key in scratch.
    Contains(map) => Word::from(context.store.find(object(map), context.scratch.as_ptr()).is_some());
    /// `(map, its type)`, with a key in scratch: gives the address of the value.
    Lookup(map, ty) "fails" => match context.store.find(object(map), context.scratch.as_ptr()) {
        Some(entry) => entry.add(context.store.layouts[type_id(ty)].part(VALUE).start) as Word,
        None => return Err(missing_key(context, type_id(ty))),
    };
    /// `(map, its type)`: trades it, and takes over a key and a value in scratch.
    Insert(map, ty) "fails" => context.store.insert(object(map), type_id(ty), context.scratch.as_ptr())?.word();
    /// `(map)`, with a key in scratch: trades it.
    Remove(map) "fails" => context.store.remove(object(map), context.scratch.as_ptr())?.word();
    /// `(map, type of the list)`: a new list.
    Keys(map, ty) "fails" => context.store.keys(object(map), type_id(ty))?.word();

    /// `(string, string)`: a new string.
    Concatenate(left, right) "fails" => context.store.new_string(&[object(left).text(), object(right).text()])?.word();
    /// `(string, string)`: -1, 0 or 1.
    CompareStrings(left, right) => object(left).text().cmp(object(right).text()) as i64 as Word;
    /// `(type)`, with a value in scratch: a new string.
    Text(ty) "fails" => {
        let text = context.notation().plain(&context.store.decode(type_id(ty), context.scratch.as_ptr()));
        context.store.new_string(&[&text])?.word()
    };
    /// `(string)`
    Log(text) => {
        context.observer().logged(context.now, context.current_id(), object(text).text());
        0
    };
    /// `(tap, float)`
    Sample(tap, value) => {
        context.observer().sampled(context.now, context.current_id(), tap as u32, f64::from_bits(value));
        0
    };
    /// `(output, element, type)`, with the event in scratch.
    Trace(output, element, ty) => {
        let value = context.store.decode(type_id(ty), context.scratch.as_ptr());
        context.observer().emitted(context.now, context.current_id(), output as u32, element as u32, &value);
        0
    };
    /// `(address of one of the current instance's links, type)`, with the event in scratch. It gives zero after a
    /// fault, which has its site already.
    Deliver(link, ty) => Word::from(context.follow(link as *const Link, type_id(ty)).is_ok());
}

/// Compiles `work` once for each of the common strides of a heap, which turns its copying loops into moves.
#[inline(always)]
fn with_known_stride<R>(stride: Word, work: impl Fn(usize) -> R) -> R {
    match stride as usize - RANK_WORDS {
        1 => work(RANK_WORDS + 1),
        2 => work(RANK_WORDS + 2),
        3 => work(RANK_WORDS + 3),
        _ => work(stride as usize),
    }
}

/// # Safety
/// The scratch words hold a key of a map of this type.
#[cold]
unsafe fn missing_key(context: &Context, map: TypeId) -> Reason {
    let &Type::Map(key_type, _) = context.store.types.get(map) else { unreachable!("only maps have keys") };
    // SAFETY: the key has the type that the map says.
    Reason::MissingKey(context.notation().quoted(&unsafe { context.store.decode(key_type, context.scratch.as_ptr()) }))
}
