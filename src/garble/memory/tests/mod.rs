mod harness;
mod hiding;
mod offset;
mod results;
