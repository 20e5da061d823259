//! From a project's `comp.toml` and `comp.lock` to the files of its dependencies.
//!
//! It writes only to the cache. Whether a changed lock file is saved is up to the caller.

#![forbid(unsafe_code)]

mod cache;
mod git;
mod library;
mod lock;
mod manifest;
mod problem;
mod resolver;

pub use cache::is_cached;
pub use library::usual_library;
pub use lock::{LOCK, Pin};
pub use manifest::inner_dependencies;
pub use problem::Problem;
pub use resolver::{Options, Renewal, Resolved, resolve};
