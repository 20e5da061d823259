//! The context that machine code is passed, and the way in which it reports a fault.

use crate::executable::{Executable, ModelLayout};
use crate::fusion::MOST_FUSED_INSTANCES;
use crate::helpers::{HELPERS, Helper, HelperFunction};
use crate::instances::Instance;
use crate::layout::MAX_WIDTH;
use crate::object::{Header, Object, Store, TOO_MANY_REFERENCES};
use crate::pool::Pool;
use crate::queue::Node;
use crate::routing::Routing;
use compsim_limits::{Limit, Limits};
use compsim_runtime::fault::{Fault, Reason, Site};
use compsim_runtime::foreign::Session;
use compsim_runtime::network::InstanceId;
use compsim_runtime::random::ziggurat::{LAYER_COUNT, LAYERS, Layer};
use compsim_runtime::run::{Control, Observer, WATCHED_STEPS};
use compsim_runtime::scalar::Word;
use compsim_runtime::time::Ticks;
use compsim_runtime::types::TypeId;
use compsim_runtime::value::Notation;
use rustc_hash::FxHashMap;
use std::ptr::{NonNull, null, null_mut};
use std::sync::atomic::AtomicBool;

/// Where machine code finds things, in bytes. A field is 64 bits wide unless it is noted.
pub mod offsets {
    use super::Context;
    use crate::instances::Instance;
    use crate::object::{BOX_WORDS, COLLECTION_WORDS, Header};
    use crate::queue::Node;
    use crate::routing::Link;
    use std::mem::offset_of;

    macro_rules! offsets {
        ($owner:ty: $($name:ident = $($field:ident).+),+ $(,)?) => {
            $(pub const $name: i32 = offset_of!($owner, $($field).+) as i32;)+
        };
    }

    offsets!(Context<'static>:
        NOW = now,
        CURRENT = current,
        STEPS_LEFT = steps_left,
        TRANSITIONS = transitions,
        IMMINENT_END = imminent_end,
        RECEIVERS_END = receivers_end,
        RESCHEDULED_END = rescheduled_end,
        CONSTANTS = constants,
        ABORT = abort,
        IS_TRACED = is_traced,
        IS_STOPPING = is_stopping,
        HAS_FAILED = has_failed,
        CALL_DEPTH = call_depth,
        STACK_LIMIT = stack_limit,
        RESULT = result,
        TRAP = trap,
        SCRATCH = scratch,
        HELPERS = helpers,
        LAYERS = layers,
        PAUSE = pause,
        MAX_STEPS = max_steps,
        WATCHED_STEPS = watched_steps,
        HORIZON = horizon,
        NODES = nodes,
        FUSED_INSTANCES = fused_instances,
    );
    offsets!(Instance: NEXT_TIME = next_time);
    offsets!(Header: CURSOR = cursor);
    offsets!(Node: NODE_TIME = time, NODE_WINNER = winner);

    // These are 8 and 16 bits wide.
    offsets!(Instance: FLAGS = flags, MODEL = model);

    // These are 32 bits wide.
    offsets!(Link: LINK_TARGET = target, LINK_BAG = bag);
    offsets!(Header: REFERENCES = references, TYPE = ty, LENGTH = length, CAPACITY = capacity);

    pub const LINK_SIZE: i32 = size_of::<Link>() as i32;
    pub const NODE_SIZE: i32 = size_of::<Node>() as i32;
    pub const FIRST_SLOT: i32 = 8 * COLLECTION_WORDS as i32;
    pub const FIRST_FIELD: i32 = 8 * BOX_WORDS as i32;
}

/// Why machine code gave up. It leaves this, the site and two operands in the context, and returns at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trap {
    /// A helper failed, and has left the reason in the context.
    Reported,
    /// The program faulted by itself: an index into the executable's fault codes, and a string.
    Stated,
    IntegerOverflow,
    /// The index, and the length.
    Index,
    Empty,
    /// The type that was found, and the one that was wanted.
    WrongType,
    CallsTooDeep,
    Interrupted,
    TooManyReferences,
}

