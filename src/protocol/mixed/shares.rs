//! One party's additive shares, and the instructions on them. Nothing here does I/O, and nothing
//! branches on a share or an input.

use super::bitmul::Bitmuls;
use super::steps::{Instruction, Intake, ONE, Register, Step};
use super::views::{Described, Views};
use crate::bits::Bits;
use crate::circuit::arithmetic::View;
use crate::crypto::{Block, SecretBuffer};
use crate::function::Role;

pub struct Shares {
    role: Role,
    /// This party's inputs, for all the runs under way.
    pub inputs: Bits,
    registers: SecretBuffer<u128>,
}

impl Shares {
    pub fn new(role: Role) -> Self {
        Self { role, inputs: Bits::default(), registers: SecretBuffer::default() }
    }

    /// Starts a section.
    pub fn reset(&mut self, registers: usize) {
        self.registers.make_room(registers);
        self.registers.fill(0);
        self.registers[ONE as usize] = (self.role == Role::Garbler).into();
    }

    pub fn get(&self, register: Register) -> u128 {
        self.registers[register as usize]
    }

    /// Appends the bits of this party's ports.
    pub fn feed(&self, step: &Step, bits: &mut Bits) {
        for port in step.ports_of(self.role) {
            let width = port.span.len as usize;
            if Intake::of(port).is_share {
                bits.push_wide(self.registers[port.first_bit], width);
            } else {
                bits.push_range(&self.inputs, port.first_bit..port.first_bit + width);
            }
        }
    }

    fn input(&self, first_bit: usize, Described { view, digits, .. }: &Described) -> u128 {
        let wires = self.inputs.get_wide(first_bit, digits.len());
        if *view == View::full(view.width()) {
            return wires;
        }
        digits.iter().enumerate().fold(view.constant(), |number, (wire, digit)| {
            number | Block(digit.multiple << digit.position).times(wires >> wire & 1 == 1).0
        })
    }

    pub fn run(&mut self, instructions: &[Instruction], views: &Views, bitmuls: &mut Bitmuls) {
        let is_garbler = self.role == Role::Garbler;
        for &instruction in instructions {
            let (sum, term) = match instruction {
                Instruction::Multiple { sum, of, factor } => {
                    (sum, self.get(of).wrapping_mul(factor))
                }
                Instruction::Input { owner, .. } if owner != self.role => continue,
                Instruction::Input { sum, first_bit, view, .. } => {
                    (sum, self.input(first_bit as usize, views.get(view)))
                }
                Instruction::OwnProduct { sum, of: [x, y], garblers_times } => {
                    let count = if is_garbler { garblers_times as u128 } else { 1 };
                    (sum, self.get(x).wrapping_mul(self.get(y)).wrapping_mul(count))
                }
                Instruction::Scale { sum, view, by } => (
                    sum,
                    scale(views.get(view), if is_garbler { self.get(by) } else { 0 }, bitmuls),
                ),
            };
            self.registers[sum as usize] = self.get(sum).wrapping_add(term);
        }
    }
}

/// A share of the number on the next wires, times the garbler's `factor`. The bit at position i
/// needs its product only modulo 2^(width - i).
fn scale(Described { view, digits, .. }: &Described, factor: u128, bitmuls: &mut Bitmuls) -> u128 {
    digits.iter().fold(view.constant().wrapping_mul(factor), |sum, digit| {
        let width = view.width() - digit.position;
        let share = bitmuls.next(factor.wrapping_mul(digit.multiple), width.into());
        sum.wrapping_add(share << digit.position)
    })
}
