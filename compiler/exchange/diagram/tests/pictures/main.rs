//! The pictures of models, as an editor reads them.

mod charts;
mod composites;
mod picture;
mod robustness;
