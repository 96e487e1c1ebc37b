//! A party's steps of a join.

use super::band::BAND;
use super::cuckoo::Placement;
use super::lookup::Lookup;
use super::sizes::{KeyedAmounts, Sizes};
use super::sums::add_products;
use super::words::WORDS_A_MESSAGE;
use crate::Result;
use crate::bits::Bits;
use crate::crypto::{Backend, SecretBuffer};
use crate::function::Role;
use crate::net::frame::{Kind, MAX_PAYLOAD};
use crate::net::{Link, Phase};
use crate::ot::kkrt;
use crate::protocol::cot::Source;
use crate::protocol::gmw::{self, Multiplier};
use crate::protocol::session::{Agreed, Opening, Session};
use crate::protocol::terms::{Key, Setting, Subject, Terms};
use crate::protocol::{OtExtension, Party, RunOptions};

/// How many bins have their tags compared side by side.
const BINS_A_CHUNK: usize = 1 << 17;

const TAG_BITS: usize = 64;

/// Which bins hold a shared key, as neither party can read alone.
pub struct Matches {
    flags: Bits,
    source: Source,
    /// Only the placer has one.
    placement: Option<Placement>,
}

pub struct SharedTotals {
    /// Additive shares of the count, of the garbler's sums, and of the evaluator's.
    pub totals: SecretBuffer<u64>,
    pub matches: Matches,
    pub ot: OtExtension,
}

fn terms(role: Role, source: Source, options: &RunOptions) -> Terms {
    let mut terms = Terms::new(role, Subject::Transfers, Some(1), options);
    let own = [BINS_A_CHUNK, BAND, WORDS_A_MESSAGE, kkrt::MAX_BATCH, MAX_PAYLOAD];
    terms.layout = Some(Setting::list(Key::Layout, own.into_iter().chain(gmw::TRIPLE_LAYOUT)));
    terms.context.push(Setting::new(Key::Ot, source.extension()));
    terms
}

/// Shares of whether the parties' tags are equal, for each bin.
async fn compare_tags(
    agreed: &mut Agreed<'_>,
    source: Source,
    of_bins: &[u64],
    words: usize,
) -> Result<Bits> {
    // With one side's inverted, the tags are shares of which bits are equal.
    let inversion = if agreed.session.role() == Role::Garbler { u64::MAX } else { 0 };
    let mut multiplier = Multiplier::new(agreed.link, agreed.session, source);
    let mut flags = Bits::with_capacity(of_bins.len() / words);
    for chunk in of_bins.chunks(BINS_A_CHUNK * words) {
        let bins = chunk.len() / words;
        let tags = chunk.iter().step_by(words).map(|tag| tag ^ inversion);
        let mut equal = Bits::from_words(tags, bins * TAG_BITS).transposed(bins, TAG_BITS);
        while equal.len() > bins {
            let half = equal.len() / 2;
            let halves = [equal.slice(0..half), equal.slice(half..2 * half)];
            equal = multiplier.multiply(halves, 2 * half - bins).await?;
            agreed.tally.and_gates += half as u64;
            agreed.tally.advance(half);
        }
        flags.append(&equal);
    }
    Ok(flags)
}

/// Transfers in which the evaluator sends, under base OTs, an offset and a hash of their own.
async fn reversed_session(
    link: &mut Link,
    role: Role,
    backend: Backend,
    transcript: &[u8; 32],
) -> Result<Session> {
    let opening = Opening::generate(role.peer());
    link.send(Kind::BaseOt, &opening.message());
    link.count_flights(1);
    let peers = link.receive_message(Kind::BaseOt, 32).await?;
    link.flush().await?;
    let transcript = blake3::derive_key("yaogc reversed session", transcript);
    opening.complete(link, backend, &transcript, &peers).await
}

/// Which of the totals a side holds shares of. Only the programmer's amounts are split.
fn columns_held_by(role: Role, sizes: &Sizes) -> Vec<usize> {
    let owners =
        [Role::Garbler, Role::Evaluator].map(|owner| vec![owner; sizes.sums[owner as usize]]);
    let holds = |&(_, owner): &(usize, Role)| owner == role || owner != sizes.placer();
    let sums = (1..).zip(owners.concat()).filter(holds).map(|(column, _)| column);
    (role == Role::Garbler).then_some(0).into_iter().chain(sums).collect()
}

