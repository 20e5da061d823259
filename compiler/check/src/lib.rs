//! Checking, as incremental queries: from source text to typed items and diagnostics.
//!
//! What a user of an item may know (its signature) is always a query of its own, apart from the item's body. So an edit
//! to a body checks nothing else again.

#![forbid(unsafe_code)]

mod annotations;
mod body;
mod code;
mod component;
mod concepts;
mod containment;
mod context;
mod database;
mod declarations;
mod declarers;
mod dependencies;
mod diagnostic;
mod domains;
mod experiment_names;
mod experiments;
mod files;
mod grammars;
pub mod hir;
mod inheritance;
mod items;
mod mentions;
mod model;
mod names;
mod native;
mod own_model;
mod standard;
mod stylesheets;
pub mod types;

pub use annotations::Constraint;
pub use body::{built_in_functions, command_line_value, constant, field_defaults, function_body};
pub use code::Code;
pub use component::{Endpoint, contract, endpoints, implementations, model_ports, port_type, signature, structure};
pub use compsim_grammar::ast::Direction;
pub use compsim_grammar::{Span, decimal_comma};
pub use concepts::{
    are_related, component_concepts, concept_ancestors, has_unknown_concept, is_subconcept, port_concepts,
    port_constraints, variable_concepts,
};
pub use database::{Database, Db, File, Workspace};
pub use declarations::{draws, generics, is_abstract, is_generic, named_type, record_base, record_fields, role_events};
pub use declarers::declared_members;
pub use dependencies::{Dependencies, Dependency, Link, has_dependencies, note_versions, standalone_text};
pub use diagnostic::{Checked, Diagnostic, Label, Location, Remedy, closest, listing, self_connection};
pub use domains::{claimed_domain, claimed_grammar, perfect_components};
pub use experiment_names::{PathStep, PathWalk};
pub use experiments::{
    Design, Experiment, Generator, MEASURES, Origin, Reordering, WITH_TARGET, WITHOUT_TARGET, Wish, experiment, measure,
};
pub use files::{file_diagnostics, imported_files, item_mentions, syntax_diagnostics};
pub use grammars::{BLACK_BOX, Grammar, PREDECLARED_WORDS, grammar};
pub use inheritance::bases;
pub use items::{Item, ItemKind, file_items, parse, placed_item};
pub use mentions::{Mention, Symbol, SymbolKind};
pub use model::{behaviour, generic_zeros};
pub use names::{
    find_in_any_package, find_item, namesakes, package_items, package_items_in, package_names, packages, visible_items,
};
pub use native::{NativeLibrary, known_subtypes, native_library};
pub use standard::{distribution_check, distributions_file, is_distribution, standard_files, standard_item};
pub use stylesheets::{
    Configured, StylesheetValue, Stylesheets, Transformation, configured_item, stylesheet_of, unconfigured,
};

/// An identifier.
pub type Name = smol_str::SmolStr;
