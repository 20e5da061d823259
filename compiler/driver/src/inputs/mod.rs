//! The events of `--input`, from CSV or JSON Lines.

mod numbers;

use crate::diagnostic::{Diagnosed, Error};
use crate::load::LoadOptions;
use compsim_check::types::Type;
use compsim_check::{Code, Db, Diagnostic, File, Item, Location, parse};
use compsim_elaborate::{OpenInput, ValueReader, Written};
use compsim_project::{Refusal, Text};
use compsim_runtime::run::InputEvent;
use numbers::DecimalMarks;
use serde_json::Value as Json;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

const HEADER_HELP: &str = "start the file with `time,port,value`";

/// What is wrong with the line that starts at a byte.
struct Problem {
    offset: usize,
    diagnostic: Box<Diagnostic>,
}

fn problem(offset: usize, message: impl Into<String>, help: &str) -> Problem {
    let diagnostic = Diagnostic::new(Code::Usage, Location::CommandLine, message);
    Problem { offset, diagnostic: Box::new(if help.is_empty() { diagnostic } else { diagnostic.help(help) }) }
}

struct Reader<'a, 'db> {
    values: ValueReader<'a, 'db>,
    inputs: &'a [OpenInput],
    ports: HashMap<String, usize>,
    /// Each with the place of its line and its input.
    events: Vec<(InputEvent, usize, usize)>,
    /// With `@prefixes` on the top component, the length of its longest port's name.
    longest_prefix: Option<usize>,
    dropped: HashSet<String>,
    warnings: Vec<Problem>,
}

fn warning(offset: usize, code: Code, message: String, help: &str) -> Problem {
    Problem { offset, diagnostic: Box::new(Diagnostic::new(code, Location::CommandLine, message).help(help)) }
}

/// Whether the component has the annotation `@prefixes`.
fn takes_prefixes(db: &dyn Db, top: Item) -> bool {
    let items = parse(db, top.file(db)).items.iter().map(|placed| &placed.item);
    let named = items.filter(|item| item.name().is_some_and(|name| name.text == top.name(db)));
    named.flat_map(|item| &item.annotations).any(|found| found.name.text == "prefixes")
}

/// A file of events. It is read once, since it may be a pipe, and every point and the study's hash use these bytes.
pub struct Recording {
    pub path: PathBuf,
    pub bytes: Vec<u8>,
}

impl Recording {
    pub fn read(path: PathBuf, options: &LoadOptions) -> Result<Recording, Refusal> {
        let bytes = options.file_system.read(&path, options.limits);
        Ok(Recording { bytes: bytes.map_err(|error| Refusal::of_file("read", &path, error))?, path })
    }
}

/// The events for these inputs of `top`, in order of time.
pub fn events<'a>(
    db: &dyn Db,
    Recording { path, bytes }: &Recording,
    top: Item,
    inputs: &'a [OpenInput],
    values: ValueReader<'a, '_>,
) -> Result<Diagnosed<Arc<[InputEvent]>>, Error> {
    let Text { content: text, damage, .. } = Text::decode(bytes, None);
    let longest_port = inputs.iter().map(|input| input.name.len()).max().unwrap_or(0);
    let mut reader = Reader {
        values,
        inputs,
        ports: inputs.iter().enumerate().map(|(index, input)| (input.name.clone(), index)).collect(),
        events: Vec::new(),
        longest_prefix: takes_prefixes(db, top).then_some(longest_port),
        dropped: HashSet::new(),
        warnings: Vec::new(),
    };
    let is_named_json = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("jsonl"));
    let is_json = is_named_json || text.trim_start().starts_with(['{', '[']);
    let text = if is_json && damage.is_none() { compsim_project::with_plain_spaces(&text) } else { text };
    let read = match damage {
        Some(offset) => {
            let line = text[..offset].rfind('\n').map_or(0, |end| end + 1);
            Err(problem(
                line,
                compsim_project::DAMAGED,
                "save the file as UTF-8, which a spreadsheet calls \"CSV UTF-8\"",
            ))
        }
        None if is_json => reader.json_lines(&text),
        None if text.trim().is_empty() => {
            return Err(Refusal::of_file("read", path, "it is empty").help(HEADER_HELP).into());
        }
        None => reader.table(&text),
    };
    reader.events.sort_by_key(|(event, ..)| event.time);
    reader.check_ties();
    if let Err(problem) = read {
        return Err(Error { diagnostics: place(db, path, text, vec![problem]) });
    }
    let value = reader.events.into_iter().map(|(event, ..)| event).collect();
    Ok(Diagnosed { value, diagnostics: place(db, path, text, reader.warnings) })
}

