//! The state of one elaboration, and how it reports what it finds.

use crate::constraints::Traffic;
use crate::domain::Domain;
use crate::evaluation::{Evaluation, Lowered};
use crate::flatten::{Graph, Pin};
use crate::hierarchy::{Hierarchy, NodeId};
use crate::kind::{Kind, Values};
use crate::overrides::Overrides;
use crate::probes::{ActiveProbe, PassingMatch};
use crate::report::Report;
use crate::trial::Notes;
use crate::{ModelDetails, OpenInput, Repertoire, Request, Simulation};
use compsim_check::hir::Body;
use compsim_check::types::Reference;
use compsim_check::{
    Code, Db, Diagnostic, File, Generator, Item, Location, Wish, Workspace, file_diagnostics, imported_files,
};
use compsim_limits::{Limit, Limits};
use compsim_runtime::fault::{Fault, FaultCode, Reason};
use compsim_runtime::network::Network;
use compsim_runtime::types::TypeId;
use compsim_runtime::value::Value;
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// What an elaboration counts toward a limit.
fn counted_things(limit: Limit) -> &'static str {
    match limit {
        Limit::Parts => "parts",
        Limit::Ports => "ports and positions",
        Limit::Couplings => "couplings",
        Limit::Stylesheets => "runs of stylesheets",
        _ => "configurator steps",
    }
}

/// In an editor, the limits are this many times lower.
pub(crate) const INTERACTIVE_SHARE: u64 = 50;

/// An edit ends an elaboration once this much more has been spent.
const CANCELLATION_INTERVAL: u64 = 256;

fn cut_short(location: Location, reason: &str) -> Diagnostic {
    Diagnostic::new(Code::CheckCutShort, location, format!("{reason}, which is too much to check while you type"))
        .help("`compsim check` goes further")
}

/// An instance, as far as a message needs it.
#[derive(Clone, Copy)]
pub(crate) struct Subject<'a, 'db> {
    pub node: NodeId,
    pub kind: &'a Kind<'db>,
    pub values: &'a Values,
}

