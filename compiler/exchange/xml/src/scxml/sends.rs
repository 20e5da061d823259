//! What each `<send>` and `<cancel>` does. Ports and events are fixed in Comp, so computed names are listed one by one.

use super::chart::{Chart, Script, Send};
use super::ecmascript::{Choices, Expr, Kind, Literal, SESSION_ID, Variables};
use super::flaw_of_name;
use crate::reading::Documents;
use compsim_check::{Code, Diagnostic, Location};

const MOST_ALTERNATIVES: usize = 64;
const PROCESSORS: [&str; 2] = ["http://www.w3.org/TR/scxml/#SCXMLEventProcessor", "scxml"];
/// Each unit of SCXML with Comp's.
const UNITS: [(&str, &str); 5] = [("ms", "ms"), ("s", "s"), ("m", "min"), ("h", "h"), ("d", "d")];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Route {
    Internal,
    /// The chart's own external queue.
    Own,
    Outward,
}

#[derive(Clone)]
pub(super) enum Delay {
    Fixed(String),
    Scaled(Script, &'static str),
}

pub(super) struct Dispatch {
    pub event: String,
    pub route: Route,
    pub delay: Option<Delay>,
}

/// The first whose condition holds is meant. The last has none.
pub(super) type Alternatives<T> = Vec<(Option<Script>, T)>;

pub(super) struct Sends {
    /// An alternative that SCXML forbids has the reason in its place.
    pub dispatches: Vec<Alternatives<Result<Dispatch, String>>>,
    pub cancelled: Vec<Alternatives<String>>,
}

struct Resolver<'c, 'a> {
    documents: &'c Documents<'a>,
    chart: &'c Chart<'a>,
    variables: &'c Variables<'c>,
}

/// The values that an attribute can have, with their conditions.
type Values<T> = Vec<(Vec<Expr>, Result<T, Box<Diagnostic>>)>;

pub(super) fn resolve<'a>(documents: &Documents<'a>, chart: &Chart<'a>, variables: &Variables) -> Sends {
    let resolver = Resolver { documents, chart, variables };
    let cancelled = |id: &Script| {
        let choices = resolver.choices(id).into_iter();
        choices.map(|(conditions, value)| (conjunction(conditions, id.location), value.text())).collect()
    };
    Sends {
        dispatches: chart.sends.iter().map(|send| resolver.send(send)).collect(),
        cancelled: chart.cancels.iter().map(cancelled).collect(),
    }
}

fn conjunction(conditions: Vec<Expr>, location: Location) -> Option<Script> {
    Some(Script { expr: conditions.into_iter().reduce(|left, right| Expr::binary("&&", left, right))?, location })
}

fn error(code: Code, script: &Script, message: String, help: &str) -> Box<Diagnostic> {
    Box::new(Diagnostic::new(code, script.location, message).help(help))
}

/// Each combination, as long as they are few enough to be written out.
fn product<A: Clone, B: Clone>(left: Values<A>, right: Values<B>) -> Values<(A, B)> {
    let pairs = left.iter().flat_map(|left| right.iter().map(move |right| (left, right))).take(MOST_ALTERNATIVES + 1);
    Vec::from_iter(pairs.map(|(left, right)| {
        ([&left.0[..], &right.0].concat(), left.1.clone().and_then(|left| Ok((left, right.1.clone()?))))
    }))
}

