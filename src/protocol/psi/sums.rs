//! Additive shares of the sum of flag times amount, modulo 2^64.
//!
//! With the flag shared as `f ^ g`, a party's share y of an amount adds `f * y + g * (1 - 2f) * y`.
//! The second term is a correlated OT in which the peer chooses by g (Demmler, Schneider and
//! Zohner, 2015). One transfer serves every column, hashed afresh for each.

use super::words::{receive_words, send_words};
use crate::Result;
use crate::bits::Bits;
use crate::crypto::{Block, SecretBuffer, mask_of};
use crate::net::Link;
use crate::net::frame::Kind;
use crate::protocol::cot::Source;
use crate::protocol::session::Session;

/// Adds to `totals` what comes of the shares that the sender of `session` holds of some `columns`.
/// `share` gives this side's, by column and bin.
pub async fn add_products(
    link: &mut Link,
    session: &mut Session,
    source: Source,
    flags: &Bits,
    columns: &[usize],
    share: impl Fn(usize, usize) -> u64,
    totals: &mut [u64],
) -> Result<()> {
    let bins = flags.len();
    let [mut rows, mut zeros] = [(); 2].map(|()| SecretBuffer::<Block>::zeros(bins));
    let mut corrections = SecretBuffer::<u64>::zeros(bins);
    link.count_flights(2 + u64::from(source != Source::Iknp));
    match session {
        Session::Garbler(context, inputs) => {
            inputs.transfers.offer(link, source, bins, &mut rows).await?;
            inputs.transfers.take_choices(link, source, &mut rows).await?;
            let mut ones = SecretBuffer::zeros(bins);
            for &column in columns {
                context.hasher.hash_each_pair(
                    context.backend,
                    &rows,
                    inputs.delta(),
                    [&mut zeros, &mut ones],
                );
                for (bin, correction) in corrections.iter_mut().enumerate() {
                    let amount = share(column, bin);
                    let [zero, one] = [zeros[bin].0 as u64, ones[bin].0 as u64];
                    let own = amount & mask_of(flags.bit(bin));
                    let signed = amount.wrapping_sub(own.wrapping_mul(2));
                    *correction = zero.wrapping_sub(one).wrapping_add(signed);
                    totals[column] = totals[column].wrapping_add(own).wrapping_sub(zero);
                }
                send_words(link, Kind::Corrections, &corrections).await?;
            }
        }
        Session::Evaluator(context, inputs) => {
            inputs.transfers.choose(link, source, flags, &mut rows).await?;
            for &column in columns {
                context.hasher.hash_each(context.backend, &rows, &mut zeros);
                receive_words(link, Kind::Corrections, &mut corrections).await?;
                for ((hash, &correction), flag) in
                    zeros.iter().zip(corrections.iter()).zip(flags.iter())
                {
                    totals[column] = totals[column]
                        .wrapping_add(hash.0 as u64)
                        .wrapping_add(correction & mask_of(flag));
                }
            }
        }
    }
    Ok(())
}