impl Trap {
    const ALL: [Trap; 9] = {
        use Trap::*;
        [Reported, Stated, IntegerOverflow, Index, Empty, WrongType, CallsTooDeep, Interrupted, TooManyReferences]
    };

    /// Stands for the site of the current instance's model.
    pub const MODEL_SITE: Site = Site(u32::MAX);

    /// The first of the three words that describe a trap.
    pub fn at(self, site: Site) -> Word {
        Word::from(site.0) << 8 | self as Word
    }
}

#[repr(C)]
pub(crate) struct Context<'a> {
    /// Zeros. It comes first, so that machine code can read the context's address in place of a null object.
    empty: Header,
    pub now: Ticks,
    pub current: *mut Instance,
    pub steps_left: u64,
    /// Counts by the flags that called for the transition.
    pub transitions: [u64; 4],
    /// The ends of three lists of instances. Each has room for every instance, and none joins one twice.
    pub imminent_end: *mut *mut Instance,
    /// Only those that are not imminent.
    pub receivers_end: *mut *mut Instance,
    pub rescheduled_end: *mut *mut Instance,
    pub constants: *const Word,
    /// This, `pause` and `observer` are valid only between [`Context::attach`] and the end of that call's work.
    abort: *const AtomicBool,
    is_traced: Word,
    pub is_stopping: Word,
    /// Set by a helper that fails.
    has_failed: Word,
    /// Starts below 0 by as many calls as are allowed.
    call_depth: Word,
    /// A recursive call with the stack pointer below this is too deep.
    pub stack_limit: usize,
    /// Machine code's own, for the result of a call that preserves every register.
    result: Word,
    trap: [Word; 3],
    pause: *const AtomicBool,
    pub max_steps: u64,
    /// The kernel notes who is imminent once no more steps than this are left.
    pub watched_steps: u64,
    /// The latest time at which a fused network may take a step.
    pub horizon: Ticks,
    /// The tournament of a fused network, and its instances.
    pub nodes: *mut Node,
    pub fused_instances: [*mut Instance; MOST_FUSED_INSTANCES],
    /// Values on their way to or from a helper or an adapter.
    pub scratch: [Word; 2 * MAX_WIDTH],
    helpers: [HelperFunction; Helper::COUNT],
    layers: [Layer; LAYER_COUNT],
    pub routing: Routing<'a>,
    pub store: Store<'a>,
    pub executable: &'a Executable,
    pub code: *const u8,
    observer: Option<NonNull<dyn Observer>>,
    pub limits: Limits,
    pub foreign: Option<Box<dyn Session>>,
    reason: Option<Reason>,
    /// The site of each instance's last deadline beyond the clock.
    pub far_deadlines: FxHashMap<InstanceId, Site>,
}

