//! What there is to say about a document. Each feature is a plain function of a snapshot.

pub mod completion;
pub mod describe;
pub mod diagnostics;
pub mod diagram;
pub mod fixes;
pub mod format;
pub mod hints;
pub mod hover;
pub mod navigation;
pub mod rename;
pub mod signature;
mod surroundings;
pub mod symbols;
pub mod tokens;
