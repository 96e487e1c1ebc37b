//! Finds which cell of a row holds which value, and where the rows of data begin.

use super::commas::{Commas, settle_commas};
use super::headings::{Judge, MAX_HEADING_ROWS, is_like_a_value};
use super::json::arrange_json;
use super::options::{RowOptions, Trust};
use super::slots::{Grain, RowType, Slot, Spread};
use crate::text::counted;
use crate::values::Type;
use crate::values::column::advise;
use crate::values::table::{Form, Record, Spelling, Table};
use crate::{Error, Result};

/// How the cells of the values were found.
pub enum Placing {
    /// Under these names. Other columns are ignored.
    ByName(Record),
    /// One after another. A row may have nothing beyond this many cells.
    InOrder { width: usize },
    /// Each row is one value of a JSON file.
    Json,
}

pub struct Arrangement {
    pub spread: Spread,
    /// Of each slot.
    pub columns: Vec<usize>,
    pub kept_columns: Vec<usize>,
    pub placing: Placing,
    pub commas: Commas,
    /// What was taken for titles and a header, or was not.
    pub notice: Option<String>,
}

/// Leaves `table` at its first row of data.
pub fn arrange(table: &mut Table, types: &[Type], options: &RowOptions) -> Result<Arrangement> {
    let row_types = RowType::all(types, options.trust);
    let has_names = !options.columns.is_empty() || !options.kept.is_empty();
    if let (Form::Json(json), false) = (&mut table.form, has_names) {
        let spread = arrange_json(json, &row_types, options);
        return Ok(Arrangement::new(spread, vec![0], Placing::Json));
    }
    // Counted before the types can have changed how rows are cut.
    let untyped_headings = match options.trust {
        Trust::PeersTypes if !has_names => {
            let judge = Judge {
                slots: &[],
                first_column: 0,
                options: &options.values,
                sample: &table.sample()?,
            };
            Some(judge.count_headings().unwrap_or(0))
        }
        _ => None,
    };
    let mut headings = Vec::new();
    for _ in 0..untyped_headings.unwrap_or(0) {
        headings.push(table.skip_heading()?);
    }
    let commas = settle_commas(table, row_types[0].types, options);
    let chooser = Chooser { row_types, options };
    let arrangement = match untyped_headings {
        _ if has_names => chooser.under_names(table)?,
        Some(_) => chooser.below(table, &headings)?,
        None => chooser.unaided(table)?,
    };
    Ok(Arrangement { commas, ..arrangement })
}

impl Arrangement {
    fn new(spread: Spread, columns: Vec<usize>, placing: Placing) -> Self {
        Self {
            spread,
            columns,
            kept_columns: Vec::new(),
            placing,
            commas: Commas::Delimit,
            notice: None,
        }
    }
}

fn heading_notice(headings: &[Record]) -> Option<String> {
    match headings {
        [] => None,
        [only] => Some(format!("row {} holds no value, so it is taken for a header", only.row)),
        [first, .., last] => {
            Some(format!("rows {} to {} are taken for a title and a header", first.row, last.row))
        }
    }
}

/// The columns that may be a field's: by all the names that lead to it, or else by its own.
fn columns_of(slot: &Slot, header: &Record) -> Vec<usize> {
    let names = [slot.path.join(" "), slot.path.last().cloned().unwrap_or_default()];
    let found = names
        .iter()
        .filter(|name| !name.is_empty())
        .map(|name| header.columns_named(name, Spelling::Loose));
    found.into_iter().find(|columns| !columns.is_empty()).unwrap_or_default()
}

/// Refuses to read by position under a header that seems to put a field elsewhere.
fn check_order(spread: &Spread, columns: &[usize], header: &Record) -> Result<()> {
    let places = |slot: &Slot| {
        let named = columns_of(slot, header);
        if named.is_empty() {
            slot.path.last().map_or(named, |name| header.columns_mentioning(name))
        } else {
            named
        }
    };
    let is_misplaced = |(slot, column): &(&Slot, &usize)| {
        let places = places(slot);
        !places.is_empty() && !places.contains(column)
    };
    let Some((misplaced, _)) = spread.slots.iter().zip(columns).find(is_misplaced) else {
        return Ok(());
    };
    let unmatched = spread.slots.iter().map(|slot| (slot, columns_of(slot, header).len()));
    let lack = match unmatched
        .filter(|(slot, count)| !slot.path.is_empty() && *count != 1)
        .max_by_key(|&(_, count)| count)
    {
        Some((slot, 0)) => format!("no column is named just `{}`, and ", slot.path.join(".")),
        Some((slot, count)) => format!("{count} columns are named `{}`, and ", slot.path.join(".")),
        None => String::new(),
    };
    Err(Error::input(format!(
        "row {}: {lack}the header has `{}` in column {}, out of its order",
        header.row,
        misplaced.path.join("."),
        places(misplaced)[0] + 1
    ))
    .hint("name a column after each field, or give --column once for each value, in order"))
}

