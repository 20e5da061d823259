//! Running a configurator (Def. 12): which parts, connections and bindings an instance has.

use crate::elaborator::{Elaborator, Subject};
use crate::hierarchy::{NodeId, indexed};
use crate::kind::{Kind, Values};
use crate::names::{Indices, Names};
use compsim_check::hir::{Body, Connector, Owner, Sequence, Step, Structure};
use compsim_check::{Code, Diagnostic, Span};
use compsim_limits::Limit;
use compsim_runtime::value::Value;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Default)]
pub(crate) struct Composition {
    pub names: Names,
    pub parts: Vec<AddedPart>,
    pub connections: Vec<MadeConnection>,
    /// Beyond every limit, and only kept for the message.
    pub far_positions: FxHashMap<(usize, usize), i64>,
    pub bindings: Vec<MadeBinding>,
    /// The statements that an unknown value kept from running, or from saying what they mean.
    pub skipped: FxHashSet<Statement>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Statement {
    Part(usize),
    Connect(usize),
    Bind(usize),
}

pub(crate) struct AddedPart {
    pub statement: u32,
    /// One of [`Composition::names`].
    pub name: u32,
    pub arguments: Box<crate::parameters::Arguments>,
}

pub(crate) struct MadeConnection {
    pub statement: u32,
    /// Two of [`Composition::names`], or `THIS`, or `NOWHERE`.
    pub owners: [u32; 2],
    /// Those that the statement names, until all get theirs. [`Composition::position`] has any that does not fit here.
    pub positions: [i32; 2],
    /// Those of the owners, once the parts are known.
    pub seats: [Seat; 2],
}

/// What a connection needs to know of an owner. Each has a copy, since connections lead all over a large composite.
#[derive(Clone, Copy, Default)]
pub(crate) struct Seat {
    /// The `part` statement, or `THIS`, or `NOWHERE`.
    pub statement: u32,
    pub first_terminal: u32,
}

impl MadeConnection {
    pub fn new(statement: usize, owners: [u32; 2]) -> Self {
        MadeConnection { statement: statement as u32, owners, positions: [0; 2], seats: Default::default() }
    }
}

impl Composition {
    pub fn position(&self, made: usize, side: usize) -> i64 {
        match self.connections[made].positions[side] {
            FAR_POSITION => self.far_positions[&(made, side)],
            position => position.into(),
        }
    }

    fn name_position(&mut self, made: usize, side: usize, position: i64) {
        let near = position.try_into().unwrap_or(FAR_POSITION);
        self.connections[made].positions[side] = near;
        if near == FAR_POSITION {
            self.far_positions.insert((made, side), position);
        }
    }
}

const FAR_POSITION: i32 = i32::MAX;
pub(crate) const THIS: u32 = u32::MAX;
pub(crate) const NOWHERE: u32 = u32::MAX - 1;

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct MadeBinding {
    pub statement: usize,
    pub position: Option<i64>,
    pub element: Option<i64>,
}

/// One of the things that a composition lists, by its place in that list.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Entry {
    Part(usize),
    Connection(usize),
    Binding(usize),
}

struct Run<'a, 'db> {
    elaborator: &'a mut Elaborator<'db>,
    node: NodeId,
    kind: &'a Kind<'db>,
    structure: &'db Structure,
    values: Values,
    composition: Composition,
    /// Where a replay ends.
    until: Option<Entry>,
}

/// The run is over before its end.
struct Halt;

impl<'db> Elaborator<'db> {
    pub fn configure(&mut self, subject: Subject<'_, 'db>) -> Composition {
        Run::through(self, subject, None).map(|run| run.composition).unwrap_or_default()
    }

    /// Reports a problem with an entry of the composition. Its loop variables are found by running the configurator again,
    /// which is far cheaper than keeping them for every entry.
    pub fn complain_of(
        &mut self,
        subject: Subject<'_, 'db>,
        entry: Entry,
        code: Code,
        span: Span,
        word: impl FnOnce(Diagnostic) -> Diagnostic,
    ) {
        let location = subject.kind.at(span);
        if !self.report.repeats(code, location) {
            let report = std::mem::take(&mut self.report);
            let spent = std::mem::take(&mut self.spent);
            let values = Run::through(self, subject, Some(entry)).map(|run| run.values).unwrap_or_default();
            (self.report, self.spent) = (report, spent);
            self.complain(Subject { values: &values, ..subject }, code, location, word);
        }
    }
}

