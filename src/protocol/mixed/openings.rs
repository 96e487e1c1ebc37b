//! Reveals outputs that are partly labels and partly additive shares.
//!
//! A share goes only to a party that learns the value, and is cut to the value's width: the bits
//! above would tell of carries. Nothing shows whether the evaluator's is its true one.

use super::shares::Shares;
use super::steps::Opening;
use crate::bits::Bits;
use crate::function::Role;
use crate::protocol::options::Reveal;

/// The bits of the shares that go to `role`.
pub fn share_bits_for(openings: &[(Opening, Reveal)], role: Role) -> usize {
    let width = |(opening, reveal): &(Opening, Reveal)| match *opening {
        Opening::Shares { width, .. } if reveal.reaches(role) => usize::from(width),
        _ => 0,
    };
    openings.iter().map(width).sum()
}

/// The shares that go to `peer`.
pub fn shares_for(openings: &[(Opening, Reveal)], shares: &Shares, peer: Role) -> Bits {
    let mut message = Bits::with_capacity(share_bits_for(openings, peer));
    for (opening, _) in openings.iter().filter(|(_, reveal)| reveal.reaches(peer)) {
        if let Opening::Shares { register, width } = *opening {
            message.push_wide(shares.get(register), width.into());
        }
    }
    message
}

/// All that `role` learns, in order, given the peer's shares and the bits of the labels.
pub fn learnt(
    openings: &[(Opening, Reveal)],
    shares: &Shares,
    role: Role,
    peers: &Bits,
    decoded: &Bits,
) -> Bits {
    let mut learnt = Bits::with_capacity(peers.len() + decoded.len());
    let mut next_share = 0;
    for (opening, _) in openings.iter().filter(|(_, reveal)| reveal.reaches(role)) {
        match *opening {
            Opening::Labels(span) => {
                let start = learnt.len() - next_share;
                learnt.push_range(decoded, start..start + span.len as usize);
            }
            Opening::Shares { register, width } => {
                let peers = peers.get_wide(next_share, width.into());
                learnt.push_wide(shares.get(register).wrapping_add(peers), width.into());
                next_share += usize::from(width);
            }
        }
    }
    learnt
}
