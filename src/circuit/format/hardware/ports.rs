//! From a module's ports to a function's values.

use super::design::{Net, Port, ZERO, quoted};
use crate::Result;
use crate::circuit::Owner;
use rustc_hash::FxHashMap;

pub const PREFIXES: [(&str, Owner); 3] =
    [("g_", Owner::Garbler), ("e_", Owner::Evaluator), ("p_", Owner::Public)];

pub fn owner_by_name(name: &str) -> Option<Owner> {
    PREFIXES.iter().find(|(prefix, _)| name.starts_with(prefix)).map(|&(_, owner)| owner)
}

/// The name and the index of a port such as `a[3]`.
fn as_bit(port: &Port) -> Option<(&str, i64)> {
    let (name, index) = port.name.strip_suffix(']')?.rsplit_once('[')?;
    (port.nets.len() == 1).then_some((name, index.parse::<i32>().ok()?.into()))
}

/// A word of these bits. One that is missing between others is the constant 0.
fn word(port: &Port, mut bits: Vec<(i64, Net)>) -> Result<Vec<Net>> {
    bits.sort_unstable();
    let lowest = bits[0].0;
    let width = bits[bits.len() - 1].0 - lowest + 1;
    if bits.windows(2).any(|pair| pair[0].0 == pair[1].0) || width > 64 * bits.len() as i64 {
        let cause = format!("the bits of {} are numbered twice, or far apart", quoted(&port.name));
        return Err(port.place.error(cause, "number them one after another"));
    }
    let mut nets = vec![ZERO; width as usize];
    bits.into_iter().for_each(|(index, net)| nets[(index - lowest) as usize] = net);
    Ok(nets)
}

/// Makes one port of `a[0]`, `a[1]` and so on, in the place of the first. The lowest index is the
/// least significant.
pub fn grouped<'a>(ports: impl Iterator<Item = &'a Port>) -> Result<Vec<Port>> {
    let mut groups: Vec<(Port, Vec<(i64, Net)>)> = Vec::new();
    let mut places = FxHashMap::default();
    for port in ports.filter(|port| !port.nets.is_empty()) {
        let Some((name, index)) = as_bit(port) else {
            groups.push((port.clone(), Vec::new()));
            continue;
        };
        let place = *places.entry(name).or_insert_with(|| {
            groups.push((Port { name: name.into(), ..port.clone() }, Vec::new()));
            groups.len() - 1
        });
        groups[place].1.push((index, port.nets[0]));
    }
    let finish = |(port, bits): (Port, Vec<_>)| {
        if bits.is_empty() { Ok(port) } else { Ok(Port { nets: word(&port, bits)?, ..port }) }
    };
    groups.into_iter().map(finish).collect()
}
