//! Fetching what the next steps will need. A step of a large network otherwise waits for memory four times in a row:
//! for the sender, its agenda, the receiver and that one's agenda. Taken in passes over several steps, the waits
//! overlap.

use crate::executable::{Executable, Lane, ModelLayout};
use crate::heap::RANK_WORDS;
use crate::instances::{CACHE_LINE_WORDS, Instance, word_at};
use crate::object::Object;
use crate::routing::Link;
use compsim_runtime::platform::prefetch;
use compsim_runtime::scalar::Word;

/// A smaller arena stays near enough to the processor by itself.
const LARGE_ARENA_WORDS: usize = 128 << 10;
const MOST_LINES: usize = 6;
const MOST_FORESEEN: usize = 32;

#[derive(Clone, Copy)]
struct Outline {
    words: usize,
    /// The lines with its state, its bags and its first links.
    lines: usize,
    /// A list or heap that may have outgrown its first storage. Zero if there is none.
    storage: usize,
    lane: Option<Lane>,
}

/// It only ever gives hints, so what it guesses may be wrong.
#[derive(Clone, Default)]
pub(crate) struct Fetcher {
    /// One for each model, or none in a small network.
    outlines: Vec<Outline>,
}

impl Fetcher {
    pub fn new(executable: &Executable, arena_words: usize) -> Fetcher {
        let outline = |layout: &ModelLayout| Outline {
            words: layout.words,
            lines: (layout.words.div_ceil(CACHE_LINE_WORDS) + 2).min(MOST_LINES),
            storage: layout.lane.map(|lane| lane.agenda).or(first_storage(layout)).unwrap_or(0),
            lane: layout.lane,
        };
        let models = executable.models.iter().filter(|_| arena_words >= LARGE_ARENA_WORDS);
        Fetcher { outlines: models.map(|model| outline(&model.0)).collect() }
    }

    /// Asks for all of an instance at once, rather than line by line as its code finds them.
    #[inline(always)]
    pub fn fetch(&self, instance: *mut Instance) {
        if !self.outlines.is_empty() {
            fetch_lines(instance.cast(), MOST_LINES);
        }
    }

    /// # Safety
    /// These are instances of the run, and their links are filled in.
    #[inline(always)]
    pub unsafe fn foresee(&self, due: impl Iterator<Item = *mut Instance> + Clone) {
        if !self.outlines.is_empty() {
            // SAFETY: the caller promises the same.
            unsafe { self.take_passes(due) };
        }
    }

    #[inline(never)]
    unsafe fn take_passes(&self, due: impl Iterator<Item = *mut Instance> + Clone) {
        // SAFETY: an instance has the words that its model's outline names, and links lead to instances.
        unsafe {
            let outline = |instance: *mut Instance| &self.outlines[usize::from((*instance).model)];
            let fetch_storage = |instance: *mut Instance| {
                if outline(instance).storage != 0 {
                    fetch_lines(word_at(instance, outline(instance).storage).read() as *const Word, 3);
                }
            };
            due.clone().for_each(|sender| fetch_lines(sender.cast(), outline(sender).lines));
            due.clone().for_each(fetch_storage);
            let mut receivers = [std::ptr::null_mut(); MOST_FORESEEN];
            let mut count = 0;
            for sender in due.take(MOST_FORESEEN) {
                if let Some(receiver) = next_receiver(sender, outline(sender)) {
                    // Reading the receiver's own outline would wait for the very line that is being fetched.
                    fetch_lines(receiver.cast(), outline(sender).lines);
                    (receivers[count], count) = (receiver, count + 1);
                }
            }
            receivers[..count].iter().copied().for_each(fetch_storage);
        }
    }
}

fn first_storage(layout: &ModelLayout) -> Option<usize> {
    layout.preallocated.get(layout.bags.len()).map(|variable| variable.offset)
}

#[inline(always)]
fn fetch_lines(start: *const Word, lines: usize) {
    (0..lines).for_each(|line| prefetch(start.wrapping_add(line * CACHE_LINE_WORDS)));
}

/// Where the first of the sender's delayed events goes.
///
/// # Safety
/// The outline is that of the sender's model, and its links are filled in.
#[inline(always)]
unsafe fn next_receiver(sender: *mut Instance, outline: &Outline) -> Option<*mut Instance> {
    let lane = outline.lane?;
    // SAFETY: the agenda is a heap whose elements start with a number, which is used only if the array has such a slot.
    unsafe {
        let agenda = Object::from_word(word_at(sender, lane.agenda).read());
        if agenda.length() == 0 {
            return None;
        }
        let element = match lane.length {
            Some(length) => {
                let element = agenda.slot(0, 0).add(RANK_WORDS).read().wrapping_sub(1);
                (element < word_at(sender, length).read()).then_some(element as usize)?
            }
            None => 0,
        };
        let [first, end] =
            word_at(sender, outline.words).cast::<u32>().add(lane.slot + element).cast::<[u32; 2]>().read();
        let link = (first != end).then(|| sender.byte_add(first as usize).cast::<Link>())?;
        Some(sender.cast::<Word>().offset((*link).target as isize).cast())
    }
}
