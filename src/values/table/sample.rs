//! A text's lines, of which the first can be looked at before they are taken.

use super::encoding::TextLines;
use crate::Result;
use std::borrow::Cow;
use std::collections::VecDeque;

/// How many lines or rows are looked at to tell a table's form.
pub const SAMPLE_ROWS: usize = 200;

pub struct SampledLines {
    pub rest: TextLines,
    /// Lines that were looked at but are not yet taken. Empty ones at the start count as taken.
    pub sample: VecDeque<String>,
    /// The number of the line last taken, from 1.
    pub taken: u64,
}

impl SampledLines {
    pub fn new(mut rest: TextLines) -> Result<Self> {
        let mut sample = VecDeque::new();
        let mut taken = 0;
        while sample.len() < SAMPLE_ROWS
            && let Some(line) = rest.next_line()?
        {
            if sample.is_empty() && line.is_empty() {
                taken += 1;
            } else {
                sample.push_back(line.into_owned());
            }
        }
        Ok(Self { rest, sample, taken })
    }

    pub fn next_line(&mut self) -> Result<Option<Cow<'_, str>>> {
        let line = match self.sample.pop_front() {
            Some(line) => Some(line.into()),
            None => self.rest.next_line()?,
        };
        self.taken += u64::from(line.is_some());
        Ok(line)
    }
}
