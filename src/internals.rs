//! Ways into private parts, for this repository's benchmarks and fuzzers. Nothing here is stable.

mod meddle;

pub use meddle::meddle;

use crate::bits::Bits;
use crate::circuit::format::{self, Body, Content};
use crate::circuit::gadgets::FloatFormat;
use crate::circuit::{OutputUse, Plan};
use crate::crypto::hash::Hasher;
use crate::crypto::{Backend, Block, Prg};
use crate::garble::Method;
use crate::net::frame::Kind;
use crate::net::{Connection, Link};
use crate::ot::{ExtensionReceiver, ExtensionSender, MAX_BATCH, base, column_bytes, ferret};
use crate::protocol::terms::Limits;
use crate::values::{InputRows, Origin, RowOptions, Type, parse_values};
use crate::{Function, Party, Protocol, Role, RunOptions, Scheme, Security};
use std::hint::black_box;
use std::time::Duration;

/// The names of the backends that this CPU has.
pub fn backends() -> Vec<&'static str> {
    Backend::available().into_iter().map(Backend::name).collect()
}

/// The time to garble and to evaluate `runs` runs.
pub fn time_scheme(
    function: &Function,
    scheme: Scheme,
    backend: usize,
    runs: u64,
) -> [Duration; 2] {
    let method = Method::new(scheme, None).expect("every scheme has a default cipher");
    crate::protocol::scoreboard::measure(
        function,
        method,
        Backend::available()[backend],
        runs,
        Duration::ZERO,
    )
    .expect("the function has no fault")
    .times
}

/// Puts every array that a secret indexes in garbled RAM, however small.
pub fn force_garbled_ram(options: &mut RunOptions) {
    options.garbled_ram = true;
    options.is_ram_forced = true;
}

/// How many labels a call of [`hashing`], [`ot_extension`] or [`silent_ot`] takes.
pub const BATCH: usize = MAX_BATCH;

/// Hashes both labels of a batch of wires on each call.
pub fn hashing(backend: usize) -> impl FnMut() {
    let backend = Backend::available()[backend];
    let mut hasher = Hasher::new(Block(1));
    let [labels, mut zeros, mut ones] = [(); 3].map(|()| vec![Block(2); BATCH]);
    move || hasher.hash_each_pair(backend, black_box(&labels), Block(3), [&mut zeros, &mut ones])
}

/// Does both sides of the base OTs.
pub fn base_ot() -> crate::Result<()> {
    let mut sender = base::Sender::generate();
    let mut receiver = base::Receiver::new(&sender.offer(), Prg::from_os().block())?;
    (0..base::PARTS).try_for_each(|_| sender.absorb(&[0; 32], receiver.next_part()))?;
    black_box(receiver.keys(&[0; 32]));
    Ok(())
}

/// Does both sides of a batch of extended OTs on each call.
pub fn ot_extension(backend: usize) -> impl FnMut() {
    let backend = Backend::available()[backend];
    let keys = [Block(4); 2 * base::COUNT];
    let mut sender = ExtensionSender::new(backend, Block(5), &keys[..base::COUNT]);
    let mut receiver = ExtensionReceiver::new(backend, &keys);
    let choices = Prg::from_os().bits(BATCH);
    let mut message = vec![0; column_bytes(BATCH)];
    let mut rows = vec![Block::ZERO; BATCH];
    move || {
        receiver.extend(&choices, 0, &mut message, &mut rows);
        sender.extend(&message, black_box(&mut rows));
    }
}

/// One side of a batch of silent OTs on each call, from the larger set. It takes any rows and any
/// message, since its work does not depend on them.
pub fn silent_ot(backend: usize, role: Role) -> impl FnMut() {
    let backend = Backend::available()[backend];
    let set = ferret::Set::LARGE;
    let mut rows = vec![Block::ZERO; set.spent()];
    Prg::from_os().fill(&mut rows);
    let start = || ferret::Start { backend, seed: &[0; 32], set, rows: &rows };
    let mut sender = ferret::Sender::new(start(), Block(5), Prg::from_os());
    let mut receiver = ferret::Receiver::new(start());
    let mut rows = vec![Block::ZERO; BATCH];
    move || match role {
        Role::Garbler => drop(black_box(sender.extend(&mut rows))),
        Role::Evaluator => {
            receiver.extend(&vec![1; receiver.message_bytes(BATCH)], black_box(&mut rows))
        }
    }
}

