//! Components, their parts and their connections.

use super::models::Signal;
use super::scope::Access;
use super::types::Type;
use super::{Generator, braced};

/// The side that a component takes in the program's one role, `Link`.
#[derive(Clone, Copy, PartialEq)]
enum Side {
    Neither,
    /// Has `port spokes: Link[1..*]`.
    Hub,
    /// Has `port hub: ~Link`.
    Rim,
}

/// A component as seen from outside. All its plain ports are optional.
#[derive(Clone)]
struct Component {
    name: String,
    is_generic: bool,
    parameters: Vec<(String, Type)>,
    inputs: Vec<Signal>,
    outputs: Vec<Signal>,
    side: Side,
    /// Whether an input may lead straight to an output, so that feeding it back could form a ring.
    passes_through: bool,
}

/// One end of a plain connection.
#[derive(Clone)]
struct End {
    text: String,
    payload: Option<Type>,
    /// For a part that passes events through, its number among the parts.
    passing_part: Option<usize>,
}

/// The inside of a composite.
#[derive(Default)]
struct Wiring {
    steps: Vec<String>,
    senders: Vec<End>,
    receivers: Vec<End>,
    couplings: Vec<(String, String)>,
    part_count: usize,
    has_loops: bool,
    passes_through: bool,
}

impl Generator {
    pub fn declare_components(&mut self) {
        let link = [self.favourite_type(), self.favourite_type()];
        self.items.push(format!("role Link {{ in ask: {}; out answer: {}; }}", link[0], link[1]));
        let mut sides = vec![Side::Neither; self.between(1, 2)];
        sides.extend(if self.chance(40) { vec![Side::Rim, Side::Hub] } else { vec![Side::Neither] });
        let mut components: Vec<Component> = sides.into_iter().map(|side| self.declare_atomic(side, &link)).collect();
        for _ in 0..self.between(0, 2) {
            let composite = self.declare_composite(&components, false);
            components.push(composite);
        }
        self.declare_composite(&components, true);
    }

    fn outline(&mut self, stem: &str, side: Side) -> Component {
        let port = |this: &mut Self, stem: &str| {
            let ty =
                if this.scope.has_type_parameter && this.chance(60) { Type::Parameter } else { this.favourite_type() };
            // Outputs tend to be narrower than inputs, so that connections convert.
            let other =
                if stem == "output" { this.narrower_type(&ty) } else { (ty == Type::Int).then_some(Type::Float) };
            let payload = other.filter(|_| this.chance(40)).unwrap_or(ty);
            let length = this.chance(25).then(|| this.between(1, 3).to_string());
            Signal { name: this.name(stem), payload: this.chance(88).then_some(payload), length }
        };
        Component {
            name: self.name(stem),
            is_generic: self.scope.has_type_parameter,
            parameters: Vec::new(),
            inputs: self.several(1, 2, |this| port(this, "input")),
            outputs: self.several(1, 2, |this| port(this, "output")),
            side,
            passes_through: false,
        }
    }

    fn declare_atomic(&mut self, side: Side, link: &[Type; 2]) -> Component {
        let (component, declaration) = self.scoped(|this| {
            this.scope.has_type_parameter = side == Side::Neither && this.chance(30);
            let mut component = this.outline("Atom", side);
            let mut interface = this.parameters(&mut component);
            interface.extend(component.port_declarations());
            let mut inputs = component.inputs.clone();
            let mut outputs = component.outputs.clone();
            let mut body = Vec::new();
            let mut members = Vec::new();
            if let Some([input, output]) = this.role_ports(side, link, &mut body) {
                members.extend([input.declaration("optional in"), output.declaration("optional out")]);
                inputs.push(input);
                outputs.push(output);
            }
            members.extend(this.model_members(inputs, outputs));
            body.push(format!("model {}", braced(&members)));
            let name = &component.name;
            let generics = if component.is_generic { "<T>" } else { "" };
            let declaration = if !component.is_generic && this.chance(30) {
                format!(
                    "interface {name} {}\ncomponent Real{name} implements {name} {}",
                    braced(&interface),
                    braced(&body)
                )
            } else {
                format!("component {name}{generics} {}", braced(&[interface, body].concat()))
            };
            (component, declaration)
        });
        self.items.push(declaration);
        component
    }

    /// Declares and binds the parameters. Those that a part has to give are noted in the component.
    fn parameters(&mut self, component: &mut Component) -> Vec<String> {
        let mut parameters = self.several(0, 2, |this| (this.name("setting"), this.favourite_type()));
        parameters.extend(component.is_generic.then(|| ("spare".to_owned(), Type::Parameter)));
        let mut lines = Vec::new();
        for (name, ty) in &parameters {
            let has_default = !ty.is_generic() && self.chance(50);
            let default = if has_default { format!(" = {}", self.fixed_value(ty)) } else { String::new() };
            lines.push(format!("param {name}: {ty}{default};"));
            if !has_default || self.chance(50) {
                component.parameters.push((name.clone(), ty.clone()));
            }
        }
        parameters.into_iter().for_each(|(name, ty)| self.bind(&name, ty, Access::Fixed));
        lines
    }

