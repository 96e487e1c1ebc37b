//! A shard runs some rows of a batch against the peer's shard of the same rows.

use super::script::{Report, Rows, Script};
use crate::bits::Bits;
use crate::cli::commands::LONG_VERSION;
use crate::cli::network::{Network, block_on};
use crate::cli::party::PartyArgs;
use crate::cli::results::{Printed, stats_json};
use crate::protocol::shards::of_shard;
use crate::{Error, ErrorKind, Input, Output, Party, Role};
use anyhow::Result;
use std::process::ExitCode;

pub fn run(mut script: Script, args: &PartyArgs, role: Role, rows: &Rows) -> Result<ExitCode> {
    let &Rows { skipped, runs, width, .. } = rows;
    if rows.version != *LONG_VERSION {
        let cause =
            format!("the worker has yaogc {}, and the driver {}", *LONG_VERSION, rows.version);
        return Err(Error::input(cause).hint("install the driver's on every worker").into());
    }
    let row_bytes = width.div_ceil(8);
    let bytes = script.read_bytes(runs as usize * row_bytes)?;
    let (_orders, mut reports) = script.listen()?;
    let mut inputs = (0..runs as usize).map(|run| {
        Ok(Input { role, bits: Bits::from_bytes(&bytes[run * row_bytes..][..row_bytes], width) })
    });
    let network = Network::new(&args.network)?;
    let options = of_shard(args.protocol.options(role)?, skipped, runs);
    let function = args.function.load_runnable(options.indexing())?;
    block_on(async {
        // Even a wrong code is no disagreement: another shard may have taken over the port.
        let mut party = match network.connect(&args.peer_command(role, Some(&function), runs)).await
        {
            Ok(connection) => Party::new(role, connection),
            Err(error) => {
                reports.send(&Report::Cut(()))?;
                return Err(error);
            }
        };
        reports.send(&Report::Connected(()))?;
        let deliver = &mut |outputs: &[Output]| {
            reports.send(&Report::Results(Printed::new(outputs, args.output.format)))
        };
        let outcome = party.run_any_batch(&function, runs, &mut inputs, &options, deliver).await;
        match &outcome {
            Ok(()) => reports.send(&Report::Finish(stats_json(&party.statistics())))?,
            Err(error) if error.kind() == ErrorKind::Network => reports.send(&Report::Cut(()))?,
            Err(_) => {}
        }
        Ok(outcome.map(|()| ExitCode::SUCCESS)?)
    })
}