struct Chooser<'a> {
    row_types: Vec<RowType<'a>>,
    options: &'a RowOptions,
}

impl Chooser<'_> {
    /// The spread that suits the cells of `sample` in these `columns`. If none does, the likeliest.
    fn spread_over(&self, sample: &[Record], columns: &[usize]) -> Spread {
        let is_json =
            |row: &Record| columns.iter().any(|&column| row.cell(column).starts_with(['[', '{']));
        let grain = if sample.last().is_some_and(is_json) { Grain::Whole } else { Grain::Scalars };
        // A column of numbers is the elements of an array of bytes, and not a text for each run.
        let is_small =
            |row: &&Record| columns.iter().all(|&column| row.cell(column).parse::<u8>().is_ok());
        let has_bytes = 2 * sample.iter().filter(is_small).count() >= sample.len().max(1);
        let mut ways = Vec::new();
        for &row in &self.row_types {
            let is_all_one_word = matches!(row.types, [only] if only.is_word());
            ways.push((row, grain));
            if !(is_all_one_word && has_bytes && self.row_types.len() > 1) {
                ways.push((row, Grain::Words));
            }
            ways.push((row, Grain::Fields));
        }
        let has_parts = |spread: &Spread| spread.slots.iter().any(|slot| slot.ty.is_composite());
        let spreads = ways.into_iter().filter_map(|(row, each)| {
            let spread = row.spread(each);
            // Only JSON can put a composite in one cell.
            (each != Grain::Fields || (grain == Grain::Whole && has_parts(&spread)))
                .then_some(spread)
        });
        let mut fitting = spreads.filter(|spread| spread.slots.len() == columns.len());
        fitting.next().unwrap_or_else(|| self.row_types[0].spread(grain))
    }

    /// The fields of a struct, if `header` names each of them once.
    fn fields_named_by(&self, header: &Record) -> Option<(Spread, Vec<usize>)> {
        self.row_types.iter().find_map(|row| {
            let spread = row.spread(Grain::Fields);
            let only_column = |slot| {
                Some(columns_of(slot, header))
                    .filter(|found| found.len() == 1)
                    .map(|found| found[0])
            };
            let columns: Vec<usize> =
                spread.slots.iter().map(only_column).collect::<Option<_>>()?;
            let are_distinct = columns
                .iter()
                .enumerate()
                .all(|(index, column)| !columns[..index].contains(column));
            // A variant may have its field's name, and an array may be spread under its own.
            let is_value = |(slot, &column): (&Slot, &usize)| {
                !slot.ty.is_word() && self.options.values.fits(&slot.ty, header.cell(column))
            };
            let scalars = Type::leaves(row.types).len();
            let is_spread = scalars != columns.len()
                && scalars == header.filled()
                && spread.slots.iter().any(|slot| slot.ty.parts().count() > 1);
            let is_header = !spread.slots.iter().zip(&columns).all(is_value);
            (are_distinct && is_header && !is_spread).then_some((spread, columns))
        })
    }

    fn under_names(&self, table: &mut Table) -> Result<Arrangement> {
        let RowOptions { columns: named, kept, .. } = self.options;
        let (header, mut columns) = table.find_header(&[&named[..], kept].concat())?;
        let kept_columns = columns.split_off(named.len());
        let sample = table.sample()?;
        let (spread, columns) = match self.fields_named_by(&header) {
            _ if !named.is_empty() => (self.spread_over(&sample, &columns), columns),
            Some(fields) => fields,
            None => {
                let all = (0..header.filled()).filter(|&column| !header.cell(column).is_empty());
                let others: Vec<usize> =
                    all.clone().filter(|column| !kept_columns.contains(column)).collect();
                let suits = self.spread_over(&sample, &others).slots.len() == others.len();
                let columns = if suits { others } else { all.collect() };
                let spread = self.spread_over(&sample, &columns);
                check_order(&spread, &columns, &header)?;
                (spread, columns)
            }
        };
        if spread.slots.len() != columns.len() {
            let found = counted(columns.len(), "column");
            let found = if named.is_empty() {
                format!("the header has {found}")
            } else {
                format!("{found} named")
            };
            return Err(Error::input(format!(
                "{found}, for {}",
                counted(spread.slots.len(), "value")
            ))
            .hint("give --column once for each value, in order"));
        }
        Ok(Arrangement {
            kept_columns,
            ..Arrangement::new(spread, columns, Placing::ByName(header))
        })
    }

    /// The spread of cells in order, and the first one's column.
    fn in_order(&self, table: &Table, sample: &[Record]) -> (Spread, usize) {
        let last_rows = &sample[sample.len().saturating_sub(1).min(MAX_HEADING_ROWS)..];
        let filled = last_rows.iter().map(Record::filled).max().unwrap_or(0);
        let is_unused = |&column: &usize| sample.iter().all(|row| row.cell(column).is_empty());
        // A sheet's table need not start in its first column.
        let first = if table.is_workbook() { (0..filled).take_while(is_unused).count() } else { 0 };
        let spread = self.spread_over(sample, &Vec::from_iter(first..filled));
        let usual = self.row_types[0].spread(Grain::Scalars);
        // Empty cells at the end of a row may be values.
        let ends_empty = usual.slots.len() > filled
            && last_rows.iter().all(|row| row.width() >= usual.slots.len());
        if ends_empty
            && !last_rows.is_empty()
            && usual.slots.iter().any(|slot| self.options.values.fits(&slot.ty, ""))
        {
            return (usual, 0);
        }
        (spread, first)
    }

    fn by_fields(
        table: &mut Table,
        fields: (Spread, Vec<usize>),
        headings: &[Record],
    ) -> Arrangement {
        let header = headings[headings.len() - 1].clone();
        table.expect_widths_of(&header);
        let notice = heading_notice(headings).filter(|_| headings.len() > 1);
        Arrangement { notice, ..Arrangement::new(fields.0, fields.1, Placing::ByName(header)) }
    }

    fn by_position(spread: Spread, first: usize, headings: &[Record]) -> Result<Arrangement> {
        let width = first + spread.slots.len();
        let columns = Vec::from_iter(first..width);
        if let Some(header) = headings.last() {
            check_order(&spread, &columns, header)?;
        }
        let notice = heading_notice(headings);
        Ok(Arrangement { notice, ..Arrangement::new(spread, columns, Placing::InOrder { width }) })
    }

    /// Arranges the rows below `headings`, which have been taken.
    fn below(&self, table: &mut Table, headings: &[Record]) -> Result<Arrangement> {
        if let Some(fields) = headings.last().and_then(|header| self.fields_named_by(header)) {
            return Ok(Self::by_fields(table, fields, headings));
        }
        let sample = table.sample()?;
        let (spread, first) = self.in_order(table, &sample);
        Self::by_position(spread, first, headings)
    }

    /// Finds the headings with the help of the types.
    fn unaided(&self, table: &mut Table) -> Result<Arrangement> {
        let sample = table.sample()?;
        let (spread, first_column) = self.in_order(table, &sample);
        let judge = Judge {
            slots: &spread.slots,
            first_column,
            options: &self.options.values,
            sample: &sample,
        };
        let mut skip = |count| (0..count).map(|_| table.skip_heading()).collect::<Result<Vec<_>>>();

        let may_be_heading =
            |row: &&Record| row.filled() < spread.slots.len() || !judge.is_data(row);
        let mut top = sample.iter().take(MAX_HEADING_ROWS).take_while(may_be_heading).zip(1..);
        let first_row = || Some((self.fields_named_by(sample.first()?)?, 1));
        if let Some((fields, count)) = top
            .find_map(|(row, count)| Some((self.fields_named_by(row)?, count)))
            .or_else(first_row)
        {
            let headings = skip(count)?;
            return Ok(Self::by_fields(table, fields, &headings));
        }
        let count = match (judge.count_headings(), sample.first(), spread.slots.first()) {
            (None, Some(row), Some(slot)) => return Err(self.no_values(row, first_column, slot)),
            (count, ..) => count.unwrap_or(0),
        };
        let headings = skip(count)?;
        let may_be_header =
            |row: &&Record| !row.cells().any(|cell| is_like_a_value(cell) || cell.contains('@'));
        let doubt =
            sample.first().filter(|_| judge.has_only_text()).filter(may_be_header).map(|row| {
                format!(
                    "row {} is taken for a text; if it is a header, name its column with --column",
                    row.row
                )
            });
        let mut arrangement = Self::by_position(spread, first_column, &headings)?;
        arrangement.notice = arrangement.notice.or(doubt);
        Ok(arrangement)
    }

    fn no_values(&self, row: &Record, column: usize, Slot { ty, .. }: &Slot) -> Error {
        let error = Error::input(format!(
            "row {}, column {}: it is not a value of type {ty}, and no row of values follows as if it were a header",
            row.row,
            column + 1
        ))
        .hint("write a value in each cell, or pick the columns with --column");
        advise(error, ty, row.cell(column), &self.options.values)
    }
}
