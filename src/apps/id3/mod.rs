//! An ID3 decision tree on two parties' rows, node by node (Lindell and Pinkas, 2000).
//!
//! Each party counts its own rows at a node. One circuit says whether the node is a leaf, and of
//! which class; another, which attribute to split on. Nothing else is revealed.

pub mod group;
mod journal;
mod schema;
mod tree;

pub use journal::Journal;
pub use schema::{Rows, Schema};
pub use tree::Tree;

use crate::protocol::terms::{Key, Setting};
use crate::{Function, FunctionOptions, Party, Result, RunOptions};
use group::Group;
use std::collections::HashMap;
use tree::Node;

/// Each party gives its class counts at a node and at the node's parent. `public` forbids a split.
const LEAF: &str = include_str!("leaf.rs");

/// Each party gives its class counts for every value of every attribute that is left.
const SPLIT: &str = include_str!("split.rs");

const CACHED_FUNCTIONS: usize = 16;

/// A node that is known to be split, but not yet on what.
struct Open<'a> {
    node: usize,
    rows: Group<'a>,
    attributes: Vec<usize>,
}

struct Learner<'a> {
    journal: Journal<'a>,
    party: &'a mut Party,
    schema: &'a Schema,
    max_depth: usize,
    options: RunOptions,
    /// By whether a split is forbidden.
    leaf_functions: [Function; 2],
    /// By the number of values of each attribute. Nodes at one depth often share theirs.
    split_functions: HashMap<Vec<usize>, Function>,
    nodes: Vec<Node>,
    open: Vec<Open<'a>>,
}

/// Compiles `source` below the constants that give it its sizes.
fn compile(constants: String, source: &str, public: Option<bool>) -> Result<Function> {
    let options = FunctionOptions {
        public: public.iter().map(bool::to_string).collect(),
        ..FunctionOptions::default()
    };
    Function::from_bytes("id3", constants + source, &options)
}

fn depth_limit(schema: &Schema, max_depth: Option<usize>) -> usize {
    max_depth.unwrap_or(usize::MAX).min(schema.columns.len() - 1)
}

pub fn options(schema: &Schema, max_depth: Option<usize>, approach: RunOptions) -> RunOptions {
    let application = vec![
        Setting::new(Key::Command, "id3"),
        Setting::new(Key::Schema, format!("digest {:.24}", schema.digest().to_hex())),
        Setting::new(Key::MaxDepth, depth_limit(schema, max_depth)),
    ];
    RunOptions { application, ..approach }
}

/// The most runs by which one side can be ahead: those of one node's branches.
pub fn lead(schema: &Schema) -> u64 {
    schema.columns.iter().map(|column| column.values.len() as u64).max().unwrap_or(1)
}

/// `options` are those that [`options`] gave.
pub async fn learn<'a>(
    party: &'a mut Party,
    schema: &'a Schema,
    rows: &'a Rows,
    max_depth: Option<usize>,
    options: RunOptions,
    journal: Journal<'a>,
) -> Result<Tree> {
    let attributes: Vec<usize> =
        (0..schema.columns.len()).filter(|&column| column != schema.class).collect();
    let max_depth = depth_limit(schema, max_depth);
    let [may_split, must_stop] = [false, true].map(|stop| {
        compile(format!("const CLASSES: usize = {};\n", schema.classes().len()), LEAF, Some(stop))
    });
    let mut learner = Learner {
        journal,
        party,
        schema,
        max_depth,
        options,
        leaf_functions: [may_split?, must_stop?],
        split_functions: HashMap::new(),
        nodes: Vec::new(),
        open: Vec::new(),
    };

    let all = Group::of_all(schema, rows);
    learner.add_nodes(vec![all.clone()], &all, attributes).await?;
    while let Some(open) = learner.open.pop() {
        learner.split(open).await?;
    }
    Ok(Tree(learner.nodes))
}

impl<'a> Learner<'a> {
    /// Adds a node for each group of rows, and finds out which are leaves.
    async fn add_nodes(
        &mut self,
        groups: Vec<Group<'a>>,
        parent: &Group<'a>,
        attributes: Vec<usize>,
    ) -> Result<()> {
        self.party.announce_next_run();
        let classes = self.schema.classes();
        let parent = parent.class_counts();
        let function = &self.leaf_functions
            [usize::from(self.schema.columns.len() - 1 - attributes.len() == self.max_depth)];
        let input = |rows: &Group| {
            function.input(self.party.role(), rows.class_counts().iter().chain(parent.iter()))
        };
        let inputs = groups.iter().map(input).collect::<Result<_>>()?;
        let bound = classes.len() + usize::from(!attributes.is_empty());
        let verdicts = self.journal.run(self.party, function, inputs, &self.options, bound).await?;
        for (rows, verdict) in groups.into_iter().zip(verdicts) {
            if verdict == classes.len() {
                self.open.push(Open {
                    node: self.nodes.len(),
                    rows,
                    attributes: attributes.clone(),
                });
            }
            // An open node's entry is replaced when it is split.
            self.nodes.push(Node::Leaf(classes.get(verdict).cloned().unwrap_or_default()));
        }
        Ok(())
    }

    async fn split(&mut self, Open { node, rows, mut attributes }: Open<'a>) -> Result<()> {
        self.party.announce_next_run();
        let columns = &self.schema.columns;
        let classes = self.schema.classes().len();
        let sizes: Vec<usize> =
            attributes.iter().map(|&column| columns[column].values.len()).collect();
        let counts = rows.class_counts_by_value(&attributes);
        if !self.split_functions.contains_key(&sizes) {
            let constants = format!(
                "const CLASSES: usize = {classes};\nconst VALUES: usize = {};\nconst SIZES: \
                 [usize; {}] = {sizes:?};\n",
                counts.len() / classes,
                sizes.len()
            );
            if self.split_functions.len() == CACHED_FUNCTIONS {
                self.split_functions.clear();
            }
            self.split_functions.insert(sizes.clone(), compile(constants, SPLIT, None)?);
        }
        let function = &self.split_functions[&sizes];
        let input = function.input(self.party.role(), counts.iter())?;
        let best =
            self.journal.run(self.party, function, vec![input], &self.options, sizes.len()).await?;
        let column = attributes.remove(best[0]);
        tracing::info!("split on {}", crate::text::excerpt(&columns[column].name));

        let branches = columns[column].values.iter().cloned().zip(self.nodes.len()..).collect();
        self.nodes[node] = Node::Split { attribute: columns[column].name.clone(), branches };
        self.add_nodes(rows.split(column), &rows, attributes).await
    }
}