/// Points each problem at its line.
fn place(db: &dyn Db, path: &Path, text: String, problems: Vec<Problem>) -> Vec<crate::Diagnostic> {
    if problems.is_empty() {
        return Vec::new();
    }
    let file = File::new(db, path.display().to_string(), text, None);
    let text = file.text(db);
    let placed = |Problem { offset, diagnostic }| {
        let start = text.len() - text[offset..].trim_start().len();
        let end = text[start..].find('\n').map_or(text.len(), |length| start + length);
        Diagnostic { location: Location::File(file, start, end), ..*diagnostic }
    };
    crate::Diagnostic::all(db, problems.into_iter().map(placed))
}

/// Where the table's header starts, below any title, and the delimiter that it uses.
fn find_header(text: &str) -> Option<(usize, u8)> {
    let mut next = 0;
    text.split_inclusive('\n').find_map(|line| {
        let offset = next;
        next += line.len();
        let names = |delimiter: u8, name: &str| {
            line.split(char::from(delimiter))
                .any(|cell| cell.trim().trim_matches('"').trim().eq_ignore_ascii_case(name))
        };
        let delimiter = b",;\t|".iter().find(|&&delimiter| names(delimiter, "time") && names(delimiter, "port"))?;
        Some((offset, *delimiter))
    })
}

impl Reader<'_, '_> {
    /// The input for a name. It is `None` for an event that is dropped.
    fn input(&mut self, offset: usize, port: &str) -> Result<Option<usize>, Problem> {
        let exact = self.ports.get(port).copied();
        let Some(longest) = self.longest_prefix.filter(|_| exact.is_none()) else {
            return exact.map(Some).ok_or_else(|| {
                let Problem { diagnostic, .. } =
                    problem(offset, format!("the top component has no input `{port}`"), "");
                let inputs = self.inputs.iter().map(|input| &input.name);
                Problem { offset, diagnostic: Box::new(diagnostic.suggest(port, inputs)) }
            });
        };
        let prefixes = port.rmatch_indices('.').filter(|(end, _)| *end <= longest).map(|(end, _)| &port[..end]);
        let input = prefixes.chain(["*"]).find_map(|prefix| self.ports.get(prefix).copied());
        if input.is_none() && self.dropped.insert(port.to_owned()) {
            let message = format!("no input takes `{port}`, so it is dropped");
            let help = "check its spelling";
            self.warnings.push(warning(offset, Code::IgnoredOption, message, help));
        }
        Ok(input)
    }

    /// Whoever feeds a statechart thinks of a queue, but a model takes the inputs of one step port by port.
    fn check_ties(&mut self) {
        let is_overtaken =
            |pair: &&[(InputEvent, usize, usize)]| pair[0].0.time == pair[1].0.time && pair[0].2 > pair[1].2;
        if let Some(pair) = self.longest_prefix.and_then(|_| self.events.windows(2).find(is_overtaken)) {
            let [earlier, later] = [0, 1].map(|which| &self.inputs[pair[which].2].name);
            let message =
                format!("`{later}` is handled before `{earlier}`: events of one time go by the order of the ports");
            self.warnings.push(warning(pair[1].1, Code::Approximated, message, "give them different times"));
        }
    }

    fn add(&mut self, offset: usize, time: Written, port: &str, value: Option<Written>) -> Result<(), Problem> {
        let input = self.input(offset, port.trim())?;
        let refuse = |what: String, cause: String| problem(offset, format!("{what}: {cause}"), "");
        let ticks = self.values.time(time, false).map_err(|cause| refuse("the time".to_owned(), cause))?;
        let Some(input) = input else { return Ok(()) };
        let written = value.unwrap_or(Written::Json(&Json::Null));
        let event = self.values.event(ticks, &self.inputs[input], written).map_err(|cause| match value {
            Some(_) => refuse(format!("the value for `{}`", port.trim()), cause),
            None => problem(offset, format!("an event for `{}` needs a `value`", port.trim()), ""),
        })?;
        self.events.push((event, offset, input));
        Ok(())
    }