impl<'a, 'db> Run<'a, 'db> {
    fn through(elaborator: &'a mut Elaborator<'db>, subject: Subject<'a, 'db>, until: Option<Entry>) -> Option<Self> {
        let Subject { node, kind, values } = subject;
        let structure = kind.structure.filter(|structure| !structure.steps.is_empty())?;
        let values = Values { locals: vec![None; structure.locals.len()], ..values.clone() };
        let mut run = Run { elaborator, node, kind, structure, values, composition: Composition::default(), until };
        _ = run.steps(&structure.steps);
        Some(run)
    }

    fn value(&mut self, body: &'db Body) -> Option<Value> {
        self.elaborator.evaluate(Subject { node: self.node, kind: self.kind, values: &self.values }, self.kind, body)
    }

    fn number(&mut self, body: &'db Body) -> Option<i64> {
        self.elaborator.number(Subject { node: self.node, kind: self.kind, values: &self.values }, self.kind, body)
    }

    /// `Some(None)` if there is no expression, and `None` if its value is unknown.
    fn optional_number(&mut self, body: &'db Option<Body>) -> Option<Option<i64>> {
        body.as_ref().map_or(Some(None), |body| self.number(body).map(Some))
    }

    fn spend(&mut self, limit: Limit, amount: u64, span: Span) -> Result<(), Halt> {
        if self.elaborator.spend(limit, amount, self.kind.at(span)) { Ok(()) } else { Err(Halt) }
    }

    fn reach(&self, entry: Entry) -> Result<(), Halt> {
        if self.until == Some(entry) { Err(Halt) } else { Ok(()) }
    }

    fn steps(&mut self, steps: &'db [Step]) -> Result<(), Halt> {
        steps.iter().try_for_each(|step| self.step(step))?;
        for step in steps {
            if let Step::Let(local, _) | Step::For { local, .. } = step {
                self.values.locals[*local] = None;
            }
        }
        Ok(())
    }

    fn step(&mut self, step: &'db Step) -> Result<(), Halt> {
        match step {
            Step::Part(statement) => self.part(*statement)?,
            Step::Connect(statement) => self.connect(*statement)?,
            Step::Bind(statement) => self.bind(*statement)?,
            Step::Let(local, value) => self.values.locals[*local] = self.value(value),
            Step::For { local, over, body, span } => {
                self.repeat(*local, over, body, *span)?;
                self.values.locals[*local] = None;
            }
            Step::If { arms, otherwise } => {
                for (index, (condition, body)) in arms.iter().enumerate() {
                    match self.value(condition) {
                        Some(Value::Bool(true)) => return self.steps(body),
                        Some(_) => {}
                        None => {
                            arms[index..]
                                .iter()
                                .map(|(_, body)| body)
                                .chain([otherwise])
                                .for_each(|body| self.skip(body));
                            return Ok(());
                        }
                    }
                }
                self.steps(otherwise)?;
            }
        }
        Ok(())
    }

    fn repeat(&mut self, local: usize, over: &'db Sequence<Body>, body: &'db [Step], span: Span) -> Result<(), Halt> {
        let turn = |run: &mut Self, value: Value| {
            run.elaborator.db.unwind_if_revision_cancelled();
            run.values.locals[local] = Some(value);
            run.steps(body)
        };
        match over {
            Sequence::Range(first, last) if let (Some(first), Some(last)) = (self.number(first), self.number(last)) => {
                // Paying for all turns at once refuses an absurd loop before it starts.
                let turns = if first <= last { last.abs_diff(first).saturating_add(1) } else { 0 };
                self.spend(Limit::ConfiguratorSteps, turns, span)?;
                let parts = turns.saturating_mul(self.sure_parts(body));
                if parts > self.elaborator.limits.get(Limit::Parts) {
                    self.spend(Limit::Parts, parts, span)?;
                }
                (first..=last).try_for_each(|number| turn(self, Value::Int(number)))
            }
            Sequence::Elements(list) if let Some(Value::List(list)) = self.value(list) => {
                self.spend(Limit::ConfiguratorSteps, list.len() as u64, span)?;
                list.iter().try_for_each(|element| turn(self, element.clone()))
            }
            _ => {
                self.skip(body);
                Ok(())
            }
        }
    }

