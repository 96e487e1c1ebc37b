//! One side's table, with the rows of each key added up.

use super::plan::Plan;
use crate::crypto::{Block, SecretBuffer};
use crate::protocol::psi::{KeyedAmounts, MAX_ROWS};
use crate::text::{counted, excerpt, folded};
use crate::values::{KeyedRows, Record, write_cell};
use crate::{Error, Result};
use zeroize::Zeroizing;

/// The places of the amounts as they are read.
pub const MAX_PLACES: u32 = 9;

const NO_KEY: u32 = u32::MAX;

pub struct Ledger {
    /// All rows, with repeated and empty keys too. This is what the peer learns.
    pub rows: u64,
    pub distinct: KeyedAmounts,
    /// The decimal places of each summed column. Its amounts are whole numbers of that unit.
    pub places: Vec<u32>,
    pub notices: Vec<String>,
    /// The number of each row's key.
    key_of_row: SecretBuffer<u32>,
    /// If the rows are to be listed: the header and each row as CSV, and where each ends.
    lines: Zeroizing<String>,
    line_ends: Vec<usize>,
}

/// Zero, which no hash will be, stands for an empty key.
fn digest<'a>(parts: impl Iterator<Item = &'a str>, is_exact: bool) -> Block {
    let mut digest = blake3::Hasher::new();
    let mut is_empty = true;
    for part in parts {
        is_empty &= part.trim().is_empty();
        let part = Zeroizing::new(if is_exact { part.to_owned() } else { folded(part.trim()) });
        digest.update(&(part.len() as u64).to_le_bytes()).update(part.as_bytes());
    }
    if is_empty { Block::ZERO } else { Block::read(digest.finalize().as_bytes()) }
}

/// The fewest places that hold a column of billionths, if no choice of its rows can then overflow.
fn places_of(column: impl Iterator<Item = i128> + Clone, name: &str) -> Result<u32> {
    let unit = |places| 10i128.pow(MAX_PLACES - places);
    let holds_all = |&places: &u32| column.clone().all(|amount| amount % unit(places) == 0);
    let places = (0..MAX_PLACES).find(holds_all).unwrap_or(MAX_PLACES);
    let extreme = |part: fn(i128, i128) -> i128| {
        column.clone().fold(0i128, |sum, amount| sum.saturating_add(part(amount, 0))) / unit(places)
    };
    if [extreme(i128::min), extreme(i128::max)].iter().all(|&sum| i64::try_from(sum).is_ok()) {
        return Ok(places);
    }
    Err(Error::input(format!(
        "the column {:?} could overflow: with {}, a sum must stay below 9.2e{}",
        excerpt(name),
        counted(places, "decimal place"),
        18 - places
    ))
    .hint("round it to fewer places, or give it in a larger unit"))
}

impl Ledger {
    /// `is_listed` keeps the rows, to print those that match.
    pub fn read(mut table: KeyedRows, plan: &Plan, is_listed: bool) -> Result<Self> {
        let sums = plan.sums.len();
        let mut digests = SecretBuffer::<Block>::default();
        let mut billionths = SecretBuffer::<i128>::default();
        let mut row = SecretBuffer::<i128>::zeros(sums);
        let mut lines = Zeroizing::new(String::new());
        let mut line_ends = Vec::new();
        let width = table.header.filled();
        let mut keep = |record: &Record| {
            for column in 0..width.max(record.filled()) {
                *lines += if column > 0 { "," } else { "" };
                write_cell(&mut lines, record.cell(column));
            }
            lines.push('\n');
            line_ends.push(lines.len());
        };
        keep(&table.header);
        while table.next_row(&mut row)? {
            if digests.len() as u64 == MAX_ROWS {
                return Err(Error::input(format!(
                    "it has more than the {MAX_ROWS} rows that a join takes"
                ))
                .hint("split both tables by their keys"));
            }
            let digest = digest(table.key(), plan.has_exact_keys);
            digests.push(digest);
            // Without a key it adds nothing, and so has no say in the places.
            billionths
                .extend(row.iter().map(|&amount| if digest == Block::ZERO { 0 } else { amount }));
            if is_listed {
                keep(&table.record);
            }
        }
        let column = |(sum, name): (usize, &String)| {
            places_of(billionths.iter().copied().skip(sum).step_by(sums), name)
        };
        let places = plan.sums.iter().enumerate().map(column).collect::<Result<Vec<_>>>()?;
        let (distinct, key_of_row) = collapse(&digests, &billionths, &places);
        let mut notices = table.notices();
        let keyless = key_of_row.iter().filter(|&&key| key == NO_KEY).count();
        notices.extend(
            (keyless > 0).then(|| {
                format!("{} with an empty key will match nothing", counted(keyless, "row"))
            }),
        );
        Ok(Self {
            rows: digests.len() as u64,
            distinct,
            places,
            notices,
            key_of_row,
            lines,
            line_ends,
        })
    }

    /// The header, and each row whose key is shared, in the table's order.
    pub fn listing(&self, is_shared: &[bool]) -> String {
        let rows = self.key_of_row.iter().zip(self.line_ends.windows(2));
        let matching = rows.filter(|&(&key, _)| key != NO_KEY && is_shared[key as usize]);
        let lines = matching.map(|(_, ends)| &self.lines[ends[0]..ends[1]]);
        std::iter::once(&self.lines[..self.line_ends[0]]).chain(lines).collect()
    }
}

/// Adds up the rows of each key, and says which key each row has.
fn collapse(
    digests: &[Block],
    billionths: &[i128],
    places: &[u32],
) -> (KeyedAmounts, SecretBuffer<u32>) {
    let sums = places.len();
    let mut order = SecretBuffer::<u32>::with_capacity(digests.len());
    order.extend((0..digests.len() as u32).filter(|&row| digests[row as usize] != Block::ZERO));
    order.sort_unstable_by_key(|&row| digests[row as usize].0);
    let mut key_of_row = SecretBuffer::with_capacity(digests.len());
    key_of_row.resize(digests.len(), NO_KEY);
    let mut keys = SecretBuffer::with_capacity(order.len());
    let mut amounts = SecretBuffer::with_capacity(order.len() * sums);
    for rows in order.chunk_by(|&a, &b| digests[a as usize] == digests[b as usize]) {
        rows.iter().for_each(|&row| key_of_row[row as usize] = keys.len() as u32);
        keys.push(digests[rows[0] as usize]);
        for (sum, places) in places.iter().enumerate() {
            let total: i128 = rows.iter().map(|&row| billionths[row as usize * sums + sum]).sum();
            amounts.push((total / 10i128.pow(MAX_PLACES - places)) as u64);
        }
    }
    (KeyedAmounts { keys, amounts }, key_of_row)
}