    fn json_lines(&mut self, text: &str) -> Result<(), Problem> {
        const EXAMPLE: &str = r#"each line is an object, such as {"time": 1.5, "port": "jobs", "value": 7}"#;
        let mut next = 0;
        for line in text.split_inclusive('\n') {
            let offset = next;
            next += line.len();
            if line.trim().is_empty() {
                continue;
            }
            if line.trim_start().starts_with('[') {
                return Err(problem(offset, "this is a JSON array, where JSON Lines is needed", EXAMPLE));
            }
            let event: Json = serde_json::from_str(line).map_err(|error| {
                problem(offset, format!("this is not JSON from column {} on", error.column()), EXAMPLE)
            })?;
            let (Some(time), Some(port)) = (event.get("time"), event["port"].as_str()) else {
                return Err(problem(offset, "this event needs a `time` and a `port`", EXAMPLE));
            };
            self.add(offset, Written::Json(time), port, event.get("value").map(Written::Json))?;
        }
        Ok(())
    }

    fn takes_number(&self, port: &str) -> bool {
        let ty = self.ports.get(port.trim()).map(|&input| &self.inputs[input].ty);
        ty.is_some_and(|ty| ty.is_number() || *ty == Type::Time)
    }

    fn table(&mut self, text: &str) -> Result<(), Problem> {
        let missing = || problem(0, "no row names the columns `time` and `port`", HEADER_HELP);
        let (top, delimiter) = find_header(text).ok_or_else(missing)?;
        let mut reader =
            csv::ReaderBuilder::new().delimiter(delimiter).flexible(true).from_reader(&text.as_bytes()[top..]);
        let start = |position: Option<&csv::Position>| top + position.map_or(0, |position| position.byte() as usize);
        let unreadable = |error: csv::Error| problem(start(error.position()), error.to_string(), "");
        let header = reader.headers().map_err(unreadable)?.clone();
        let column = |name: &str| {
            let mut found = (0..header.len()).filter(|&column| header[column].trim().eq_ignore_ascii_case(name));
            match (found.next(), found.next()) {
                (first, None) => Ok(first),
                _ => Err(problem(top, format!("two columns are named `{name}`"), "")),
            }
        };
        let (time, port) = column("time")?.zip(column("port")?).ok_or_else(missing)?;
        let value = column("value")?;
        let columns = width(&header);
        let rows: Vec<csv::StringRecord> = reader.into_records().collect::<Result<_, _>>().map_err(unreadable)?;
        let has_number: Vec<bool> = rows.iter().map(|row| self.takes_number(cell(row, port))).collect();
        let numbers = rows.iter().zip(&has_number).flat_map(|(row, &has_number)| {
            [time].into_iter().chain(value.filter(|_| has_number)).map(|column| cell(row, column))
        });
        let marks = DecimalMarks::of(delimiter, numbers);
        for (row, has_number) in rows.iter().zip(has_number) {
            let offset = start(row.position());
            let cells = width(row);
            let number = |column| {
                let help = "write all numbers with one kind of decimal mark, and nothing between their thousands";
                marks.with_point(cell(row, column)).map_err(|cause| problem(offset, cause, help))
            };
            if cells > columns {
                let help = "put a value with commas in double quotes, or separate the cells with semicolons";
                return Err(problem(
                    offset,
                    format!("this row has {cells} cells, but there are {columns} columns"),
                    help,
                ));
            } else if cells > 0 {
                let value = value.map(|column| if has_number { number(column) } else { Ok(cell(row, column).into()) });
                self.add(
                    offset,
                    Written::Text(&number(time)?),
                    cell(row, port),
                    value.transpose()?.as_deref().map(Written::Text),
                )?;
            }
        }
        Ok(())
    }
}

fn cell(row: &csv::StringRecord, column: usize) -> &str {
    row.get(column).unwrap_or_default()
}

/// The number of cells, without the empty ones that a spreadsheet leaves at the end.
fn width(row: &csv::StringRecord) -> usize {
    (0..row.len()).rfind(|&column| !row[column].trim().is_empty()).map_or(0, |last| last + 1)
}
