//! Protocol 2's terms, as this release and later ones send them.

use super::protocol_1::{self, Message};
use super::*;
use crate::{ErrorKind, Function, FunctionOptions, Result, Role, RunOptions, Scheme};
use serde_json::{Value as Json, json};

fn terms_of(function: &Function, role: Role) -> Terms {
    let options = RunOptions {
        scheme: Some(Scheme::Grr3),
        application: vec![Setting::new(Key::Command, "id3")],
        context: vec![("job".into(), "May".into())],
        ..RunOptions::default()
    };
    let mut terms = Terms::new(role, Subject::shared(function), Some(3), &options);
    terms.layout = Some(Setting::new(Key::Layout, "8,4096"));
    terms.nonce = [0xa5; 16];
    terms.opening = vec![1, 2, 0xfe];
    terms
}

fn program(role: Role) -> Terms {
    let source = "pub fn circuit(garbler: u8, evaluator: u8) -> u8 { garbler + evaluator }";
    terms_of(&Function::from_bytes("sum.rs", source, &FunctionOptions::default()).unwrap(), role)
}

/// What the garbler makes of the evaluator's terms, with some fields set.
fn verdict_on(changes: Json) -> Result<()> {
    let sent = protocol_2::encode(&program(Role::Evaluator)).unwrap();
    let mut fields: Json = serde_json::from_slice(&sent[1..]).unwrap();
    for (name, value) in changes.as_object().unwrap() {
        fields[name] = value.clone();
    }
    let peer = protocol_2::decode(fields.to_string().as_bytes())?;
    program(Role::Garbler).settle(&peer).map(drop)
}

#[test]
fn terms_come_back_as_they_were_sent() {
    let terms = program(Role::Garbler);
    let sent = protocol_2::encode(&terms).unwrap();
    assert_eq!(sent[0], 2);
    assert_eq!(protocol_2::decode(&sent[1..]).unwrap(), terms);
}

#[test]
fn a_later_release_may_add_optional_fields_and_versions() {
    verdict_on(json!({ "optional": { "resume-from": 7 } })).unwrap();
    verdict_on(json!({ "versions": { "lowest": 2, "highest": 9 } })).unwrap();
}

#[test]
fn what_this_release_lacks_is_refused_by_name() {
    let other = |shown| json!({ "shown": shown, "digest": "11".repeat(32) });
    let later = json!({ "lowest": 3, "highest": 4 });
    let cases = [
        (json!({ "teleport": other("on") }), "`teleport`"),
        (json!({ "teleport": true, "versions": later }), "`teleport`"),
        (json!({ "versions": later, "runs": [3] }), "needs protocol 3 to 4"),
        (json!({ "versions": { "lowest": 1, "highest": 1 } }), "needs protocol 1 to 1"),
        (json!({ "scheme": "one-third" }), "the scheme `one-third`"),
        (json!({ "compiler": other("99") }), " here, 99 at the peer"),
        (json!({ "layout": other("16,4096") }), "the layout of messages: 8,4096 here, 16,4096"),
        (json!({ "threshold": other("1e-4") }), "--threshold: not set here, 1e-4"),
        (json!({ "custom": [] }), "job: May here, not set"),
    ];
    for (changes, cause) in cases {
        let error = verdict_on(changes).unwrap_err();
        assert!(
            error.kind() == ErrorKind::Mismatch && error.to_string().contains(cause),
            "{error}"
        );
    }
}

#[test]
fn a_missing_or_malformed_field_is_the_peers_fault() {
    for field in ["versions", "role", "runs", "circuit", "reveal", "layout", "owners", "nonce"] {
        for value in [Json::Null, json!(-1), json!([[]])] {
            let error = verdict_on(json!({ field: value })).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Peer, "{field}: {value}");
        }
    }
    for opening in ["abc", "zz", "é"] {
        assert_eq!(verdict_on(json!({ "opening": opening })).unwrap_err().kind(), ErrorKind::Peer);
    }
}

#[test]
fn only_what_needs_protocol_2_sends_a_notice() {
    let notice = protocol_1::encode(&program(Role::Garbler));
    assert!(matches!(protocol_1::decode(&notice[1..]), Some(Message::Notice)));
    let text = String::from_utf8_lossy(&notice);
    assert!(text.contains("the compiler revision (needs a newer yaogc)"));

    let builtin = Function::builtin("add:u8").unwrap();
    let sent = protocol_1::encode(&terms_of(&builtin, Role::Garbler));
    let Some(Message::Terms(heard)) = protocol_1::decode(&sent[1..]) else { panic!("a notice") };
    terms_of(&builtin, Role::Evaluator).settle(&heard).unwrap();
    let error = program(Role::Evaluator).settle(&heard).unwrap_err().to_string();
    assert!(
        error.contains("the compiler revision: ") && error.contains(" here, 1, or no program, at"),
        "{error}"
    );
}
