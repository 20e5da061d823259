//! Calling a plain C function whose signature is known only now.

use crate::layout::is_aggregate;
use crate::loading::Address;
use crate::marshal::{Arena, read};
use compsim_runtime::fault::Reason;
use compsim_runtime::foreign::{MOST_PARAMETERS, RecordShape, Shape};
use compsim_runtime::scalar::Word;
use compsim_runtime::types::Types;
use compsim_runtime::value::Value;

/// Platforms pass these two kinds differently, and all within one kind alike.
#[derive(Clone, Copy)]
enum Argument {
    Word(Word),
    Float(f64),
}

/// # Safety
/// The function has the signature that the header gives it.
pub unsafe fn call_function(
    (name, address): (&str, Address),
    types: &Types,
    (parameters, result): (&RecordShape, &Shape),
    values: &[Value],
) -> Result<Value, Reason> {
    let mut arena = Arena::default();
    let mut words = Vec::with_capacity(MOST_PARAMETERS);
    for ((_, shape), value) in parameters.fields.iter().zip(values) {
        match is_aggregate(shape) {
            true => words.push(arena.place(types, shape, value)? as Word),
            false => arena.write(types, shape, value, &mut words)?,
        }
    }
    let mut arguments = parameters.fields.iter().zip(words).map(|((_, shape), word)| match shape {
        Shape::Float(..) => Argument::Float(f64::from_bits(word)),
        _ => Argument::Word(word),
    });
    // SAFETY: the arguments are those of the signature. What a result points to is copied while the arena still lives.
    let value = unsafe {
        let word = match result {
            Shape::Float(..) => apply::<f64>(address, &mut arguments).to_bits(),
            // Only the low byte of a `bool` is defined.
            Shape::Bool => apply::<Word>(address, &mut arguments) & 0xff,
            _ => apply::<Word>(address, &mut arguments),
        };
        read(result, if is_aggregate(result) { word as *const Word } else { &raw const word })
    };
    value.map_err(|flaw| flaw.reason(&format!("`{name}` gives")))
}

/// Spells out a call for each sequence of kinds, with one more argument for each name that is left.
macro_rules! dispatch {
    ($address:ident, $rest:ident, [$($taken:ident: $ty:ty),*]) => {
        std::mem::transmute::<Address, unsafe extern "C" fn($($ty),*) -> R>($address)($($taken),*)
    };
    ($address:ident, $rest:ident, [$($taken:ident: $ty:ty),*] $next:ident $($later:ident)*) => {
        match $rest.next() {
            None => dispatch!($address, $rest, [$($taken: $ty),*]),
            Some(Argument::Word($next)) => dispatch!($address, $rest, [$($taken: $ty,)* $next: Word] $($later)*),
            Some(Argument::Float($next)) => dispatch!($address, $rest, [$($taken: $ty,)* $next: f64] $($later)*),
        }
    };
}

const _: () = assert!(MOST_PARAMETERS == 8, "`apply` has a name for each");

/// # Safety
/// The function takes such arguments, and gives an `R` or nothing.
unsafe fn apply<R>(address: Address, arguments: &mut dyn Iterator<Item = Argument>) -> R {
    // SAFETY: the branch that is taken has the type of the arguments.
    unsafe { dispatch!(address, arguments, [] a b c d e f g h) }
}
