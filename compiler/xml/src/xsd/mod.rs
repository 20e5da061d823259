//! Other people's schemas as types.

use crate::import::Outputs;
use crate::reading::{Documents, Node};
use compsim_check::Code;
use rustc_hash::FxHashMap;

/// Adds a file for each schema and for each that they include or import. Gives the package of each, as written in Comp.
pub(crate) fn translate<'a>(
    documents: &Documents<'a>,
    schemas: &[Node<'a>],
    _outputs: &mut Outputs<'a>,
) -> FxHashMap<Node<'a>, String> {
    for &schema in schemas {
        documents.error(Code::Unsupported, documents.at(schema), "schemas cannot be imported", "write the types");
    }
    FxHashMap::default()
}
