//! The events of `--input`, from CSV or JSON Lines.

use crate::output::{Output, Refusal};
use crate::sources::read_text;
use compsim_check::{Code, Db, Diagnostic, File, Location};
use compsim_elaborate::{Simulation, Written};
use compsim_runtime::run::InputEvent;
use serde_json::Value as Json;
use std::collections::HashMap;
use std::path::Path;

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
    simulation: &'a mut Simulation<'db>,
    ports: HashMap<String, usize>,
    events: Vec<InputEvent>,
}

/// The events in order of time. `None` if the file has an error, which has been reported.
pub fn read(
    path: &Path,
    db: &dyn Db,
    simulation: &mut Simulation,
    output: &mut Output,
) -> Result<Option<Vec<InputEvent>>, Refusal> {
    let text = read_text(path)?;
    let ports = simulation.inputs.iter().enumerate().map(|(index, input)| (input.name.clone(), index)).collect();
    let mut reader = Reader { simulation, ports, events: Vec::new() };
    let read = if text.trim_start().starts_with(['{', '[']) { reader.json_lines(&text) } else { reader.table(&text) };
    if let Err(Problem { offset, diagnostic }) = read {
        let start = text.len() - text[offset..].trim_start().len();
        let end = text[start..].find('\n').map_or(text.len(), |length| start + length);
        let location = Location::File(File::new(db, path.display().to_string(), text), start, end);
        output.diagnose(db, &[Diagnostic { location, ..*diagnostic }]);
        return Ok(None);
    }
    reader.events.sort_by_key(|event| event.time);
    Ok(Some(reader.events))
}

/// Whether the text is a number with a comma in it, such as `1,5`.
fn has_comma(text: &str) -> bool {
    text.contains(',') && text.trim().replace([',', '.'], "").parse::<f64>().is_ok()
}

impl Reader<'_, '_> {
    fn add(&mut self, offset: usize, time: Written, port: &str, value: Written) -> Result<(), Problem> {
        let Some(&input) = self.ports.get(port.trim()) else {
            let mut found = problem(offset, format!("the top component has no input `{}`", port.trim()), "");
            *found.diagnostic =
                found.diagnostic.clone().suggest(port.trim(), self.simulation.inputs.iter().map(|input| &input.name));
            return Err(found);
        };
        let refuse = |what: String, written: Written, cause: String| match written {
            Written::Text(text) if has_comma(text) => problem(
                offset,
                format!("{what}: `{text}` has a comma"),
                "write a number with a decimal point, and nothing between its thousands",
            ),
            _ => problem(offset, format!("{what}: {cause}"), ""),
        };
        let ticks = self.simulation.time(time, false).map_err(|cause| refuse("the time".to_owned(), time, cause))?;
        let event = self
            .simulation
            .input_event(ticks, input, value)
            .map_err(|cause| refuse(format!("the value for `{}`", port.trim()), value, cause))?;
        self.events.push(event);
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
            let event: Json = serde_json::from_str(line).map_err(|error| {
                problem(offset, format!("this is not JSON from column {} on", error.column()), EXAMPLE)
            })?;
            let (Some(time), Some(port)) = (event.get("time"), event["port"].as_str()) else {
                return Err(problem(offset, "this event needs a `time` and a `port`", EXAMPLE));
            };
            self.add(offset, Written::Json(time), port, Written::Json(&event["value"]))?;
        }
        Ok(())
    }

    fn table(&mut self, text: &str) -> Result<(), Problem> {
        let header = text.lines().find(|line| line.chars().any(char::is_alphanumeric)).unwrap_or_default();
        let delimiter =
            b",;\t|".iter().copied().find(|&delimiter| header.as_bytes().contains(&delimiter)).unwrap_or(b',');
        let reader = csv::ReaderBuilder::new()
            .delimiter(delimiter)
            .has_headers(false)
            .flexible(true)
            .from_reader(text.as_bytes());
        let mut columns: Option<(usize, usize, Option<usize>, usize)> = None;
        for row in reader.into_records() {
            let start = |position: Option<&csv::Position>| position.map_or(0, |position| position.byte() as usize);
            let row = row.map_err(|error| problem(start(error.position()), error.to_string(), ""))?;
            let (offset, width) = (
                start(row.position()),
                row.iter().enumerate().filter(|(_, cell)| !cell.trim().is_empty()).last().map_or(0, |last| last.0 + 1),
            );
            let find = |name: &str| row.iter().position(|heading| heading.trim().eq_ignore_ascii_case(name));
            match columns {
                _ if width == 0 => {}
                None => {
                    let missing = || {
                        problem(
                            offset,
                            "the first row must name the columns `time` and `port`",
                            "start the file with `time,port,value`",
                        )
                    };
                    columns = Some((
                        find("time").ok_or_else(missing)?,
                        find("port").ok_or_else(missing)?,
                        find("value"),
                        width,
                    ));
                }
                Some((.., headings)) if width > headings => {
                    let help = "put a value with commas in double quotes, and write numbers with a decimal point";
                    return Err(problem(
                        offset,
                        format!("this row has {width} cells, but there are {headings} columns"),
                        help,
                    ));
                }
                Some((time, port, value, _)) => {
                    let cell = |column: Option<usize>| column.and_then(|column| row.get(column)).unwrap_or_default();
                    self.add(offset, Written::Text(cell(Some(time))), cell(Some(port)), Written::Text(cell(value)))?;
                }
            }
        }
        Ok(())
    }
}
