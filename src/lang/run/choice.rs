//! Which elements a secret index can pick, given those of its bits that are public.

use super::location::Choice;
use super::state::Interpreter;

impl Choice {
    /// The low bits of its index that tell the elements apart.
    pub(super) fn index_bits(&self) -> u8 {
        self.count.next_power_of_two().ilog2() as u8
    }
}

impl Interpreter<'_> {
    /// The wires of an index that tell the elements apart.
    pub(super) fn index_wires(&self, choice: &Choice) -> usize {
        let view = self.emitter.low_bits(&choice.index, choice.index_bits());
        view.map_or(0, |view| view.shape().wire_count())
    }

    /// The element for each setting of those wires. It may lie past the end.
    pub(super) fn reachable(&self, choice: &Choice) -> Vec<usize> {
        let Some(view) = self.emitter.low_bits(&choice.index, choice.index_bits()) else {
            return vec![
                choice.index.public().map_or(0, |index| index.try_into().unwrap_or(usize::MAX)),
            ];
        };
        let mut elements = vec![view.constant() as usize];
        for digit in view.digits() {
            let half = elements.len();
            elements.extend_from_within(..);
            for element in &mut elements[half..] {
                *element += (digit.multiple << digit.position) as usize;
            }
        }
        elements
    }

    /// The words that a scan touches.
    pub(super) fn scanned(&self, choices: &[Choice]) -> usize {
        choices.iter().map(|choice| choice.count.min(1 << self.index_wires(choice))).product()
    }
}
