//! Before some runs, the parties must learn a few public numbers of each other's, such as the rows of
//! a table. They first agree on what the numbers are for.

use super::options::RunOptions;
use super::terms::{self, Key, Setting, Terms};
use crate::function::{Lengths, Role};
use crate::net::Link;
use crate::net::frame::Kind;
use crate::{Error, Result};

pub const DEFAULT_MAX_ROWS: u64 = 10_000_000;

/// The terms of an exchange of figures on `topic`, for a run that has these `terms`.
pub fn leading_up_to(topic: Key, mut terms: Terms) -> Terms {
    terms.context.push(Setting::new(topic, "yes"));
    terms.layout = Some(Setting::new(Key::Layout, "figures"));
    terms
}

/// Gives the peer's figures for `topic`, if it has the same `terms`.
pub async fn confer<const N: usize>(
    link: &mut Link,
    terms: Terms,
    topic: Key,
    figures: [u64; N],
) -> Result<[u64; N]> {
    terms::agree(link, leading_up_to(topic, terms), None).await?;
    link.send(Kind::Figures, bytemuck::cast_slice(&figures));
    link.count_flights(1);
    let theirs = bytemuck::pod_read_unaligned(link.receive_exactly(Kind::Figures, 8 * N).await?);
    link.flush().await.map(|()| theirs)
}

/// Refuses the table of `role` if it is longer than the other side accepts.
pub fn check_rows(role: Role, rows: u64, max_rows: u64) -> Result<()> {
    if rows <= max_rows {
        return Ok(());
    }
    let peer = role.peer();
    Err(Error::mismatch(format!(
        "the {role}'s table has {rows} rows, and the {peer}'s --max-rows is {max_rows}"
    ))
    .hint(format!("the {peer} can raise --max-rows, or the {role} give fewer with --rows")))
}

/// Gives the lengths of both tables, if each side accepts the other's.
pub async fn confer_on_rows(
    link: &mut Link,
    terms: Terms,
    rows: u64,
    options: &RunOptions,
) -> Result<Lengths> {
    let role = terms.role;
    let max_rows = options.max_rows.unwrap_or(DEFAULT_MAX_ROWS);
    let [peers_rows, peers_max_rows] = confer(link, terms, Key::Tables, [rows, max_rows]).await?;
    check_rows(role.peer(), peers_rows, max_rows)?;
    check_rows(role, rows, peers_max_rows)?;
    Ok(Lengths::of(role, rows, peers_rows))
}
