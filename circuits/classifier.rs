//! The garbler's network, of one hidden layer with ReLU, says yes or no to each of the evaluator's
//! rows. Run it with `--protocol mixed --reveal evaluator`. Enough answers give away the network.

pub const FEATURES: usize = 4;

/// A row of the garbler's table. Scale a trained network's weights to whole numbers.
pub struct Neuron {
    pub weights: [i16; FEATURES],
    pub bias: i32,
    pub vote: i16,
}

fn activation(neuron: &Neuron, features: &[i16; FEATURES]) -> i64 {
    let mut total = i64::from(neuron.bias);
    for (&weight, &feature) in neuron.weights.iter().zip(features) {
        total += i64::from(weight) * i64::from(feature);
    }
    total.max(0)
}

pub fn circuit(garbler: &[Neuron], evaluator: &[[i16; FEATURES]]) -> Vec<bool> {
    let score = |features| -> i64 {
        garbler.iter().map(|neuron| activation(neuron, features) * i64::from(neuron.vote)).sum()
    };
    evaluator.iter().map(|features| score(features) > 0).collect()
}
