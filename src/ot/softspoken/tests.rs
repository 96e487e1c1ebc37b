use super::*;
use crate::crypto::Prg;
use crate::crypto::fold::fold;
use std::collections::HashSet;

const OFFSET: Block = Block(0xdeadbeefcafef00d0badc0de12345679);

fn pair(holder_backend: Backend, verifier_backend: Backend) -> (Holder, Verifier) {
    let oracle = Oracle::new([b"g", b"e"]);
    let mut keys = [Block::ZERO; 256];
    Prg::new(Block(1)).fill(&mut keys);
    let chosen: Vec<_> = (0..128).map(|i| keys[2 * i + (OFFSET.0 >> i & 1) as usize]).collect();
    let (holder, trees) = Holder::new(holder_backend, &oracle, 0, &keys);
    (holder, Verifier::new(verifier_backend, &oracle, 0, OFFSET, &chosen, &trees).unwrap())
}

/// The holder's side of a batch.
struct Sent {
    held: Held,
    v: Vec<Strip>,
    corrections: Vec<Vec<u8>>,
}

fn send(holder: &mut Holder, extent: Extent) -> Sent {
    let mut held = holder.begin(extent);
    let mut v = vec![[[Block::ZERO; PIECE]; 128]; extent.strips()];
    let mut corrections = Vec::new();
    for (index, strip) in v.iter_mut().enumerate() {
        corrections.push(vec![0; extent.correction_bytes(index)]);
        holder.extend(&mut held, strip, &mut corrections[index]);
    }
    Sent { held, v, corrections }
}

/// The tag and the key of each transfer in whole strips.
fn finish(verifier: &mut Verifier, mut sent: Sent) -> Result<Vec<[Block; 2]>> {
    let mut batch = Receiving::new(sent.held.extent);
    let mut w = sent.v.clone();
    for (corrections, strip) in sent.corrections.iter().zip(&mut w) {
        verifier.extend(&mut batch, corrections, strip);
    }
    let challenge = batch.challenge();
    let response = sent.held.respond(challenge.seed(), sent.v.iter());
    let consistent = verifier.check(verifier.expect(challenge, w.iter()), &response)?;
    let mut rows = Vec::new();
    for (index, (v, w)) in sent.v.iter_mut().zip(&mut w).enumerate() {
        let mut pairs = [[Block::ZERO; 2]; STRIP];
        sent.held.tags(index, v, &mut pairs);
        consistent.keys(w, &mut pairs);
        rows.extend(pairs);
    }
    Ok(rows)
}

#[test]
fn tags_and_keys_differ_by_the_offset_where_the_bit_is_set_and_never_repeat() {
    for backend in Backend::available() {
        let (mut holder, mut verifier) = pair(backend, Backend::Portable);
        let mut seen = HashSet::new();
        let mut ones = 0;
        for count in [0, 1, 128, STRIP - 128, STRIP - 127, STRIP, 2 * STRIP + 1] {
            let rows = finish(&mut verifier, send(&mut holder, Extent::new(count))).unwrap();
            for &[tag, key] in &rows[..count] {
                assert!(!key.colour() && tag == key ^ OFFSET.times(tag.colour()));
                assert!(seen.insert(tag.0));
                ones += usize::from(tag.colour());
            }
        }
        assert!(ones.abs_diff(seen.len() / 2) < 400, "{ones} of {} bits are set", seen.len());
    }
}

#[test]
fn every_backend_matches_the_formulas_on_plain_streams() {
    let mut seeds = [Block::ZERO; TREES * LEAVES];
    Prg::new(Block(2)).fill(&mut seeds);
    for backend in Backend::available() {
        let mut holder = Holder(Streams::new(backend, &seeds));
        let mut streams = seeds.map(Prg::new);
        // The second batch must begin after the first one's hiding block.
        for blocks in [PIECE + 3, 2] {
            let sent = send(&mut holder, Extent::new(128 * (blocks - 1) - 5));
            let mut columns = vec![Vec::new(); 129];
            for block in 0..blocks {
                let r = streams.each_mut().map(Prg::block);
                let sum = |j: usize, bits: usize| {
                    let places = (0..LEAVES).filter(|x| x & bits == bits);
                    places.fold(Block::ZERO, |sum, x| sum ^ r[LEAVES * j + x])
                };
                columns[0].push(sum(0, 0));
                for i in 0..128 {
                    columns[1 + i].push(sum(i / DEPTH, 1 << (i % DEPTH)));
                }
                let corrections = &sent.corrections[block / PIECE];
                for (c_j, j) in corrections.chunks(corrections.len() / 31).zip(1..) {
                    assert_eq!(Block::read(&c_j[16 * (block % PIECE)..]), sum(j, 0) ^ sum(0, 0));
                }
            }
            let expected: Vec<_> = columns
                .iter()
                .map(|column| fold(Block(3), &column[..blocks - 1]) ^ column[blocks - 1])
                .collect();
            let response = sent.held.respond(Block(3), sent.v.iter());
            assert_eq!(response, bytemuck::cast_slice::<_, u8>(&expected));
        }
    }
}

#[test]
fn an_error_in_any_block_is_caught() {
    for backend in Backend::available() {
        let (mut holder, mut verifier) = pair(Backend::Portable, backend);
        let extent = Extent::new(STRIP + 200);
        assert!(finish(&mut verifier, send(&mut holder, extent)).is_ok());
        for block in 0..PIECE + 3 {
            let mut sent = send(&mut holder, extent);
            sent.corrections[block / PIECE][16 * (block % PIECE)] ^= 4;
            let error = finish(&mut verifier, sent).unwrap_err();
            assert!(error.to_string().contains(Check::Columns.fault()));
        }
    }
}
