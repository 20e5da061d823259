//! A table as Parquet.

use super::{Cell, Kind, Table};
use parquet::basic::{ConvertedType, Repetition, Type as Physical};
use parquet::column::writer::ColumnWriter;
use parquet::data_type::ByteArray;
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::KeyValue;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::types::Type;
use std::io::{self, Write};
use std::sync::Arc;

const ROWS_IN_GROUP: usize = 1 << 16;

fn field((name, kind): &(String, Kind)) -> Result<Arc<Type>> {
    let (physical, converted, repetition) = match kind {
        Kind::Count => (Physical::INT64, ConvertedType::UINT_64, Repetition::REQUIRED),
        Kind::Number => (Physical::DOUBLE, ConvertedType::NONE, Repetition::OPTIONAL),
        Kind::Text => (Physical::BYTE_ARRAY, ConvertedType::UTF8, Repetition::REQUIRED),
    };
    let builder = Type::primitive_type_builder(name, physical);
    builder.with_converted_type(converted).with_repetition(repetition).build().map(Arc::new)
}

fn write_column<'a>(writer: &mut ColumnWriter, cells: impl Iterator<Item = Cell<'a>>) -> Result<usize> {
    let mut counts = Vec::new();
    let mut numbers = Vec::new();
    let mut presence = Vec::new();
    let mut texts = Vec::new();
    for cell in cells {
        match cell {
            Cell::Count(count) => counts.push(count.cast_signed()),
            Cell::Number(number) => {
                numbers.extend(number);
                presence.push(i16::from(number.is_some()));
            }
            Cell::Text(text) => texts.push(ByteArray::from(text)),
        }
    }
    match writer {
        ColumnWriter::Int64ColumnWriter(writer) => writer.write_batch(&counts, None, None),
        ColumnWriter::DoubleColumnWriter(writer) => writer.write_batch(&numbers, Some(&presence), None),
        ColumnWriter::ByteArrayColumnWriter(writer) => writer.write_batch(&texts, None, None),
        _ => unreachable!("the schema has no other type"),
    }
}

impl Table<'_> {
    pub fn write_parquet(&self, out: &mut (dyn Write + Send)) -> io::Result<()> {
        self.write_groups(out).map_err(|error| match error {
            ParquetError::External(cause) => io::Error::other(cause),
            other => io::Error::other(other),
        })
    }

    fn write_groups(&self, out: &mut (dyn Write + Send)) -> Result<()> {
        let fields = self.columns().iter().map(field).collect::<Result<_>>()?;
        let schema = Type::group_type_builder(self.name).with_fields(fields).build()?;
        let format = KeyValue::new("compsim.format".to_owned(), "1".to_owned());
        let properties = WriterProperties::builder().set_key_value_metadata(Some(vec![format])).build();
        let mut file = SerializedFileWriter::new(out, Arc::new(schema), Arc::new(properties))?;
        let mut rows = self.rows().peekable();
        while rows.peek().is_some() {
            let batch = Vec::from_iter(rows.by_ref().take(ROWS_IN_GROUP));
            let mut group = file.next_row_group()?;
            let mut index = 0;
            while let Some(mut column) = group.next_column()? {
                write_column(column.untyped(), batch.iter().map(|row| row[index]))?;
                column.close()?;
                index += 1;
            }
            group.close()?;
        }
        file.close().map(drop)
    }
}
