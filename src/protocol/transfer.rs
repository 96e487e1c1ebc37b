//! Oblivious transfer of chosen messages, on a party's OT extension.

use super::terms::{Subject, Terms};
use super::yao::session::Session;
use super::{Party, RunOptions};
use crate::crypto::{Block, SecretBuffer};
use crate::function::Role;
use crate::net::Phase;
use crate::net::frame::Kind;
use crate::{Error, Result};

impl Party {
    pub(super) fn require_role(&self, role: Role, task: &str) -> Result<()> {
        if self.role == role {
            Ok(())
        } else {
            Err(Error::input(format!("only the {role} can {task}")).hint("exchange the roles"))
        }
    }

    fn transfer_terms(&self, count: usize) -> Terms {
        Terms::new(self.role, Subject::Transfers, Some(count as u64), &RunOptions::default())
    }

    /// For the garbler: lets the evaluator take one message of each pair, without learning which.
    /// To send longer messages, transfer keys.
    pub async fn send_obliviously(&mut self, pairs: &[[[u8; 16]; 2]]) -> Result<()> {
        self.require_role(Role::Garbler, "send by oblivious transfer")?;
        let agreed = self.agree(self.transfer_terms(pairs.len())).await?;
        let Session::Garbler(context, labels) = agreed.session else {
            unreachable!("the role is checked")
        };
        agreed.link.enter(Phase::Inputs);
        agreed.link.count_flights(3);
        let [mut rows, mut zeros, mut ones] = [(); 3].map(|()| SecretBuffer::zeros(pairs.len()));
        labels.receive(agreed.link, pairs.len(), &mut rows).await?;
        context.hasher.hash_each_pair(
            context.backend,
            &rows,
            *labels.delta,
            [&mut zeros, &mut ones],
        );
        let sealed: Vec<[Block; 2]> = pairs
            .iter()
            .enumerate()
            .map(|(i, [zero, one])| [Block::read(zero) ^ zeros[i], Block::read(one) ^ ones[i]])
            .collect();
        agreed.link.stop_keeping_alive();
        agreed.link.send(Kind::Corrections, bytemuck::cast_slice(&sealed));
        agreed.link.receive_exactly(Kind::Results, 0).await?;
        agreed.finish().await
    }

    /// For the evaluator: the first message of each pair where its choice is false, else the
    /// second. It learns nothing of the other.
    pub async fn receive_obliviously(&mut self, choices: &[bool]) -> Result<Vec<[u8; 16]>> {
        self.require_role(Role::Evaluator, "receive by oblivious transfer")?;
        let agreed = self.agree(self.transfer_terms(choices.len())).await?;
        let Session::Evaluator(context, labels) = agreed.session else {
            unreachable!("the role is checked")
        };
        agreed.link.enter(Phase::Inputs);
        agreed.link.count_flights(3);
        let [mut rows, mut keys] = [(); 2].map(|()| SecretBuffer::zeros(choices.len()));
        labels.send(agreed.link, &choices.iter().copied().collect(), &mut rows);
        context.hasher.hash_each(context.backend, &rows, &mut keys);
        let sealed = agreed.link.receive_message(Kind::Corrections, 32 * choices.len()).await?;
        let open = |(i, pair): (usize, &[u8])| {
            *(Block::select(bytemuck::pod_read_unaligned(pair), choices[i]) ^ keys[i]).as_bytes()
        };
        let messages = sealed.chunks_exact(32).enumerate().map(open).collect();
        agreed.link.stop_keeping_alive();
        agreed.link.send(Kind::Results, &[]);
        agreed.finish().await.map(|()| messages)
    }
}
