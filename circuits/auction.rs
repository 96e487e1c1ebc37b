//! A sealed-bid second-price auction. The garbler bids for four clients, the evaluator for itself.
//! Both learn whether the evaluator wins and what the winner pays. A tie goes to the garbler.

pub fn circuit(garbler: [u32; 4], evaluator: u32) -> (bool, u32) {
    let (mut highest, mut second) = (0, 0);
    for bid in garbler {
        if bid > highest {
            (highest, second) = (bid, highest);
        } else if bid > second {
            second = bid;
        }
    }
    if evaluator > highest { (true, highest) } else { (false, second.max(evaluator)) }
}
