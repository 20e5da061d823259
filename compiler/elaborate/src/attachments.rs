//! The models that an experiment adds around the top: generators for its inputs, and listeners at composites' ports.
//!
//! Each is written in Comp and checked like any other. They come last in instance order, and so move no other model.

use crate::elaborator::Elaborator;
use crate::flatten::{Edge, Pin};
use crate::hierarchy::Hierarchy;
use crate::kind::Values;
use crate::parameters::Positions;
use crate::probes::{Match, PassingMatch, merged};
use crate::walk::Instance;
use crate::{OpenInput, Simulation};
use compsim_check::types::{Reference, Type};
use compsim_check::{Code, Configured, Diagnostic, Generator, Item, Location, Wish, configured_item, file_diagnostics};
use compsim_runtime::network::InstanceId;
use compsim_runtime::random::PathKey;

const LISTENER: &str = "component Probe<T> { in events: T; model { on events; } }";

impl Simulation<'_> {
    /// The instances that are there only for a probe or a validity point.
    pub fn listeners(&self) -> Vec<InstanceId> {
        let count = self.network.instances.len();
        let of_probes = self.probes.iter().filter(|it| self.hierarchy.path(it.instance) == listener_name(&it.key));
        of_probes.map(|probe| probe.instance).chain((count - self.watchers..count).map(InstanceId::new)).collect()
    }
}

fn listener_name(key: &str) -> String {
    format!("probe({key})")
}

impl<'db> Elaborator<'db> {
    pub fn attach_frame(&mut self, inputs: &[(OpenInput, Pin)]) {
        let generators = std::mem::take(&mut self.generators);
        for (index, wish) in generators.iter().enumerate() {
            // Each needs a path of its own, or two on one port would draw the same numbers.
            let namesakes = generators[..index].iter().filter(|earlier| earlier.target == wish.target).count();
            self.attach_generator(wish, namesakes as i64, inputs);
        }
        for PassingMatch { found, pins, ty } in
            merged(std::mem::take(&mut self.passing_matches), |passing| &mut passing.found)
        {
            self.attach_listener(&listener_name(&found.key), ty, &pins, vec![found]);
        }
    }

    pub fn attach_listener(&mut self, name: &str, ty: Type, pins: &[Pin], matches: Vec<Match>) {
        let input =
            self.written("a probe", LISTENER).and_then(|item| self.attach(item, vec![ty], (name, &[]), matches));
        let edges = input.into_iter().flat_map(|input| pins.iter().map(move |&pin| Edge::direct(pin, input)));
        self.graph.edges.extend(edges);
    }

    pub fn foresee_listener(&mut self, ty: Type) {
        let Some(item) = self.written("a probe", LISTENER) else { return };
        let kind = self.kind(Reference { item, name: item.name(self.db), arguments: vec![ty] });
        kind.model.get_or_init(|| self.evaluation.model(&kind.reference, Vec::new()));
    }

    fn written(&self, title: &str, text: &str) -> Option<Item> {
        configured_item(self.db, self.scope, Configured { title: title.to_owned(), text: text.to_owned() })
    }

    fn attach_generator(&mut self, wish: &Wish<Generator>, namesakes: i64, inputs: &[(OpenInput, Pin)]) -> Option<()> {
        let db = self.db;
        let name = wish.target.replace(['`', ' '], "");
        let Some((input, pin)) = inputs.iter().find(|(input, _)| input.name.replace(' ', "") == name) else {
            let error = wish.origin.error(Code::UnknownName, format!("the top component has no input `{name}`"));
            self.report.add(error.suggest(&name, inputs.iter().map(|(input, _)| &input.name)));
            return None;
        };
        let Generator { payload, delay } = &wish.value;
        let (ty, payload) = match &input.ty {
            Type::Unit if payload == "true" => Default::default(),
            Type::Unit => {
                let error = wish.origin.error(Code::TypeMismatch, format!("`{name}` carries no value"));
                self.report.add(error.help(format!("write `generate {name} = true after {delay};`")));
                return None;
            }
            ty => (format!(": {}", ty.written(db)), format!("({payload})")),
        };
        let text = format!(
            "component Generator {{\n  out events{ty};\n  model {{\n    event next;\n    \
             start {{ schedule next after {delay}; }}\n    \
             on next {{\n      emit events{payload};\n      schedule next after {delay};\n    }}\n  }}\n}}\n"
        );
        let item = self.written(&format!("the generator of {name}"), &text)?;
        if let Some(error) = file_diagnostics(db, item.file(db)).into_iter().find(Diagnostic::is_error) {
            self.report.add(wish.origin.blame(Diagnostic {
                location: Location::CommandLine,
                labels: Vec::new(),
                ..error
            }));
            return None;
        }
        let number = (namesakes > 0).then_some(namesakes + 1);
        let output = self.attach(item, Vec::new(), (&format!("generate({name})"), number.as_slice()), Vec::new())?;
        self.graph.edges.push(Edge::direct(output, *pin));
        Some(())
    }

    /// Adds a model that has one port, and gives its pin.
    fn attach(
        &mut self,
        item: Item,
        arguments: Vec<Type>,
        (name, indices): (&str, &[i64]),
        matches: Vec<Match>,
    ) -> Option<Pin> {
        let kind = self.kind(Reference { item, name: item.name(self.db), arguments });
        let mut instance = Instance {
            node: self.hierarchy.add(Hierarchy::TOP, &name.into(), indices),
            kind: kind.clone(),
            values: Values { sizes: vec![Some(1)], ..Values::default() },
            limits: vec![Some(Positions { min: 1, max: 1 })],
            path: PathKey::default().child(name, indices),
            overrides: Default::default(),
            origin: item.location(self.db),
        };
        self.add_model(&mut instance, kind.structure?, matches)?.first().copied()
    }
}
