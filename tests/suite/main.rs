//! Tests of the command and the library from outside, in one binary so that it links once.
//! Those on other people's files run if `YAOGC_SHARED` names the folder that holds them.

mod applications;
mod circuits;
mod commands;
mod doubts;
mod examples;
mod faults;
mod gmw;
mod headers;
mod idioms;
mod join;
mod language;
mod layers;
mod library;
mod long_programs;
mod malicious;
mod mixed;
mod netlists;
mod network;
mod option_pairs;
#[cfg(target_os = "linux")]
mod output_files;
mod outside_inputs;
mod private_functions;
#[cfg(unix)]
mod prompt;
mod protocol_1;
#[cfg(unix)]
mod proxy;
mod random_arithmetic;
mod random_indexes;
mod random_programs;
mod relay;
#[cfg(unix)]
mod resume;
mod secret_indexes;
mod secrets;
mod support;
mod tables;
#[cfg(unix)]
mod transcripts;
mod transit;
mod value_types;
mod variants;
#[cfg(unix)]
mod verilog;
mod versions;
mod whole_tables;
mod workbooks;
