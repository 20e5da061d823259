//! Executable content as statements.

use super::{MOST_INLINE_CANCELS, Writer};
use crate::scxml::chart::{Action, Script, Send};
use crate::scxml::events::Output;
use crate::scxml::sends::{Alternatives, Delay, Dispatch, Route};
use crate::source::{Source, name, string};

impl<'a> Writer<'_, 'a> {
    pub(super) fn actions(&mut self, actions: &[Action<'a>]) -> Source {
        let mut out = Source::default();
        actions.iter().for_each(|action| self.action(action, &mut out));
        out
    }

    /// Writes a statement after the draws that its expressions need.
    pub(super) fn statement(&mut self, text: &str, out: &mut Source) {
        self.translator.take_draws().iter().for_each(|draw| out.line(draw));
        if !text.is_empty() {
            out.line(text);
        }
    }

    fn action(&mut self, action: &Action<'a>, out: &mut Source) {
        let chart = self.chart;
        let sends = self.sends;
        match action {
            Action::Raise(event) => out.line(&format!("raise {};", name(self.events.signal(event)))),
            Action::Assign(number) => {
                let statement = self.translator.assignment(&chart.assignments[*number]);
                self.statement(&statement, out);
            }
            Action::Log { label, value } => {
                let value = value.as_ref().map(|value| self.translator.printable(value));
                let parts = Vec::from_iter(label.map(string).into_iter().chain(value));
                self.statement(&format!("log({});", parts.join(", ")), out);
            }
            Action::Discard(value) => self.translator.check(value),
            Action::If(arms) => {
                let mut translate = |test: &Option<Script>| test.as_ref().map(|test| self.translator.condition(test));
                let conditions = Vec::from_iter(arms.iter().map(|(test, _)| translate(test)));
                self.statement("", out);
                let bodies = arms.iter().map(|(_, actions)| self.actions(actions));
                branches(conditions.into_iter().zip(bodies).collect(), out);
            }
            Action::Send(number) => {
                let send = &chart.sends[*number];
                send.data.iter().for_each(|datum| self.translator.check(&datum.value));
                out.mark(self.documents.at(send.node));
                self.alternatives(&sends.dispatches[*number], out, |this, outcome, out| match outcome {
                    Ok(dispatch) => this.send(send, dispatch, out),
                    Err(reason) => out.line(&format!("assert false, {};", string(reason))),
                });
            }
            Action::Cancel(number) => self.alternatives(&sends.cancelled[*number], out, |this, id, out| {
                match this.events.cancellable[id].as_slice() {
                    [] => out.line(&format!("// Nothing with the id {} is ever waiting to be cancelled.", string(id))),
                    many if many.len() > MOST_INLINE_CANCELS => {
                        out.line(&format!("{}();", name(&format!("cancel {id}"))))
                    }
                    few => few.iter().for_each(|event| out.line(&format!("cancel {};", name(event)))),
                }
            }),
        }
    }

    fn alternatives<T>(&mut self, all: &Alternatives<T>, out: &mut Source, write: impl Fn(&mut Self, &T, &mut Source)) {
        let arm = |(test, one): &(Option<Script>, T)| {
            let mut body = Source::default();
            write(self, one, &mut body);
            (test.as_ref().map(|test| self.translator.guard(test)), body)
        };
        branches(all.iter().map(arm).collect(), out);
    }

    fn send(&mut self, send: &Send<'a>, dispatch: &Dispatch, out: &mut Source) {
        let events = self.events;
        let channel = self.events.channel(send, dispatch);
        let after = match &dispatch.delay {
            None => String::new(),
            Some(Delay::Fixed(delay)) => format!(" after {delay}"),
            Some(Delay::Scaled(amount, unit)) => format!(" after {} * 1{unit}", self.translator.factor(amount)),
        };
        if events.is_output(dispatch) {
            let output = &events.outputs[&dispatch.event];
            let relay = events.relays.get(&channel).filter(|_| dispatch.delay.is_some());
            let (verb, target) = relay.map_or(("emit", &output.port), |relay| ("schedule", relay));
            let payload = self.payload(send, output);
            self.statement(&format!("{verb} {}{payload}{after};", name(target)), out);
        }
        match (dispatch.route, events.queued.get(&channel)) {
            (Route::Internal, _) => out.line(&format!("raise {};", name(events.signal(&dispatch.event)))),
            (Route::Own, Some(signal)) => self.statement(&format!("schedule {}{after};", name(signal)), out),
            _ => {}
        }
    }

    fn payload(&mut self, send: &Send<'a>, output: &Output) -> String {
        let fields = send.data.iter().zip(&output.fields);
        let values = Vec::from_iter(fields.map(|(datum, (_, kind))| self.translator.as_kind(&datum.value, *kind)));
        match values.as_slice() {
            [] => String::new(),
            [only] => format!("({only})"),
            _ => {
                let field = |((field, _), value): (&(Option<&str>, _), &String)| {
                    format!("{} = {value}", name(field.unwrap_or_default()))
                };
                format!(
                    "({}({}))",
                    output.record(),
                    Vec::from_iter(output.fields.iter().zip(&values).map(field)).join(", ")
                )
            }
        }
    }
}

fn branches(arms: Vec<(Option<String>, Source)>, out: &mut Source) {
    let has_braces = arms.first().is_some_and(|(condition, _)| condition.is_some());
    for (number, (condition, body)) in arms.into_iter().enumerate() {
        out.push(if number > 0 { "} else " } else { "" });
        match condition {
            Some(condition) => out.line(&format!("if {condition} {{")),
            None if has_braces => out.line("{"),
            None => {}
        }
        out.append(body);
    }
    out.push(if has_braces { "}\n" } else { "" });
}
