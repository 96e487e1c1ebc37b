//! The command `local`: both parties on this machine.

use super::both::{LocalArgs, Setup};
use super::network::block_on;
use super::party::{route, run_known};
use super::progress;
use super::results::stats_json;
use crate::bits::Bits;
use crate::function::Indexing;
use crate::function::OutputLayout;
use crate::{BitOrder, Connection, Error, Output, Party, Reveal, Role, Security};
use anyhow::{Context, Result};
use std::io;
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::process::ExitCode;
use std::sync::{Arc, mpsc};
use std::time::Duration;

/// Two sockets that are joined to each other, and to no other process that happened to connect.
fn socket_pair() -> io::Result<[TcpStream; 2]> {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
    let near = TcpStream::connect(listener.local_addr()?)?;
    loop {
        let (far, address) = listener.accept()?;
        if address == near.local_addr()? {
            return Ok([near, far]);
        }
    }
}

async fn join(role: Role, socket: TcpStream) -> Result<Party> {
    let stream = socket
        .set_nodelay(true)
        .and_then(|()| socket.set_nonblocking(true))
        .and_then(|()| tokio::net::TcpStream::from_std(socket));
    // The peer is a thread of this process, and cannot freeze alone.
    let stream = stream.context("cannot set up the loopback socket")?;
    let timeout = Duration::from_secs(1 << 30);
    let connection = match role {
        Role::Garbler => Connection::accept(stream, &Security::Plain, timeout).await,
        Role::Evaluator => Connection::initiate(stream, &Security::Plain, timeout).await,
    };
    Ok(Party::new(role, connection?))
}

/// The values that two parties' outputs of one run come to.
fn combine(
    layout: &Arc<OutputLayout>,
    reveal: &[Reveal],
    garbler: &Output,
    evaluator: &Output,
) -> Output {
    let mut bits = Bits::default();
    // How far into each party's bits the values so far reach.
    let mut garbler_end = 0;
    let mut evaluator_end = 0;
    for (ty, &reveal) in layout.types.iter().flatten().zip(reveal) {
        let mut value = Bits::zeros(ty.width());
        if reveal.reaches(Role::Garbler) {
            value = garbler.bits.slice(garbler_end..garbler_end + ty.width());
            garbler_end += ty.width();
        }
        if reveal.reaches(Role::Evaluator) {
            // The evaluator has a share or the only copy, unless both have the same.
            if reveal != Reveal::Both {
                value.xor_with(&evaluator.bits.slice(evaluator_end..evaluator_end + ty.width()));
            }
            evaluator_end += ty.width();
        }
        bits.append(&value);
    }
    layout.output(bits)
}

pub fn run(args: &LocalArgs) -> Result<ExitCode> {
    let Setup { function, options, reveal, garbler, evaluator, mut results, finished } =
        Setup::new(args, Indexing::Ram)?;
    let private = args
        .protocol
        .private_function
        .then(|| route(&function, args.padding.pad_to))
        .transpose()?;
    let [near, far] = socket_pair().map_err(|error| {
        Error::network(format!("cannot connect over loopback: {error}"))
            .hint("bring the loopback interface up, or use `yaogc simulate`")
    })?;
    let layout = Arc::new(OutputLayout { bit_order: BitOrder::Lsb, ..function.whole_layout() });
    // The evaluator has a run's output first, and is never more than a window ahead.
    let (sender, receiver) = mpsc::channel::<Vec<Output>>();
    let mut evaluators_outputs = receiver.iter().flatten();
    let deliver = &mut |outputs: &[Output]| {
        let combined: Vec<_> = outputs
            .iter()
            .zip(&mut evaluators_outputs)
            .map(|(own, other)| combine(&layout, &reveal, own, &other))
            .collect();
        results.write(&combined)
    };

    let (garbled, evaluated) = std::thread::scope(|scope| {
        let evaluating = scope.spawn(|| {
            let forward = &mut move |outputs: &[Output]| {
                sender.send(outputs.into()).map_err(|_| Error::network("the garbler has stopped"))
            };
            block_on(async {
                Ok(run_known(
                    &mut join(Role::Evaluator, far).await?,
                    &function,
                    private.as_ref(),
                    &evaluator,
                    finished,
                    &options,
                    forward,
                )
                .await?)
            })
        });
        let garbled = block_on(async {
            let mut party = join(Role::Garbler, near).await?;
            progress::follow(&mut party, garbler.runs - finished);
            if private.is_some() {
                let offer = party.hear_private_offer(args.limits.into(), &options).await?;
                party
                    .garble_private(
                        offer,
                        garbler.runs - finished,
                        garbler.stream_from(finished)?,
                        &options,
                        deliver,
                    )
                    .await?;
            } else {
                run_known(&mut party, &function, None, &garbler, finished, &options, deliver)
                    .await?;
            }
            Ok(party.statistics())
        });
        (garbled, evaluating.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    });
    // When one side fails, the other only sees its connection cut.
    let is_cut = |error: &anyhow::Error| {
        error.downcast_ref::<Error>().is_some_and(|error| error.kind() == crate::ErrorKind::Network)
    };
    match (garbled, evaluated) {
        (Err(cut), Err(cause)) if is_cut(&cut) => Err(cause),
        (Err(cause), _) | (_, Err(cause)) => Err(cause),
        (Ok(statistics), Ok(())) => results.finish(stats_json(&statistics)),
    }
}
