//! The first half of a join. Each side ends with some words for every bin: if the placer's key
//! there is shared, their first words are equal, and the others add up to the programmer's amounts.

use super::band::Table;
use super::cuckoo::Placement;
use super::hashes::Hashes;
use super::programming::program;
use super::sizes::{KeyedAmounts, Sizes};
use super::words::{receive_words, send_words};
use crate::crypto::{Backend, Block, Prg, SecretBuffer};
use crate::net::Link;
use crate::net::frame::Kind;
use crate::ot::{base, kkrt};
use crate::{Error, ErrorKind, Result};

pub struct Lookup<'a> {
    pub link: &'a mut Link,
    pub backend: Backend,
    pub transcript: &'a [u8; 32],
    pub sizes: &'a Sizes,
    pub own: &'a KeyedAmounts,
}

fn bad_luck() -> Error {
    Error::new(ErrorKind::Peer, "the keys do not fit this run's random hashes")
        .hint("that happens once in a trillion runs; run both sides again")
}

impl Lookup<'_> {
    /// Binds the PRF's base OTs and its hash to this run.
    fn session(&self) -> [u8; 32] {
        blake3::derive_key("yaogc join PRF", self.transcript)
    }

    async fn start_receiver(&mut self) -> Result<kkrt::Receiver> {
        let session = self.session();
        let senders = [(); kkrt::WIDTH].map(|()| base::Sender::generate());
        self.link.send(Kind::BaseOt, senders.each_ref().map(base::Sender::offer).as_flattened());
        let mut keys = SecretBuffer::with_capacity(2 * kkrt::WIDTH * base::COUNT);
        for mut sender in senders {
            for _ in 0..base::PARTS {
                sender.absorb(
                    &session,
                    self.link.receive_exactly(Kind::BaseOt, base::PART_BYTES).await?,
                )?;
            }
            keys.extend_from_slice(&sender.keys);
        }
        Ok(kkrt::Receiver::new(self.backend, session, &keys))
    }

    async fn start_sender(&mut self) -> Result<kkrt::Sender> {
        let session = self.session();
        let offers = self.link.receive_message(Kind::BaseOt, 32 * kkrt::WIDTH).await?;
        let mut secret = zeroize::Zeroizing::new(kkrt::Row::default());
        Prg::from_os().fill(&mut *secret);
        let mut keys = SecretBuffer::with_capacity(kkrt::WIDTH * base::COUNT);
        for (offer, &choices) in offers.as_chunks().0.iter().zip(secret.iter()) {
            let mut receiver = base::Receiver::new(offer, choices)?;
            (0..base::PARTS).for_each(|_| self.link.send(Kind::BaseOt, receiver.next_part()));
            self.link.flush().await?;
            keys.extend_from_slice(&receiver.keys(&session));
        }
        Ok(kkrt::Sender::new(self.backend, session, *secret, &keys, self.sizes.bins()))
    }

    pub async fn place(mut self) -> Result<(SecretBuffer<u64>, Placement)> {
        let bins = self.sizes.bins();
        let words = self.sizes.cell_words();
        let hashes = Hashes::new(self.backend, self.transcript, self.sizes);
        let keys = &self.own.keys;
        let mut prf = self.start_receiver().await?;
        let mut choices = SecretBuffer::<u32>::with_capacity(3 * keys.len());
        choices.extend(keys.iter().flat_map(|&key| hashes.bins(key)).map(|bin| bin as u32));
        let bins_of = move |key: usize| choices.as_chunks::<3>().0[key].map(|bin| bin as usize);
        let placement = Placement::find(bins, keys.len(), bins_of).ok_or_else(bad_luck)?;
        // An empty bin gets a random key, which matches nothing.
        let mut points = SecretBuffer::<Block>::zeros(bins);
        Prg::from_os().fill(&mut points);
        for (bin, point) in points.iter_mut().enumerate() {
            *point = placement.key_in(bin).map_or(*point, |key| keys[key]);
        }

        let mut of_bins = SecretBuffer::zeros(bins * words);
        for (points, outputs) in
            points.chunks(kkrt::MAX_BATCH).zip(of_bins.chunks_mut(kkrt::MAX_BATCH * words))
        {
            let mut rows: Vec<kkrt::Row> = points.iter().map(|&point| hashes.code(point)).collect();
            prf.extend(&mut rows, outputs);
            self.link.send(Kind::Columns, bytemuck::cast_slice(&rows));
            self.link.flush().await?;
        }
        let mut table = Table::zeros(self.sizes.cells(), words);
        receive_words(self.link, Kind::Tables, &mut table.words).await?;
        for (bin, (&point, value)) in points.iter().zip(of_bins.chunks_exact_mut(words)).enumerate()
        {
            table.xor_value(hashes.band(bin, point), value);
        }
        Ok((of_bins, placement))
    }

    pub async fn program(mut self) -> Result<SecretBuffer<u64>> {
        let bins = self.sizes.bins();
        let hashes = Hashes::new(self.backend, self.transcript, self.sizes);
        let mut prf = self.start_sender().await?;
        for first in (0..bins).step_by(kkrt::MAX_BATCH) {
            let length = (bins - first).min(kkrt::MAX_BATCH) * size_of::<kkrt::Row>();
            prf.extend(self.link.receive_exactly(Kind::Columns, length).await?);
        }
        let xor_prf =
            move |bin, code: &kkrt::Row, words: &mut [u64]| prf.xor_output(bin, code, words);
        let (table, of_bins) = program(&hashes, self.sizes, self.own, xor_prf, &mut Prg::from_os())
            .ok_or_else(bad_luck)?;
        send_words(self.link, Kind::Tables, &table.words).await?;
        Ok(of_bins)
    }
}
