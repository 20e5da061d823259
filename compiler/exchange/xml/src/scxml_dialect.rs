//! The conventions of the SCXML that charts are exported as.

use crate::encoded_names::encode;

pub const DATA_MODEL: &str = "comp";
/// The target of what a model emits.
pub const PARENT: &str = "#_parent";
/// What the events begin with that stand for `after` and for `done`.
pub const TIMEOUT: &str = "after.";
pub const DONE: &str = "done.state.";

/// The name of a port or a private event, as an event of SCXML that is taken for nothing else.
pub fn event_token(name: &str) -> String {
    let token = encode(name);
    let has_empty_step = token.split('.').any(str::is_empty);
    let is_misleading = token.starts_with(TIMEOUT) || token.starts_with(DONE) || has_empty_step;
    if is_misleading { token.replace('.', "_x002E_") } else { token }
}
