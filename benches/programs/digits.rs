//! A network of 784, 128 and 10 neurons with ReLU, on the garbler's weights.

const INPUTS: usize = 784;
const HIDDEN: usize = 128;
const OUTPUTS: usize = 10;
/// Each neuron's weights, and then its bias.
const FIRST_LAYER: usize = HIDDEN * (INPUTS + 1);
const WEIGHTS: usize = FIRST_LAYER + OUTPUTS * (HIDDEN + 1);

fn neuron(weights: &[i32], inputs: &[i32]) -> i32 {
    let mut total = weights[inputs.len()];
    for i in 0..inputs.len() {
        total = total.wrapping_add(weights[i].wrapping_mul(inputs[i]));
    }
    total
}

pub fn circuit(garbler: &[i32; WEIGHTS], evaluator: &[i32; INPUTS]) -> [i32; OUTPUTS] {
    let hidden: [i32; HIDDEN] =
        std::array::from_fn(|i| neuron(&garbler[i * (INPUTS + 1)..], evaluator).max(0));
    std::array::from_fn(|i| neuron(&garbler[FIRST_LAYER + i * (HIDDEN + 1)..], &hidden))
}
