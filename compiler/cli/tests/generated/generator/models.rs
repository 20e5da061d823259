//! What all models have, and the PDEVS form.

use super::collections::Disturber;
use super::scope::{Access, Power};
use super::types::Type;
use super::{Generator, braced};

/// A port, or a chart's private event.
#[derive(Clone)]
pub struct Signal {
    pub name: String,
    pub payload: Option<Type>,
    /// The length of an array, as an expression.
    pub length: Option<String>,
}

#[derive(Default)]
pub struct Model {
    pub is_chart: bool,
    pub inputs: Vec<Signal>,
    pub outputs: Vec<Signal>,
    pub events: Vec<Signal>,
    /// The inputs and events that states may defer.
    pub deferred: Vec<String>,
    pub states: Vec<String>,
    pub disturbers: Vec<Disturber>,
    /// How to feed each statistic, such as `served.add`.
    statistics: Vec<String>,
}

/// Whether the model may cause another event. It must then add one to `spent`.
pub const HAS_BUDGET: &str = "spent < 3 * now + 4";

impl Signal {
    pub fn declaration(&self, keywords: &str) -> String {
        let length = self.length.as_ref().map(|length| format!("[{length}]")).unwrap_or_default();
        let payload = self.payload.as_ref().map(|ty| format!(": {ty}")).unwrap_or_default();
        format!("{keywords} {}{length}{payload};", self.name)
    }
}

impl Generator {
    pub fn model_mut(&mut self) -> &mut Model {
        self.model.as_mut().expect("a model is being generated")
    }

    /// The members of a model that has these ports.
    pub fn model_members(&mut self, inputs: Vec<Signal>, outputs: Vec<Signal>) -> Vec<String> {
        let file_functions = self.functions.len();
        let is_chart = self.chance(60);
        self.model = Some(Model { is_chart, inputs, outputs, ..Model::default() });
        let lines = self.scoped(|this| {
            this.scope.power = Power::Acting;
            this.bind("now", Type::Time, Access::Fixed);
            this.bind("spent", Type::Int, Access::Fixed);
            let mut lines = vec!["var spent = 0;".to_owned()];
            lines.extend(this.variables());
            lines.extend(if is_chart { this.chart_form() } else { this.pdevs_form() });
            lines
        });
        self.functions.truncate(file_functions);
        self.model = None;
        lines
    }

    /// The variables, and a function `report` that logs them.
    fn variables(&mut self) -> Vec<String> {
        let first = self.scope.bindings.len();
        let mut lines = self.several(2, 4, |this| format!("var {}", this.typed_name("kept", Access::ModelVariable)));
        let element = Some(self.any_type()).filter(|ty| self.weight(ty) <= 30).unwrap_or(Type::String);
        let queue = self.bind_new("queue", Type::list(element.clone()), Access::ModelVariable);
        lines.push(format!("var {queue}: list<{element}>;"));
        let names: Vec<&str> = self.scope.bindings[first..].iter().map(|variable| variable.name.as_str()).collect();
        lines.push(format!("fn report() {{ log({}); }}", names.join(", ")));
        lines
    }

    /// Statistics, functions and promises. They come after a chart's names are known, so that they can use them.
    pub fn shared_members(&mut self) -> Vec<String> {
        let mut lines = self.several(1, 3, Self::statistic);
        lines.extend(self.chance(60).then(|| self.declare_disturber()).flatten());
        let sending_power = if self.model_mut().is_chart { Power::Acting } else { Power::Emitting };
        lines.extend(self.several(0, 2, |this| {
            let power = this.pick(&[Power::Reading, Power::Acting, Power::Acting, sending_power]);
            let is_generic = !this.scope.has_type_parameter && this.chance(15);
            this.function(power, is_generic)
        }));
        lines.extend(self.chance(40).then(|| self.promise()));
        lines
    }

    fn statistic(&mut self) -> String {
        let name = self.name("figure");
        if self.chance(20) {
            return format!("stat {name}: level = {};", self.purely(|this| this.measure(2)));
        }
        let (kind, method) = self.pick(&[("counter", "add"), ("tally", "record"), ("level", "set")]);
        self.model_mut().statistics.push(format!("{name}.{method}"));
        format!("stat {name}: {kind};")
    }

    pub fn observation(&mut self) -> Option<String> {
        let model = self.model.as_ref().filter(|_| self.scope.power == Power::Acting)?;
        let method = self.pick_any(model.statistics.clone())?;
        Some(format!("{method}({});", if method.ends_with("add") { self.int(2) } else { self.measure(2) }))
    }

    /// An `emit`, `schedule` or `raise`, where the code may have one.
    pub fn sending(&mut self) -> Option<String> {
        let is_chart = self.model.as_ref()?.is_chart;
        match self.scope.power {
            Power::Emitting if self.scope.repeats() <= 6 => self.emission().map(|emission| emission + ";"),
            Power::Acting if is_chart => self.chart_sending(),
            _ => None,
        }
    }

