//! `compsim diagram`

use crate::arguments::Diagram;
use crate::output::{Output, Refusal};

pub fn diagram(_: &Diagram, _: &mut Output) -> Result<(), Refusal> {
    Err(Refusal::new("diagrams are not available yet"))
}
