//! The frame, plain or encrypted.
//!
//! On the wire: the body's length as a `u32`, its complement, then the body. A plain body is a
//! kind, a CRC-32 and the payload. An encrypted body is a kind, the payload's length and the
//! payload, cut into Noise messages. The CRC catches damage, not malice: without it, a table that
//! was spoilt on a plain link would be evaluated to a wrong answer.

use crate::{Error, Result};
use snow::TransportState;
use std::ops::Range;

pub const HEADER: usize = 8;
pub const PREFIX: usize = 5;
pub const PLAIN_OVERHEAD: usize = HEADER + PREFIX;

/// The longest payload. The table of any layer fits in it.
pub const MAX_PAYLOAD: usize = 4 * NOISE_TEXT - PREFIX;

/// The most that a frame without a payload takes.
pub const KEEP_ALIVE_BYTES: usize = HEADER + PREFIX + NOISE_TAG;

const NOISE_TAG: usize = 16;
const NOISE_TEXT: usize = 65_535 - NOISE_TAG;

/// Where in its buffer a payload starts. With the allocator's own 16 bytes, that is a cache line.
const PAYLOAD_AT: usize = 48;

const PAGE: usize = 4096;

/// What a frame carries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Greeting = 1,
    Refusal,
    Pairing,
    KeepAlive,
    Terms,
    BaseOt,
    Columns,
    Corrections,
    Tables,
    Decoding,
    Results,
    // From here to `GateHash`, they are for authenticated garbling, in the order of its flights.
    Trees,
    Challenge,
    Response,
    Triples,
    TripleBits,
    Commitment,
    Decommitment,
    Operands,
    MaskedInputs,
    Labels,
    MaskedResults,
    GateHash,
    /// Public numbers that a run depends on.
    Figures,
    SilentTrees,
    /// Where the receiver's choices differ from the random ones of silent OT.
    Flips,
    /// GMW's operands, masked by triples.
    Openings,
    Shares,
    /// What the drivers of two clusters tell each other.
    Note,
}

#[cfg(feature = "unstable-internals")]
impl Kind {
    pub const ALL: [Self; 29] = {
        use Kind::*;
        [
            Greeting,
            Refusal,
            Pairing,
            KeepAlive,
            Terms,
            BaseOt,
            Columns,
            Corrections,
            Tables,
            Decoding,
            Results,
            Trees,
            Challenge,
            Response,
            Triples,
            TripleBits,
            Commitment,
            Decommitment,
            Operands,
            MaskedInputs,
            Labels,
            MaskedResults,
            GateHash,
            Figures,
            SilentTrees,
            Flips,
            Openings,
            Shares,
            Note,
        ]
    };
}

/// A payload, with room before it for the rest of its frame.
pub struct Frame {
    buffer: Vec<u8>,
    capacity: usize,
}

/// A frame as it goes on the wire.
pub struct Packet {
    pub buffer: Vec<u8>,
    pub unsent: Range<usize>,
}

/// Buffers that were sent and can be used again, which spares zeroing and page faults.
#[derive(Default)]
pub struct Pool(Vec<Vec<u8>>);

impl Pool {
    const SMALLEST: usize = 16 << 10;

    fn take(&mut self, size: usize) -> Vec<u8> {
        let fitting = self.0.iter().rposition(|buffer| (size..=2 * size).contains(&buffer.len()));
        fitting.map_or_else(|| vec![0; size], |index| self.0.remove(index))
    }

    pub fn give(&mut self, buffer: Vec<u8>) {
        if buffer.len() >= Self::SMALLEST {
            self.0.drain(..self.0.len().saturating_sub(7));
            self.0.push(buffer);
        }
    }

    pub fn frame(&mut self, capacity: usize) -> Frame {
        assert!(capacity <= MAX_PAYLOAD);
        Frame { buffer: self.take(PAYLOAD_AT + capacity), capacity }
    }
}

fn header(body: usize) -> [u8; HEADER] {
    bytemuck::cast([body as u32, !(body as u32)])
}

fn checksum(kind: u8, payload: &[u8]) -> u32 {
    let mut crc = crc32fast::Hasher::new_with_initial(kind.into());
    crc.update(payload);
    crc.finalize()
}

