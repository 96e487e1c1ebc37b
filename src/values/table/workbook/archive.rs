//! The zip file that holds a workbook's parts, and the choice among its sheets.

use crate::text::MAX_UNPACKED_BYTES;
use crate::text::excerpt;
use crate::values::table::origin::{Bytes, unpacks_too_far};
use crate::values::xml::{self, Node};
use crate::{Error, Result};
use std::io::{self, BufReader, Read};
use zip::ZipArchive;
use zip::result::ZipError;

pub fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::input(format!("it is a damaged workbook: {cause}")).hint("copy or save it again")
}

pub struct Archive(ZipArchive<BufReader<Box<dyn Bytes>>>);

impl Archive {
    pub fn open(bytes: Box<dyn Bytes>) -> Result<Self> {
        let zip = ZipArchive::new(BufReader::new(bytes)).map_err(damaged)?;
        let size = |index| zip.by_index_data(index).map_or(0, |part| part.size());
        if (0..zip.len()).map(size).fold(0, u64::saturating_add) > MAX_UNPACKED_BYTES {
            return Err(unpacks_too_far());
        }
        Ok(Self(zip))
    }

    pub fn has(&self, part: &str) -> bool {
        self.0.index_for_name(part).is_some()
    }

    /// Shows `visit` the nodes of a part, for as long as it gives true.
    pub fn walk(&mut self, part: &str, mut visit: impl FnMut(Node) -> Result<bool>) -> Result<()> {
        let file = self.0.by_name(part).map_err(|error| match error {
            ZipError::FileNotFound => {
                damaged(format_args!("its part {} is missing", excerpt(part)))
            }
            error => damaged(error),
        })?;
        // Only the stated size has been checked against the limit. One byte more lets the checksum run.
        let size = file.size();
        let mut source = BufReader::with_capacity(1 << 16, file.take(size + 1));
        xml::walk(&mut source, |node, _| visit(node))?;
        // The checksum is compared only at the part's end, and covers what was visited too.
        io::copy(&mut source, &mut io::sink()).map(drop).map_err(damaged)
    }
}

pub struct SheetName {
    pub name: String,
    pub has_rows: bool,
}

/// The index of the sheet that is `wanted`, or else of the only one with rows.
pub fn choose_sheet(sheets: &[SheetName], wanted: Option<&str>) -> Result<usize> {
    let with_rows = || sheets.iter().filter(|sheet| sheet.has_rows);
    let listed = || {
        let names = with_rows().take(20).map(|sheet| format!("{:?}", excerpt(&sheet.name)));
        format!("pass --sheet with one of {}", names.collect::<Vec<_>>().join(", "))
    };
    let Some(first) = sheets.iter().position(|sheet| sheet.has_rows) else {
        return Err(Error::input("none of its sheets has any rows")
            .hint("check that it is the file you meant"));
    };
    let Some(wanted) = wanted else {
        return match with_rows().count() {
            1 => Ok(first),
            count => Err(Error::input(format!("{count} of its sheets have rows")).hint(listed())),
        };
    };
    let folded = |name: &str| crate::text::composed(name.trim()).to_lowercase();
    let exact = sheets.iter().position(|sheet| sheet.name == wanted);
    exact
        .or_else(|| sheets.iter().position(|sheet| folded(&sheet.name) == folded(wanted)))
        .ok_or_else(|| Error::input(format!("it has no sheet named {wanted:?}")).hint(listed()))
}
