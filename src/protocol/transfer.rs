//! Oblivious transfer of chosen messages, on a party's OT extension.

use super::session::{Agreed, Session};
use super::terms::{Key, Setting, Subject, Terms};
use super::{Party, RunOptions};
use crate::bits::Bits;
use crate::crypto::{Block, Prg, SecretBuffer};
use crate::function::Role;
use crate::net::Phase;
use crate::net::frame::Kind;
use crate::{Error, Result};

const MAX_MESSAGES: usize = isize::MAX as usize / Block::BYTES;

impl Party {
    pub(super) fn require_role(&self, role: Role, task: &str) -> Result<()> {
        if self.role == role {
            Ok(())
        } else {
            Err(Error::input(format!("only the {role} can {task}")).hint("exchange the roles"))
        }
    }

    /// `choices` is for transfers of one message out of so many.
    fn transfer_terms(&self, count: usize, choices: Option<usize>) -> Terms {
        let application = choices.iter().map(|count| Setting::new(Key::Choices, count)).collect();
        let options = RunOptions { application, ..RunOptions::default() };
        Terms::new(self.role, Subject::Transfers, Some(count as u64), &options)
    }

    /// For the garbler: lets the evaluator take one message of each pair, without learning which.
    /// To send longer messages, transfer keys.
    pub async fn send_obliviously(&mut self, pairs: &[[[u8; 16]; 2]]) -> Result<()> {
        self.require_role(Role::Garbler, "send by oblivious transfer")?;
        let mut agreed = self.agree(self.transfer_terms(pairs.len(), None)).await?;
        let [zeros, ones] = offer_keys(&mut agreed, pairs.len()).await?;
        let sealed: Vec<[Block; 2]> = pairs
            .iter()
            .enumerate()
            .map(|(i, [zero, one])| [Block::read(zero) ^ zeros[i], Block::read(one) ^ ones[i]])
            .collect();
        send_sealed(agreed, sealed.as_flattened()).await
    }

    /// For the evaluator: the first message of each pair where its choice is false, else the
    /// second. It learns nothing of the other.
    pub async fn receive_obliviously(&mut self, choices: &[bool]) -> Result<Vec<[u8; 16]>> {
        self.require_role(Role::Evaluator, "receive by oblivious transfer")?;
        let mut agreed = self.agree(self.transfer_terms(choices.len(), None)).await?;
        let keys = choose_keys(&mut agreed, &choices.iter().copied().collect());
        let sealed = receive_sealed(agreed, 2 * choices.len()).await?;
        let open = |(i, pair): (usize, &[u8])| {
            *(Block::select(bytemuck::pod_read_unaligned(pair), choices[i]) ^ keys[i]).as_bytes()
        };
        Ok(sealed.chunks_exact(32).enumerate().map(open).collect())
    }

    /// For the garbler: lets the evaluator take one message out of each `list_length` in turn,
    /// without learning which (Naor and Pinkas, 1999). Every message is sent, encrypted.
    pub async fn send_one_of(&mut self, list_length: usize, messages: &[[u8; 16]]) -> Result<()> {
        self.require_role(Role::Garbler, "send by oblivious transfer")?;
        let bits = index_bits(list_length)?;
        if !messages.len().is_multiple_of(list_length) {
            let cause = format!("{} messages do not make lists of {list_length}", messages.len());
            return Err(Error::input(cause).hint("pad each list to the same length"));
        }
        let lists = messages.len() / list_length;
        let mut agreed = self.agree(self.transfer_terms(lists, Some(list_length))).await?;
        let keys = offer_keys(&mut agreed, lists * bits).await?;
        let mut sealed: Vec<Block> = messages.iter().map(|message| Block::read(message)).collect();
        let mut pads = SecretBuffer::zeros(list_length);
        for (list, sealed) in sealed.chunks_exact_mut(list_length).enumerate() {
            for (bit, value) in (0..bits).flat_map(|bit| [(bit, 0), (bit, 1)]) {
                // A pad for each message: were they equal, four messages would cancel theirs.
                Prg::new(keys[value][list * bits + bit]).fill(&mut pads);
                for index in (0..list_length).filter(|index| index >> bit & 1 == value) {
                    sealed[index] ^= pads[index];
                }
            }
        }
        send_sealed(agreed, &sealed).await
    }

