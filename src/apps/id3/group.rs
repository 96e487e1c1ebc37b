//! A party's rows at one node, and their counts. Both are secret, and are wiped when dropped.
//! Each list is made at its full size, since one that grew would leave copies behind.

use super::schema::{Rows, Schema};
use zeroize::Zeroizing;

pub type Counts = Zeroizing<Vec<u32>>;

#[derive(Clone)]
pub struct Group<'a> {
    schema: &'a Schema,
    table: &'a Rows,
    members: Zeroizing<Vec<u32>>,
}

impl<'a> Group<'a> {
    pub fn of_all(schema: &'a Schema, table: &'a Rows) -> Self {
        Self { schema, table, members: Zeroizing::new((0..table.len() as u32).collect()) }
    }

    fn size(&self, column: usize) -> usize {
        self.schema.columns[column].values.len()
    }

    /// How many rows have each value of a column.
    fn value_counts(&self, column: usize) -> Counts {
        let mut counts = Counts::new(vec![0; self.size(column)]);
        for &row in self.members.iter() {
            counts[self.table.value(row, column)] += 1;
        }
        counts
    }

    pub fn class_counts(&self) -> Counts {
        self.value_counts(self.schema.class)
    }

    /// The class counts for each value of each of these columns, one after another.
    pub fn class_counts_by_value(&self, columns: &[usize]) -> Counts {
        let classes = self.size(self.schema.class);
        let values: usize = columns.iter().map(|&column| self.size(column)).sum();
        let mut counts = Counts::new(vec![0; values * classes]);
        let mut first_value = 0;
        for &column in columns {
            for &row in self.members.iter() {
                let value = first_value + self.table.value(row, column);
                counts[value * classes + self.table.value(row, self.schema.class)] += 1;
            }
            first_value += self.size(column);
        }
        counts
    }

    /// A group for each value of a column.
    pub fn split(&self, column: usize) -> Vec<Self> {
        let with_room = |&count: &u32| Self {
            members: Zeroizing::new(Vec::with_capacity(count as usize)),
            ..*self
        };
        let mut groups: Vec<Self> = self.value_counts(column).iter().map(with_room).collect();
        for &row in self.members.iter() {
            groups[self.table.value(row, column)].members.push(row);
        }
        groups
    }
}
