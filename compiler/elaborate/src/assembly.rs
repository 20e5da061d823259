//! The top of the instance tree, for showing it. Errors and unknown values are passed over, large arrays are summed
//! up, and the work is bounded however large the model is.

mod sketch;
mod summary;

use crate::Request;
use crate::configurator::{Composition, Statement};
use crate::elaborator::{Elaborator, INTERACTIVE_SHARE, Subject};
use crate::hierarchy::Hierarchy;
use crate::kind::{Kind, Values};
use crate::parameters::Positions;
use crate::walk::{Frame, Instance};
use crate::wiring::{Attachment, Wiring};
use compsim_check::hir::{Port, Structure};
use compsim_check::types::Reference;
use compsim_check::{Db, Location, Name, signature};
use compsim_ir::interpreter::Evaluator;
use compsim_limits::Limit;
use compsim_runtime::value::Value;
use sketch::Sketch;

/// A composite that needs more steps than this is read from its text instead of being built.
const ALLOWANCE: u64 = 30_000;
const FUEL: u64 = 200_000;
/// Connections at higher positions than this are not told apart.
const MOST_POSITIONS: i64 = 8;

/// One part, or all parts of an array, of which the first then stands for the rest.
pub struct PartView<'db> {
    /// Such as `cell[2,3]` or `node[1..100]`. It is empty for the top.
    pub name: String,
    /// `None` if it is not known.
    pub count: Option<usize>,
    /// What the `part` statement names; `None` after an error.
    pub declared: Option<Reference>,
    /// The component behind that, if one could be chosen.
    pub component: Option<Reference>,
    pub location: Location,
    /// Those whose values are known.
    pub parameters: Vec<(Name, String)>,
    pub ports: Vec<PortView<'db>>,
    /// `None` unless it is a composite.
    pub handle: Option<Handle<'db>>,
}

pub struct PortView<'db> {
    pub declaration: &'db Port,
    /// The least and the most positions or elements, if they are known. `i64::MAX` stands for `*`.
    pub limits: Option<(i64, i64)>,
}

/// What [`Assembly::open`] needs to look into a composite.
pub struct Handle<'db>(Instance<'db>, &'db Structure);

pub struct Inside<'db> {
    pub parts: Vec<PartView<'db>>,
    pub connections: Vec<ConnectionView<'db>>,
}

/// What one `connect` statement makes between the same two views.
pub struct ConnectionView<'db> {
    pub statement: &'db compsim_check::hir::Connection,
    pub ends: [EndView; 2],
    /// `None` if it is not known.
    pub count: Option<usize>,
}

#[derive(Clone, Copy)]
pub struct EndView {
    pub holder: Holder,
    /// `None` if the holder has no such port.
    pub port: Option<usize>,
    /// Only a low one, of a connection between single parts.
    pub position: Option<i64>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Holder {
    This,
    /// An index into [`Inside::parts`].
    Part(usize),
    Missing,
}

pub struct Assembly<'db> {
    elaborator: Elaborator<'db>,
}

impl<'db> Assembly<'db> {
    /// Gives the top component as well.
    pub fn new(db: &'db dyn Db, request: &Request) -> (Self, PartView<'db>) {
        let mut elaborator = Elaborator::for_run(db, request);
        (elaborator.is_for_run, elaborator.report.is_muted) = (false, true);
        elaborator.evaluation.evaluator = Evaluator::new(FUEL, elaborator.limits);
        let mut assembly = Assembly { elaborator };
        let top = assembly.elaborator.top_instance().unwrap_or_else(|| assembly.top_without_values());
        let ports = ports(&top.kind, top.limits.iter().copied());
        let view = PartView {
            name: String::new(),
            count: Some(1),
            declared: Some(top.kind.reference.clone()),
            component: Some(top.kind.reference.clone()),
            location: top.origin,
            parameters: assembly.parameters(&top.kind, &top.values.parameters),
            ports,
            handle: Handle::new(top),
        };
        (assembly, view)
    }

