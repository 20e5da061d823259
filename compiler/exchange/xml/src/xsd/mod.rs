//! Other people's schemas as types.
//!
//! The documents are loaded and their references resolved. Then each component becomes a declaration, the declarations
//! get names, and each document's are written. Chains of references can be of any length, so only the nesting of
//! elements, which the reader bounds, is followed by recursion.

mod annotations;
mod attributes;
mod builder;
mod built_in;
mod complex;
mod declarations;
mod elements;
mod facets;
mod graph;
pub(crate) mod literals;
mod losses;
mod names;
mod packages;
mod particles;
mod recursion;
mod references;
mod schemas;
mod simple;
mod syntax;
mod writing;

use crate::import::Outputs;
use crate::reading::{Documents, Node};
use rustc_hash::FxHashMap;

/// Adds a file for each schema and for each that they include or import. Gives the package of each, as written in Comp.
pub(crate) fn translate<'a>(
    documents: &Documents<'a>,
    schemas: &[Node<'a>],
    outputs: &mut Outputs<'a>,
) -> FxHashMap<Node<'a>, String> {
    let schemas = schemas::Schemas::load(documents, schemas);
    let packages = packages::names(documents, &schemas);
    let references = references::resolve(documents, &schemas);
    if !documents.has_errors()
        && let Some(mut declarations) = builder::build(documents, &schemas, &references)
    {
        recursion::break_cycles(&mut declarations);
        let written = declarations.written();
        let taken = names::name_declarations(&mut declarations, &written, &schemas);
        let mut warnings = losses::Warnings::default();
        let mut by_schema = vec![Vec::new(); schemas.all.len()];
        written.into_iter().for_each(|id| by_schema[declarations[id].schema].push(id));
        let program = writing::Program { documents, declarations: &declarations, packages: &packages, taken: &taken };
        for (schema, ids) in schemas.all.iter().zip(by_schema) {
            outputs.add(schema.root, program.file(&schemas, schema, ids, &mut warnings));
        }
        warnings.report(documents);
    }
    schemas.all.iter().map(|schema| (schema.root, packages[schema.package].clone())).collect()
}