fn encrypted_size(text: usize) -> usize {
    text + NOISE_TAG * text.div_ceil(NOISE_TEXT)
}

/// An offset into `target` half a page from `source`. Noise copies from one to the other, and some
/// CPUs do that several times slower when the two are nearly a whole number of pages apart.
fn far_offset(source: &[u8], target: &[u8]) -> usize {
    (source.as_ptr() as usize + PAGE / 2).wrapping_sub(target.as_ptr() as usize) % PAGE
}

impl Frame {
    /// It may hold bytes of an earlier frame.
    pub fn payload(&mut self) -> &mut [u8] {
        &mut self.buffer[PAYLOAD_AT..PAYLOAD_AT + self.capacity]
    }

    /// Finishes a frame of the first `length` bytes of the payload.
    pub fn seal(
        self,
        kind: Kind,
        length: usize,
        cipher: Option<&mut TransportState>,
        pool: &mut Pool,
    ) -> Packet {
        let mut buffer = self.buffer;
        let body = PAYLOAD_AT - PREFIX..PAYLOAD_AT + length;
        let check = if cipher.is_some() {
            length as u32
        } else {
            checksum(kind as u8, &buffer[PAYLOAD_AT..body.end])
        };
        buffer[body.start] = kind as u8;
        buffer[body.start + 1..PAYLOAD_AT].copy_from_slice(&check.to_le_bytes());
        let Some(cipher) = cipher else {
            buffer[body.start - HEADER..body.start].copy_from_slice(&header(body.len()));
            return Packet { buffer, unsent: body.start - HEADER..body.end };
        };
        let text = &buffer[body.clone()];
        let size = encrypted_size(body.len());
        let mut sealed = pool.take(PAGE + HEADER + size);
        let start = far_offset(text, &sealed[HEADER..]);
        sealed[start..start + HEADER].copy_from_slice(&header(size));
        for (text, message) in
            text.chunks(NOISE_TEXT).zip(sealed[start + HEADER..].chunks_mut(NOISE_TEXT + NOISE_TAG))
        {
            cipher
                .write_message(text, message)
                .expect("the message fits, and 2^64 of them are never sent");
        }
        pool.give(buffer);
        Packet { buffer: sealed, unsent: start..start + HEADER + size }
    }
}

/// The length of the body that follows a header, if its payload is within `limit`.
pub fn body_length(header_bytes: &[u8], limit: usize, is_encrypted: bool) -> Result<usize> {
    let [length, complement]: [u32; 2] = bytemuck::pod_read_unaligned(&header_bytes[..HEADER]);
    let size = |payload: usize| {
        if is_encrypted { encrypted_size(PREFIX + payload) } else { PREFIX + payload }
    };
    if length != !complement {
        return Err(Error::peer_sent("something that is not a frame"));
    } else if !(size(0)..=size(limit)).contains(&(length as usize)) {
        return Err(Error::peer_sent("a frame of the wrong size"));
    }
    Ok(length as usize)
}

/// Whether a plain frame is of this kind.
pub fn is_of_kind(frame: &[u8], kind: Kind) -> bool {
    frame[HEADER] == kind as u8
}

/// Decrypts a body into `text`, and gives its place there.
pub fn decrypt(
    body: &[u8],
    cipher: &mut TransportState,
    text: &mut Vec<u8>,
) -> Result<Range<usize>> {
    text.resize(text.len().max(PAGE + body.len()), 0);
    let start = far_offset(body, text);
    let decrypt_next = |end, message| Ok(end + cipher.read_message(message, &mut text[end..])?);
    let end: Result<usize, snow::Error> =
        body.chunks(NOISE_TEXT + NOISE_TAG).try_fold(start, decrypt_next);
    Ok(start..end.map_err(|_| Error::peer_sent("data that fails authentication"))?)
}

/// Checks a body in the clear, and gives its kind. Its payload starts at [`PREFIX`].
pub fn open(body: &[u8], was_encrypted: bool) -> Result<u8> {
    match body.split_first_chunk::<PREFIX>() {
        Some((&[kind, check @ ..], payload))
            if u32::from_le_bytes(check)
                == if was_encrypted { payload.len() as u32 } else { checksum(kind, payload) } =>
        {
            Ok(kind)
        }
        _ => Err(Error::peer_sent("a damaged frame")),
    }
}