    /// How many parts the steps add at least, as far as that is known before they run.
    fn sure_parts(&mut self, steps: &'db [Step]) -> u64 {
        let of_step = |step: &'db Step| match step {
            Step::Part(_) => 1,
            Step::For { over: Sequence::Range(first, last), body, .. } => {
                let mut bound = |end| self.elaborator.evaluation.shortcut(self.kind, end, &self.values);
                let turns =
                    bound(first).zip(bound(last)).map(|(first, last)| (last.1 as i64).saturating_sub(first.1 as i64));
                turns
                    .and_then(|turns| u64::try_from(turns).ok())
                    .map_or(0, |turns| (turns + 1).saturating_mul(self.sure_parts(body)))
            }
            _ => 0,
        };
        steps.iter().map(of_step).fold(0, u64::saturating_add)
    }

    fn skip(&mut self, steps: &[Step]) {
        for step in steps {
            match step {
                Step::Part(statement) => _ = self.composition.skipped.insert(Statement::Part(*statement)),
                Step::Connect(statement) => _ = self.composition.skipped.insert(Statement::Connect(*statement)),
                Step::Bind(statement) => _ = self.composition.skipped.insert(Statement::Bind(*statement)),
                Step::Let(..) => {}
                Step::For { body, .. } => self.skip(body),
                Step::If { arms, otherwise } => {
                    arms.iter().map(|(_, body)| body).chain([otherwise]).for_each(|body| self.skip(body))
                }
            }
        }
    }

    fn name(&mut self, family: usize, written: &'db [Body]) -> Option<u32> {
        let mut indices = Indices::new();
        for index in written {
            indices.push(self.number(index)?);
        }
        Some(self.composition.names.mention(family, &indices))
    }

    fn part(&mut self, statement: usize) -> Result<(), Halt> {
        let part = &self.structure.parts[statement];
        self.spend(Limit::Parts, 1, part.span)?;
        let Some(name) = self.name(part.family, &part.indices) else {
            self.composition.skipped.insert(Statement::Part(statement));
            return Ok(());
        };
        if let Some(first) = self.composition.names.part(name) {
            let indices = self.composition.names.get(name).1;
            let first = self.structure.parts[self.composition.parts[first].statement as usize].name_span;
            let message =
                format!("there are two parts `{}`", indexed(&self.structure.families[part.family].name, &indices));
            let subject = Subject { node: self.node, kind: self.kind, values: &self.values };
            let kind = self.kind;
            self.elaborator.complain(subject, Code::DuplicateName, kind.at(part.name_span), |diagnostic| {
                match first == part.name_span {
                    true => Diagnostic { message, ..diagnostic }
                        .help("give each turn of the loop its own index, as in `part name[i]: …`"),
                    false => Diagnostic { message, ..diagnostic }
                        .label(kind.at(first), "first added here")
                        .help("rename one of them"),
                }
            });
            // The connections that were meant for it now lead to its namesake.
            self.composition.skipped.insert(Statement::Part(statement));
            return Ok(());
        }
        self.reach(Entry::Part(self.composition.parts.len()))?;
        let arguments = part.arguments.iter().map(|(parameter, value)| (*parameter, self.value(value))).collect();
        self.composition.names.claim(name, self.composition.parts.len());
        self.composition.parts.push(AddedPart { statement: statement as u32, name, arguments });
        Ok(())
    }

    fn connect(&mut self, statement: usize) -> Result<(), Halt> {
        let connection = &self.structure.connections[statement];
        self.spend(Limit::Couplings, 1, connection.span)?;
        self.reach(Entry::Connection(self.composition.connections.len()))?;
        let left = self.end(&connection.ends[0]);
        let right = self.end(&connection.ends[1]);
        if left.is_none() || right.is_none() {
            self.composition.skipped.insert(Statement::Connect(statement));
        }
        let left = left.unwrap_or((NOWHERE, 0));
        let right = right.unwrap_or((NOWHERE, 0));
        let made = self.composition.connections.len();
        self.composition.connections.push(MadeConnection::new(statement, [left.0, right.0]));
        self.composition.name_position(made, 0, left.1);
        self.composition.name_position(made, 1, right.1);
        Ok(())
    }

    fn end(&mut self, connector: &'db Connector) -> Option<(u32, i64)> {
        let owner = match connector.owner {
            Owner::This => THIS,
            Owner::Family(family) => self.name(family, &connector.indices)?,
            Owner::Unknown => return None,
        };
        Some((owner, self.optional_number(&connector.position)?.unwrap_or(0)))
    }

    fn bind(&mut self, statement: usize) -> Result<(), Halt> {
        let binding = &self.structure.bindings[statement];
        self.spend(Limit::ConfiguratorSteps, 1, binding.span)?;
        self.reach(Entry::Binding(self.composition.bindings.len()))?;
        match (self.optional_number(&binding.position), self.optional_number(&binding.element)) {
            (Some(position), Some(element)) => {
                self.composition.bindings.push(MadeBinding { statement, position, element })
            }
            _ => _ = self.composition.skipped.insert(Statement::Bind(statement)),
        }
        Ok(())
    }
}
