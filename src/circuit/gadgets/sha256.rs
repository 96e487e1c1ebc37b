//! SHA-256 (FIPS 180-4). Messages and digests are big-endian numbers.

use super::{constant, extend};
use crate::circuit::{Bit, Graph};
use crate::crypto::sha256::{INITIAL_STATE, ROUND_CONSTANTS};

type Word = Vec<Bit>;

fn words(values: &[u32]) -> Vec<Word> {
    values.iter().map(|&value| constant(value.into(), 32)).collect()
}

fn rotated(word: &[Bit], by: usize) -> Word {
    [&word[by..], &word[..by]].concat()
}

/// The XOR of `word` rotated by two amounts and of a third form of it.
fn mix(g: &Graph, word: &[Bit], [first, second]: [usize; 2], third: Word) -> Word {
    g.zip(&g.zip(&rotated(word, first), &rotated(word, second), Graph::xor), &third, Graph::xor)
}

/// Adds constants first, so that they fold into one.
fn sum<const N: usize>(g: &Graph, mut terms: [&Word; N]) -> Word {
    terms.sort_by_key(|term| term.iter().any(|bit| bit.known().is_none()));
    terms[1..].iter().fold(terms[0].clone(), |sum, term| g.add(&sum, term))
}

fn compress(g: &Graph, state: &[Word], block: &[Bit]) -> Vec<Word> {
    let mut schedule: Vec<Word> = block.rchunks(32).map(<[Bit]>::to_vec).collect();
    for t in 16..64 {
        let (early, late) = (&schedule[t - 15], &schedule[t - 2]);
        let s0 = mix(g, early, [7, 18], extend(&early[3..], 32, false));
        let s1 = mix(g, late, [17, 19], extend(&late[10..], 32, false));
        schedule.push(sum(g, [&schedule[t - 16], &s0, &schedule[t - 7], &s1]));
    }
    let mut v = state.to_vec();
    for (word, round_constant) in schedule.iter().zip(words(&ROUND_CONSTANTS)) {
        let choice = (0..32).map(|i| g.choose(v[4][i], v[5][i], v[6][i])).collect();
        let majority =
            (0..32).map(|i| g.choose(g.xor(v[0][i], v[1][i]), v[2][i], v[0][i])).collect();
        let t1 = sum(
            g,
            [word, &round_constant, &v[7], &choice, &mix(g, &v[4], [6, 11], rotated(&v[4], 25))],
        );
        v[3] = g.add(&v[3], &t1);
        v[7] = sum(g, [&majority, &mix(g, &v[0], [2, 13], rotated(&v[0], 22)), &t1]);
        v.rotate_right(1);
    }
    state.iter().zip(&v).map(|(old, new)| g.add(old, new)).collect()
}

/// The digest of a message of whole bytes.
pub fn digest(g: &Graph, message: &[Bit]) -> Vec<Bit> {
    let zeros = (message.len() + 65).next_multiple_of(512) - message.len() - 65;
    let padded = [&constant(message.len() as u128, 64 + zeros)[..], &[Bit::TRUE], message].concat();
    let initial = words(&INITIAL_STATE);
    padded
        .rchunks(512)
        .fold(initial, |state, block| compress(g, &state, block))
        .into_iter()
        .rev()
        .flatten()
        .collect()
}
