//! Tells whether two names or streams are one file.

use std::fs::{self, Metadata};
use std::path::Path;

/// A file, whatever it is called. The null device has no identity, as nothing can be lost in it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::cli) struct Identity {
    device: u64,
    inode: u64,
    /// Not a pipe, a terminal or the like.
    pub is_file: bool,
}

impl Identity {
    /// `dash` is what `-` stands for.
    pub fn of_path(path: &Path, dash: Option<Self>) -> Option<Self> {
        if path == Path::new("-") { dash } else { Self::of(&fs::metadata(path).ok()?) }
    }
}

#[cfg(unix)]
impl Identity {
    pub fn of_stream(stream: impl std::os::fd::AsFd) -> Option<Self> {
        Self::of(&fs::File::from(stream.as_fd().try_clone_to_owned().ok()?).metadata().ok()?)
    }

    fn of(metadata: &Metadata) -> Option<Self> {
        use std::os::unix::fs::MetadataExt;

        let of = |m: &Metadata| Self { device: m.dev(), inode: m.ino(), is_file: m.is_file() };
        let null = fs::metadata("/dev/null").ok().map(|null| of(&null));
        Some(of(metadata)).filter(|&identity| Some(identity) != null)
    }
}

/// Stable Rust tells a file's identity only on Unix.
#[cfg(not(unix))]
impl Identity {
    pub fn of_stream<S>(_: S) -> Option<Self> {
        None
    }

    fn of(_: &Metadata) -> Option<Self> {
        None
    }
}