impl Party {
    pub(crate) async fn share_totals(
        &mut self,
        sizes: &Sizes,
        own: &KeyedAmounts,
        options: &RunOptions,
    ) -> Result<SharedTotals> {
        let role = self.role;
        let placer = sizes.placer();
        let backend = Backend::select()?;
        let bins = sizes.bins();
        let words = sizes.cell_words();
        let ands = (TAG_BITS - 1) as u128 * bins as u128;
        let source = Source::for_total(2 * ands, options.ot);
        let mut agreed = self.agree(terms(role, source, options)).await?;
        let transcript = &agreed.transcript.clone();

        // The lookup takes about half as long as the comparisons.
        agreed.tally.expect(Some(1.5 * ands as f64));
        agreed.tally.advance(0);
        agreed.link.enter(Phase::Inputs);
        agreed.link.count_flights(4);
        let lookup = Lookup { link: agreed.link, backend, transcript, sizes, own };
        let (of_bins, placement) = if role == placer {
            lookup.place().await.map(|(of_bins, placement)| (of_bins, Some(placement)))?
        } else {
            (lookup.program().await?, None)
        };
        agreed.tally.advance((ands / 2) as usize);
        let flags = compare_tags(&mut agreed, source, &of_bins, words).await?;

        let share = |column: usize, bin: usize| {
            let Some(sum) = column.checked_sub(1) else { return 1 };
            let (owner, sum) = sum
                .checked_sub(sizes.sums[0])
                .map_or((Role::Garbler, sum), |sum| (Role::Evaluator, sum));
            match &placement {
                Some(placement) if owner == placer => placement
                    .key_in(bin)
                    .map_or(0, |key| own.amounts[key * sizes.sums[role as usize] + sum]),
                _ => of_bins[bin * words + 1 + sum],
            }
        };
        let mut totals = SecretBuffer::zeros(1 + sizes.sums[0] + sizes.sums[1]);
        let [garblers, evaluators] =
            [Role::Garbler, Role::Evaluator].map(|role| columns_held_by(role, sizes));
        agreed.link.enter(Phase::Outputs);
        add_products(agreed.link, agreed.session, source, &flags, &garblers, share, &mut totals)
            .await?;
        if !evaluators.is_empty() {
            let mut session = reversed_session(agreed.link, role, backend, transcript).await?;
            // This session has just one transfer a bin, which may not repay the start of silent OT.
            let source =
                Source::for_total(bins as u128, options.ot.filter(|&ot| ot == OtExtension::Iknp));
            agreed.link.enter(Phase::Outputs);
            add_products(
                agreed.link,
                &mut session,
                source,
                &flags,
                &evaluators,
                share,
                &mut totals,
            )
            .await?;
        }
        agreed.finish().await?;
        Ok(SharedTotals {
            totals,
            matches: Matches { flags, source, placement },
            ot: source.extension(),
        })
    }

    /// Tells the placer which of its `keys` are shared, if the bit of which `allowed` is a share is
    /// set. Otherwise it sees none as shared. The programmer learns nothing.
    pub(crate) async fn open_matches(
        &mut self,
        matches: Matches,
        allowed: bool,
        keys: usize,
        options: &RunOptions,
    ) -> Result<Option<Vec<bool>>> {
        let Matches { flags, source, placement } = matches;
        let bins = flags.len();
        let agreed = self.agree(terms(self.role, source, options)).await?;
        let mut multiplier = Multiplier::new(agreed.link, agreed.session, source);
        let allowed = std::iter::repeat_n(allowed, bins).collect();
        let mut flags = multiplier.multiply([flags, allowed], bins).await?;
        multiplier.link.stop_keeping_alive();
        let is_shared = match placement {
            Some(placement) => {
                flags.xor_with(&multiplier.exchange(Kind::Shares, &Bits::default(), bins).await?);
                let mut is_shared = vec![false; keys];
                for (bin, key) in (0..bins).filter_map(|bin| Some((bin, placement.key_in(bin)?))) {
                    is_shared[key] = flags.bit(bin);
                }
                Some(is_shared)
            }
            None => multiplier.exchange(Kind::Shares, &flags, 0).await.map(|_| None)?,
        };
        agreed.finish().await.map(|()| is_shared)
    }
}
