//! Garbles a router. See [`super::layout`] for its shape.
//!
//! A link moves a cable back by the count of skips before it, a bit of that count at a time. At each
//! level a cable has a straight edge and a jump, and the two labels of that bit open one each. So the
//! evaluator can open at most one edge out of any wire, and no wire ever gets two values.

use super::layout::{Layout, Link, Node};
use super::tools::{Channel, Tools, copy_of, repeated, xor_into};
use crate::Result;
use crate::crypto::{Block, SecretBuffer};

pub enum Pass<'a> {
    /// A cable is a word and then an address. The keys of all links are appended here.
    Fetch { keys: &'a mut SecretBuffer },
    /// A cable is a word. The keys are those of the same epoch's fetch.
    WriteBack { keys: &'a [Block] },
}

/// Appends the bits of each call's count of skips, level by level, to the keys of its skips. The
/// evaluator knows those bits, so a carry takes one ciphertext.
async fn count_skips(
    tools: &mut Tools,
    channel: &mut impl Channel,
    link: Link,
    first_gate: u64,
    keys: &mut SecretBuffer,
) -> Result<()> {
    let mut carries = copy_of(&keys[keys.len() - link.calls..keys.len() - 1]);
    for level in 0..link.levels() {
        let start = keys.len();
        let mut bit = Block::ZERO;
        for &carry in carries.iter() {
            bit ^= carry;
            keys.push(bit);
        }
        let first = (1 << level) - 1;
        let Some(bits) = keys[start..keys.len() - 1].get(first..).filter(|bits| !bits.is_empty())
        else {
            continue;
        };
        tools.hash_at(first_gate + link.carry(level, (2 << level) - 1).gates, bits);
        xor_into(&mut tools.opposites, &tools.hashes);
        xor_into(&mut tools.opposites, &carries[first + 1..]);
        channel.carry_blocks(&mut tools.opposites).await?;
        carries = copy_of(&tools.hashes);
    }
    Ok(())
}

/// Takes the `cables` of a node's calls to those of a child's.
async fn move_cables(
    tools: &mut Tools,
    channel: &mut impl Channel,
    (link, keys): (Link, &[Block]),
    first_gate: u64,
    cables: &mut [Block],
) -> Result<()> {
    let wires = cables.len() / link.calls;
    let padded = wires.next_multiple_of(4);
    tools.hash_at(first_gate, &repeated(&keys[..link.calls], padded));
    for (cable, pad) in cables.chunks_mut(wires).zip(tools.hashes.chunks(padded)) {
        xor_into(cable, pad);
    }
    for level in 0..link.levels() {
        let distance = 1 << level;
        let first_key = link.calls + link.jump(level, distance);
        let keys = repeated(&keys[first_key..][..link.calls - distance], padded);
        tools.hash_at(first_gate + (first_key * padded) as u64, &keys);
        let pads = tools.hashes.chunks(padded).zip(tools.opposites.chunks_mut(padded));
        for (call, (straight, jump)) in (distance..).zip(pads) {
            xor_into(jump, &cables[call * wires..][..wires]);
            xor_into(jump, &cables[(call - distance) * wires..][..wires]);
            xor_into(&mut cables[call * wires..][..wires], straight);
            channel.carry_blocks(&mut jump[..wires]).await?;
        }
    }
    Ok(())
}

/// A node whose links are not all garbled.
struct Visit<'a> {
    node: &'a Node,
    first_slot: usize,
    cables: SecretBuffer,
    next_child: usize,
}

/// Garbles the way from the root's `cables` to the false labels of the `slots`.
pub async fn garble(
    tools: &mut Tools,
    channel: &mut impl Channel,
    (layout, mut gate): (&Layout, u64),
    mut pass: Pass<'_>,
    cables: SecretBuffer,
    slots: &[Block],
) -> Result<()> {
    let width = layout.dimensions.width;
    let mut visits = vec![Visit { node: layout.root(), first_slot: 0, cables, next_child: 0 }];
    while let Some(Visit { node, first_slot, cables, next_child }) = visits.last_mut() {
        let Some(child) = node.children.get(*next_child).map(|&child| &layout.nodes[child]) else {
            if node.children.is_empty() {
                xor_into(cables, &slots[*first_slot * width..][..width]);
                channel.carry_blocks(&mut cables[..width]).await?;
            }
            visits.pop();
            continue;
        };
        let link = node.link;
        let key_count = link.calls + link.jumps();
        let (mut moved, keys) = match &mut pass {
            Pass::Fetch { keys } => {
                let mut rest = SecretBuffer::with_capacity(cables.len());
                for cable in cables.chunks(width + node.bits) {
                    let (&top, others) = cable.split_last().expect("it has an address");
                    keys.push(top ^ tools.one().times(*next_child == 1));
                    rest.extend_from_slice(others);
                }
                count_skips(tools, channel, link, gate, keys).await?;
                gate += link.counter().gates;
                (rest, &keys[keys.len() - key_count..])
            }
            Pass::WriteBack { keys } => (
                copy_of(cables),
                keys.split_off(..key_count).expect("the fetch had the same links"),
            ),
        };
        let wires = moved.len() / link.calls;
        move_cables(tools, channel, (link, keys), gate, &mut moved).await?;
        gate += link.cables(wires).gates;
        moved.truncate(child.link.calls * wires);
        let first_slot = *first_slot + (*next_child << (node.bits - 1));
        *next_child += 1;
        visits.push(Visit { node: child, first_slot, cables: moved, next_child: 0 });
    }
    Ok(())
}
