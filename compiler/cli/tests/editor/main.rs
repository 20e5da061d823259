//! The language server, through its protocol and the real binary.

mod client;
mod completion;
mod concepts;
mod dependencies;
mod experiments;
mod fixes;
mod library;
mod navigation;
mod project;
mod reuse;
mod robustness;
mod sync;
mod views;