    /// An `emit`, up to where a delay may follow.
    pub fn emission(&mut self) -> Option<String> {
        let outputs = self.model_mut().outputs.clone();
        let output = self.pick_any(outputs)?;
        Some(format!("emit {}", self.signal_value(&output)))
    }

    pub fn signal_value(&mut self, signal: &Signal) -> String {
        let index = signal.length.as_ref().map(|length| {
            let offset = if self.takes_a_risk() { 2 } else { 1 };
            format!("[{} % {length} + {offset}]", self.int(1))
        });
        let payload = signal.payload.as_ref().map(|ty| format!("({})", self.stored(ty, 2)));
        format!("{}{}{}", signal.name, index.unwrap_or_default(), payload.unwrap_or_default())
    }

    fn pdevs_form(&mut self) -> Vec<String> {
        let mut lines = vec![format!("var left: time = {};", self.text(&["0", "0.5", "1", "1", "2", "inf"]))];
        lines.extend(self.shared_members());
        let advance = match self.below(6) {
            0 => format!("{} ? left : left + 1", self.purely(|this| this.built(&Type::Bool, 2))),
            1 => "min(left, 2)".to_owned(),
            _ => "left".to_owned(),
        };
        lines.push(format!("advance = {advance};"));
        if self.chance(40) {
            lines.push(format!("start {}", self.in_body(Power::Acting, |this| braced(&this.statements(2, 1)))));
        }
        let output = self.in_body(Power::Emitting, |this| {
            let mut lines: Vec<String> = this.several(1, 2, Self::sending).into_iter().flatten().collect();
            lines.extend(if this.chance(40) { this.statements(2, 1) } else { Vec::new() });
            lines
        });
        lines.push(format!("output {}", braced(&output)));
        let internal = self
            .in_body(Power::Acting, |this| [vec![this.next_delay(), "report();".to_owned()], this.statements(3, 2)]);
        lines.push(format!("internal {}", braced(&internal.concat())));
        let keeps_deadline = self.chance(50);
        lines.push(format!("external {}", self.receiving_block(keeps_deadline)));
        lines.extend(self.chance(50).then(|| format!("confluent {}", self.confluent_block())));
        lines
    }

    /// Sets `left`. Only a delay of zero draws on the budget.
    fn next_delay(&mut self) -> String {
        let delay = if self.chance(8) { "inf".to_owned() } else { self.positive_delay() };
        if self.chance(50) {
            return format!("left = {delay};");
        }
        let condition = self.built(&Type::Bool, 1);
        format!("if {HAS_BUDGET} && {condition} {{ spent += 2; left = 0; }} else {{ left = {delay}; }}")
    }

    fn receiving_block(&mut self, keeps_deadline: bool) -> String {
        self.in_body(Power::Acting, |this| {
            this.bind("elapsed", Type::Time, Access::Fixed);
            let timing =
                if keeps_deadline { "left = max(0, min(left, 4) - elapsed);".to_owned() } else { this.next_delay() };
            let mut lines = vec![timing];
            for input in this.model_mut().inputs.clone() {
                lines.push(this.bag_reading(&input));
            }
            lines.extend(this.statements(2, 1));
            braced(&lines)
        })
    }

    /// Goes through the events of an input, and binds the bag for the code that follows.
    fn bag_reading(&mut self, input: &Signal) -> String {
        let index = self.name("lane");
        let (bag, outer_loop) = match &input.length {
            Some(length) => (format!("{}[{index}]", input.name), format!("for {index} in 1..{length} ")),
            None => (input.name.clone(), String::new()),
        };
        let reading = match &input.payload {
            Some(payload) if self.chance(75) => self.scoped(|this| {
                let event = this.bind_new("event", payload.clone(), Access::Fixed);
                this.scope.loops.push(5);
                let lines = [vec![format!("log({event});")], this.statements(2, 0)].concat();
                format!("for {event} in {bag} {}", braced(&lines))
            }),
            Some(_) => format!("log(elapsed, {bag});"),
            None => format!("log(elapsed, {bag}.len());"),
        };
        if let (Some(payload), None) = (&input.payload, &input.length) {
            self.bind(&bag, Type::list(payload.clone()), Access::Fixed);
        }
        if outer_loop.is_empty() { reading } else { outer_loop + &braced(&[reading]) }
    }

    fn confluent_block(&mut self) -> String {
        let calls = match self.below(4) {
            // A confluent transition that kept a delay of zero could repeat for ever.
            0 => return self.receiving_block(false),
            1 => "internal();",
            2 => "internal();\nexternal();",
            _ => "external();\ninternal();",
        };
        self.in_body(Power::Acting, |this| braced(&[vec![calls.to_owned()], this.statements(1, 1)].concat()))
    }
}
