//! Yosys's own cells. Those that work bit by bit become a gate for each bit, so that one bit of a word
//! may depend on another.

use super::design::{Cell, Clock, FlipFlop, Logic, Module, Net, ONE, Place, ZERO, quoted};
use super::words::{Kind, WordOperation};
use crate::circuit::synthesis::{MAX_VARIABLES, Table};
use crate::{Error, Result};
use rustc_hash::{FxHashMap, FxHashSet};

/// They check or describe a design, and drive nothing.
const IGNORED: [&str; 10] = [
    "$assert",
    "$assume",
    "$check",
    "$cover",
    "$fair",
    "$live",
    "$print",
    "$scopeinfo",
    "$specify2",
    "$specify3",
];

/// A cell as the file has it.
pub struct RawCell<'a> {
    pub kind: &'a str,
    /// The least significant bit first.
    pub parameters: FxHashMap<&'a str, Vec<bool>>,
    pub connections: Vec<(String, Vec<Net>)>,
    pub place: Place,
}

/// A wire, and the level at which it acts.
type Control = (Net, bool);

type Bitwise = fn([Table; 4]) -> Table;

/// What a flip-flop has besides its data.
#[derive(Default)]
struct Controls {
    clock: Option<Control>,
    enable: Option<Control>,
    reset: Option<Control>,
    reset_value: Vec<bool>,
    /// Whether the reset shows at once, and whether it waits for the enable.
    is_asynchronous: bool,
    reset_needs_enable: bool,
}

fn choose([otherwise, then, condition]: [Table; 3]) -> Table {
    then & condition | otherwise & !condition
}

/// The ports and the logic of a cell that works bit by bit. Absent operands are unused.
fn bitwise(kind: &str) -> Option<(&'static [&'static str], Bitwise)> {
    let name = kind.strip_prefix('$')?.trim_matches('_').to_ascii_lowercase();
    Some(match &*name {
        "buf" | "pos" => (&["A"], |[a, ..]| a),
        "not" => (&["A"], |[a, ..]| !a),
        "and" => (&["A", "B"], |[a, b, ..]| a & b),
        "nand" => (&["A", "B"], |[a, b, ..]| !(a & b)),
        "andnot" => (&["A", "B"], |[a, b, ..]| a & !b),
        "or" => (&["A", "B"], |[a, b, ..]| a | b),
        "nor" => (&["A", "B"], |[a, b, ..]| !(a | b)),
        "ornot" => (&["A", "B"], |[a, b, ..]| a | !b),
        "xor" => (&["A", "B"], |[a, b, ..]| a ^ b),
        "xnor" => (&["A", "B"], |[a, b, ..]| !(a ^ b)),
        "mux" | "bwmux" => (&["A", "B", "S"], |[a, b, s, _]| choose([a, b, s])),
        "nmux" => (&["A", "B", "S"], |[a, b, s, _]| !choose([a, b, s])),
        "aoi3" => (&["A", "B", "C"], |[a, b, c, _]| !(a & b | c)),
        "oai3" => (&["A", "B", "C"], |[a, b, c, _]| !((a | b) & c)),
        "aoi4" => (&["A", "B", "C", "D"], |[a, b, c, d]| !(a & b | c & d)),
        "oai4" => (&["A", "B", "C", "D"], |[a, b, c, d]| !((a | b) & (c | d))),
        _ => return None,
    })
}