    /// For the evaluator: the message at each of `indices`, counted from 0, in the garbler's lists
    /// of `list_length`. It learns nothing of the others.
    pub async fn receive_one_of(
        &mut self,
        list_length: usize,
        indices: &[usize],
    ) -> Result<Vec<[u8; 16]>> {
        self.require_role(Role::Evaluator, "receive by oblivious transfer")?;
        let bits = index_bits(list_length)?;
        if indices.iter().fold(false, |any, &index| any | (index >= list_length)) {
            return Err(Error::input(format!(
                "an index is past the end of a list of {list_length}"
            ))
            .hint("count from 0"));
        }
        let total = indices.len().checked_mul(list_length).filter(|&total| total <= MAX_MESSAGES);
        let total = total.ok_or_else(|| {
            Error::input("these lists hold more messages than memory can")
                .hint("use fewer at a time")
        })?;
        let mut agreed = self.agree(self.transfer_terms(indices.len(), Some(list_length))).await?;
        let mut choices = Bits::with_capacity(indices.len() * bits);
        indices.iter().for_each(|&index| choices.push(index as u64, bits));
        let keys = choose_keys(&mut agreed, &choices);
        let sealed = receive_sealed(agreed, total).await?;
        let open = |((list, keys), &index): ((&[u8], &[Block]), &usize)| {
            let pad = keys
                .iter()
                .fold(Block::ZERO, |pad, &key| pad ^ Prg::new(key).block_at(index as u64));
            let each = list.chunks_exact(Block::BYTES).map(Block::read).enumerate();
            *each.fold(pad, |message, (at, sealed)| message ^ sealed.times(at == index)).as_bytes()
        };
        let lists = sealed.chunks_exact(list_length * Block::BYTES);
        Ok(lists.zip(keys.chunks_exact(bits)).zip(indices).map(open).collect())
    }
}

/// How many transfers of one key out of two choose from a list.
fn index_bits(list_length: usize) -> Result<usize> {
    if list_length == 0 {
        return Err(
            Error::input("an empty list has no message to take").hint("give a length of 1 or more")
        );
    }
    Ok(((list_length - 1).max(1).ilog2() + 1) as usize)
}

/// The garbler's two random keys of each of `count` transfers.
async fn offer_keys(agreed: &mut Agreed<'_>, count: usize) -> Result<[SecretBuffer; 2]> {
    let Session::Garbler(context, labels) = agreed.session else {
        unreachable!("the role is checked")
    };
    agreed.link.enter(Phase::Inputs);
    agreed.link.count_flights(3);
    let [mut rows, mut zeros, mut ones] = [(); 3].map(|()| SecretBuffer::zeros(count));
    labels.transfers.receive_columns(agreed.link, count, &mut rows).await?;
    context.hasher.hash_each_pair(context.backend, &rows, labels.delta(), [&mut zeros, &mut ones]);
    Ok([zeros, ones])
}

/// The one of each two that the evaluator chooses.
fn choose_keys(agreed: &mut Agreed<'_>, choices: &Bits) -> SecretBuffer {
    let Session::Evaluator(context, labels) = agreed.session else {
        unreachable!("the role is checked")
    };
    agreed.link.enter(Phase::Inputs);
    agreed.link.count_flights(3);
    let [mut rows, mut keys] = [(); 2].map(|()| SecretBuffer::zeros(choices.len()));
    labels.transfers.send_columns(agreed.link, choices, &mut rows);
    context.hasher.hash_each(context.backend, &rows, &mut keys);
    keys
}

async fn send_sealed(agreed: Agreed<'_>, sealed: &[Block]) -> Result<()> {
    agreed.link.stop_keeping_alive();
    agreed.link.send(Kind::Corrections, bytemuck::cast_slice(sealed));
    agreed.link.receive_exactly(Kind::Results, 0).await?;
    agreed.finish().await
}

async fn receive_sealed(agreed: Agreed<'_>, count: usize) -> Result<Vec<u8>> {
    let sealed = agreed.link.receive_message(Kind::Corrections, count * Block::BYTES).await?;
    agreed.link.stop_keeping_alive();
    agreed.link.send(Kind::Results, &[]);
    agreed.finish().await.map(|()| sealed)
}
