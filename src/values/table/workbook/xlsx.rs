//! Office Open XML workbooks (ECMA-376).

use super::archive::{Archive, SheetName, choose_sheet, damaged};
use super::formats::{Meaning, clock, moment};
use super::grid::Grid;
use super::number::number_cell;
use crate::Result;
use crate::values::table::record::Content;
use crate::values::xml::{Element, Node};
use std::collections::HashMap;

pub const WORKBOOK: &str = "xl/workbook.xml";

/// Where the parts are.
#[derive(Default)]
struct Parts {
    /// By the id that the workbook has for each.
    sheets: HashMap<String, String>,
    strings: Option<String>,
    styles: Option<String>,
}

fn find_parts(archive: &mut Archive) -> Result<Parts> {
    let mut parts = Parts::default();
    archive.walk("xl/_rels/workbook.xml.rels", |node| {
        if let Node::Open("Relationship", element) = node
            && let [Some(id), Some(kind), Some(target)] =
                ["Id", "Type", "Target"].map(|name| element.attribute(name))
        {
            let path =
                target.strip_prefix('/').map_or_else(|| format!("xl/{target}"), str::to_owned);
            match kind.rsplit('/').next() {
                Some("worksheet") => drop(parts.sheets.insert(id.into(), path)),
                Some("sharedStrings") => parts.strings = Some(path),
                Some("styles") => parts.styles = Some(path),
                _ => {}
            }
        }
        Ok(true)
    })?;
    Ok(parts)
}

/// Gathers the text of a string, which may come in runs, and with a guide to its sound.
#[derive(Default)]
struct Runs {
    text: String,
    is_within: bool,
    is_phonetic: bool,
}

impl Runs {
    fn see(&mut self, node: &Node) {
        match *node {
            Node::Open("t" | "v", _) => self.is_within = true,
            Node::Close("t" | "v") => self.is_within = false,
            Node::Open("rPh", _) => self.is_phonetic = true,
            Node::Close("rPh") => self.is_phonetic = false,
            Node::Text(text) if self.is_within && !self.is_phonetic => self.text += text,
            _ => {}
        }
    }

    /// A character that XML cannot hold is written as in `_x000D_`.
    fn take(&mut self) -> String {
        let text = std::mem::take(&mut self.text);
        if !text.contains("_x") {
            return text;
        }
        let mut plain = String::new();
        let mut rest = &text[..];
        while let Some(character) = rest.chars().next() {
            let digits = rest.get(..7).and_then(|head| head.strip_prefix("_x")?.strip_suffix('_'));
            let escaped =
                digits.and_then(|digits| char::from_u32(u32::from_str_radix(digits, 16).ok()?));
            plain.push(escaped.unwrap_or(character));
            rest = &rest[if escaped.is_some() { 7 } else { character.len_utf8() }..];
        }
        plain
    }
}

/// What the cells of every sheet refer to.
#[derive(Default)]
struct Shared {
    /// The strings one after another, and where each ends.
    strings: String,
    string_ends: Vec<u32>,
    /// Of each style.
    meanings: Vec<Meaning>,
    counts_from_1904: bool,
    /// Whether its writer left the formulas for a spreadsheet to compute. Some then save 0 for each.
    awaits_computing: bool,
}

/// What a cell's element has said so far.
#[derive(Default)]
struct OpenCell {
    kind: String,
    style: usize,
    has_formula: bool,
    runs: Runs,
}

fn number<T: std::str::FromStr>(element: &Element, name: &str) -> Option<T> {
    element.attribute(name)?.parse().ok()
}

/// The column of a name such as `AB12`, from 0.
fn column_of(name: &str) -> Option<u64> {
    let letters = name.bytes().take_while(u8::is_ascii_alphabetic).take(4);
    let column = letters.fold(0, |column, letter| 26 * column + u64::from(letter & 0x1f));
    column.checked_sub(1)
}

impl Shared {
    fn read_strings(&mut self, archive: &mut Archive, part: &str) -> Result<()> {
        let mut runs = Runs::default();
        archive.walk(part, |node| {
            runs.see(&node);
            if let Node::Close("si") = node {
                self.strings += &runs.take();
                self.string_ends.push(self.strings.len() as u32);
            }
            Ok(true)
        })
    }

    fn read_styles(&mut self, archive: &mut Archive, part: &str) -> Result<()> {
        let mut formats = HashMap::new();
        let mut are_of_cells = false;
        archive.walk(part, |node| {
            match node {
                Node::Open("numFmt", element) => {
                    let meaning =
                        element.attribute("formatCode").map(|code| Meaning::of_code(&code));
                    formats.extend(number::<u32>(&element, "numFmtId").zip(meaning));
                }
                Node::Open("cellXfs", _) => are_of_cells = true,
                Node::Close("cellXfs") => return Ok(false),
                Node::Open("xf", element) if are_of_cells => {
                    let id = number(&element, "numFmtId").unwrap_or(0);
                    self.meanings
                        .push(formats.get(&id).copied().unwrap_or(Meaning::of_built_in(id)));
                }
                _ => {}
            }
            Ok(true)
        })
    }