    /// An array of more than `most_singles` parts becomes one view.
    pub fn open(&mut self, Handle(instance, structure): Handle<'db>, most_singles: usize) -> Inside<'db> {
        self.renew_allowance();
        let mut composition = self.elaborator.configure(instance.subject());
        if self.elaborator.is_abandoned {
            let parts = (0..structure.parts.len()).map(Statement::Part);
            let skipped = parts.chain((0..structure.connections.len()).map(Statement::Connect)).collect();
            composition = Composition { skipped, ..Composition::default() };
        }
        let sketch = Sketch::complete(&mut self.elaborator, &instance, structure, &mut composition);

        self.renew_allowance();
        let mut wiring = Wiring::new(structure, composition, &instance.limits);
        self.elaborator.add_members(&instance, &mut wiring);
        if wiring.members.len() == wiring.composition.parts.len() {
            self.elaborator.wire(instance.subject(), &mut wiring, &|_, _| Attachment::Live);
        }
        let groups = summary::groups(&wiring, &sketch, most_singles);
        let connections = summary::connections(&wiring, &sketch, &groups);
        let mut frame = Frame { instance, wiring, next: 0 };
        Inside { parts: groups.into_iter().map(|group| self.part(&mut frame, group)).collect(), connections }
    }

    /// For a top component whose values break its requirements.
    fn top_without_values(&mut self) -> Instance<'db> {
        let db = self.elaborator.db;
        let item = self.elaborator.top;
        let node = Hierarchy::TOP;
        let arguments = signature(db, item).value.generics.clone();
        let kind = self.elaborator.kind(Reference { item, name: item.name(db), arguments });
        let values = Values::default();
        let subject = Subject { node, kind: &kind, values: &values };
        let limits = (0..kind.signature.ports.len()).map(|port| self.elaborator.positions(subject, port)).collect();
        let overrides = self.elaborator.overrides.at_top();
        let origin = item.location(db);
        Instance { node, kind, values, limits, path: Default::default(), overrides, origin }
    }

    /// Makes it seem that all but the allowance has been spent.
    fn renew_allowance(&mut self) {
        let share = if self.elaborator.is_interactive { INTERACTIVE_SHARE } else { 1 };
        for (limit, allowance) in [
            (Limit::Parts, ALLOWANCE / 2),
            (Limit::ConfiguratorSteps, ALLOWANCE),
            (Limit::Couplings, ALLOWANCE),
            (Limit::Ports, 8 * ALLOWANCE),
        ] {
            self.elaborator.spent[limit as usize] =
                (self.elaborator.limits.get(limit) / share).saturating_sub(allowance);
        }
        self.elaborator.is_abandoned = false;
    }

    fn part(&mut self, frame: &mut Frame<'db>, group: summary::Group) -> PartView<'db> {
        let first = group.members[0];
        let statement = frame.wiring.statement(group.members[0]);
        let written = frame.wiring.structure.families[statement.family].variants[statement.variant].as_ref();
        let declared = written.map(|written| written.substitute(&frame.instance.kind.reference.arguments));
        let mut view_ports = Vec::new();
        let mut parameters = Vec::new();
        let member = frame.wiring.members.get(first);
        if let Some(kind) = declared.clone().map(|declared| self.elaborator.kind(declared)) {
            let terminals = member.map_or(0..0, |_| frame.wiring.first_terminal(first)..frame.wiring.terminals.len());
            view_ports = ports(&kind, terminals.map(|terminal| frame.wiring.limits(terminal)));
            parameters = self.parameters(&kind, member.map_or(&[], |member| &member.parameters));
        }
        let instance = if member.is_some() { self.elaborator.instantiate(frame, first) } else { None };
        PartView {
            name: group.name,
            count: group.count,
            declared,
            component: instance.as_ref().map(|instance| instance.kind.reference.clone()),
            location: frame.instance.kind.at(statement.span),
            parameters: instance
                .as_ref()
                .map_or(parameters, |found| self.parameters(&found.kind, &found.values.parameters)),
            ports: view_ports,
            handle: instance.and_then(Handle::new),
        }
    }

    fn parameters(&self, kind: &Kind, values: &[Option<Value>]) -> Vec<(Name, String)> {
        let names = kind.signature.parameters.iter().map(|parameter| parameter.name.clone());
        names
            .zip(values)
            .filter_map(|(name, value)| Some((name, self.elaborator.evaluation.show(value.as_ref()?))))
            .collect()
    }
}

impl<'db> Handle<'db> {
    fn new(instance: Instance<'db>) -> Option<Self> {
        let structure = instance.kind.structure.filter(|structure| structure.model.is_none())?;
        Some(Handle(instance, structure))
    }
}

fn ports<'db>(kind: &Kind<'db>, mut limits: impl Iterator<Item = Option<Positions>>) -> Vec<PortView<'db>> {
    let view =
        |declaration| PortView { declaration, limits: limits.next().flatten().map(|known| (known.min, known.max)) };
    kind.signature.ports.iter().map(view).collect()
}