/// Parses a combinational circuit, and gives a call that plans it.
pub fn parse(file: &[u8]) -> Option<impl Fn() + use<>> {
    let Ok(Content::Circuit(format::CircuitFile {
        body: Body::Combinational { circuit, .. }, ..
    })) = format::read(file, file.len() as u64, Default::default())
    else {
        return None;
    };
    Some(move || drop(black_box(Plan::compile(circuit.clone(), OutputUse::Decoded))))
}

/// Reads `text` in every way that a user's values and tables are read.
pub fn read_values(selector: u8, text: &[u8]) {
    let colour = Type::Enum(["Red", "Green"].map(String::from).into());
    let pair = Type::Struct(vec![
        ("a".into(), Type::Float(FloatFormat::F32)),
        ("b".into(), Type::Array(Box::new(Type::Bool), 2)),
    ]);
    let integer = |width, signed| Type::Int { width, signed };
    let types = [
        integer(64, true),
        integer(1, true),
        integer(200, true),
        integer(8, false),
        Type::Raw(130),
        Type::Bytes(4),
        Type::Float(FloatFormat::F64),
        colour,
        pair,
        Type::DECIMAL,
        Type::Date,
        Type::Text,
        Type::Array(Box::new(integer(8, false)), 4),
    ];
    let first = usize::from(selector & 0xf) % types.len();
    let types = &types[first..types.len().min(first + 1 + usize::from(selector >> 4 & 1))];
    let columns = if selector & 0x20 != 0 { vec!["a".to_owned()] } else { Vec::new() };
    let width: usize = types.iter().map(Type::width).sum();
    let as_text = String::from_utf8_lossy(text);
    if let Ok(bits) = parse_values(types, &[&as_text]) {
        assert_eq!(bits.len(), width);
    }
    let origin = Origin::stream(std::io::Cursor::new(text.to_vec()));
    if let Ok(mut rows) =
        InputRows::open(&origin, types, &RowOptions { columns, ..RowOptions::default() })
    {
        let mut bits = Bits::default();
        while rows.next_row(&mut bits).is_ok_and(|has_row| has_row) {
            let row = std::mem::take(&mut bits);
            assert!(row.len() == width || rows.gives != crate::values::Gives::Run);
        }
        black_box(rows.notices());
    }
    black_box(crate::apps::conjunction::State::read(&as_text, Some(1)).is_ok());
    black_box((
        crate::apps::id3::Schema::parse(&as_text).is_ok(),
        crate::apps::id3::Tree::parse(&as_text).is_ok(),
    ));
}

/// Plays a party against a peer that sends `script` and no more. With bit 0 of `selector` set the
/// script is raw bytes; otherwise it is messages, each a kind and a 16-bit length, and is framed
/// well. The other bits choose the party. Says whether it finished.
pub async fn face_peer(selector: u8, mut script: &[u8], function: &Function) -> bool {
    use tokio::io::AsyncWriteExt;
    let timeout = Duration::from_secs(5);
    let (near, mut far) = tokio::io::duplex(1 << 24);
    if selector & 1 == 1 {
        far.write_all(script).await.expect("the pipe has room");
    } else {
        let (mut framed, capture) = tokio::io::duplex(1 << 24);
        let mut framer = Link::new(capture, timeout, String::new());
        while let Some((&[kind, low, high], rest)) = script.split_first_chunk() {
            let message;
            (message, script) =
                rest.split_at(usize::from(u16::from_le_bytes([low, high])).min(rest.len()));
            framer.send(Kind::ALL[usize::from(kind.wrapping_sub(1)) % Kind::ALL.len()], message);
        }
        framer.flush().await.expect("the pipe has room");
        drop(framer);
        tokio::io::copy(&mut framed, &mut far).await.expect("the pipe has room");
    }
    far.shutdown().await.expect("the pipe is open");

    let security =
        if selector & 2 != 0 { Security::Code(crate::Code::generate()) } else { Security::Plain };
    let role = if selector & 4 != 0 { Role::Garbler } else { Role::Evaluator };
    let connection = if role == Role::Garbler {
        Connection::accept(near, &security, timeout).await
    } else {
        Connection::initiate(near, &security, timeout).await
    };
    let Ok(mut party) = connection.map(|connection| Party::new(role, connection)) else {
        return false;
    };
    if selector & 8 != 0 {
        let offer = party
            .hear_private_offer(Limits { output_bits: 64, gates: 1 << 12 }, &RunOptions::default())
            .await;
        return offer.is_ok_and(|offer| parse_values(&offer.input_types, &["[1]"]).is_ok());
    }
    let input = function.input(role, [1]).expect("the function takes a number");
    let protocol = if selector & 16 != 0 { Protocol::Gmw } else { Protocol::Yao };
    party.run(function, &input, &RunOptions { protocol, ..RunOptions::default() }).await.is_ok()
}
