//! Lowering all that a component could need with any parameters and any choice of implementations.
//!
//! It comes before the walk and depends on nothing but the source, so the ids that it gives out are the same in every
//! run. Machine code that was compiled ahead of time relies on that.

use crate::Simulation;
use crate::elaborator::Elaborator;
use crate::kind::Kind;
use compsim_check::hir::{Body, Sequence, Step, Structure, Verdict};
use compsim_check::types::{Reference, Type, has_zero};
use compsim_check::{
    Diagnostic, File, Item, ItemKind, Workspace, file_diagnostics, file_items, generic_zeros, implementations,
    imported_files, record_base,
};
use indexmap::{IndexMap, IndexSet};
use std::hash::BuildHasher;

/// A generic component may contain itself with ever new type arguments, so only this many are followed in a row.
const MOST_NESTED_GENERICS: usize = 16;
const MOST_GENERIC_KINDS: usize = 1000;

#[derive(Clone)]
pub struct Repertoire {
    /// The files that it comes from, and that may be named by options.
    pub files: Vec<File>,
    /// A digest of the program as far as it belongs to the repertoire.
    pub fingerprint: u64,
    models: usize,
    adapters: usize,
    types: usize,
}

impl Simulation<'_> {
    /// Something that this network needs machine code for, but that lies outside its repertoire.
    pub fn beyond_repertoire(&self) -> Option<String> {
        let repertoire = self.repertoire.as_ref()?;
        let program = self.program();
        let model = program.models.get(repertoire.models).map(|model| &model.name);
        let adapter = program.adapters.get(repertoire.adapters).map(|id| &program.functions[id.index()].name);
        let mut records = program.types.iter().skip(repertoire.types).filter_map(|(id, _)| program.types.record(id));
        let subtype = records.find(|record| record.base.is_some()).map(|record| &record.name);
        model.or(adapter).or(subtype).cloned()
    }
}

impl<'db> Elaborator<'db> {
    pub fn lower_repertoire(&mut self) -> Repertoire {
        let repertoire = self.evaluation.known.repertoire.take().unwrap_or_else(|| self.find_repertoire());
        self.evaluation.known.repertoire.insert(repertoire).clone()
    }

    fn find_repertoire(&mut self) -> Repertoire {
        let db = self.db;
        let top = self.top;
        let mut files = IndexSet::from([top.file(db), self.scope.file(db)]);
        let mut found = IndexMap::from([(Reference { item: top, name: top.name(db), arguments: Vec::new() }, 0)]);
        let mut done = 0;
        let mut generic_kinds = 0;
        while let Some((reference, &depth)) = found.get_index(done) {
            done += 1;
            files.insert(reference.item.file(db));
            let depth = if reference.arguments.is_empty() { 0 } else { depth + 1 };
            generic_kinds += usize::from(depth > 0);
            let is_endless = depth > MOST_NESTED_GENERICS || (depth > 0 && generic_kinds > MOST_GENERIC_KINDS);
            if !is_endless && !reference.arguments.iter().any(Type::is_too_large) && self.has_no_errors(reference.item)
            {
                let kind = self.kind(reference.clone());
                if done == 1 {
                    self.foresee_values(self.input_types(&kind));
                }
                for inner in self.lower_kind(&kind) {
                    found.entry(inner).or_insert(depth);
                }
            }
        }
        files.extend(self.declare_subtypes(Workspace::get(db).files(db)));
        if self.may_take_distribution(found.keys()) {
            self.declare_subtypes(&[compsim_check::distributions_file(db)]);
        }
        let program = &self.evaluation.lowerer.program;
        Repertoire {
            files: imported_files(db, files),
            fingerprint: rustc_hash::FxBuildHasher.hash_one(program.to_string()),
            models: program.models.len(),
            adapters: program.adapters.len(),
            types: program.types.iter().len(),
        }
    }

    /// Reports nothing, since the item may never be chosen.
    fn has_no_errors(&self, item: Item) -> bool {
        let files = imported_files(self.db, [item.file(self.db)]);
        !files.into_iter().any(|file| file_diagnostics(self.db, file).iter().any(Diagnostic::is_error))
    }

