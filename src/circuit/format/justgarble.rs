//! Reads JustGarble's SCD: one MessagePack array of `n, m, q, A[q], B[q], G[q], O[m]`.

use super::netlist::Netlist;
use super::reading::{check_sizes, cut_short};
use super::{Body, CircuitFile, CircuitFormat, Origin};
use crate::{Error, Result};
use rmp::decode::{NumValueReadError, read_array_len, read_int};
use std::io::Read;

const HINT: &str = "a JustGarble file is one MessagePack array: n, m, q, A[q], B[q], G[q], O[m]";

/// Whether a file starts with a MessagePack array.
pub fn begins(head: &[u8]) -> bool {
    matches!(head, [0x90..=0x9f | 0xdc | 0xdd, ..])
}

pub fn read(mut source: impl Read) -> Result<CircuitFile> {
    let length =
        u64::from(read_array_len(&mut source).map_err(|_| cut_short("within its header"))?);
    let mut position = 0;
    let mut take = |count: u64| -> Result<Vec<i32>> {
        let next = |_| {
            position += 1;
            match read_int(&mut source) {
                Ok(number @ 0..) => Ok(number),
                Err(
                    NumValueReadError::InvalidMarkerRead(_) | NumValueReadError::InvalidDataRead(_),
                ) => Err(cut_short(format_args!("at number {position} of {length}"))),
                _ => Err(Error::circuit(format!(
                    "item {position} of the array is not an integer from 0 to {}",
                    i32::MAX
                ))
                .hint(HINT)),
            }
        };
        (0..count).map(next).collect()
    };
    let header = take(3)?;
    let [inputs, outputs, gates] = [0, 1, 2].map(|field| header[field] as u64);
    if gates > 0 && length == 3 + 2 * gates + outputs {
        return Err(Error::circuit("it is a bare topology: it has wires but no gate types")
            .hint("write it again with a JustGarble that saves the array G of truth tables"));
    } else if length != 3 + 3 * gates + outputs {
        return Err(Error::circuit(format!(
            "{length} numbers do not make {gates} gates and {outputs} outputs"
        ))
        .hint(HINT));
    }
    check_sizes(gates, inputs, outputs)?;
    let a = take(gates)?;
    let b = take(gates)?;
    let tables = take(gates)?;
    let outputs = take(outputs)?;
    if source.read(&mut [0]).is_ok_and(|count| count > 0) {
        return Err(Error::circuit("there are bytes after the array").hint(HINT));
    }

    // The wire after the inputs is a dummy.
    let mut netlist = Netlist::new(inputs as usize, inputs as usize + 1);
    (0..tables.len()).try_for_each(|gate| netlist.push(tables[gate], a[gate], b[gate]))?;
    let outputs = netlist.wires(&outputs).map_err(|error| error.at("the outputs"))?;
    let input_widths = vec![inputs as usize];
    let output_widths = vec![outputs.len()];
    let body =
        Body::Combinational { circuit: netlist.graph.finish(outputs), input_widths, output_widths };
    Ok(CircuitFile { origin: Origin::Format(CircuitFormat::Scd), ports: None, owners: None, body })
}