impl<'a> Context<'a> {
    pub fn new(
        executable: &'a Executable,
        code: *const u8,
        routing: Routing<'a>,
        pool: Pool,
        max_steps: u64,
        limits: Limits,
    ) -> Context<'a> {
        Context {
            empty: Header::default(),
            now: 0,
            current: null_mut(),
            steps_left: max_steps,
            transitions: [0; 4],
            imminent_end: null_mut(),
            receivers_end: null_mut(),
            rescheduled_end: null_mut(),
            constants: null(),
            abort: null(),
            is_traced: 0,
            is_stopping: 0,
            has_failed: 0,
            call_depth: limits.get(Limit::CallDepth).wrapping_neg(),
            stack_limit: 0,
            result: 0,
            trap: [Trap::Reported.at(Trap::MODEL_SITE), 0, 0],
            pause: null(),
            max_steps,
            watched_steps: WATCHED_STEPS.min(max_steps / 2),
            horizon: 0,
            nodes: null_mut(),
            fused_instances: [null_mut(); _],
            layers: *LAYERS,
            scratch: [0; _],
            helpers: HELPERS,
            routing,
            store: Store::new(&executable.types, &executable.layouts, pool),
            executable,
            code,
            observer: None,
            limits,
            foreign: None,
            reason: None,
            far_deadlines: FxHashMap::default(),
        }
    }

    /// Tells machine code who watches it, until the next call of this.
    ///
    /// # Safety
    /// No machine code and no helper runs with this context once either borrow has ended.
    pub unsafe fn attach(&mut self, control: &Control, observer: &mut dyn Observer) {
        self.abort = &control.abort;
        self.pause = &control.pause;
        self.is_traced = Word::from(observer.is_tracing());
        // SAFETY: this only forgets the lifetime, which the caller keeps to.
        self.observer =
            Some(unsafe { std::mem::transmute::<NonNull<dyn Observer + '_>, NonNull<dyn Observer>>(observer.into()) });
    }

    /// # Safety
    /// Machine code is running, and the result is used for one call.
    pub unsafe fn observer<'o>(&self) -> &'o mut dyn Observer {
        // SAFETY: whoever runs machine code has lent an observer, and does not use it meanwhile.
        unsafe { self.observer.expect("an observer is attached").as_mut() }
    }

    pub fn notation(&self) -> Notation<'a> {
        Notation { types: &self.executable.types, resolution: self.executable.resolution }
    }

    /// The instance whose code runs or ran last, or else the first.
    pub fn current_id(&self) -> InstanceId {
        // SAFETY: instances live as long as the context's store.
        unsafe { self.current.as_ref() }.map_or(InstanceId(0), |instance| instance.id)
    }

    pub fn current_model(&self) -> Option<&'a ModelLayout> {
        let instance = self.routing.network.instances.get(self.current_id().index())?;
        Some(&self.executable.models[instance.model.index()].0)
    }

    /// Notes a fault. It belongs to the current model as a whole unless machine code then names a site.
    #[cold]
    pub fn fail(&mut self, reason: Reason) -> Failed {
        (self.has_failed, self.reason) = (1, Some(reason));
        Failed
    }

    #[cold]
    pub fn fail_at(&mut self, reason: Reason, site: Site) -> Failed {
        self.trap[0] = Trap::Reported.at(site);
        self.fail(reason)
    }

    /// Passes on a fault that machine code has described already.
    #[cold]
    pub fn fail_again(&mut self) -> Failed {
        self.has_failed = 1;
        Failed
    }

    pub fn take_fault(&mut self, _: Failed) -> Fault {
        let [trap, first, second] = self.trap;
        let site = match Site((trap >> 8) as u32) {
            Trap::MODEL_SITE => self.current_model().map_or(Site::default(), |model| model.site),
            site => site,
        };
        let name = |ty: Word| self.executable.types.name(TypeId(ty as u32));
        let reason = match Trap::ALL[trap as usize & 0xff] {
            Trap::Reported => self.reason.take().expect("a helper that fails gives its reason"),
            Trap::Stated => {
                // SAFETY: the operand is a string, and nothing is released after a fault.
                let message = unsafe { Object::from_word(second).text() }.to_owned();
                return Fault { code: self.executable.fault_codes[first as usize], message, site };
            }
            Trap::IntegerOverflow => Reason::IntegerOverflow,
            Trap::Index => Reason::Index { index: first as i64, length: second as usize },
            Trap::Empty => Reason::Empty,
            Trap::WrongType => Reason::WrongType { found: name(first), wanted: name(second) },
            Trap::CallsTooDeep => Reason::CallsTooDeep(self.limits.get(Limit::CallDepth)),
            Trap::TooManyReferences => TOO_MANY_REFERENCES,
            Trap::Interrupted => Reason::Interrupted,
        };
        reason.at(site)
    }
}

/// A fault that the context describes.
pub(crate) struct Failed;
