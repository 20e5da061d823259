//! A diagnostic as text for a terminal, and as JSON.

use crate::diagnostic::{Diagnostic, Place, SourceFile};
use ariadne::{Color, Config, Fmt, IndexType, Label, ReportKind, Source};
use serde_json::{Map, Value as Json, json};
use std::sync::Arc;

/// A line of generated or minified text that is longer than this is not quoted.
const LONGEST_QUOTED_LINE: usize = 400;

/// The files of one diagnostic. ariadne names each by its index here.
struct Files<'a>(Vec<&'a Arc<SourceFile>>);

impl ariadne::Cache<usize> for Files<'_> {
    type Storage = String;

    fn fetch(&mut self, file: &usize) -> Result<&Source<String>, impl std::fmt::Debug> {
        self.0.get(*file).map(|file| &file.source).ok_or("the file is not known")
    }

    fn display<'a>(&self, file: &'a usize) -> Option<impl std::fmt::Display + 'a> {
        self.0.get(*file).map(|file| file.path.clone())
    }
}

impl Files<'_> {
    fn span(&self, place: &Place) -> (usize, std::ops::Range<usize>) {
        (self.0.iter().position(|file| Arc::ptr_eq(file, &place.file)).unwrap_or_default(), place.range.clone())
    }
}

impl Place {
    fn is_quotable(&self) -> bool {
        let is_short = |byte| self.file.source.get_byte_line(byte).is_some_and(|it| it.0.len() <= LONGEST_QUOTED_LINE);
        is_short(self.range.start) && is_short(self.range.end)
    }

    fn is_in_file_of(&self, other: &Place) -> bool {
        Arc::ptr_eq(&self.file, &other.file)
    }
}

fn position(place: Option<&Place>) -> [(String, Json); 3] {
    [
        ("file".into(), json!(place.map(Place::path))),
        ("line".into(), json!(place.map(|place| place.line))),
        ("column".into(), json!(place.map(|place| place.column))),
    ]
}

impl Diagnostic {
    fn severity(&self) -> &'static str {
        if self.is_error() { "error" } else { "warning" }
    }

    pub fn to_json(&self) -> Map<String, Json> {
        let label = |(place, text): &(Place, String)| {
            Json::Object([("message".into(), json!(text))].into_iter().chain(position(Some(place))).collect())
        };
        let mut json = Map::new();
        json.insert("severity".into(), self.severity().into());
        json.insert("code".into(), self.code.name().into());
        json.insert("message".into(), json!(self.message));
        json.extend(position(self.place.as_ref()));
        json.insert("labels".into(), self.labels.iter().map(label).collect());
        json.insert("notes".into(), json!(self.notes));
        json.insert("help".into(), json!(self.help));
        json.extend(self.details.clone());
        json
    }

    /// With the lines that it points at, and an empty line at the end.
    pub fn render(&self, is_coloured: bool) -> String {
        let colour = is_coloured.then_some(if self.is_error() { Color::Red } else { Color::Yellow });
        let heading = format!("{}[{}]", self.severity(), self.code.name());
        let mut text = format!("{}: {}\n", heading.fg(colour), self.message);
        if let Some(place) = &self.place {
            text += &self.quote(place, colour);
        }
        for note in &self.notes {
            text += &format!("  note: {note}\n");
        }
        if let Some(help) = &self.help {
            text += &format!("  {}: {help}\n", "help".fg(is_coloured.then_some(Color::Green)));
        }
        text + "\n"
    }

    fn quote(&self, primary: &Place, colour: Option<Color>) -> String {
        if !primary.is_quotable() {
            return format!("  at {}:{}:{}\n", primary.path(), primary.line, primary.column);
        }
        let is_inside = |place: &Place| place.is_in_file_of(primary) && primary.range.contains(&place.range.start);
        let mut labels: Vec<(&Place, &str)> = self.labels.iter().map(|(place, text)| (place, text.as_str())).collect();
        if !labels.iter().any(|(place, _)| is_inside(place)) {
            labels.push((primary, "here"));
        }
        labels.retain(|(place, _)| place.is_quotable());
        labels.sort_by_key(|(place, _)| (!place.is_in_file_of(primary), place.line));
        let files = Files(std::iter::once(&primary.file).chain(labels.iter().map(|(place, _)| &place.file)).collect());
        let labels = labels.iter().map(|(place, text)| {
            let label = Label::new(files.span(place)).with_message(text);
            match colour {
                Some(colour) => label.with_color(if is_inside(place) { colour } else { Color::Cyan }),
                None => label,
            }
        });
        let config = Config::new().with_color(colour.is_some()).with_index_type(IndexType::Byte);
        let report = ariadne::Report::build(ReportKind::Error, files.span(primary)).with_config(config);
        let report = report.with_labels(labels).finish();
        let mut bytes = Vec::new();
        _ = report.write(files, &mut bytes);
        // The heading is ours, so ariadne's is dropped.
        String::from_utf8_lossy(&bytes).lines().skip(1).map(|line| format!("{}\n", line.trim_end())).collect()
    }
}
