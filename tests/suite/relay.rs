//! A man in the middle of two processes, who records their traffic and may spoil it.

use crate::support::{Ended, end_both, listen, start};
use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};

pub const FROM_LISTENER: usize = 0;

#[derive(Clone, Copy, Debug)]
pub enum Harm {
    None,
    Cut,
    Flip,
    /// From there on, bytes vanish.
    Swallow,
    /// Changes a bit of a plain frame, and mends its checksum.
    Forge,
}

pub struct Relayed {
    pub ended: [Ended; 2],
    /// What each side sent, the listener first.
    pub traffic: [Vec<u8>; 2],
}

/// The kind and the payload of each frame of a plain stream.
pub fn frames(mut stream: &[u8]) -> Vec<(u8, &[u8])> {
    let mut frames = Vec::new();
    while let Some(length) = stream.first_chunk().map(|&bytes| u32::from_le_bytes(bytes) as usize) {
        frames.push((stream[8], &stream[13..8 + length]));
        stream = &stream[8 + length..];
    }
    frames
}

/// All that the frames of one kind carry.
pub fn payloads(traffic: &[u8], kind: u8) -> Vec<u8> {
    let of_kind = frames(traffic).into_iter().filter(|frame| frame.0 == kind);
    of_kind.flat_map(|frame| frame.1.to_vec()).collect()
}

/// The next frame, or as much of it as there is.
fn read_frame(from: &mut TcpStream) -> Vec<u8> {
    let mut frame = Vec::new();
    let _ = Read::take(&mut *from, 8).read_to_end(&mut frame);
    let length = frame.first_chunk().map_or(0, |&bytes| u32::from_le_bytes(bytes));
    let _ = from.take(length.into()).read_to_end(&mut frame);
    frame
}

fn carry(mut from: TcpStream, mut to: TcpStream, harm: Harm, offset: usize) -> Vec<u8> {
    let mut seen = Vec::new();
    loop {
        let (mut frame, start) = (read_frame(&mut from), seen.len());
        seen.extend(&frame);
        let (is_over, at) = (frame.is_empty(), offset.saturating_sub(start));
        match harm {
            Harm::Cut | Harm::Swallow => frame.truncate(at),
            Harm::Flip | Harm::Forge if (start..seen.len()).contains(&offset) => {
                frame[at] ^= 1 << (offset % 8)
            }
            _ => {}
        }
        if matches!(harm, Harm::Forge) && !is_over {
            let mut checksum = crc32fast::Hasher::new_with_initial(frame[8].into());
            checksum.update(&frame[13..]);
            frame[9..13].copy_from_slice(&checksum.finalize().to_le_bytes());
        }
        let is_cut = matches!(harm, Harm::Cut) && offset < seen.len();
        if to.write_all(&frame).is_err() || is_over || is_cut {
            let _ = to.shutdown(if is_cut { Shutdown::Both } else { Shutdown::Write });
            return seen;
        }
    }
}

/// Runs two commands through the relay, which does `harm` at `offset` of what one `side` sends.
pub fn relayed(listener: &str, connector: &str, harm: Harm, side: usize, offset: usize) -> Relayed {
    let (mut listener, address) = listen(listener);
    let relay = TcpListener::bind("127.0.0.1:0").unwrap();
    let connector = start(&format!("{connector} --connect {}", relay.local_addr().unwrap()));
    let sockets = [relay.accept().unwrap().0, TcpStream::connect(&address).unwrap()];
    sockets.iter().for_each(|socket| socket.set_nodelay(true).unwrap());
    let traffic = std::thread::scope(|scope| {
        let directions = [0, 1].map(|direction| {
            let [from, to] =
                [1 - direction, direction].map(|end| sockets[end].try_clone().unwrap());
            scope.spawn(move || {
                carry(from, to, if direction == side { harm } else { Harm::None }, offset)
            })
        });
        directions.map(|direction| direction.join().unwrap())
    });
    // A listener whose handshake was spoilt rightly waits for another peer.
    if matches!(harm, Harm::Cut | Harm::Flip)
        && TcpStream::connect(address).is_ok()
        && listener.child.try_wait().unwrap().is_none()
    {
        listener.child.kill().unwrap();
    }
    Relayed { ended: end_both(listener, connector), traffic }
}

pub fn recorded(listener: &str, connector: &str) -> Relayed {
    relayed(listener, connector, Harm::None, 0, 0)
}