pub(crate) struct Elaborator<'db> {
    pub db: &'db dyn Db,
    /// Whether the network is wanted, or only its diagnostics.
    pub is_for_run: bool,
    pub is_interactive: bool,
    pub top: Item,
    /// The experiment, or else the top. Names in values mean what they do in its file.
    pub scope: Item,
    pub evaluation: Evaluation<'db>,
    pub overrides: Overrides,
    pub generators: Vec<Wish<Generator>>,
    pub passing_matches: Vec<PassingMatch>,
    pub probes: Vec<ActiveProbe>,
    pub report: Report,
    pub hierarchy: Hierarchy,
    pub graph: Graph,
    pub traffic: Option<Traffic<'db>>,
    /// How many instances are there only for validity points.
    pub watchers: usize,
    pub network: Network,
    /// Set when going on could take very long and find nothing new.
    pub is_abandoned: bool,
    /// Whether each file whose components were met is free of errors, with all that it imports.
    sound_files: FxHashMap<File, bool>,
    kinds: FxHashMap<Reference, Rc<Kind<'db>>>,
    /// What stylesheets have made of kinds with these values.
    pub configured: FxHashMap<(*const Kind<'db>, Values), Option<Rc<Kind<'db>>>>,
    /// The kinds and values whose compositions have been held against their grammar.
    pub parsed: FxHashSet<(*const Kind<'db>, Values)>,
    /// Whether the top's production string is asked for, and that string.
    pub wants_production: bool,
    pub production: Option<crate::ProductionString>,
    pub details: Option<Vec<ModelDetails>>,
    pub notes: Notes,
    pub domain: Domain,
    pub limits: Limits,
    pub spent: [u64; Limit::ALL.len()],
}

impl<'db> Elaborator<'db> {
    pub fn for_check(db: &'db dyn Db, item: Item) -> Self {
        Elaborator {
            db,
            is_for_run: false,
            is_interactive: Workspace::get(db).is_interactive(db),
            top: item,
            scope: item,
            generators: Vec::new(),
            passing_matches: Vec::new(),
            probes: Vec::new(),
            evaluation: Evaluation::new(db, false),
            overrides: Overrides::default(),
            report: Report::default(),
            hierarchy: Hierarchy::default(),
            graph: Graph::default(),
            traffic: None,
            watchers: 0,
            network: Network::default(),
            is_abandoned: false,
            sound_files: FxHashMap::default(),
            kinds: FxHashMap::default(),
            configured: FxHashMap::default(),
            parsed: FxHashSet::default(),
            wants_production: false,
            production: None,
            details: None,
            notes: Notes::default(),
            domain: Domain::default(),
            limits: Workspace::get(db).limits(db),
            spent: [0; _],
        }
    }

    pub fn for_run(db: &'db dyn Db, request: &Request) -> Self {
        Elaborator::for_further_run(db, request, None)
    }

    pub fn for_further_run(db: &'db dyn Db, request: &Request, earlier: Option<Lowered>) -> Self {
        let mut report = Report::default();
        let overrides = Overrides::new(db, request, &mut report);
        let mut evaluation = earlier.map_or_else(|| Evaluation::new(db, request.has_monitors), |it| it.resume(db));
        evaluation.lowerer.reordering = request.design.reordering;
        let scope = request.design.scope.unwrap_or(request.top);
        let generators = request.design.generators.clone();
        let for_check = Elaborator::for_check(db, request.top);
        Elaborator { is_for_run: true, scope, generators, evaluation, overrides, report, ..for_check }
    }

    pub fn kind(&mut self, reference: Reference) -> Rc<Kind<'db>> {
        if let Some(kind) = self.kinds.get(&reference) {
            return kind.clone();
        }
        let implemented = compsim_check::signature(self.db, reference.item).value.implements.as_ref();
        let interface = implemented.map(|interface| self.kind(interface.substitute(&reference.arguments)));
        let kind = Rc::new(Kind::new(self.db, reference.clone(), interface));
        self.kinds.insert(reference, kind.clone());
        kind
    }

    /// An implementation may come from a file that nothing imports, which then has not been checked yet.
    pub fn is_sound(&mut self, kind: &Kind) -> bool {
        let db = self.db;
        let known = &mut self.evaluation.known.sound_files;
        *self.sound_files.entry(kind.file).or_insert_with_key(|&file| {
            if known.contains(&file) {
                return true;
            }
            let diagnostics = imported_files(db, [file]).into_iter().flat_map(|file| file_diagnostics(db, file));
            let errors: Vec<Diagnostic> = diagnostics.filter(Diagnostic::is_error).collect();
            let is_sound = errors.is_empty();
            errors.into_iter().for_each(|error| self.report.add(error));
            known.extend(is_sound.then_some(file));
            is_sound
        })
    }

    /// Abandons a model that has more of something than 32 bits can count, which only raised limits let through.
    #[cold]
    pub fn outgrow(&mut self, what: &str, location: Location) {
        self.is_abandoned = true;
        let message = format!("the parts of this model have more than {} {what} in all", u32::MAX);
        self.report.add(Diagnostic::new(Code::LimitExceeded, location, message).help("no limit raises that"));
    }

    /// Counts toward a limit. Gives `false`, and abandons the elaboration, if that passes it.
    #[inline]
    pub fn spend(&mut self, limit: Limit, amount: u64, location: Location) -> bool {
        let before = self.spent[limit as usize];
        let spent = before.saturating_add(amount);
        self.spent[limit as usize] = spent;
        if before / CANCELLATION_INTERVAL != spent / CANCELLATION_INTERVAL
            || spent > self.limits.get(limit) / INTERACTIVE_SHARE
        {
            self.check_limit(limit, spent, location);
        }
        !self.is_abandoned
    }

    fn check_limit(&mut self, limit: Limit, spent: u64, location: Location) {
        self.db.unwind_if_revision_cancelled();
        let most = self.limits.get(limit);
        let what = counted_things(limit);
        if self.notes.deadline.is_some_and(|deadline| std::time::Instant::now() > deadline) {
            self.is_abandoned = true;
            self.report.add(Diagnostic::new(Code::LimitExceeded, self.top.location(self.db), "this takes too long"));
        } else if spent > most && !std::mem::replace(&mut self.is_abandoned, true) {
            let diagnostic =
                Diagnostic::new(Code::LimitExceeded, location, format!("the model needs more than {most} {what}"));
            self.report.add(
                diagnostic.help(format!("check the parameters that decide its size; {}", self.limits.advice(limit))),
            );
        } else if self.is_interactive
            && spent > most / INTERACTIVE_SHARE
            && !std::mem::replace(&mut self.is_abandoned, true)
        {
            self.report
                .add(cut_short(location, &format!("the model needs more than {} {what}", most / INTERACTIVE_SHARE)));
        }
    }

    /// Reports a problem of an instance, with the instance's path and values. `word` is called for its first time only.
    pub fn complain(
        &mut self,
        subject: Subject,
        code: Code,
        location: Location,
        word: impl FnOnce(Diagnostic) -> Diagnostic,
    ) {
        if !self.report.repeats(code, location) {
            let diagnostic = word(Diagnostic::new(code, location, ""));
            self.report.add(Diagnostic {
                notes: diagnostic.notes.iter().cloned().chain(self.context(subject)).collect(),
                ..diagnostic
            });
        }
    }

    /// Reports what the checker held back until a configurator came to need it.
    pub fn confirm(&mut self, subject: Subject, diagnostic: &Diagnostic) {
        self.complain(subject, diagnostic.code, diagnostic.location, |_| diagnostic.clone());
    }

    fn context(&self, Subject { node, kind, values }: Subject) -> Option<String> {
        let parameters = kind.signature.parameters.iter().map(|parameter| &parameter.name).zip(&values.parameters);
        let locals = kind.structure.iter().flat_map(|structure| &structure.locals).zip(&values.locals);
        let show = |(name, value): (&compsim_check::Name, &Option<Value>)| {
            Some(format!("{name} = {}", self.evaluation.show(value.as_ref()?)))
        };
        let varying = kind.signature.ports.iter().zip(&kind.port_owner().contract.extents).zip(&values.sizes);
        let sizes = varying.filter(|((_, extent), _)| matches!(extent, compsim_check::hir::Extent::Between(..)));
        let sizes = sizes.filter_map(|((port, _), size)| Some(format!("size({}) = {}", port.name, (*size)?)));
        let known: Vec<String> = parameters.filter_map(show).chain(sizes).chain(locals.filter_map(show)).collect();
        let is_unreadable = kind.reference.arguments.iter().any(compsim_check::types::Type::is_too_large);
        let name = if is_unreadable { format!("{}<…>", kind.reference.name) } else { kind.reference.to_string() };
        let place = match node == Hierarchy::TOP {
            true if known.is_empty() && compsim_check::bases(self.db, kind.reference.item).is_empty() => return None,
            true => format!("in `{name}`"),
            false => format!("in the instance `{}` of `{name}`", self.hierarchy.short_node_path(node)),
        };
        Some(if known.is_empty() { place } else { format!("{place}, where {}", known.join(", ")) })
    }

    /// The value of one of `owner`'s expressions, unless it is unknown or faults.
    pub fn evaluate(&mut self, subject: Subject, owner: &Kind<'db>, body: &'db Body) -> Option<Value> {
        let quick = self.evaluation.shortcut(owner, body, subject.values);
        quick.and_then(|(ty, word)| Value::from_word(ty, word)).or_else(|| self.interpret(subject, owner, body))
    }

    #[inline(never)]
    fn interpret(&mut self, subject: Subject, owner: &Kind<'db>, body: &'db Body) -> Option<Value> {
        let fault = match self.evaluation.evaluate(owner, body, subject.values) {
            Ok(value) => return value,
            Err(fault) => fault,
        };
        let found = self.diagnose(fault)?;
        let asked = owner.at(body.span);
        let is_elsewhere = !matches!(found.location, Location::Item(item, _) if item == owner.reference.item);
        self.confirm(subject, &if is_elsewhere { found.label(asked, "while computing this") } else { found });
        None
    }

    pub fn number(&mut self, subject: Subject, owner: &Kind<'db>, body: &'db Body) -> Option<i64> {
        if let Some((TypeId::INT, word)) = self.evaluation.shortcut(owner, body, subject.values) {
            return Some(word as i64);
        }
        if let Value::Int(number) = self.interpret(subject, owner, body)? { Some(number) } else { None }
    }

    fn diagnose(&mut self, fault: Fault) -> Option<Diagnostic> {
        self.is_abandoned |= fault.code == FaultCode::LimitExceeded;
        if self.is_interactive && fault == Reason::OutOfFuel.at(fault.site) {
            return Some(cut_short(self.evaluation.lowerer.location(fault.site), "this runs for long or for ever"));
        }
        self.evaluation.lowerer.diagnostic(fault)
    }

    pub fn check_constant(&mut self, item: Item) {
        let Evaluation { lowerer, evaluator, .. } = &mut self.evaluation;
        let constant = lowerer.constant(item);
        let site = lowerer.site(item.location(self.db));
        let fault = evaluator.constant(&lowerer.program, constant, site).err();
        if let Some(diagnostic) = fault.and_then(|fault| self.diagnose(fault)) {
            self.report.add(diagnostic);
        }
    }

    fn gather(&mut self) {
        std::mem::take(&mut self.evaluation.lowerer.diagnostics)
            .into_iter()
            .for_each(|diagnostic| self.report.add(diagnostic));
    }

    pub fn into_diagnostics(mut self) -> Vec<Diagnostic> {
        self.gather();
        self.report.into_diagnostics()
    }

    pub fn finish(
        mut self,
        open: Vec<(OpenInput, Pin)>,
        repertoire: Option<Repertoire>,
    ) -> (Option<Simulation<'db>>, Vec<Diagnostic>) {
        self.gather();
        // What is set inside a part need not exist inside its perfect counterpart.
        if !self.report.has_errors() && !self.domain.replaces {
            self.overrides.report_unused(&mut self.report);
            self.overrides.report_shadowed(&mut self.report);
        }
        let inputs = if self.report.has_errors() { Vec::new() } else { self.flatten(open) };
        self.foresee_values(inputs.iter().map(|input| input.ty.clone()).collect());
        let Evaluation { lowerer, evaluator, .. } = &mut self.evaluation;
        let constants = evaluator.constants(&lowerer.program).unwrap_or_else(|fault| {
            self.diagnose(fault).into_iter().for_each(|diagnostic| self.report.add(diagnostic));
            Vec::new()
        });
        let parts_of_domain = self.domain.parts.iter().map(|&node| self.hierarchy.node_path(node)).collect();
        let Elaborator { scope, network, hierarchy, evaluation, report, details, probes, sound_files, .. } = self;
        let simulation = (!report.has_errors()).then_some(Simulation {
            network,
            hierarchy,
            constants,
            inputs,
            repertoire,
            details: details.unwrap_or_default(),
            probes,
            parts_of_domain,
            files: sound_files.into_keys().collect(),
            scope,
            evaluation,
            watchers: self.watchers,
        });
        (simulation, report.into_diagnostics())
    }
}