    /// Gives what its parts may be; for an interface, its implementations.
    fn lower_kind(&mut self, kind: &Kind<'db>) -> Vec<Reference> {
        let db = self.db;
        let reference = &kind.reference;
        // A value of a subtype may first appear in an expression, and machine code must know every subtype.
        for owner in kind.interface.as_deref().into_iter().chain([kind]) {
            owner.contract.defaults.iter().for_each(|(_, default)| _ = self.evaluation.formula(owner, default));
        }
        let Some(structure) = kind.structure else {
            let components = implementations(db, reference.item, self.scope.file(db)).iter();
            return components.filter_map(|&component| reference.implemented_by(db, component)).collect();
        };
        if structure.stylesheet.is_some() {
            return self.foreseen_results(reference);
        }
        for value in values_in(structure) {
            self.evaluation.formula(kind, value);
        }
        if structure.model.is_some() {
            if generic_zeros(db, reference.item).iter().all(|(_, ty)| has_zero(db, &kind.concrete(ty))) {
                kind.model.get_or_init(|| self.evaluation.model(reference, Vec::new()));
            }
            return Vec::new();
        }
        for link in structure.connections.iter().flat_map(|connection| &connection.links) {
            if let Verdict::Sound(couplings) | Verdict::Doubtful(couplings, _) = link {
                for coupling in couplings {
                    self.evaluation.adapter(kind, coupling);
                    self.foresee_monitors(kind, coupling);
                }
            }
        }
        let chosen = structure.parts.iter().filter_map(|part| match &part.using {
            Some(Verdict::Sound(using)) => Some(using),
            _ => None,
        });
        let named = structure.families.iter().flat_map(|family| family.variants.iter().flatten());
        named.chain(chosen).map(|part| part.substitute(&reference.arguments)).collect()
    }

    /// Whether an option or an input could bring in any of the library's distributions.
    fn may_take_distribution<'a>(&mut self, kinds: impl Iterator<Item = &'a Reference>) -> bool {
        let db = self.db;
        let lowerer = &mut self.evaluation.lowerer;
        for kind in kinds {
            for parameter in &compsim_check::signature(db, kind.item).value.parameters {
                let ty = parameter.ty.substitute(&kind.arguments);
                if ty.contains(&|ty| matches!(ty, Type::Record(_))) && !ty.is_too_large() {
                    lowerer.type_of(&ty);
                }
            }
        }
        lowerer.records().any(|(record, _)| compsim_check::is_distribution(db, record.item))
    }

    /// Declares the records that only an option or an input could bring in, and gives their files.
    fn declare_subtypes(&mut self, among: &[File]) -> Vec<File> {
        let mut files = Vec::new();
        for subtype in self.sound_subtypes(among, |_| true) {
            files.push(subtype.item.file(self.db));
            self.evaluation.lowerer.type_of(&Type::Record(subtype.into()));
        }
        files
    }

    /// The wanted records in some files that have a base, no type parameters and no error.
    pub fn sound_subtypes<'a>(
        &self,
        among: impl IntoIterator<Item = &'a File>,
        is_wanted: impl Fn(&Reference) -> bool,
    ) -> Vec<Reference> {
        let db = self.db;
        let items = among.into_iter().flat_map(|&file| file_items(db, file)).copied();
        let records = items.filter(|&item| item.kind(db) == ItemKind::Record && !compsim_check::is_generic(db, item));
        let records = records.map(|item| Reference { item, name: item.name(db), arguments: Vec::new() });
        let subtypes = records.filter(|record| record_base(db, record).is_some() && is_wanted(record));
        subtypes.filter(|subtype| self.has_no_errors(subtype.item)).collect()
    }
}

/// The expressions of a configurator that may give something other than a number or a truth.
fn values_in(structure: &Structure) -> Vec<&Body> {
    let mut values: Vec<&Body> =
        structure.parts.iter().flat_map(|part| &part.arguments).map(|given| &given.1).collect();
    let mut pending: Vec<&Step> = structure.steps.iter().collect();
    while let Some(step) = pending.pop() {
        match step {
            Step::Let(_, value) => values.push(value),
            Step::For { over, body, .. } => {
                values.extend(if let Sequence::Elements(list) = over { Some(list) } else { None });
                pending.extend(body);
            }
            Step::If { arms, otherwise } => pending.extend(arms.iter().flat_map(|arm| &arm.1).chain(otherwise)),
            Step::Part(_) | Step::Connect(_) | Step::Bind(_) => {}
        }
    }
    values
}