impl RawCell<'_> {
    fn misfit(&self, port: &str) -> Error {
        let cause =
            format!("the port {port} of a {} is missing, or of the wrong width", quoted(self.kind));
        self.place.error(cause, "export the design again")
    }

    fn port(&self, name: &str) -> Result<&[Net]> {
        let found = self.connections.iter().find(|(port, _)| port == name);
        found.map(|(_, nets)| &nets[..]).ok_or_else(|| self.misfit(name))
    }

    fn sized(&self, name: &str, width: usize) -> Result<&[Net]> {
        self.port(name)
            .and_then(|nets| if nets.len() == width { Ok(nets) } else { Err(self.misfit(name)) })
    }

    fn flag(&self, name: &str) -> bool {
        self.parameters.get(name).is_some_and(|bits| bits.contains(&true))
    }

    /// Adds it to the module, and says whether it is one of Yosys's own. `ones` start at 1.
    pub fn add_to(&self, module: &mut Module, ones: &FxHashSet<Net>) -> Result<bool> {
        if let Some((ports, logic)) = bitwise(self.kind) {
            self.add_bitwise(module, ports, logic)?;
        } else if let Some(kind) = Kind::of_cell(self.kind) {
            self.add_word(module, kind)?;
        } else if let Some(controls) = self.controls()? {
            self.add_flip_flops(module, &controls, ones)?;
        } else if self.kind == "$pmux" {
            self.add_cases(module)?;
        } else if self.kind == "$lut" && self.port("A")?.len() <= MAX_VARIABLES {
            let inputs = self.port("A")?.to_vec();
            let entry =
                |row: usize| self.parameters.get("LUT")?.get(row % (1 << inputs.len())).copied();
            let table = (0..64).map(|row| Table::from(entry(row) == Some(true)) << row).sum();
            let outputs = self.sized("Y", 1)?.into();
            module.cells.push(Cell {
                logic: Logic::Table(table),
                inputs,
                outputs,
                place: self.place.clone(),
            });
        } else {
            return Ok(IGNORED.contains(&self.kind));
        }
        Ok(true)
    }

    fn add_bitwise(&self, module: &mut Module, ports: &[&str], logic: Bitwise) -> Result<()> {
        let is_signed = self.flag("A_SIGNED") && (ports.len() == 1 || self.flag("B_SIGNED"));
        for (bit, &output) in self.port("Y")?.iter().enumerate() {
            let mut inputs = [ZERO; 4];
            for (input, &port) in inputs.iter_mut().zip(ports) {
                let nets = self.port(port)?;
                let beyond = nets.last().filter(|_| is_signed || port == "S");
                *input = nets.get(bit).or(beyond).copied().unwrap_or(ZERO);
            }
            module.add_gate(inputs, logic, output, &self.place);
        }
        Ok(())
    }

    fn add_word(&self, module: &mut Module, kind: Kind) -> Result<()> {
        let a = self.port("A")?;
        let b = kind.second_port().map_or(Ok(&[][..]), |port| self.port(port))?;
        let operation = WordOperation {
            kind,
            a_is_signed: self.flag("A_SIGNED"),
            b_is_signed: self.flag("B_SIGNED"),
        };
        let logic = Logic::Word(operation, a.len());
        module.cells.push(Cell {
            logic,
            inputs: [a, b].concat(),
            outputs: self.port("Y")?.into(),
            place: self.place.clone(),
        });
        Ok(())
    }

    /// A, unless a bit of S picks a word of B.
    fn add_cases(&self, module: &mut Module) -> Result<()> {
        let [outputs, conditions] = [self.port("Y")?, self.port("S")?];
        let cases = self.sized("B", outputs.len() * conditions.len())?;
        for (bit, (&output, &default)) in
            outputs.iter().zip(self.sized("A", outputs.len())?).enumerate()
        {
            let pick = |otherwise, (case, &condition): (usize, &Net)| {
                self.select(module, (condition, true), cases[case * outputs.len() + bit], otherwise)
            };
            let picked = conditions.iter().enumerate().fold(default, pick);
            module.add_gate([picked], |[picked]| picked, output, &self.place);
        }
        Ok(())
    }

    fn select(
        &self,
        module: &mut Module,
        (condition, level): Control,
        then: Net,
        otherwise: Net,
    ) -> Net {
        let net = module.add_net(String::new());
        let inputs =
            if level { [otherwise, then, condition] } else { [then, otherwise, condition] };
        module.add_gate(inputs, choose, net, &self.place);
        net
    }

    /// None unless it is a flip-flop.
    fn controls(&self) -> Result<Option<Controls>> {
        if let Some(gate) = self.kind.strip_prefix("$_") {
            return self.controls_of_gate(gate);
        }
        let (has_enable, reset) = match self.kind {
            "$ff" => return Ok(Some(Controls::default())),
            "$dff" => (false, None),
            "$dffe" => (true, None),
            "$sdff" => (false, Some("SRST")),
            "$sdffe" | "$sdffce" => (true, Some("SRST")),
            "$adff" => (false, Some("ARST")),
            "$adffe" => (true, Some("ARST")),
            _ => return Ok(None),
        };
        let control = |port: &str| {
            Ok::<_, Error>((self.sized(port, 1)?[0], self.flag(&format!("{port}_POLARITY"))))
        };
        let reset_value = reset.and_then(|port| self.parameters.get(&*format!("{port}_VALUE")));
        Ok(Some(Controls {
            clock: Some(control("CLK")?),
            enable: has_enable.then(|| control("EN")).transpose()?,
            reset: reset.map(control).transpose()?,
            reset_value: reset_value.cloned().unwrap_or_default(),
            is_asynchronous: reset == Some("ARST"),
            reset_needs_enable: self.kind == "$sdffce",
        }))
    }

    /// A flip-flop of one bit has its levels in its name, as in `SDFFE_PN0P_`.
    fn controls_of_gate(&self, name: &str) -> Result<Option<Controls>> {
        let (family, levels) = name.split_once('_').unwrap_or_default();
        let (clock, reset, enable) = match (family, levels.as_bytes()) {
            ("FF", []) => return Ok(Some(Controls::default())),
            ("DFF", &[clock, b'_']) => (clock, None, None),
            ("DFFE", &[clock, enable, b'_']) => (clock, None, Some(enable)),
            ("DFF" | "SDFF", &[clock, reset, value, b'_']) => (clock, Some((reset, value)), None),
            ("DFFE" | "SDFFE" | "SDFFCE", &[clock, reset, value, enable, b'_']) => {
                (clock, Some((reset, value)), Some(enable))
            }
            _ => return Ok(None),
        };
        let control =
            |port: &str, level: u8| self.sized(port, 1).map(|nets| (nets[0], level == b'P'));
        Ok(Some(Controls {
            clock: Some(control("C", clock)?),
            enable: enable.map(|level| control("E", level)).transpose()?,
            reset: reset.map(|(level, _)| control("R", level)).transpose()?,
            reset_value: vec![reset.is_some_and(|(_, value)| value == b'1')],
            is_asynchronous: family.starts_with('D'),
            reset_needs_enable: family == "SDFFCE",
        }))
    }

    fn add_flip_flops(
        &self,
        module: &mut Module,
        controls: &Controls,
        ones: &FxHashSet<Net>,
    ) -> Result<()> {
        let outputs = self.port("Q")?;
        for (bit, (&output, &data)) in
            outputs.iter().zip(self.sized("D", outputs.len())?).enumerate()
        {
            let value = if controls.reset_value.get(bit) == Some(&true) { ONE } else { ZERO };
            let enabled = |module: &mut Module, net| {
                controls.enable.map_or(net, |enable| self.select(module, enable, net, output))
            };
            let reset = |module: &mut Module, net| {
                controls.reset.map_or(net, |reset| self.select(module, reset, value, net))
            };
            let next = if controls.reset_needs_enable {
                let data = reset(module, data);
                enabled(module, data)
            } else {
                let data = enabled(module, data);
                reset(module, data)
            };
            let state = module.add_net(String::new());
            let shown = if controls.is_asynchronous { reset(module, state) } else { state };
            module.add_gate([shown], |[shown]| shown, output, &self.place);
            let clock = controls.clock.map(|(net, is_rising)| Clock { net, is_rising });
            module.flip_flops.push(FlipFlop {
                next,
                state,
                first: ones.contains(&output),
                clock,
                place: self.place.clone(),
            });
        }
        Ok(())
    }
}
