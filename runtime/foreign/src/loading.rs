//! Opening a shared library, and finding the code of an `extern` in it.

use crate::VERSION;
use crate::host::Host;
use crate::layout::fingerprint;
use crate::names::{MODEL_FUNCTIONS, identifier, member, stamp};
use compsim_platform::libraries;
use compsim_runtime::foreign::{Extern, Interface, Shape};
use compsim_runtime::scalar::Word;
use compsim_runtime::time::Ticks;
use std::ffi::c_void;
use std::mem::transmute;
use std::path::Path;

/// A function of any type.
pub(crate) type Address = unsafe extern "C" fn();
pub(crate) type State = *mut c_void;

type Start = unsafe extern "C" fn(*mut Host, *const Word) -> State;
type Advance = unsafe extern "C" fn(*mut Host, State) -> Ticks;
type Step = unsafe extern "C" fn(*mut Host, State);
type External = unsafe extern "C" fn(*mut Host, State, Ticks, *const Word);
type Confluent = unsafe extern "C" fn(*mut Host, State, *const Word);
type Finish = unsafe extern "C" fn(State);

/// It stays loaded for good, since a library may have left threads or handlers behind.
#[derive(Clone, Copy)]
pub struct SharedLibrary(&'static libraries::Library);

/// The code of one `extern`.
#[derive(Clone, Copy, Debug)]
pub struct Routines(pub(crate) Code);

#[derive(Clone, Copy, Debug)]
pub(crate) enum Code {
    Function(Address),
    Model(ModelCode),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct ModelCode {
    pub start: Start,
    pub advance: Advance,
    pub output: Step,
    pub internal: Step,
    pub external: External,
    pub confluent: Option<Confluent>,
    pub finish: Finish,
}

pub enum LinkError {
    MissingSymbols(Vec<String>),
    /// The symbol that the header would have defined.
    NoHeader(String),
    /// The library's, and ours.
    OtherVersion(u64, u64),
    /// It was built for other parameters, ports or types.
    Stale,
}

impl SharedLibrary {
    /// A bare file name is looked for where the system keeps libraries. The error is the system's.
    ///
    /// # Safety
    /// This runs the library's code, and so does whatever is linked with it. That code must keep to its header.
    pub unsafe fn open(path: &Path) -> Result<SharedLibrary, String> {
        // SAFETY: the caller vouches for the library's initialisers.
        let opened = unsafe { libraries::open(path) };
        opened.map(|library| SharedLibrary(Box::leak(Box::new(library)))).map_err(|error| error.to_string())
    }

    fn find<T: Copy>(self, symbol: &str) -> Option<T> {
        // SAFETY: a symbol is an address, and only a use of it depends on what lies there.
        unsafe { self.0.get::<T>(symbol.as_bytes()) }.ok().map(|found| *found)
    }

    pub fn link(self, target: &Extern) -> Result<Routines, LinkError> {
        let stamped = self.find::<*const u64>(&stamp(target));
        // SAFETY: every version of the header puts its number first, and this one the fingerprint after it.
        match stamped.map(|words| unsafe { (words.read(), words.add(1)) }) {
            Some((version, _)) if version != VERSION => return Err(LinkError::OtherVersion(version, VERSION)),
            // SAFETY: the version is ours.
            Some((_, second)) if unsafe { second.read() } != fingerprint(target) => return Err(LinkError::Stale),
            _ => {}
        }
        let (code, needs_header) = match &target.interface {
            Interface::Model(_) => (Code::Model(self.model(&target.name)?), true),
            Interface::Function { parameters, result } => {
                let symbol = identifier(&target.name);
                let address = self.find(&symbol).ok_or(LinkError::MissingSymbols(vec![symbol]))?;
                let mut shapes = parameters.fields.iter().map(|(_, shape)| shape).chain([result]);
                (
                    Code::Function(address),
                    shapes.any(|it| matches!(it, Shape::Enum(_) | Shape::List(..) | Shape::Record(_))),
                )
            }
        };
        if needs_header && stamped.is_none() { Err(LinkError::NoHeader(stamp(target))) } else { Ok(Routines(code)) }
    }

    fn model(self, name: &str) -> Result<ModelCode, LinkError> {
        let found = MODEL_FUNCTIONS.map(|function| self.find::<Address>(&member(name, function)));
        let [Some(start), Some(advance), Some(output), Some(internal), Some(external), confluent, Some(finish)] = found
        else {
            let missing =
                MODEL_FUNCTIONS.iter().zip(found).filter(|(it, found)| found.is_none() && **it != "confluent");
            return Err(LinkError::MissingSymbols(missing.map(|(function, _)| member(name, function)).collect()));
        };
        // SAFETY: these are the types that the header declares.
        Ok(unsafe {
            ModelCode {
                start: transmute::<Address, Start>(start),
                advance: transmute::<Address, Advance>(advance),
                output: transmute::<Address, Step>(output),
                internal: transmute::<Address, Step>(internal),
                external: transmute::<Address, External>(external),
                confluent: confluent.map(|confluent| transmute::<Address, Confluent>(confluent)),
                finish: transmute::<Address, Finish>(finish),
            }
        })
    }
}
