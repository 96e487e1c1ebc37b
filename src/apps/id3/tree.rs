//! A decision tree: printing it, reading it back, and classifying rows with it.

use super::schema::{MAX_COLUMNS, json_text, unknown_value};
use crate::values::{Record, Table};
use crate::{Error, Result};
use serde::Deserialize;
use serde_json::{Value as Json, json};
use std::collections::{BTreeSet, HashMap};

const FORM: &str = concat!(
    r#"a node is {"attribute": A, "branches": {VALUE: NODE}} or {"class": C}"#,
    ", as --format json prints it"
);

pub enum Node {
    Leaf(String),
    /// Each value, with the index of its node.
    Split {
        attribute: String,
        branches: Vec<(String, usize)>,
    },
}

/// The root is node 0.
pub struct Tree(pub Vec<Node>);

/// Users' text on one line, without anything that a terminal would obey.
fn escaped(text: &str) -> String {
    text.chars()
        .map(
            |c| {
                if c.is_control() || c == '\\' {
                    c.escape_debug().to_string()
                } else {
                    c.to_string()
                }
            },
        )
        .collect()
}

fn dot_label(text: &str) -> String {
    let visible: String = text
        .chars()
        .map(|c| if c.is_control() { c.escape_debug().to_string() } else { c.to_string() })
        .collect();
    format!(
        "label=\"{}\"",
        visible.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
    )
}

/// How deep the brackets of a JSON text nest.
fn nesting(text: &str) -> usize {
    let mut depth = 0usize;
    let mut deepest = 0;
    let mut in_string = false;
    let mut bytes = text.bytes();
    while let Some(byte) = bytes.next() {
        match byte {
            b'\\' if in_string => drop(bytes.next()),
            b'"' => in_string = !in_string,
            b'{' | b'[' if !in_string => (depth, deepest) = (depth + 1, deepest.max(depth + 1)),
            b'}' | b']' if !in_string => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    deepest
}

impl Tree {
    pub fn to_text(&self) -> String {
        let mut text = String::new();
        match &self.0[0] {
            Node::Leaf(class) => text = escaped(class) + "\n",
            root => self.write_branches(root, 0, &mut text),
        }
        text
    }

    fn write_branches(&self, node: &Node, depth: usize, text: &mut String) {
        let Node::Split { attribute, branches } = node else { return };
        for (value, child) in branches {
            let verdict = if let Node::Leaf(class) = &self.0[*child] {
                format!(": {}", escaped(class))
            } else {
                String::new()
            };
            *text += &format!(
                "{}{} = {}{verdict}\n",
                "  ".repeat(depth),
                escaped(attribute),
                escaped(value)
            );
            self.write_branches(&self.0[*child], depth + 1, text);
        }
    }

    pub fn to_dot(&self) -> String {
        let mut text = String::from("digraph tree {\n");
        for (index, node) in self.0.iter().enumerate() {
            match node {
                Node::Leaf(class) => {
                    text += &format!("  n{index} [shape=box, {}];\n", dot_label(class))
                }
                Node::Split { attribute, branches } => {
                    text += &format!("  n{index} [{}];\n", dot_label(attribute));
                    text.extend(branches.iter().map(|(value, child)| {
                        format!("  n{index} -> n{child} [{}];\n", dot_label(value))
                    }));
                }
            }
        }
        text + "}\n"
    }

    pub fn to_json(&self) -> String {
        self.node_json(0) + "\n"
    }

    fn node_json(&self, index: usize) -> String {
        match &self.0[index] {
            Node::Leaf(class) => json!({ "class": class }).to_string(),
            Node::Split { attribute, branches } => {
                let branches: Vec<String> = branches
                    .iter()
                    .map(|(value, child)| format!("{}:{}", json!(value), self.node_json(*child)))
                    .collect();
                format!(
                    "{{\"attribute\":{},\"branches\":{{{}}}}}",
                    json!(attribute),
                    branches.join(",")
                )
            }
        }
    }

    pub fn parse(text: &str) -> Result<Self> {
        // The parser's own limit is too low for the deepest tree that can be learnt.
        if nesting(text) > 2 * MAX_COLUMNS {
            return Err(Error::input(format!(
                "it is nested past the limit of {MAX_COLUMNS} levels"
            ))
            .hint(FORM));
        }
        let mut parser = serde_json::Deserializer::from_str(text);
        parser.disable_recursion_limit();
        let json = Json::deserialize(&mut parser).and_then(|json| parser.end().map(|()| json));
        let json =
            json.map_err(|error| Error::input(format!("it is not JSON: {error}")).hint(FORM))?;
        let mut found = vec![&json];
        let mut nodes = Vec::new();
        while let Some(&json) = found.get(nodes.len()) {
            nodes.push(
                match (
                    json_text(&json["class"]),
                    json_text(&json["attribute"]),
                    json["branches"].as_object(),
                ) {
                    (Some(class), None, None) => Node::Leaf(class),
                    (None, Some(attribute), Some(children)) => {
                        let branches = children.keys().cloned().zip(found.len()..).collect();
                        found.extend(children.values());
                        Node::Split { attribute, branches }
                    }
                    _ => {
                        return Err(Error::input(
                            "it has a node that is neither a split nor a leaf",
                        )
                        .hint(FORM));
                    }
                },
            );
        }
        Ok(Self(nodes))
    }

    /// The class of each row of a table, a line each.
    pub fn predict(&self, table: &mut Table) -> Result<String> {
        let tested = self.0.iter().filter_map(|node| {
            if let Node::Split { attribute, .. } = node { Some(attribute) } else { None }
        });
        let names: Vec<&String> = tested.collect::<BTreeSet<_>>().into_iter().collect();
        let (_, columns) = table.find_header(&names)?;
        let columns: HashMap<&String, usize> = names.into_iter().zip(columns).collect();
        let mut lines = String::new();
        let mut record = Record::default();
        while table.next_row(&mut record)? {
            let mut node = &self.0[0];
            while let Node::Split { attribute, branches } = node {
                let value = record.cell(columns[attribute]);
                let branch = branches.iter().find(|(own, _)| own == value);
                node = &self.0[branch
                    .ok_or_else(|| {
                        unknown_value(&record, attribute, value, "tree")
                            .hint("correct the cell, or learn a tree with a schema that has it")
                    })?
                    .1];
            }
            if let Node::Leaf(class) = node {
                lines += &(escaped(class) + "\n");
            }
        }
        Ok(lines)
    }
}
