//! Each model as a program of its own over flat arrays: the speed that a general simulator can only approach.
//!
//! They make and count every transition, and keep the same statistics. They use what their author knows: that one
//! random stream will do, that constant delays end in order, and that random times do not tie.

mod calendar;
mod cellular;
mod devstone;
mod jobshop;
mod mm1;
mod phold;

pub use cellular::Cellular;
pub use devstone::DevStone;
pub use jobshop::JobShop;
pub use mm1::Mm1;
pub use phold::Phold;

const NEVER: f64 = f64::INFINITY;
