//! The cheapest of a supplier's offers that meets a buyer's needs, if any does.

#[derive(Clone, Copy, Debug)]
pub struct Offer {
    pub price: u32,
    pub days: u32,
}

pub fn circuit(garbler: [Offer; 4], evaluator: Offer) -> Option<Offer> {
    let suits = |offer: &Offer| offer.price <= evaluator.price && offer.days <= evaluator.days;
    garbler.into_iter().filter(suits).min_by_key(|offer| offer.price)
}
