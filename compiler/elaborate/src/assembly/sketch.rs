//! Standing in for the statements that a configurator could not run, as a value was unknown or a loop too long.
//!
//! Each of them is visited once, with the variables of its loops at their first values.

use crate::configurator::{AddedPart, Composition, MadeConnection, NOWHERE, Statement, THIS};
use crate::elaborator::{Elaborator, Subject};
use crate::kind::Values;
use crate::names::Indices;
use crate::walk::Instance;
use compsim_check::hir::{Body, Owner, Sequence, Setting, Step, Structure};
use compsim_runtime::value::Value;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Default)]
pub(super) struct Sketch {
    /// For each stand-in among the composition's parts: its name, and whether it stands for several.
    pub parts: FxHashMap<usize, (String, bool)>,
    /// Kept out of the composition, since they take no positions. Each says whether it stands for several.
    pub connections: Vec<(MadeConnection, bool)>,
}

struct Visit<'a, 'db> {
    elaborator: &'a mut Elaborator<'db>,
    instance: &'a Instance<'db>,
    structure: &'db Structure,
    composition: &'a mut Composition,
    wanted: FxHashSet<Statement>,
    values: Values,
    /// The variables of the loops around the current step, each with its range as text, where it has one.
    loops: Vec<(usize, Option<String>)>,
    sketch: Sketch,
}

impl Sketch {
    /// Adds a stand-in to the composition for each part statement that it skipped altogether.
    pub fn complete<'db>(
        elaborator: &mut Elaborator<'db>,
        instance: &Instance<'db>,
        structure: &'db Structure,
        composition: &mut Composition,
    ) -> Sketch {
        let mut wanted = composition.skipped.clone();
        if wanted.is_empty() {
            return Sketch::default();
        }
        let parts = composition.parts.iter().map(|part| Statement::Part(part.statement as usize));
        let connections = composition.connections.iter().map(|made| Statement::Connect(made.statement as usize));
        parts.chain(connections).for_each(|statement| _ = wanted.remove(&statement));
        let values = Values { locals: vec![None; structure.locals.len()], ..instance.values.clone() };
        let mut visit = Visit {
            elaborator,
            instance,
            structure,
            composition,
            wanted,
            values,
            loops: Vec::new(),
            sketch: Sketch::default(),
        };
        visit.steps(&structure.steps);
        visit.sketch
    }
}

fn reads_locals(body: &Body) -> bool {
    body.settings.iter().any(|setting| matches!(setting, Setting::Local(_)))
}

impl<'db> Visit<'_, 'db> {
    fn value(&mut self, body: &'db Body) -> Option<Value> {
        let subject = Subject { values: &self.values, ..self.instance.subject() };
        self.elaborator.evaluate(subject, &self.instance.kind, body)
    }

    fn number(&mut self, body: &'db Body) -> Option<i64> {
        if let Value::Int(number) = self.value(body)? { Some(number) } else { None }
    }

    /// The value, unless that is unknown or may change from turn to turn.
    fn fixed(&mut self, body: &'db Body) -> Option<Value> {
        if !self.loops.is_empty() && reads_locals(body) { None } else { self.value(body) }
    }

    /// The fixed value, or else the text.
    fn described(&mut self, body: &'db Body) -> String {
        if let Some(Value::Int(number)) = self.fixed(body) {
            return number.to_string();
        }
        self.instance.kind.at(body.span).text(self.elaborator.db).unwrap_or("…").to_owned()
    }

    fn steps(&mut self, steps: &'db [Step]) {
        for step in steps {
            match step {
                Step::Part(statement) if self.wanted.contains(&Statement::Part(*statement)) => self.part(*statement),
                Step::Connect(statement) if self.wanted.contains(&Statement::Connect(*statement)) => {
                    self.connect(*statement)
                }
                Step::Part(_) | Step::Connect(_) | Step::Bind(_) => {}
                Step::Let(local, value) => self.values.locals[*local] = self.value(value),
                Step::For { local, over, body, .. } => self.repeat(*local, over, body),
                Step::If { arms, otherwise } => self.choose(arms, otherwise),
            }
        }
    }

    fn repeat(&mut self, local: usize, over: &'db Sequence<Body>, body: &'db [Step]) {
        let mut range = None;
        if let Sequence::Range(first, last) = over {
            if matches!((self.fixed(first), self.fixed(last)), (Some(Value::Int(first)), Some(Value::Int(last))) if first > last)
            {
                return;
            }
            range = Some(format!("{}..{}", self.described(first), self.described(last)));
            self.values.locals[local] = self.value(first);
        }
        self.loops.push((local, range));
        self.steps(body);
        self.loops.pop();
    }

    /// Visits every arm that may be taken.
    fn choose(&mut self, arms: &'db [(Body, Vec<Step>)], otherwise: &'db [Step]) {
        for (condition, body) in arms {
            match self.fixed(condition) {
                Some(Value::Bool(true)) => return self.steps(body),
                Some(_) => {}
                None => self.steps(body),
            }
        }
        self.steps(otherwise);
    }

    fn name(&mut self, family: usize, indices: &'db [Body]) -> u32 {
        let indices: Indices = indices.iter().map(|index| self.number(index).unwrap_or(1)).collect();
        self.composition.names.mention(family, &indices)
    }

    /// A loop's variable is shown as the loop's range.
    fn index(&mut self, index: &'db Body) -> String {
        let text = self.described(index);
        let looped = self.loops.iter().rev().find(|(local, _)| self.structure.locals[*local] == text);
        looped.and_then(|(_, range)| range.clone()).unwrap_or(text)
    }

    fn part(&mut self, statement: usize) {
        let part = &self.structure.parts[statement];
        let name = self.name(part.family, &part.indices);
        let member = self.composition.parts.len();
        let arguments = part.arguments.iter().map(|(parameter, value)| (*parameter, self.value(value))).collect();
        self.composition.names.claim(name, member);
        self.composition.parts.push(AddedPart { statement: statement as u32, name, arguments });
        let indices: Vec<String> = part.indices.iter().map(|index| self.index(index)).collect();
        let family = &self.structure.families[part.family].name;
        let name = if indices.is_empty() { family.to_string() } else { format!("{family}[{}]", indices.join(",")) };
        self.sketch.parts.insert(member, (name, !self.loops.is_empty() && !indices.is_empty()));
    }

    fn connect(&mut self, statement: usize) {
        let owners = self.structure.connections[statement].ends.each_ref().map(|end| match end.owner {
            Owner::This => THIS,
            Owner::Family(family) => self.name(family, &end.indices),
            Owner::Unknown => NOWHERE,
        });
        self.sketch.connections.push((MadeConnection::new(statement, owners), !self.loops.is_empty()));
    }
}