impl<'a> Resolver<'_, 'a> {
    /// None, after an error.
    fn choices(&self, script: &Script) -> Choices {
        self.variables.choices(&script.expr).unwrap_or_else(|| {
            if script.expr != Expr::Refused && !self.chart.has_lost_names {
                let help = "write it out, or use data that is only ever given a few values that are written out";
                let message = "the values of this expression cannot be listed before the run";
                self.documents.error(Code::Unsupported, script.location, message, help);
            }
            Vec::new()
        })
    }

    fn values<T>(&self, script: &Script, judge: impl Fn(&Script, Literal) -> Result<T, Box<Diagnostic>>) -> Values<T> {
        self.choices(script).into_iter().map(|(conditions, value)| (conditions, judge(script, value))).collect()
    }

    fn send(&self, send: &Send<'a>) -> Alternatives<Result<Dispatch, String>> {
        fn only<T>(value: T) -> Values<T> {
            vec![(Vec::new(), Ok(value))]
        }
        let routes = send.target.as_ref().map_or(only(Route::Own), |target| self.values(target, route));
        let processors = send.processor.as_ref().map_or(only(()), |name| self.values(name, processor));
        let delays = send.delay.as_ref().map_or(only(None), |delay| self.delays(delay));
        let all = product(product(self.values(&send.event, event), routes), product(delays, processors));
        let place = self.documents.at(send.node);
        if all.len() > MOST_ALTERNATIVES {
            let message =
                format!("this `<send>` has more than {MOST_ALTERNATIVES} combinations of event, target and delay");
            self.documents.error(Code::Unsupported, place, message, "write several, inside an `<if>`");
        }
        // Data often has a first value, such as none, that is never sent. Only its use is a mistake.
        if let Some((_, Err(first))) = all.iter().find(|_| all.iter().all(|(_, outcome)| outcome.is_err())) {
            self.documents.report((**first).clone());
        }
        let dispatch = |((event, route), (delay, ()))| Dispatch { event, route, delay };
        let all = all.into_iter().map(|(conditions, outcome)| {
            (conjunction(conditions, place), outcome.map(dispatch).map_err(|error| error.message))
        });
        let all: Alternatives<Result<Dispatch, String>> = all.collect();
        if all.iter().flat_map(|(_, one)| one).any(|one| one.route == Route::Internal && one.delay.is_some()) {
            let message = "an event for `#_internal` cannot have a delay";
            let help = "remove the target or the delay";
            self.documents.error(Code::InvalidXml, place, message, help);
        }
        all
    }

    fn delays(&self, script: &Script) -> Values<Option<Delay>> {
        let is_number = |expr: &Expr| self.variables.sole_kind(expr) == Some(Kind::Number);
        let scaled = match &script.expr {
            expr if self.variables.choices(expr).is_some_and(|choices| choices.len() == 1) => None,
            Expr::Binary("+", amount, unit)
                if is_number(amount)
                    && let Expr::Literal(Literal::String(unit)) = &**unit =>
            {
                UNITS.iter().find(|(known, _)| known == unit).map(|(_, unit)| (&**amount, *unit))
            }
            amount if is_number(amount) => Some((amount, self.assume_milliseconds(script))),
            _ => None,
        };
        match scaled {
            Some((amount, unit)) => {
                let amount = Script { expr: amount.clone(), location: script.location };
                vec![(Vec::new(), Ok(Some(Delay::Scaled(amount, unit))))]
            }
            None => self.values(script, |script, value| self.delay(script, &value.text())),
        }
    }

    fn assume_milliseconds(&self, script: &Script) -> &'static str {
        let message = "this delay has no unit, and is taken as milliseconds";
        self.documents.error(Code::Approximated, script.location, message, "add `ms` or `s`");
        "ms"
    }

    fn delay(&self, script: &Script, text: &str) -> Result<Option<Delay>, Box<Diagnostic>> {
        let text = text.trim();
        let (amount, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len()));
        let unit =
            UNITS.iter().find(|(known, _)| known.eq_ignore_ascii_case(unit.trim())).map(|(_, own)| *own).ok_or(unit);
        match (amount.parse::<f64>(), unit) {
            _ if text.is_empty() => Ok(None),
            (Ok(0.0), Err("")) => Ok(Some(Delay::Fixed("0s".to_owned()))),
            (Ok(amount @ ..1e15), Ok(_) | Err("")) => {
                Ok(Some(Delay::Fixed(format!("{amount}{}", unit.unwrap_or_else(|_| self.assume_milliseconds(script))))))
            }
            _ => {
                Err(error(Code::InvalidXml, script, format!("`{text}` is no delay"), "write it like `1.5s` or `200ms`"))
            }
        }
    }
}

fn event(script: &Script, name: Literal) -> Result<String, Box<Diagnostic>> {
    let flaw = if name.kind() == Kind::String { flaw_of_name(&name.text()) } else { Some("is no string") };
    let refuse = |flaw| error(Code::InvalidXml, script, format!("the event `{}` {flaw}", name.text()), "give one name");
    flaw.map_or_else(|| Ok(name.text()), |flaw| Err(refuse(flaw)))
}

fn route(script: &Script, target: Literal) -> Result<Route, Box<Diagnostic>> {
    match target.text().as_str() {
        "#_internal" => Ok(Route::Internal),
        "#_parent" => Ok(Route::Outward),
        own if own.is_empty() || own.strip_prefix("#_scxml_") == Some(SESSION_ID) => Ok(Route::Own),
        other => {
            let help = "send to `#_parent`, which makes the event an output port, and connect that to the receiver";
            Err(error(Code::Unsupported, script, format!("nothing can be sent to `{other}`"), help))
        }
    }
}

fn processor(script: &Script, name: Literal) -> Result<(), Box<Diagnostic>> {
    let name = name.text();
    let help = "remove the type, and send to `#_parent`, which makes the event an output port";
    let refuse = || error(Code::Unsupported, script, format!("events of the type `{name}` cannot be sent"), help);
    if PROCESSORS.contains(&name.as_str()) { Ok(()) } else { Err(refuse()) }
}

impl Sends {
    pub fn all<'s, 'a>(&'s self, chart: &'s Chart<'a>) -> impl Iterator<Item = (&'s Send<'a>, &'s Dispatch)> {
        let each = chart.sends.iter().zip(&self.dispatches);
        each.flat_map(|(send, all)| all.iter().flat_map(|(_, one)| one).map(move |dispatch| (send, dispatch)))
    }
}
