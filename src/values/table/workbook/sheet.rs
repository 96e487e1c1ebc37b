//! Reads a sheet on a thread of its own, a little ahead of whoever takes its rows.

use super::archive::Archive;
use super::grid::{Grid, MAX_ROW_BYTES};
use super::{ods, xlsx};
use crate::values::table::origin::Bytes;
use crate::values::table::record::Record;
use crate::{Error, Result};
use std::sync::mpsc;
use std::vec;

/// Rows are handed over in batches of about this much text and so many cells together.
const BATCH_SIZE: usize = MAX_ROW_BYTES / 64;

/// The thread ends once this is dropped.
pub struct Sheet {
    /// An empty batch is the last.
    batches: Option<mpsc::Receiver<Result<Vec<Record>>>>,
    batch: vec::IntoIter<Record>,
}

fn read(mut archive: Archive, wanted: Option<&str>, grid: Grid) -> Result<()> {
    if archive.has(xlsx::WORKBOOK) {
        xlsx::read(&mut archive, wanted, grid)
    } else if archive.has(ods::CONTENT) || archive.has("encrypted-package") {
        ods::read(&mut archive, wanted, grid)
    } else if archive.has("xl/workbook.bin") {
        Err(Error::input("it is an .xlsb workbook").hint("save it as .xlsx, .ods or CSV"))
    } else {
        Err(Error::input("it is a zip file, but no .xlsx or .ods workbook")
            .hint("unpack it, or export the table as .xlsx, .ods or CSV"))
    }
}

impl Sheet {
    pub fn open(bytes: Box<dyn Bytes>, wanted: Option<String>) -> Result<Self> {
        let archive = Archive::open(bytes)?;
        let (sender, batches) = mpsc::sync_channel(2);
        let work = move || {
            let mut batch = Vec::new();
            let mut size = 0;
            let mut deliver = |record: &Record| {
                batch.push(record.clone());
                size += record.text.len() + record.width();
                if size < BATCH_SIZE {
                    return true;
                }
                size = 0;
                sender.send(Ok(std::mem::take(&mut batch))).is_ok()
            };
            let outcome = read(archive, wanted.as_deref(), Grid::new(&mut deliver));
            let rest = (!batch.is_empty()).then_some(Ok(batch));
            // If nobody listens any more, there is nobody to tell.
            let _ = rest
                .into_iter()
                .chain([outcome.map(|()| Vec::new())])
                .try_for_each(|last| sender.send(last));
        };
        std::thread::Builder::new().name("yaogc-workbook".into()).spawn(work).map_err(|error| {
            Error::input(format!("cannot start a thread: {error}"))
                .hint("raise the limit on processes")
        })?;
        Ok(Self { batches: Some(batches), batch: Vec::new().into_iter() })
    }

    pub fn next_record(&mut self, record: &mut Record) -> Result<bool> {
        if self.batch.len() == 0
            && let Some(batches) = self.batches.take()
        {
            self.batch = batches.recv().expect("the thread ends with a last batch")?.into_iter();
            self.batches = Some(batches).filter(|_| self.batch.len() > 0);
        }
        Ok(self.batch.next().map(|next| *record = next).is_some())
    }
}
