//! OpenDocument spreadsheets (ISO 26300).

use super::archive::{Archive, SheetName, choose_sheet};
use super::grid::{Grid, MAX_ROW_BYTES, row_is_too_long};
use super::number::number_cell;
use crate::values::currency::Currency;
use crate::values::table::record::Content;
use crate::values::xml::{Element, Node};
use crate::{Error, Result};

pub const CONTENT: &str = "content.xml";

fn count(element: &Element, name: &str) -> u64 {
    element.attribute(name).map_or(1, |count| count.parse().unwrap_or(u64::MAX))
}

/// What a cell's element has said so far.
struct OpenCell {
    text: String,
    content: Content,
    repeats: u64,
    /// Its paragraphs. They are its value if its attributes give none.
    shown: String,
    is_in_paragraph: bool,
}

impl OpenCell {
    fn new(element: &Element) -> Result<Self> {
        let value = |name| element.attribute(name).unwrap_or_default();
        let mut content = Content::Text;
        let text = match &*value("value-type") {
            _ if element.attributes("value-type").any(|kind| kind == "error") => {
                content = Content::Error;
                String::new()
            }
            "float" | "percentage" | "currency" => {
                let shown;
                (shown, content) =
                    number_cell(&value("value"), Currency::of_code(&value("currency")))?;
                shown
            }
            "date" => value("date-value").trim_end_matches("T00:00:00").into(),
            "boolean" => value("boolean-value").to_uppercase(),
            _ => value("string-value").into(),
        };
        let repeats = count(element, "number-columns-repeated");
        Ok(Self { shown: String::new(), text, content, repeats, is_in_paragraph: false })
    }

    fn text(&self) -> &str {
        // A code such as a ZIP is a number that is shown with zeros in front.
        let is_padded =
            self.shown.starts_with('0') && self.shown.trim_start_matches('0') == self.text;
        if self.text.is_empty() || is_padded { &self.shown } else { &self.text }
    }

    fn see(&mut self, node: &Node) -> Result<()> {
        match node {
            Node::Open("p", _) => {
                self.is_in_paragraph = true;
                self.shown += if self.shown.is_empty() { "" } else { "\n" };
            }
            Node::Close("p") => self.is_in_paragraph = false,
            Node::Open("s", element) => {
                self.shown += &" ".repeat(count(element, "c").min(MAX_ROW_BYTES as u64) as usize);
            }
            Node::Open("tab", _) => self.shown.push('\t'),
            Node::Open("line-break", _) => self.shown.push('\n'),
            Node::Text(text) if self.is_in_paragraph => self.shown += text,
            _ => {}
        }
        if self.shown.len() > MAX_ROW_BYTES { Err(row_is_too_long()) } else { Ok(()) }
    }
}

/// Shows `visit` the nodes of the sheets, without the comments and drawings that lie over them.
fn walk_sheets(archive: &mut Archive, mut visit: impl FnMut(Node) -> Result<bool>) -> Result<()> {
    const OVERLAYS: [&str; 6] =
        ["annotation", "frame", "custom-shape", "shapes", "dde-links", "tracked-changes"];
    let mut overlays = 0;
    archive.walk(CONTENT, |node| {
        match node {
            Node::Open(name, _) if OVERLAYS.contains(&name) => overlays += 1,
            Node::Close(name) if OVERLAYS.contains(&name) => overlays -= 1,
            _ if overlays == 0 => return visit(node),
            _ => {}
        }
        Ok(true)
    })
}

fn list_sheets(archive: &mut Archive) -> Result<Vec<SheetName>> {
    let mut sheets: Vec<SheetName> = Vec::new();
    let mut is_spreadsheet = false;
    walk_sheets(archive, |node| {
        match (node, sheets.last_mut()) {
            (Node::Open("spreadsheet", _), _) => is_spreadsheet = true,
            (Node::Open("table", element), _) => {
                let name = element.attribute("name").unwrap_or_default().into();
                sheets.push(SheetName { name, has_rows: false });
            }
            (_, None | Some(SheetName { has_rows: true, .. })) => {}
            (Node::Open("table-cell", element), Some(sheet)) => {
                sheet.has_rows = !OpenCell::new(&element)?.text.is_empty();
            }
            (Node::Text(text), Some(sheet)) => sheet.has_rows = !text.trim().is_empty(),
            _ => {}
        }
        Ok(true)
    })?;
    if !is_spreadsheet {
        return Err(
            Error::input("it is a document, not a spreadsheet").hint("copy its table into one")
        );
    }
    Ok(sheets)
}

fn refuse_password(archive: &mut Archive) -> Result<()> {
    const MANIFEST: &str = "META-INF/manifest.xml";
    if !archive.has(MANIFEST) {
        return Ok(());
    }
    archive.walk(MANIFEST, |node| match node {
        Node::Open("encryption-data", _) => {
            Err(Error::input("it is a workbook with a password").hint("save a copy without one"))
        }
        _ => Ok(true),
    })
}

pub fn read(archive: &mut Archive, wanted: Option<&str>, mut grid: Grid) -> Result<()> {
    refuse_password(archive)?;
    let chosen = choose_sheet(&list_sheets(archive)?, wanted)?;
    let mut sheets_ended = 0;
    let mut row = 1u64;
    let mut row_repeats = 1;
    let mut column = 0u64;
    let mut cell = None;
    walk_sheets(archive, |node| {
        match node {
            Node::Close("table") => sheets_ended += 1,
            _ if sheets_ended < chosen => {}
            Node::Open("table-row", element) => {
                row_repeats = count(&element, "number-rows-repeated");
                column = 0;
            }
            Node::Open("table-cell" | "covered-table-cell", element) => {
                cell = Some(OpenCell::new(&element)?)
            }
            Node::Close("table-cell" | "covered-table-cell") if let Some(cell) = cell.take() => {
                grid.put(column, cell.repeats, cell.text(), cell.content)?;
                column = column.saturating_add(cell.repeats);
            }
            Node::Close("table-row") => {
                let first = row;
                row = row.saturating_add(row_repeats);
                return grid.end_row(first, row_repeats);
            }
            _ if let Some(cell) = &mut cell => cell.see(&node)?,
            _ => {}
        }
        Ok(sheets_ended <= chosen)
    })
}
