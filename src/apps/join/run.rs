//! One side's part in a join.

use super::ledger::{Ledger, MAX_PLACES};
use super::plan::{MAX_SUMS, Plan, order_of};
use super::reveal;
use crate::bits::Bits;
use crate::protocol::psi::{MAX_ROWS, SharedTotals, Sizes};
use crate::protocol::terms::Key;
use crate::protocol::{DEFAULT_MAX_ROWS, check_rows};
use crate::text::counted;
use crate::{Error, Input, OtExtension, Output, Party, Result, Reveal, Role, RunOptions};

pub enum Outcome {
    /// It is empty if this side is to learn none of them.
    Totals(Output),
    /// This side's matching rows, as CSV.
    Rows(String),
    Withheld,
}

/// Gives the sizes of the join, and the places of every sum.
async fn confer(
    party: &mut Party,
    plan: &Plan,
    ledger: &Ledger,
    options: &RunOptions,
) -> Result<(Sizes, Vec<u32>)> {
    let role = party.role();
    let max_rows = options.max_rows.unwrap_or(DEFAULT_MAX_ROWS).min(MAX_ROWS);
    let mut figures = [0; 3 + MAX_SUMS];
    let own = [ledger.rows, max_rows, order_of(&plan.sums)]
        .into_iter()
        .chain(ledger.places.iter().copied().map(u64::from));
    figures.iter_mut().zip(own).for_each(|(figure, own)| *figure = own);
    let [peers_rows, peers_max_rows, peers_order, peers_places @ ..] =
        party.confer(Key::Tables, figures, options).await?;
    check_rows(role.peer(), peers_rows, max_rows)?;
    check_rows(role, ledger.rows, peers_max_rows)?;
    if peers_places.iter().any(|&places| places > MAX_PLACES.into()) {
        return Err(Error::peer_sent("more decimal places than a sum can have"));
    }
    if peers_order != order_of(&plan.peer_sums) {
        tracing::warn!(
            "the peer's sums come in the order of its --sum, which is not that of --peer-sum here"
        );
    }
    tracing::info!("the peer has {}", counted(peers_rows, "row"));

    let peers_places =
        peers_places[..plan.peer_sums.len()].iter().map(|&places| places as u32).collect();
    let mut sides = [(ledger.rows, ledger.places.clone()), (peers_rows, peers_places)];
    sides.rotate_left(role as usize);
    let sizes = Sizes {
        rows: sides.each_ref().map(|(rows, _)| *rows as usize),
        sums: sides.each_ref().map(|(_, places)| places.len()),
        lister: plan.lister,
    };
    Ok((sizes, sides.map(|(_, places)| places).concat()))
}

/// Who learns each output of the last circuit. Whoever gets anything is told if it is withheld.
fn with_flags(mut reveal: Vec<Reveal>, lister: Option<Role>) -> Vec<Reveal> {
    let gets_any = |role| lister == Some(role) || reveal.iter().any(|who| who.reaches(role));
    let told = match [Role::Garbler, Role::Evaluator].map(gets_any) {
        [true, false] => Reveal::Garbler,
        [false, true] => Reveal::Evaluator,
        _ => Reveal::Both,
    };
    reveal.extend([told, Reveal::Shares]);
    reveal
}

/// Gives the OT extension that it used as well.
pub async fn run(
    party: &mut Party,
    plan: &Plan,
    ledger: &Ledger,
    options: RunOptions,
) -> Result<(Outcome, OtExtension)> {
    let role = party.role();
    let options = RunOptions { application: plan.settings(role, &options), ..options };
    let (sizes, places) = confer(party, plan, ledger, &options).await?;
    let SharedTotals { totals, matches, ot } =
        party.share_totals(&sizes, &ledger.distinct, &options).await?;

    party.announce_next_run();
    let function = reveal::function(plan.min_matches, &places)?;
    let input = Input { role, bits: Bits::from_words(totals.iter().copied(), 64 * totals.len()) };
    let reveal = with_flags(options.reveal_each(plan.totals())?, plan.lister);
    let output =
        party.run(&function, &input, &RunOptions { reveal, ot: None, ..options.clone() }).await?;
    let [is_given, share] =
        [0, 1].map(|flag| output.get(plan.totals() + flag).map(|value| value.to_bits()[0]));

    let mut is_shared = None;
    if plan.lister.is_some() {
        let keys = ledger.distinct.keys.len();
        is_shared = party.open_matches(matches, share == Some(true), keys, &options).await?;
    }
    let outcome = match is_shared {
        _ if is_given == Some(false) => Outcome::Withheld,
        Some(is_shared) => Outcome::Rows(ledger.listing(&is_shared)),
        None => Outcome::Totals(output.truncated(plan.totals())),
    };
    Ok((outcome, ot))
}
