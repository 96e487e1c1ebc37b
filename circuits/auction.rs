//! A sealed-bid second-price auction. The garbler bids for four clients, the evaluator for itself.
//! Both learn whether the evaluator wins and what the winner pays. A tie goes to the garbler.

pub fn circuit(mut garbler: [u32; 4], evaluator: u32) -> (bool, u32) {
    garbler.sort();
    let [.., second, highest] = garbler;
    if evaluator > highest { (true, highest) } else { (false, second.max(evaluator)) }
}
