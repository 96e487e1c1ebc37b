//! ANDs of shared bits. Each party opens its operands, masked by a triple (Beaver, 1991).

use super::triples::Pool;
use crate::Result;
use crate::bits::Bits;
use crate::function::Role;
use crate::net::frame::Kind;
use crate::net::{Link, Phase};
use crate::protocol::cot::Source;
use crate::protocol::session::Session;

pub struct Multiplier<'a> {
    pub link: &'a mut Link,
    role: Role,
    pool: Pool<'a>,
}

impl<'a> Multiplier<'a> {
    pub fn new(link: &'a mut Link, session: &'a mut Session, source: Source) -> Self {
        Self { link, role: session.role(), pool: Pool::new(session, source) }
    }

    /// Sends `own`, and gives the peer's `count` bits. The link writes as it waits for those, so
    /// two long messages cannot block each other.
    pub async fn exchange(&mut self, kind: Kind, own: &Bits, count: usize) -> Result<Bits> {
        self.link.count_flights(1);
        self.link.send(kind, &own.to_bytes());
        let message = self.link.receive_message(kind, count.div_ceil(8)).await?;
        self.link.flush().await?;
        Ok(Bits::from_bytes(&message, count))
    }

    /// Shares of `x & y`. `foreseen` counts these ANDs and the later ones that are known.
    pub async fn multiply(&mut self, [mut x, mut y]: [Bits; 2], foreseen: usize) -> Result<Bits> {
        let count = x.len();
        let triples = self.pool.take(self.link, count, foreseen).await?;
        self.link.enter(Phase::Tables);
        x.xor_with(&triples.a);
        y.xor_with(&triples.b);
        let mut opened = Bits::with_capacity(2 * count);
        opened.append(&x);
        opened.append(&y);
        let peers = self.exchange(Kind::Openings, &opened, 2 * count).await?;
        opened.xor_with(&peers);

        let (masked_x, masked_y) = (opened.slice(0..count), opened.slice(count..2 * count));
        let mut product = triples.product;
        product.xor_with(&masked_x.and(&triples.b));
        product.xor_with(&masked_y.and(&triples.a));
        if self.role == Role::Garbler {
            product.xor_with(&masked_x.and(&masked_y));
        }
        Ok(product)
    }
}
