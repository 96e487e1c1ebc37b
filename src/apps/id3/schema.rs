//! The public description of a table, and a party's rows under it.

use crate::text::excerpt;
use crate::values::{Record, Table};
use crate::{Error, Result};
use serde_json::{Value as Json, json};
use std::collections::{BTreeSet, HashMap, HashSet};

pub const MAX_COLUMNS: usize = 1000;

/// The most values of all attributes together, times the classes. A node's circuit grows with it.
const MAX_COUNTS: usize = 20_000;

/// So that two parties' counts add up within 32 bits.
const MAX_ROWS: usize = i32::MAX as usize;

/// In fewer rows than this, a column's values may all differ by chance.
const FEWEST_TELLING_ROWS: usize = 3;

const FORM: &str = concat!(
    r#"a schema is {"class": "type", "columns": {"type": ["e", "p"], "odor": ["a", "n"]}}"#,
    "; --write-schema drafts one"
);

pub struct Column {
    pub name: String,
    pub values: Vec<String>,
}

pub struct Schema {
    pub columns: Vec<Column>,
    /// Which column is the class.
    pub class: usize,
}

/// Each row's value in each column of a schema, as an index.
pub struct Rows {
    values: zeroize::Zeroizing<Vec<u16>>,
    columns: usize,
}

impl Rows {
    pub fn len(&self) -> usize {
        self.values.len() / self.columns
    }

    pub fn digest(&self) -> blake3::Hash {
        blake3::hash(bytemuck::cast_slice(&self.values))
    }

    pub fn value(&self, row: u32, column: usize) -> usize {
        self.values[row as usize * self.columns + column].into()
    }
}

/// A name or a value, which JSON may also write as a number or a Boolean.
pub fn json_text(json: &Json) -> Option<String> {
    match json {
        Json::String(text) => Some(text.trim().into()),
        Json::Number(_) | Json::Bool(_) => Some(json.to_string()),
        _ => None,
    }
}

/// Refuses a cell's value. Here the value is named: it is what the user must find and add.
pub fn unknown_value(record: &Record, column: &str, value: &str, known_to: &str) -> Error {
    Error::input(format!(
        "row {}, column {}: {:?} is not a value of the {known_to}",
        record.row,
        excerpt(column),
        excerpt(value)
    ))
}

fn warn_of_identifiers(names: &[String]) {
    let (names, differ, them) = match names {
        [] => return,
        [only] => (only.clone(), "differs", "it"),
        [others @ .., last] => (format!("{} and {last}", others.join(", ")), "differ", "them"),
    };
    tracing::warn!(
        "{names} {differ} in every row, so the schema would make those values public, and they would \
         win every split; take {them} out of the schema before you share it"
    );
}

impl Schema {
    fn new(columns: Vec<Column>, class: &str) -> Result<Self> {
        let invalid = |cause: String| Err(Error::input(cause).hint(FORM));
        let Some(class) = columns.iter().position(|column| column.name == class) else {
            return invalid(format!("the class {:?} is not among the columns", excerpt(class)));
        };
        let is_faulty = |column: &&Column| {
            column.values.is_empty()
                || column.values.iter().collect::<HashSet<_>>().len() < column.values.len()
        };
        if let Some(column) = columns.iter().find(is_faulty) {
            return invalid(format!(
                "the column {:?} has no values, or has one twice",
                excerpt(&column.name)
            ));
        }
        let classes = columns[class].values.len();
        let values = columns.iter().map(|column| column.values.len()).sum::<usize>();
        if columns.len() > MAX_COLUMNS
            || (values - classes).max(1).saturating_mul(classes) > MAX_COUNTS
        {
            return Err(Error::input(format!(
                "the schema is past the limit of {MAX_COLUMNS} columns, or of {MAX_COUNTS} for \
                 its values times its classes"
            ))
            .hint("drop columns that identify rows, and put numbers into a few ranges"));
        }
        Ok(Self { columns, class })
    }

    pub fn parse(text: &str) -> Result<Self> {
        let json: Json = serde_json::from_str(text)
            .map_err(|error| Error::input(format!("it is not JSON: {error}")).hint(FORM))?;
        let column = |(name, values): (&String, &Json)| {
            Some(Column {
                name: name.trim().into(),
                values: values.as_array()?.iter().map(json_text).collect::<Option<_>>()?,
            })
        };
        let columns =
            json["columns"].as_object().and_then(|columns| columns.iter().map(column).collect());
        let (columns, class) = columns.zip(json_text(&json["class"])).ok_or_else(|| {
            Error::input("it lacks a class, or a list of values for each column").hint(FORM)
        })?;
        Self::new(columns, &class)
    }

