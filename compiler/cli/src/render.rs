//! A diagnostic as text for the terminal, and as JSON.

use ariadne::{Color, Config, Fmt, IndexType, Label, ReportKind, Source};
use compsim_check::{Code, Db, Diagnostic, File, Location};
use serde_json::{Map, Value as Json, json};
use std::collections::HashMap;
use std::ops::Range;

/// A line of generated or minified text that is longer than this is not quoted.
const LONGEST_QUOTED_LINE: usize = 400;

pub struct Report {
    pub code: Code,
    pub text: String,
    pub json: Map<String, Json>,
}

pub struct Renderer<'db> {
    db: Option<&'db dyn Db>,
    sources: HashMap<File, (&'db str, Source<&'db str>)>,
    is_coloured: bool,
}

struct Place {
    file: File,
    range: Range<usize>,
    line: usize,
    column: usize,
    is_quotable: bool,
}

impl<'db> ariadne::Cache<File> for Renderer<'db> {
    type Storage = &'db str;

    fn fetch(&mut self, file: &File) -> Result<&Source<&'db str>, impl std::fmt::Debug> {
        self.sources.get(file).map(|(_, source)| source).ok_or("the file was not loaded")
    }

    fn display<'a>(&self, file: &'a File) -> Option<impl std::fmt::Display + 'a> {
        self.sources.get(file).map(|(path, _)| (*path).to_owned())
    }
}

impl<'db> Renderer<'db> {
    pub fn new(db: Option<&'db dyn Db>, is_coloured: bool) -> Self {
        Renderer { db, sources: HashMap::new(), is_coloured }
    }

    fn place(&mut self, location: Location) -> Option<Place> {
        let db = self.db?;
        let (file, range) = location.resolve(db)?;
        let text = file.text(db);
        let (_, source) = self.sources.entry(file).or_insert_with(|| (file.path(db), Source::from(text)));
        // Something that is missing has an empty range, which could not be underlined.
        let start = text.floor_char_boundary(range.start.min(text.trim_end().len().saturating_sub(1)));
        let end = text.ceil_char_boundary(range.end.min(text.trim_end().len()).max(start + 1));
        let (first, line, offset) = source.get_byte_line(start)?;
        let is_quotable = first.len().max(source.get_byte_line(end)?.0.len()) <= LONGEST_QUOTED_LINE;
        Some(Place {
            file,
            range: start..end,
            line: line + 1,
            column: text[start - offset..start].chars().count() + 1,
            is_quotable,
        })
    }

    fn position(&self, place: Option<&Place>) -> [(String, Json); 3] {
        let file = place.map(|place| self.sources[&place.file].0);
        let line = place.map(|place| place.line);
        let column = place.map(|place| place.column);
        [("file".into(), json!(file)), ("line".into(), json!(line)), ("column".into(), json!(column))]
    }

    pub fn render(&mut self, diagnostic: &Diagnostic) -> Report {
        let Diagnostic { code, message, notes, help, .. } = diagnostic;
        let (severity, colour) = if diagnostic.is_error() { ("error", Color::Red) } else { ("warning", Color::Yellow) };
        let primary = self.place(diagnostic.location);
        let labels: Vec<(Place, &str)> = diagnostic
            .labels
            .iter()
            .filter_map(|label| Some((self.place(label.location)?, label.text.as_str())))
            .collect();

        let related = labels.iter().map(|(place, text)| {
            Json::Object([("message".into(), json!(text))].into_iter().chain(self.position(Some(place))).collect())
        });
        let mut json = Map::from_iter(
            [("severity", severity), ("code", code.name()), ("message", message)]
                .map(|(key, text)| (key.into(), json!(text))),
        );
        json.extend(self.position(primary.as_ref()));
        json.extend([
            ("labels".into(), related.collect()),
            ("notes".into(), json!(notes)),
            ("help".into(), json!(help)),
        ]);

        let colour = self.is_coloured.then_some(colour);
        let mut text = format!("{}: {message}\n", format!("{severity}[{}]", code.name()).fg(colour));
        if let Some(primary) = primary {
            text += &self.quote(primary, labels, colour);
        }
        for note in notes {
            text += &format!("  note: {note}\n");
        }
        if let Some(help) = help {
            text += &format!("  {}: {help}\n", "help".fg(self.is_coloured.then_some(Color::Green)));
        }
        Report { code: *code, text: text + "\n", json }
    }

    /// The lines that the diagnostic points at, with its labels.
    fn quote(&mut self, primary: Place, mut labels: Vec<(Place, &str)>, colour: Option<Color>) -> String {
        if !primary.is_quotable {
            return format!("  at {}:{}:{}\n", self.sources[&primary.file].0, primary.line, primary.column);
        }
        let file = primary.file;
        let range = primary.range.clone();
        let is_inside = |place: &Place| place.file == file && range.contains(&place.range.start);
        if !labels.iter().any(|(place, _)| is_inside(place)) {
            labels.push((primary, "here"));
        }
        labels.retain(|(place, _)| place.is_quotable);
        labels.sort_by_key(|(place, _)| (place.file != file, place.line));
        let labels = labels.iter().map(|(place, text)| {
            let label = Label::new((place.file, place.range.clone())).with_message(text);
            colour.map_or(label.clone(), |colour| label.with_color(if is_inside(place) { colour } else { Color::Cyan }))
        });
        let config = Config::new().with_color(self.is_coloured).with_index_type(IndexType::Byte);
        let report = ariadne::Report::build(ReportKind::Error, (file, range.clone()))
            .with_config(config)
            .with_labels(labels)
            .finish();
        let mut bytes = Vec::new();
        _ = report.write(&mut *self, &mut bytes);
        // The heading is ours, so ariadne's is dropped.
        String::from_utf8_lossy(&bytes).lines().skip(1).map(|line| format!("{}\n", line.trim_end())).collect()
    }
}
