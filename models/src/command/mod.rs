//! The `cidg` command. The binary and the Python package each compile this folder, so that a user of the
//! library does not wait for the kernels of all its models.

mod paper;
mod problems;

use cidg::cli::CommandLine;

pub fn command_line() -> CommandLine {
    cidg::cli::__private::with_subcommand(problems::command_line(), "paper", paper::run)
}