    /// The values that occur in a table. They are sorted, so that their order says nothing of the
    /// rows.
    pub fn draft(table: &mut Table, class: &str) -> Result<Self> {
        let (header, class) = table.find_header(&[class])?;
        let named: Vec<(usize, &str)> =
            header.cells().enumerate().filter(|(_, name)| !name.is_empty()).collect();
        if named.iter().map(|(_, name)| name).collect::<HashSet<_>>().len() < named.len() {
            return Err(Error::input(format!(
                "row {}: two columns have the same name",
                header.row
            ))
            .hint("rename one of them"));
        }
        let mut seen = vec![BTreeSet::new(); named.len()];
        let mut record = Record::default();
        let mut rows = 0;
        // No name is shown here. In a table without a header, the names are a row of secret data.
        while table.next_row(&mut record)? {
            rows += 1;
            for (values, &(column, _)) in seen.iter_mut().zip(&named) {
                match record.cell(column) {
                    "" => {
                        return Err(Error::input(format!(
                            "row {}, column {}: it is empty",
                            record.row,
                            column + 1
                        ))
                        .hint("write a mark such as ? for a missing value"));
                    }
                    value if !values.contains(value) && values.len() <= MAX_COUNTS => {
                        values.extend([value.to_owned()])
                    }
                    _ => {}
                }
            }
        }
        if seen.iter().any(BTreeSet::is_empty) {
            return Err(Error::input("the table has no rows below its header")
                .hint("check that it is the file you meant"));
        }
        let identifying = named.iter().zip(&seen).filter(|((column, _), values)| {
            *column != class[0] && rows >= FEWEST_TELLING_ROWS && values.len() == rows
        });
        warn_of_identifiers(&identifying.map(|((_, name), _)| excerpt(name)).collect::<Vec<_>>());
        let columns = named.iter().zip(seen).map(|(&(_, name), values)| Column {
            name: name.into(),
            values: values.into_iter().collect(),
        });
        Self::new(columns.collect(), header.cell(class[0]))
    }

    pub fn classes(&self) -> &[String] {
        &self.columns[self.class].values
    }

    /// With a line for each column, to be edited by hand.
    pub fn to_json(&self) -> String {
        self.json_of(self.columns.iter())
    }

    fn json_of<'a>(&self, columns: impl Iterator<Item = &'a Column>) -> String {
        let line =
            |column: &Column| format!("    {}: {}", json!(column.name), json!(column.values));
        format!(
            "{{\n  \"class\": {},\n  \"columns\": {{\n{}\n  }}\n}}\n",
            json!(self.columns[self.class].name),
            columns.map(line).collect::<Vec<_>>().join(",\n")
        )
    }

    /// The order of the attributes breaks ties, but the place of the class among them does nothing.
    pub fn digest(&self) -> blake3::Hash {
        let (before, from_class) = self.columns.split_at(self.class);
        let class_last = before.iter().chain(&from_class[1..]).chain(&from_class[..1]);
        blake3::hash(self.json_of(class_last).as_bytes())
    }

    /// Reads the schema's columns of a table, in whatever order it has them.
    pub fn read(&self, table: &mut Table) -> Result<Rows> {
        let (_, places) = table
            .find_header(&self.columns.iter().map(|column| &column.name).collect::<Vec<_>>())?;
        let indexes: Vec<HashMap<&str, u16>> = self
            .columns
            .iter()
            .map(|column| column.values.iter().map(String::as_str).zip(0..).collect())
            .collect();
        let mut rows = Rows { values: Vec::new().into(), columns: self.columns.len() };
        let mut record = Record::default();
        while table.next_row(&mut record)? {
            for ((column, index), value) in self
                .columns
                .iter()
                .zip(&indexes)
                .zip(places.iter().map(|&place| record.cell(place)))
            {
                let unknown = || {
                    unknown_value(&record, &column.name, value, "schema")
                        .hint("correct the cell, or add the value to the schema on both sides")
                };
                rows.values.push(*index.get(value).ok_or_else(unknown)?);
            }
            if rows.len() > MAX_ROWS {
                return Err(Error::input(format!("it is past the limit of {MAX_ROWS} rows"))
                    .hint("use a sample"));
            }
        }
        Ok(rows)
    }
}
