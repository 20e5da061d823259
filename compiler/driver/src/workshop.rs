//! The program of a model, which grows as networks need more of it, and its machine code.
//!
//! Parameters are data in a network, so other values seldom add to the program. As long as nothing is added, every
//! network shares one verified copy of the program and one piece of machine code.

use crate::diagnostic::Result;
use crate::lock;
use compsim_check::{Db, Item, Location};
use compsim_codegen::{CodegenError, Compiled};
use compsim_elaborate::{Lowered, Request, Simulation, ValueReader, elaborate_further};
use compsim_ir::{Program, Verified};
use compsim_project::Refusal;
use compsim_runtime::fault::Site;
use compsim_runtime::value::{Notation, Value};
use std::collections::HashMap;
use std::sync::{Arc, Mutex};

/// What makes two programs of one source differ from their first function on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Purpose {
    pub scope: Item,
    pub has_monitors: bool,
    /// Whether it starts as the program of a built simulator does.
    pub has_repertoire: bool,
}

#[derive(Default)]
pub struct Workshops(HashMap<Purpose, Arc<Mutex<Workshop>>>);

impl Workshops {
    pub fn find_or_add(&mut self, purpose: Purpose) -> Arc<Mutex<Workshop>> {
        self.0.entry(purpose).or_default().clone()
    }

    /// For when files have been added to the database. Studies and runs that exist go on with their own workshops.
    pub fn start_afresh(&mut self) {
        for (_, workshop) in self.0.drain() {
            let Workshop { lowered, backup, .. } = &mut *lock(&workshop);
            lowered.iter_mut().chain(backup).for_each(Lowered::forget_addresses);
        }
    }
}

/// It is locked only by a thread that has the lock of its model.
#[derive(Default)]
pub struct Workshop {
    lowered: Option<Lowered>,
    /// The program as it was before the work that is going on. A failure can leave code with errors in a program.
    backup: Option<Lowered>,
    code: Option<Arc<ProgramCode>>,
}

/// A program at one moment. It runs every network that was elaborated up to then.
pub struct ProgramCode {
    pub program: Arc<Verified>,
    pub constants: Vec<Value>,
    /// Compiled when it is first needed.
    machine_code: Mutex<Option<Arc<Compiled>>>,
}

/// How much a program has of all that a run can use. Programs only grow, so equal numbers mean equal code.
fn extent(program: &Program) -> [usize; 5] {
    let Program { models, adapters, constants, types, .. } = program;
    [models.len(), adapters.len(), constants.len(), types.iter().len(), types.label_count()]
}

pub fn verified(program: &Program) -> Result<Arc<Verified>, Refusal> {
    Verified::new(program.clone()).map(Arc::new).map_err(|error| Refusal::new(format!("compsim has a bug: {error}")))
}

pub fn without_machine_code(error: CodegenError) -> Refusal {
    Refusal::new(error.to_string()).help("`--engine interpreter` needs none")
}

impl Workshop {
    fn begin(&mut self) -> Option<Lowered> {
        // After a panic only the backup is left. A program that started anew could be mistaken for the compiled one.
        let lowered = self.lowered.take().or_else(|| self.backup.clone())?;
        if self.backup.as_ref().is_none_or(|backup| extent(backup.program()) != extent(lowered.program())) {
            self.backup = Some(lowered.clone());
        }
        Some(lowered)
    }

    fn end<T, E>(&mut self, lowered: Option<Lowered>, result: Result<T, E>) -> Result<T, E> {
        self.lowered = lowered.filter(|_| result.is_ok()).or_else(|| self.backup.clone());
        result
    }

    /// Elaborates a network, and lets `finish` take from it what it needs. There is none if the diagnostics have an
    /// error.
    pub fn elaborate<T>(
        &mut self,
        db: &dyn Db,
        request: &Request,
        has_repertoire: bool,
        finish: impl FnOnce(Option<&mut Simulation>, Vec<compsim_check::Diagnostic>) -> Result<T>,
    ) -> Result<T> {
        let (mut simulation, found) = elaborate_further(db, request, self.begin(), has_repertoire);
        let result = finish(simulation.as_mut(), found);
        self.end(simulation.map(Simulation::into_lowered), result)
    }

    /// A network must have been elaborated before.
    pub fn with_values<T, E>(
        &mut self,
        db: &dyn Db,
        scope: Item,
        read: impl FnOnce(&mut ValueReader) -> Result<T, E>,
    ) -> Result<T, E> {
        let (lowered, result) = self.begin().expect("there is a program").with_values(db, scope, read);
        self.end(Some(lowered), result)
    }

    /// The code for all networks so far, of which there must be one.
    pub fn code(&mut self) -> Result<Arc<ProgramCode>, Refusal> {
        let lowered = self.lowered.as_mut().expect("there is a program");
        if let Some(code) = self.code.as_ref().filter(|code| extent(&code.program) == extent(lowered.program())) {
            return Ok(code.clone());
        }
        let constants = lowered.constants().map_err(|fault| Refusal::new(fault.message))?;
        let code = ProgramCode { program: verified(lowered.program())?, constants, machine_code: Mutex::default() };
        Ok(self.code.insert(Arc::new(code)).clone())
    }

    /// A network must have been elaborated before.
    pub fn program(&self) -> &Program {
        self.lowered.as_ref().expect("there is a program").program()
    }

    pub fn location(&self, site: Site) -> Location {
        self.lowered.as_ref().map_or(Location::CommandLine, |lowered| lowered.location(site))
    }
}

impl ProgramCode {
    pub fn notation(&self) -> Notation<'_> {
        Notation { types: &self.program.types, resolution: self.program.resolution }
    }

    /// `make` is called only the first time. It must give the code of this program.
    pub fn machine_code(&self, make: impl FnOnce() -> Result<Compiled, Refusal>) -> Result<Arc<Compiled>, Refusal> {
        let mut known = lock(&self.machine_code);
        match &*known {
            Some(compiled) => Ok(compiled.clone()),
            None => Ok(known.insert(Arc::new(make()?)).clone()),
        }
    }

    pub fn compile(&self) -> Result<Arc<Compiled>, Refusal> {
        self.machine_code(|| compsim_codegen::compile(&self.program, &self.constants).map_err(without_machine_code))
    }
}