    fn string(&self, index: &str) -> Option<&str> {
        let index: usize = index.trim().parse().ok()?;
        let end = *self.string_ends.get(index)?;
        let start = index.checked_sub(1).map_or(0, |before| self.string_ends[before]);
        Some(&self.strings[start as usize..end as usize])
    }

    fn cell(&self, cell: &mut OpenCell) -> Result<(String, Content)> {
        let saved = cell.runs.take();
        let text = match &*cell.kind {
            "str" | "inlineStr" => saved,
            _ if cell.has_formula
                && (saved.is_empty() || (self.awaits_computing && saved == "0")) =>
            {
                return Ok(("=".into(), Content::Uncomputed));
            }
            _ if saved.is_empty() => saved,
            "s" => self.string(&saved).ok_or_else(|| damaged("a cell's text is missing"))?.into(),
            "b" => if saved == "0" { "FALSE" } else { "TRUE" }.into(),
            "e" => return Ok((saved, Content::Error)),
            "d" => saved.strip_suffix("T00:00:00").unwrap_or(&saved).into(),
            _ => match self.meanings.get(cell.style).unwrap_or(&Meaning::Number(None)) {
                Meaning::Number(currency) => return number_cell(&saved, *currency),
                &Meaning::Padded(width) => {
                    let (shown, content) = number_cell(&saved, None)?;
                    let is_code = shown.bytes().all(|byte| byte.is_ascii_digit());
                    return Ok((
                        if is_code { format!("{shown:0>width$}") } else { shown },
                        content,
                    ));
                }
                Meaning::Clock => saved.trim().parse().map_or(saved.clone(), clock),
                Meaning::Moment => {
                    match saved
                        .trim()
                        .parse()
                        .ok()
                        .and_then(|days| moment(days, self.counts_from_1904))
                    {
                        Some(moment) => moment,
                        None => return Ok(("###".into(), Content::Error)),
                    }
                }
            },
        };
        Ok((text, Content::Text))
    }

    fn read_sheet(&self, archive: &mut Archive, part: &str, mut grid: Grid) -> Result<()> {
        let mut row = 0u64;
        let mut column = 0;
        let mut cell = OpenCell::default();
        archive.walk(part, |node| {
            cell.runs.see(&node);
            match node {
                Node::Open("row", element) => {
                    row = number(&element, "r").unwrap_or(row.saturating_add(1));
                    column = 0;
                }
                Node::Open("c", element) => {
                    column =
                        element.attribute("r").and_then(|name| column_of(&name)).unwrap_or(column);
                    cell = OpenCell {
                        kind: element.attribute("t").unwrap_or_default().into(),
                        style: number(&element, "s").unwrap_or(0),
                        ..OpenCell::default()
                    };
                }
                Node::Open("f", _) => cell.has_formula = true,
                Node::Close("c") => {
                    let (text, content) = self.cell(&mut cell)?;
                    grid.put(column, 1, &text, content)?;
                    column += 1;
                }
                Node::Close("row") => return grid.end_row(row, 1),
                _ => {}
            }
            Ok(true)
        })
    }
}

pub fn read(archive: &mut Archive, wanted: Option<&str>, grid: Grid) -> Result<()> {
    let mut parts = find_parts(archive)?;
    let mut shared = Shared::default();
    let mut sheets = Vec::new();
    let mut paths = Vec::new();
    archive.walk(WORKBOOK, |node| {
        match node {
            Node::Open("workbookPr", element) => {
                shared.counts_from_1904 |=
                    matches!(element.attribute("date1904").as_deref(), Some("1" | "true"));
            }
            Node::Open("calcPr", element) => {
                shared.awaits_computing |=
                    matches!(element.attribute("fullCalcOnLoad").as_deref(), Some("1" | "true"));
            }
            // A chart on a sheet of its own has no part among the worksheets.
            Node::Open("sheet", element)
                if let Some(path) =
                    element.attribute("id").and_then(|id| parts.sheets.remove(&*id)) =>
            {
                let name = element.attribute("name").unwrap_or_default().into();
                sheets.push(SheetName { name, has_rows: false });
                paths.push(path);
            }
            _ => {}
        }
        Ok(true)
    })?;
    if let Some(part) = &parts.strings {
        shared.read_strings(archive, part)?;
    }
    if let Some(part) = &parts.styles {
        shared.read_styles(archive, part)?;
    }
    for (sheet, path) in sheets.iter_mut().zip(&paths) {
        let mut note_row = |_: &_| {
            sheet.has_rows = true;
            false
        };
        shared.read_sheet(archive, path, Grid::new(&mut note_row))?;
    }
    shared.read_sheet(archive, &paths[choose_sheet(&sheets, wanted)?], grid)
}