    /// A value that is computed before the run. It calls none of the generated functions, which might fault.
    fn fixed_value(&mut self, ty: &Type) -> String {
        let functions = std::mem::take(&mut self.functions);
        let value = self.scoped(|this| {
            this.scope.has_type_parameter = false;
            this.stored(ty, 1)
        });
        self.functions = functions;
        value
    }

    /// The input and the output of the model that serve its side of the role. Adds the bindings that they need.
    fn role_ports(&mut self, side: Side, link: &[Type; 2], bindings: &mut Vec<String>) -> Option<[Signal; 2]> {
        let signal = |name: &str, ty: &Type| Signal { name: name.to_owned(), payload: Some(ty.clone()), length: None };
        let mut ports = [signal("ask", &link[0]), signal("answer", &link[1])];
        match side {
            Side::Neither => return None,
            Side::Rim => ports.reverse(),
            Side::Hub => {
                for port in &mut ports {
                    if self.chance(70) {
                        bindings.push(format!("bind spokes.{0} to {0}s;", port.name));
                        (port.name, port.length) = (format!("{}s", port.name), Some("size(spokes)".to_owned()));
                    }
                }
            }
        }
        Some(ports)
    }

    fn declare_composite(&mut self, available: &[Component], is_top: bool) -> Component {
        let rim = self.pick_any(available.iter().filter(|component| component.side == Side::Rim).collect());
        let own_rim = rim.filter(|_| !is_top && self.chance(40));
        let mut component = self.outline("Group", if own_rim.is_some() { Side::Rim } else { Side::Neither });
        let mut wiring = Wiring::default();
        let mut chosen: Vec<&Component> = available.iter().filter(|component| component.side != Side::Rim).collect();
        if !is_top {
            chosen = self.several(1, 2, |this| this.pick(&chosen));
        }
        for part in chosen {
            match rim.filter(|_| part.side == Side::Hub) {
                Some(rim) => self.add_star(&mut wiring, part, rim),
                None if self.chance(30) => self.add_ring(&mut wiring, part),
                None => drop(self.add_part(&mut wiring, part)),
            }
        }
        if let Some(rim) = own_rim {
            let part = self.add_part(&mut wiring, rim);
            wiring.steps.push(format!("connect this.hub <-> {part}.hub;"));
        }
        if is_top {
            component.inputs.clear();
        }
        wiring.senders.extend(ends("this", &component.inputs, None));
        wiring.receivers.extend(ends("this", &component.outputs, None));
        self.add_connections(&mut wiring);
        component.passes_through = wiring.passes_through;
        let mut lines = component.port_declarations();
        lines.extend(if wiring.has_loops {
            vec![format!("configurator {}", braced(&wiring.steps))]
        } else {
            wiring.steps
        });
        self.items.push(format!("component {} {}", component.name, braced(&lines)));
        component
    }

    /// What follows the colon of a `part`, and the component with its type argument filled in.
    fn instantiation(&mut self, component: &Component) -> (String, Component) {
        let argument = self.type_argument();
        let mut instance = component.clone();
        for port in instance.inputs.iter_mut().chain(&mut instance.outputs) {
            port.payload = port.payload.as_ref().map(|ty| ty.substituted(&argument));
        }
        let value = |(name, ty): &(String, Type)| format!("{name} = {}", self.fixed_value(&ty.substituted(&argument)));
        let values: Vec<String> = component.parameters.iter().map(value).collect();
        let generics = if component.is_generic { format!("<{argument}>") } else { String::new() };
        let values = if values.is_empty() { String::new() } else { format!("({})", values.join(", ")) };
        (format!("{}{generics}{values}", component.name), instance)
    }

    fn add_part(&mut self, wiring: &mut Wiring, component: &Component) -> String {
        let name = self.name("unit");
        let (written, instance) = self.instantiation(component);
        wiring.steps.push(format!("part {name}: {written};"));
        wiring.note_part(&name, &instance);
        name
    }

