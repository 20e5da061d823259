//! Lowering and evaluating on demand, and keeping the results from one elaboration to the next.

use crate::Repertoire;
use crate::kind::{Kind, Values};
use compsim_check::hir::{Body, Coupling};
use compsim_check::types::{Reference, Type};
use compsim_check::{Code, Db, Diagnostic, File, Item, Location, Workspace};
use compsim_ir::interpreter::Evaluator;
use compsim_ir::{FunctionId, Program};
use compsim_limits::Limit;
use compsim_lower::{LoweredModel, Lowerer, Lowering, Tap};
use compsim_runtime::fault::{Fault, Site};
use compsim_runtime::scalar::Word;
use compsim_runtime::types::TypeId;
use compsim_runtime::value::{Notation, Value};
use rustc_hash::{FxHashMap, FxHashSet};

/// The program of earlier elaborations of one model. A further one starts from it, and adds only what it lacks, so other
/// values of parameters give another network for the same code.
///
/// It is good for as long as no text in its database is changed.
#[derive(Clone)]
pub struct Lowered {
    lowering: Lowering<()>,
    evaluator: Evaluator,
    known: Known,
}

/// What need not be worked out again.
#[derive(Clone, Default)]
pub(crate) struct Known {
    models: FxHashMap<(Reference, Vec<Tap>), LoweredModel>,
    /// By the address of the expression in the database, and the component that it is evaluated for.
    formulas: FxHashMap<(usize, Reference), FunctionId>,
    /// The files that are free of errors, with all that they import.
    pub sound_files: FxHashSet<File>,
    /// The types whose values can be sent from outside.
    pub input_types: FxHashSet<Type>,
    pub repertoire: Option<Repertoire>,
}

impl Lowered {
    pub fn program(&self) -> &Program {
        &self.lowering.program
    }

    pub fn location(&self, site: Site) -> Location {
        self.lowering.location(site)
    }

    /// The values of the program's constants.
    pub fn constants(&mut self) -> Result<Vec<Value>, Fault> {
        self.evaluator.constants(&self.lowering.program)
    }

    /// Must be called when files have been added to the database, which may have moved its expressions.
    pub fn forget_addresses(&mut self) {
        self.known.formulas.clear();
    }

    pub(crate) fn resume(self, db: &dyn Db) -> Evaluation<'_> {
        Evaluation {
            db,
            lowerer: self.lowering.with_database(db),
            evaluator: self.evaluator,
            known: self.known,
            files_of_values: FxHashSet::default(),
        }
    }
}

/// Expressions before the run go through the IR and its interpreter, so they mean what they would in a model.
pub(crate) struct Evaluation<'db> {
    pub db: &'db dyn Db,
    pub lowerer: Lowerer<'db>,
    pub evaluator: Evaluator,
    pub known: Known,
    /// The files of all that the values from outside have named.
    pub files_of_values: FxHashSet<File>,
}

impl<'db> Evaluation<'db> {
    pub fn new(db: &'db dyn Db, has_monitors: bool) -> Self {
        let is_interactive = Workspace::get(db).is_interactive(db);
        let share = if is_interactive { crate::elaborator::INTERACTIVE_SHARE } else { 1 };
        let limits = Workspace::get(db).limits(db);
        let evaluator = Evaluator::new(limits.get(Limit::Evaluation) / share, limits);
        Evaluation {
            db,
            lowerer: Lowerer::new(db, has_monitors),
            evaluator,
            known: Known::default(),
            files_of_values: FxHashSet::default(),
        }
    }

    pub fn suspend(self) -> Lowered {
        Lowered { lowering: self.lowerer.with_database(()), evaluator: self.evaluator, known: self.known }
    }

    /// The model of an atomic component that takes these samples.
    pub fn model(&mut self, component: &Reference, taps: Vec<Tap>) -> LoweredModel {
        let known = self.known.models.entry((component.clone(), taps));
        known.or_insert_with_key(|(component, taps)| self.lowerer.model(component, taps)).clone()
    }

