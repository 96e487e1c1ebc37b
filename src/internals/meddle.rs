//! Two real parties that withstand cheating, with a fuzzer's changes to the frames between them. A
//! scripted peer would fail the first check, and so never reach the later messages.

use crate::net::frame::{HEADER, Kind, MAX_PAYLOAD, PLAIN_OVERHEAD, Pool, body_length};
use crate::{Adversary, Connection, Function, Output, Party, Result, Role, RunOptions, Security};
use std::time::Duration;
use tokio::io::{AsyncReadExt, AsyncWriteExt, DuplexStream, ReadHalf, WriteHalf};

/// One change. In a script it is five bytes, of which the last is the length of `bytes`, then those.
struct Edit<'a> {
    /// Twice the frame's number, plus its sender's role.
    frame: u8,
    operation: u8,
    offset: usize,
    bytes: &'a [u8],
}

fn parse(mut script: &[u8]) -> Vec<Edit<'_>> {
    let mut edits = Vec::new();
    while let Some((&[frame, operation, low, high, length], rest)) = script.split_first_chunk() {
        let bytes;
        (bytes, script) = rest.split_at(usize::from(length).min(rest.len()));
        let offset = u16::from_le_bytes([low, high]).into();
        edits.push(Edit { frame: frame % 34, operation, offset, bytes });
    }
    edits
}

impl Edit<'_> {
    fn apply(&self, kind: &mut Kind, payload: &mut Vec<u8>) {
        let at = self.offset % (payload.len() + 1);
        let pairs = payload[at..].iter_mut().zip(self.bytes);
        match self.operation % 8 {
            0..=2 => pairs.for_each(|(byte, change)| *byte ^= change),
            3 => pairs.for_each(|(byte, other)| *byte = *other),
            4 => payload[at..].fill(self.operation & 0xf8),
            5 => payload.truncate(at),
            6 => drop(payload.splice(at..at, self.bytes.iter().copied())),
            _ => *kind = Kind::ALL[self.offset % Kind::ALL.len()],
        }
        payload.truncate(MAX_PAYLOAD);
    }
}

/// Forwards one party's frames until either end closes.
async fn forward(
    sender: Role,
    edits: &[Edit<'_>],
    mut from: ReadHalf<DuplexStream>,
    mut to: WriteHalf<DuplexStream>,
) {
    let mut pool = Pool::default();
    let mut number = sender as u8;
    let mut bytes = vec![0; HEADER];
    while from.read_exact(&mut bytes[..HEADER]).await.is_ok() {
        let length = body_length(&bytes, MAX_PAYLOAD, false).expect("the sender is honest");
        bytes.resize(HEADER + length, 0);
        if from.read_exact(&mut bytes[HEADER..]).await.is_err() {
            break;
        }
        let mut kind = Kind::ALL[usize::from(bytes[HEADER]) - 1];
        let mut payload = bytes[PLAIN_OVERHEAD..].to_vec();
        if kind != Kind::KeepAlive {
            for edit in edits.iter().filter(|edit| edit.frame == number) {
                edit.apply(&mut kind, &mut payload);
            }
            number += 2;
        }
        let mut frame = pool.frame(payload.len());
        frame.payload().copy_from_slice(&payload);
        let packet = frame.seal(kind, payload.len(), None, &mut pool);
        if to.write_all(&packet.buffer[packet.unsent]).await.is_err() {
            break;
        }
    }
    // The other party may have left already.
    let _ = to.shutdown().await;
}

async fn play(role: Role, stream: DuplexStream, function: &Function, value: u8) -> Result<Output> {
    let timeout = Duration::from_secs(2);
    let connection = match role {
        Role::Garbler => Connection::accept(stream, &Security::Plain, timeout).await?,
        Role::Evaluator => Connection::initiate(stream, &Security::Plain, timeout).await?,
    };
    let options = RunOptions { adversary: Adversary::Malicious, ..RunOptions::default() };
    Party::new(role, connection).run(function, &function.input(role, [value])?, &options).await
}

/// Runs a function of two bytes while `script` changes the frames. Gives each party's outcome.
pub async fn meddle(script: &[u8], function: &Function, values: [u8; 2]) -> [Result<Output>; 2] {
    let edits = parse(script);
    let (garbler, garblers_wire) = tokio::io::duplex(1 << 20);
    let (evaluator, evaluators_wire) = tokio::io::duplex(1 << 20);
    let (from_garbler, to_garbler) = tokio::io::split(garblers_wire);
    let (from_evaluator, to_evaluator) = tokio::io::split(evaluators_wire);
    let (garbled, evaluated, (), ()) = tokio::join!(
        play(Role::Garbler, garbler, function, values[0]),
        play(Role::Evaluator, evaluator, function, values[1]),
        forward(Role::Garbler, &edits, from_garbler, to_evaluator),
        forward(Role::Evaluator, &edits, from_evaluator, to_garbler),
    );
    [garbled, evaluated]
}
