//! A choice of a table's rows.

use std::fmt;
use std::str::FromStr;

/// Rows of data, counted from 1, with both ends included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RowRange {
    pub first: u64,
    /// Without it, the rows go on to the table's end.
    pub last: Option<u64>,
}

impl Default for RowRange {
    fn default() -> Self {
        Self { first: 1, last: None }
    }
}

impl FromStr for RowRange {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const FORM: &str = "write A-B or A-, with A from 1 and B from A, as in 1-100";
        let number = |text: &str| text.trim().parse::<u64>().map_err(|_| FORM);
        let (first, last) = text.split_once(['-', '–']).unwrap_or((text, text));
        let first = number(first)?;
        let last = Some(last).filter(|last| !last.trim().is_empty()).map(number).transpose()?;
        (1..=last.unwrap_or(u64::MAX)).contains(&first).then_some(Self { first, last }).ok_or(FORM)
    }
}

impl fmt::Display for RowRange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-", self.first)?;
        self.last.map_or(Ok(()), |last| write!(f, "{last}"))
    }
}
