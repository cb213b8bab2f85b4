//! The `cidg` binary.

mod command;

fn main() -> std::process::ExitCode {
    command::command_line().run()
}
