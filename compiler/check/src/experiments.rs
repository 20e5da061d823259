//! Experiments. A declaration says what flags can say too, so both become a [`Design`] whose values are still text.

use crate::context::Context;
use crate::items::item_syntax;
use crate::{Checked, Code, Db, Diagnostic, Item, ItemKind, Location, Span};
use compsim_grammar::ast::{self, ExprKind, Number};
use compsim_runtime::probe::Measure;

pub const WITH_TARGET: [&str; 7] = ["set", "use", "sweep", "compare", "probe", "precision", "generate"];
pub const WITHOUT_TARGET: [&str; 6] = ["until", "warmup", "replications", "max_replications", "seed", "input"];
pub const MEASURES: [&str; 7] = ["count", "rate", "tally", "level", "quantiles", "histogram", "series"];
/// The bins of a histogram, or the points of a series.
const MOST_CELLS: f64 = 10_000.0;

/// What a flag or a line of an experiment says of a path.
#[derive(Clone, Debug, PartialEq)]
pub struct Wish<T = String> {
    pub target: String,
    pub value: T,
    pub origin: Origin,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Origin {
    /// As it was written.
    Flag(String),
    Source(Location),
}

impl Origin {
    /// Puts a diagnostic that has no place yet where the wish was made.
    pub fn blame(&self, diagnostic: Diagnostic) -> Diagnostic {
        match self {
            Origin::Flag(flag) => Diagnostic { message: format!("`{flag}`: {}", diagnostic.message), ..diagnostic },
            Origin::Source(location) if diagnostic.location == Location::CommandLine => {
                let code = if diagnostic.code == Code::Usage { Code::TypeMismatch } else { diagnostic.code };
                Diagnostic { location: *location, code, remedy: None, ..diagnostic }
            }
            Origin::Source(location) => diagnostic.label(*location, "for this"),
        }
    }

