use super::lpn::{ENTRIES_A_LEAF, STRIP};
use super::*;
use aes::cipher::{BlockCipherEncrypt, KeyInit};
use std::collections::HashSet;

/// Far too weak for use, and small enough for many rounds.
const TOY: Set = Set { trees: 12, secret: 128, depth: 6 };
const LARGER_TOY: Set = Set { trees: 10, secret: 256, depth: 8 };

const SEED: [u8; 32] = [7; 32];
const DELTA: Block = Block(0x8000_1122_3344_5566_7788_99aa_bbcc_ddef);

fn random_blocks(seed: u128, count: usize) -> Vec<Block> {
    let mut blocks = vec![Block::ZERO; count];
    Prg::new(Block(seed)).fill(&mut blocks);
    blocks
}

/// Both parties' rows of ideal transfers.
fn ideal(count: usize) -> (Vec<Block>, Vec<Block>) {
    let both = |block: Block| {
        let q = block.with_colour(false);
        (q, q ^ DELTA.times(block.colour()))
    };
    random_blocks(1, count).into_iter().map(both).unzip()
}

fn parties(set: Set, backends: [Backend; 2]) -> (Sender, Receiver) {
    let (zeros, held) = ideal(set.spent());
    let start = |backend, rows| Start { backend, seed: &SEED, set, rows };
    (
        Sender::new(start(backends[0], &zeros), DELTA, Prg::new(Block(2))),
        Receiver::new(start(backends[1], &held)),
    )
}

/// The sender's rows and the receiver's choices, once their correlation is checked.
fn transfer(sender: &mut Sender, receiver: &mut Receiver, count: usize) -> (Vec<Block>, Vec<bool>) {
    let (mut zeros, mut held) = (vec![Block::ZERO; count], vec![Block::ZERO; count]);
    let message = sender.extend(&mut zeros);
    assert_eq!(message.len(), receiver.message_bytes(count));
    receiver.extend(&message, &mut held);
    for (&q, &t) in zeros.iter().zip(&held) {
        assert!(!q.colour() && t == q ^ DELTA.times(t.colour()));
    }
    (zeros, held.iter().map(|row| row.colour()).collect())
}

/// The sender's leaves and corrections of one tree, a node at a time.
fn plain_tree(key: Block, fresh: Block, rows: &[Block]) -> (Vec<Block>, Vec<Block>) {
    let cipher = aes::Aes128Enc::new(key.as_bytes().into());
    let hash = |x: &Block| {
        let mut encrypted = (*x.as_bytes()).into();
        cipher.encrypt_block(&mut encrypted);
        let words: [u64; 2] = bytemuck::cast(*x);
        Block::read(&encrypted)
            ^ bytemuck::cast(words.map(|word| (word << 1) ^ ((word >> 63) * 0x1b)))
    };
    let mut nodes = vec![fresh, fresh ^ DELTA];
    let mut corrections = vec![fresh ^ rows[0]];
    for &row in &rows[1..] {
        let left: Vec<Block> = nodes.iter().map(hash).collect();
        corrections.push(left.iter().fold(row, |sum, &node| sum ^ node));
        let right = nodes.iter().zip(&left).map(|(&node, &left)| node ^ left);
        nodes = left.iter().copied().chain(right).collect();
    }
    (nodes.iter().map(|node| node.with_colour(false)).collect(), corrections)
}

#[test]
fn every_backend_matches_the_plain_formulas_over_several_rounds() {
    let key = |purpose| Block::read(&blake3::derive_key(purpose, &SEED));
    let mut fresh = Prg::new(Block(2));
    let mut matrix = Prg::new(key("yaogc ferret matrix"));
    let (mut spent, _) = ideal(TOY.spent());
    let mut expected = Vec::new();
    let mut sent = Vec::new();
    for round in 0..3 {
        let mut made = Vec::new();
        for (tree, rows) in spent[TOY.secret..].chunks(TOY.depth).enumerate() {
            let key = key("yaogc ferret trees") ^ Block((round * TOY.trees + tree) as u128);
            let (leaves, corrections) = plain_tree(key, fresh.block(), rows);
            let mut indices = vec![Block::ZERO; leaves.len() * ENTRIES_A_LEAF / 4];
            matrix.fill(&mut indices);
            let indices = bytemuck::cast_slice::<_, u32>(&indices).chunks(ENTRIES_A_LEAF);
            made.extend(leaves.into_iter().zip(indices).map(|(leaf, indices)| {
                indices.iter().fold(leaf, |sum, &index| sum ^ spent[index as usize % TOY.secret])
            }));
            sent.extend(corrections);
        }
        spent = made.split_off((TOY.trees - TOY.trees_for(TOY)) * TOY.leaves());
        spent.truncate(TOY.spent());
        expected.extend(made);
    }
    // Nothing has yet been wanted of a fourth round.
    sent.truncate(sent.len() - TOY.trees_for(TOY) * TOY.depth);
    for backend in Backend::available() {
        let mut rows = vec![Block::ZERO; expected.len()];
        let message = parties(TOY, [backend; 2]).0.extend(&mut rows);
        assert!(rows == expected && message == bytemuck::cast_slice::<_, u8>(&sent));
    }
}

#[test]
fn rows_stay_correlated_across_refills_and_none_is_used_twice() {
    for backend in Backend::available() {
        let (mut sender, mut receiver) = parties(TOY, [Backend::Portable, backend]);
        let (mut handed, mut spent) = (HashSet::new(), HashSet::new());
        for (step, count) in [0, 1, 63, 64, 65, 700, 5, 3000].repeat(6).into_iter().enumerate() {
            if step % 11 == 10 {
                let set = if step % 2 == 0 { LARGER_TOY } else { TOY };
                sender.move_to(set);
                receiver.move_to(set);
            }
            let (rows, _) = transfer(&mut sender, &mut receiver, count);
            assert!(rows.iter().all(|row| handed.insert(row.0)));
            spent.extend(sender.stream.spent.iter().map(|row| row.0));
        }
        assert!(spent.len() > 10 * TOY.spent() && spent.is_disjoint(&handed));
    }
}

#[test]
fn the_real_sets_stay_correlated_across_refills_with_choices_that_look_uniform() {
    let (mut sender, mut receiver) = parties(Set::SMALL, [Backend::available()[0]; 2]);
    for (set, millions) in [(Set::SMALL, 4), (Set::LARGE, 17)] {
        assert!(set.leaves().is_multiple_of(STRIP));
        sender.move_to(set);
        receiver.move_to(set);
        for _ in 0..millions {
            let (_, choices) = transfer(&mut sender, &mut receiver, 1_000_000);
            let ones = choices.iter().filter(|&&choice| choice).count();
            assert!(ones.abs_diff(500_000) < 3000, "{ones}");
        }
        assert_eq!(sender.stream.position.set, set);
    }
}

#[test]
fn the_sets_spend_and_send_what_was_published() {
    for (set, spent, hundredths_of_a_bit) in [(Set::SMALL, 87_136, 242), (Set::LARGE, 574_688, 39)]
    {
        let count = 1 << 34;
        let bits = 8 * Position::start(set).advance(count);
        assert_eq!((set.spent(), (100 * bits + count / 2) / count), (spent, hundredths_of_a_bit));
    }
}
