//! Small programs in the IR, each run as machine code and by the interpreter, which must agree on everything.

mod builder;
mod calls;
mod harness;
mod networks;
mod scalars;
mod values;
mod workloads;