    /// The word of a scalar and its type, if they can be had quickly. Otherwise, [`Self::evaluate`] has the answer.
    #[inline]
    pub fn shortcut(&mut self, kind: &Kind<'db>, body: &'db Body, values: &Values) -> Option<(TypeId, Word)> {
        let function = self.formula(kind, body);
        let arguments = body.settings.iter().map(|&setting| values.word(setting));
        let word = self.evaluator.try_on_words(&self.lowerer.program, function, arguments)?;
        debug_assert_eq!(self.evaluate(kind, body, values).map(|value| value?.word()), Ok(Some(word)));
        Some((self.lowerer.program.functions[function.index()].result, word))
    }

    /// `Ok(None)` if the expression reads a value that is not known.
    pub fn evaluate(&mut self, kind: &Kind<'db>, body: &'db Body, values: &Values) -> Result<Option<Value>, Fault> {
        let arguments: Option<smallvec::SmallVec<[Value; 4]>> =
            body.settings.iter().map(|&setting| values.get(setting)).collect();
        let Some(arguments) = arguments else { return Ok(None) };
        self.db.unwind_if_revision_cancelled();
        let function = self.formula(kind, body);
        self.evaluator.call(&self.lowerer.program, function, arguments, Site(0)).map(Some)
    }

    #[inline]
    pub fn formula(&mut self, kind: &Kind<'db>, body: &'db Body) -> FunctionId {
        let known = kind.formulas.borrow().get(&std::ptr::from_ref(body)).copied();
        known.unwrap_or_else(|| {
            let key = (std::ptr::from_ref(body).addr(), kind.reference.clone());
            let lower = || self.lowerer.formula(body, Some(kind.reference.item), &kind.reference.arguments);
            let function = *self.known.formulas.entry(key).or_insert_with(lower);
            kind.formulas.borrow_mut().insert(body, function);
            function
        })
    }

    /// The function that the events of one of a composite's couplings go through, if they need one.
    pub fn adapter(&mut self, kind: &Kind, coupling: &Coupling) -> Option<FunctionId> {
        let via = coupling.via.as_ref().map(|via| via.substitute(&kind.reference.arguments));
        self.lowerer.adapter(&kind.concrete(&coupling.sent), via.as_ref(), &kind.concrete(&coupling.received))
    }

    pub fn call(&mut self, function: FunctionId) -> Result<Value, Fault> {
        self.evaluator.call(&self.lowerer.program, function, [], Site(0))
    }

    /// A value from outside the source, for something called `name`. Its text may use the names of `scope`'s file.
    pub fn read(&mut self, scope: Item, name: &str, text: &str, ty: &Type) -> Result<Value, Box<Diagnostic>> {
        let (body, named) = compsim_check::command_line_value(self.db, scope, name, text, ty)?;
        self.files_of_values
            .extend(named.iter().map(|item| item.file(self.db)).filter(|file| !file.is_standard(self.db)));
        let function = self.lowerer.formula(&body, None, &[]);
        let unchecked = || {
            Diagnostic::new(Code::TypeMismatch, Location::CommandLine, "this value uses something that has an error")
        };
        let value = self.call(function);
        self.lowerer.forget_formula(function);
        value.map_err(|fault| Box::new(self.lowerer.diagnostic(fault).unwrap_or_else(unchecked)))
    }

    pub fn notation(&self) -> Notation<'_> {
        Notation { types: &self.lowerer.program.types, resolution: self.lowerer.program.resolution }
    }

    /// The value for a message, cut short if it is long.
    pub fn show(&self, value: &Value) -> String {
        let text = self.notation().quoted(value);
        text.char_indices().nth(60).map_or_else(|| text.clone(), |(end, _)| format!("{}…", &text[..end]))
    }
}
