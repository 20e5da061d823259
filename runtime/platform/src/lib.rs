//! All that differs between operating systems and processors. A port to another platform starts here.

mod executable;
mod files;
mod hints;
pub mod libraries;
mod signals;

pub use executable::own_executable;
pub use files::{cache_folder, data_folder, is_standard_stream, make_executable, variable_path};
pub use hints::{give_back_large_blocks, prefer_huge_pages, prefetch};
pub use signals::{end_by_signal, treat_termination_as_ctrl_c, was_asked_to_terminate};
