//! The `yaogc` command.

fn main() -> std::process::ExitCode {
    yaogc::__command_line()
}