    pub fn error(&self, code: Code, message: impl Into<String>) -> Diagnostic {
        self.blame(Diagnostic::new(code, Location::CommandLine, message))
    }
}

impl<T> Wish<T> {
    pub fn with<U>(&self, value: U) -> Wish<U> {
        Wish { target: self.target.clone(), value, origin: self.origin.clone() }
    }
}

impl Wish {
    pub fn flag(flag: &str, target: &str, value: &str) -> Wish {
        let written =
            if target.is_empty() { format!("--{flag} {value}") } else { format!("--{flag} {target}={value}") };
        Wish { target: target.to_owned(), value: value.to_owned(), origin: Origin::Flag(written) }
    }
}

/// Feeds an input of the top. Both are expressions, which may draw.
#[derive(Clone, Debug, PartialEq)]
pub struct Generator {
    pub payload: String,
    pub delay: String,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Design {
    /// The experiment whose file gives the names in the texts their meaning; otherwise that is the top's.
    pub scope: Option<Item>,
    pub settings: Vec<Wish>,
    pub choices: Vec<Wish>,
    pub sweeps: Vec<Wish<Vec<String>>>,
    pub comparison: Option<Wish<Vec<String>>>,
    pub probes: Vec<Wish<Vec<Measure>>>,
    pub generators: Vec<Wish<Generator>>,
    /// The half-width that the interval of a statistic may have, as a share of its mean.
    pub precisions: Vec<Wish<f64>>,
    pub until: Option<Wish>,
    pub warmup: Option<Wish>,
    pub input: Option<Wish>,
    pub replications: Option<u64>,
    pub max_replications: Option<u64>,
    pub seed: Option<u64>,
    /// How each bag is put in another order, if it is.
    pub reordering: Option<Reordering>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reordering {
    Reversed,
    Seeded(u64),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Experiment {
    /// `None` after an error.
    pub top: Option<Item>,
    pub design: Design,
}

fn number(written: &ast::Expr) -> Option<f64> {
    match &*written.kind {
        ExprKind::Number(Number::Int(number)) => Some(*number as f64),
        ExprKind::Number(Number::Float(number)) => Some(*number),
        ExprKind::Duration(Number::Int(number), nanoseconds) => Some(*number as f64 * *nanoseconds as f64 / 1e9),
        ExprKind::Duration(Number::Float(number), nanoseconds) => Some(number * *nanoseconds as f64 / 1e9),
        ExprKind::Negate(inner) => number(inner).map(|number| -number),
        _ => None,
    }
}

/// Such as `rate` or `quantiles(0.5, 0.95)`. The error has no place yet.
pub fn measure(written: &ast::Expr) -> Result<Measure, Box<Diagnostic>> {
    let (callee, arguments) = match &*written.kind {
        ExprKind::Call(callee, arguments) => (callee, &arguments[..]),
        _ => (written, &[][..]),
    };
    let name = if let ExprKind::Name(name) = &*callee.kind { name.text.as_str() } else { "" };
    let numbers: Option<Vec<f64>> =
        arguments.iter().map(|argument| number(&argument.value).filter(|_| argument.name.is_none())).collect();
    let is_count = |count: f64| count.fract() == 0.0 && (1.0..=MOST_CELLS).contains(&count);
    let error = |code, message: String| Diagnostic::new(code, Location::CommandLine, message);
    let help = match (name, numbers.as_deref()) {
        ("count", Some([])) => return Ok(Measure::Count),
        ("rate", Some([])) => return Ok(Measure::Rate),
        ("tally", Some([])) => return Ok(Measure::Tally),
        ("level", Some([])) => return Ok(Measure::Level),
        ("quantiles", Some([])) => return Ok(Measure::Quantiles(vec![0.5, 0.9, 0.95, 0.99])),
        ("quantiles", Some(shares))
            if shares.iter().all(|share| (0.0..=1.0).contains(share)) && shares.is_sorted_by(|a, b| a + 1e-8 < *b) =>
        {
            return Ok(Measure::Quantiles(shares.to_vec()));
        }
        ("histogram", Some(&[low, high, bins])) if low < high && (high - low).is_finite() && is_count(bins) => {
            return Ok(Measure::Histogram { low, high, bins: bins as usize });
        }
        ("series", Some([])) => return Ok(Measure::Series(100)),
        ("series", Some(&[points])) if is_count(points) => return Ok(Measure::Series(points as usize)),
        ("quantiles", _) => "give it rising shares from 0 to 1, as in `quantiles(0.5, 0.95)`",
        ("histogram", _) => "give it two ends and up to 10,000 bins, as in `histogram(0, 30, 15)`",
        ("series", _) => "give it up to 10,000 points, as in `series(200)`",
        _ if MEASURES.contains(&name) => "it takes none",
        _ => {
            let unknown = error(Code::UnknownName, format!("there is no measure `{name}`"));
            return Err(Box::new(
                unknown.help(format!("expected {}", crate::listing(MEASURES, "or"))).suggest(name, MEASURES),
            ));
        }
    };
    Err(Box::new(error(Code::TypeMismatch, format!("`{name}` has the wrong arguments")).help(help)))
}

struct Reader<'db> {
    context: Context<'db>,
    design: Design,
}

#[salsa::tracked]
pub fn experiment(db: &dyn Db, item: Item) -> Checked<Experiment> {
    let ast::ItemKind::Experiment(written) = &item_syntax(db, item).kind else { return Checked::default() };
    let mut reader =
        Reader { context: Context::bare(db, item), design: Design { scope: Some(item), ..Design::default() } };
    let top = reader.context.find(&written.top.0, "a component", &[ItemKind::Component], &[]);
    if top.is_some_and(|top| crate::is_generic(db, top)) {
        let message = "a generic component cannot be the top";
        let help = "make it a part of another component";
        reader.context.error_with_help(Code::TypeMismatch, written.top.span(), message, help);
    }
    let mut seen = Default::default();
    for line in &written.lines {
        if !WITH_TARGET.contains(&line.node.word.text.as_str()) || line.node.word.text == "compare" {
            reader.context.declare(&mut seen, &line.node.word);
        }
        reader.line(&line.node, line.span);
    }
    reader.context.finish(Experiment { top, design: reader.design })
}

impl Reader<'_> {
    fn text(&self, span: Span) -> String {
        let found = self.context.at(span).resolve(self.context.db);
        found.map(|(file, bytes)| file.text(self.context.db)[bytes].to_owned()).unwrap_or_default()
    }

    /// Whether the line has the form that its word asks for. Otherwise that has been reported.
    fn has_form(
        &mut self,
        ast::ExperimentLine { word, target, values, delay }: &ast::ExperimentLine,
        span: Span,
    ) -> bool {
        let name = word.text.as_str();
        let example = match name {
            "set" => "set server.units = 2;",
            "use" => "use server = FastServer;",
            "sweep" => "sweep gap = 1, 2, 4;",
            "compare" => "compare server = SlowServer, FastServer;",
            "probe" => "probe server.done = count, rate;",
            "precision" => "precision sink.sojourn = 0.02;",
            "generate" => "generate jobs = Job() after exponential(2);",
            "input" => "input = \"events.csv\";",
            _ if WITHOUT_TARGET.contains(&name) => &format!("{name} = 100;"),
            _ => {
                let all: Vec<&str> = WITH_TARGET.into_iter().chain(WITHOUT_TARGET).collect();
                let error =
                    self.context.diagnostic(Code::UnknownName, word.span, format!("an experiment has no `{name}`"));
                self.context.report(error.help("a parameter gets its value with `set name = …;`").suggest(name, all));
                return false;
            }
        };
        let fits = target.is_some() == WITH_TARGET.contains(&name)
            && delay.is_some() == (name == "generate")
            && match name {
                "sweep" | "probe" => true,
                "compare" => values.len() > 1,
                _ => values.len() == 1,
            };
        if !fits {
            let message = format!("this `{name}` has the wrong form");
            self.context.error_with_help(Code::Syntax, span, message, format!("write it like `{example}`"));
        }
        fits
    }

    fn line(&mut self, line: &ast::ExperimentLine, span: Span) {
        if !self.has_form(line, span) {
            return;
        }
        let first = &line.values[0];
        let texts = line.values.iter().map(|value| self.text(value.span)).collect::<Vec<_>>();
        let target = line.target.as_ref().map(|target| self.text(target.span)).unwrap_or_default();
        let wish = Wish { target, value: texts[0].clone(), origin: Origin::Source(self.context.at(span)) };
        match line.word.text.as_str() {
            "set" => self.design.settings.push(wish),
            "sweep" if self.design.sweeps.iter().any(|earlier| earlier.target == wish.target) => {
                let message = format!("`{}` is swept twice", wish.target);
                self.context.error_with_help(Code::DuplicateName, span, message, "list all its values in one `sweep`");
            }
            "sweep" => self.design.sweeps.push(wish.with(texts)),
            "use" => self.design.choices.push(wish),
            "compare" => self.design.comparison = Some(wish.with(texts)),
            "probe" => {
                let at = |value: &ast::Expr| Origin::Source(Location::Item(self.context.item, value.span));
                match line
                    .values
                    .iter()
                    .map(|value| measure(value).map_err(|error| Box::new(at(value).blame(*error))))
                    .collect()
                {
                    Ok(measures) => self.design.probes.push(wish.with(measures)),
                    Err(error) => self.context.report(*error),
                }
            }
            "generate" => {
                let delay = line.delay.as_ref().map(|delay| self.text(delay.span)).unwrap_or_default();
                self.design.generators.push(wish.with(Generator { payload: wish.value.clone(), delay }));
            }
            "precision" => match number(first).filter(|share| 0.0 < *share && *share < 1.0) {
                Some(share) => self.design.precisions.push(wish.with(share)),
                None => self.mismatch(first, "a share between 0 and 1, such as `0.02`"),
            },
            "until" => self.design.until = Some(wish),
            "warmup" => self.design.warmup = Some(wish),
            "input" => match &*first.kind {
                ExprKind::String(path) => self.design.input = Some(wish.with(path.to_string())),
                _ => self.mismatch(first, "a path in quotes"),
            },
            "seed" => self.design.seed = self.whole(first, 0),
            "replications" => self.design.replications = self.whole(first, 1),
            _ => self.design.max_replications = self.whole(first, 1),
        }
    }

    fn whole(&mut self, written: &ast::Expr, least: u64) -> Option<u64> {
        let number =
            if let ExprKind::Number(Number::Int(number)) = *written.kind { number.try_into().ok() } else { None };
        if number.is_none_or(|number| number < least) {
            self.mismatch(written, &format!("a whole number from {least} on"));
        }
        number
    }

    fn mismatch(&mut self, written: &ast::Expr, wanted: &str) {
        self.context.error(Code::TypeMismatch, written.span, format!("expected {wanted}"));
    }
}
