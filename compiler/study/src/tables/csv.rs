//! A table as CSV.

use super::{Cell, Table};
use crate::figures::json_number;
use std::io::{self, Write};

/// A spreadsheet takes a cell that starts with one of these for a formula, unless an apostrophe comes first.
fn as_text(text: &str) -> String {
    format!("{}{text}", if text.starts_with(['=', '+', '-', '@', '\t', '\r']) { "'" } else { "" })
}

impl Table<'_> {
    pub fn write_csv(&self, out: &mut (dyn Write + Send)) -> io::Result<()> {
        let mut writer = csv::Writer::from_writer(out);
        writer.write_record(self.columns().iter().map(|(name, _)| as_text(name)))?;
        for row in self.rows() {
            writer.write_record(row.into_iter().map(|cell| match cell {
                Cell::Count(count) => count.to_string(),
                Cell::Number(None) => String::new(),
                Cell::Number(Some(number)) if number.is_infinite() => number.to_string(),
                Cell::Number(number) => json_number(number).to_string(),
                Cell::Text(text) => as_text(text),
            }))?;
        }
        writer.flush()
    }
}