    /// Adds an array of parts, where each feeds the next if their ports allow it.
    fn add_ring(&mut self, wiring: &mut Wiring, component: &Component) {
        let name = self.name("unit");
        let count = self.between(2, 3);
        let (written, instance) = self.scoped(|this| {
            this.bind("i", Type::Int, Access::Fixed);
            this.instantiation(component)
        });
        let mut steps = vec![format!("part {name}[i]: {written};")];
        let sender = self.pick(&ends("", &instance.outputs, None));
        let receiver = self.pick(&ends("", &instance.inputs, None));
        if !instance.passes_through && sender.payload.is_some() == receiver.payload.is_some() {
            let from = &sender.text;
            let to = &receiver.text;
            let via = self.via(&sender, &receiver);
            steps.push(format!("connect {name}[i]{from} -> {name}[i % {count} + 1]{to}{via};"));
            let coupling = |i: usize| (format!("{name}[{i}]{from}"), format!("{name}[{}]{to}", i % count + 1));
            wiring.couplings.extend((1..=count).map(coupling));
        }
        wiring.steps.push(format!("for i in 1..{count} {}", braced(&steps)));
        wiring.has_loops = true;
        (1..=count).for_each(|index| wiring.note_part(&format!("{name}[{index}]"), &instance));
    }

    /// Adds a hub, and a rim at each of its positions.
    fn add_star(&mut self, wiring: &mut Wiring, hub: &Component, rim: &Component) {
        let hub = self.add_part(wiring, hub);
        let count = self.between(1, 3);
        let names_positions = self.chance(50);
        for position in (1..=count).rev() {
            let position = if names_positions { format!("[{position}]") } else { String::new() };
            let rim = self.add_part(wiring, rim);
            wiring.steps.push(format!("connect {hub}.spokes{position} <-> {rim}.hub;"));
        }
    }

    fn add_connections(&mut self, wiring: &mut Wiring) {
        for sender in wiring.senders.clone() {
            for _ in 0..self.pick(&[0, 1, 1, 1, 1, 2, 2, 3]) {
                let is_allowed = |receiver: &&End| {
                    let may_close_ring =
                        sender.passing_part.zip(receiver.passing_part).is_some_and(|(from, to)| from >= to);
                    let is_new = !wiring.couplings.contains(&(sender.text.clone(), receiver.text.clone()));
                    is_new && !may_close_ring && sender.payload.is_some() == receiver.payload.is_some()
                };
                let mut receivers: Vec<&End> = wiring.receivers.iter().filter(is_allowed).collect();
                if self.chance(80) {
                    receivers.retain(|receiver| self.fits(&sender, receiver));
                }
                let fallback = wiring.receivers.iter().filter(is_allowed).collect();
                let Some(receiver) = self.pick_any(receivers).or_else(|| self.pick_any(fallback)) else { break };
                wiring.steps.push(format!(
                    "connect {} -> {}{};",
                    sender.text,
                    receiver.text,
                    self.via(&sender, receiver)
                ));
                wiring.passes_through |= sender.text.starts_with("this") && receiver.text.starts_with("this");
                wiring.couplings.push((sender.text.clone(), receiver.text.clone()));
            }
        }
    }

    fn fits(&self, sender: &End, receiver: &End) -> bool {
        sender.payload.as_ref().zip(receiver.payload.as_ref()).is_none_or(|(from, to)| self.is_subtype(from, to))
    }

    fn via(&mut self, sender: &End, receiver: &End) -> String {
        match (&sender.payload, &receiver.payload) {
            (Some(from), Some(to)) if !self.fits(sender, receiver) || self.chance(10) => {
                format!(" via {}", self.declare_adapter(from, to))
            }
            _ => String::new(),
        }
    }
}

impl Component {
    fn port_declarations(&self) -> Vec<String> {
        let role_port = match self.side {
            Side::Neither => None,
            Side::Hub => Some("port spokes: Link[1..*];".to_owned()),
            Side::Rim => Some("port hub: ~Link;".to_owned()),
        };
        let inputs = self.inputs.iter().map(|port| port.declaration("optional in"));
        inputs.chain(self.outputs.iter().map(|port| port.declaration("optional out"))).chain(role_port).collect()
    }
}

impl Wiring {
    fn note_part(&mut self, name: &str, instance: &Component) {
        self.part_count += 1;
        self.passes_through |= instance.passes_through;
        let passing_part = instance.passes_through.then_some(self.part_count);
        self.senders.extend(ends(name, &instance.outputs, passing_part));
        self.receivers.extend(ends(name, &instance.inputs, passing_part));
    }
}

/// An end for each of the ports, or for each element of one that is an array.
fn ends(owner: &str, ports: &[Signal], passing_part: Option<usize>) -> Vec<End> {
    let mut ends = Vec::new();
    for Signal { name, payload, length } in ports {
        let indices = match length.as_ref().and_then(|length| length.parse::<usize>().ok()) {
            Some(length) => (1..=length).map(|index| format!("[{index}]")).collect(),
            None => vec![String::new()],
        };
        let end =
            |index: String| End { text: format!("{owner}.{name}{index}"), payload: payload.clone(), passing_part };
        ends.extend(indices.into_iter().map(end));
    }
    ends
}
