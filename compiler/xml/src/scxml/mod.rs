//! Other people's statecharts as components.

use crate::import::Outputs;
use crate::reading::{Documents, Node};
use compsim_check::Code;

/// Adds a file with the chart as a component.
pub(crate) fn translate<'a>(documents: &Documents<'a>, chart: Node<'a>, _outputs: &mut Outputs<'a>) {
    documents.error(Code::Unsupported, documents.at(chart), "charts cannot be imported", "write the chart");
}
