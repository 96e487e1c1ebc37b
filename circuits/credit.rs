//! A bank's rule for credit cards (Lindell and Pinkas, 2000), to be run as a private function.

pub struct Applicant {
    pub delinquent_accounts: u8,
    pub income: u32,
    pub years_of_credit: u8,
}

pub fn circuit(garbler: Applicant) -> bool {
    garbler.delinquent_accounts == 0 && (garbler.income > 30_000 || garbler.years_of_credit > 3)
}
