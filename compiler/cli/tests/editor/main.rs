//! The language server, through its protocol and the real binary.

mod agreement;
mod client;
mod completion;
mod concepts;
mod dependencies;
mod experiments;
mod fixes;
mod folders;
mod library;
mod navigation;
mod project;
mod reuse;
mod robustness;
mod sync;
mod views;
