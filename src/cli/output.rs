//! Result files that appear whole or not at all.

mod identity;

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, ErrorKind, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

use tempfile::TempPath;

pub(super) use self::identity::Identity;
use super::interrupt::on_interrupt;

const MAX_LINKS: usize = 40;

/// The drafts that an interrupt must remove. Whoever holds the lock cannot be interrupted.
static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn drafts() -> MutexGuard<'static, Vec<PathBuf>> {
    DRAFTS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A file that is written as a hidden draft beside its path, and moved there when it is complete.
///
/// Until then an earlier file at that path is untouched, and an error or Ctrl-C removes the draft.
/// `-` is the standard output. The standard streams under any name, other open descriptors,
/// devices and pipes are written directly.
/// Every error names the path.
pub struct OutputFile {
    path: PathBuf,
    writer: BufWriter<Destination>,
    /// The draft, and the file that it will replace.
    draft: Option<(TempPath, PathBuf)>,
    /// What was at the path before the work.
    identity: Option<Identity>,
}

enum Destination {
    Stdout(io::Stdout),
    Stderr(io::Stderr),
    File(File),
}

impl OutputFile {
    /// Opens the draft. Call it before the work, so that a bad path costs nothing.
    ///
    /// # Errors
    /// If `path` is a folder or read-only, or its folder is missing or cannot be written.
    pub fn create(path: impl AsRef<Path>) -> io::Result<Self> {
        let path = path.as_ref();
        let identity = Identity::of_path(path, Identity::of_stream(io::stdout()));
        let (destination, draft) = open(path, identity).map_err(|error| naming(path, &error))?;
        let writer = BufWriter::with_capacity(1 << 16, destination);
        Ok(Self { path: path.to_owned(), writer, draft, identity })
    }

    /// The same, unless it would replace one of the files that a model was read from.
    pub(super) fn sparing(path: &Path, model: &[PathBuf]) -> io::Result<Self> {
        let file = Self::create(path)?;
        if model.iter().filter_map(|it| it.canonicalize().ok()).any(|it| file.target() == Some(&it))
        {
            return Err(naming(path, &io::Error::other("the model is read from this file")));
        }
        Ok(file)
    }

    /// Moves the complete file into place.
    ///
    /// # Errors
    /// If the disk is full, say. An earlier file is then untouched. If only the move fails, the
    /// complete file is kept, and the error says where.
    pub fn commit(self) -> io::Result<()> {
        Self::commit_all([self])
    }

    /// Moves several files into place, but only after all of them are safely on disk.
    ///
    /// # Errors
    /// As for [`commit`](Self::commit).
    pub fn commit_all(files: impl IntoIterator<Item = Self>) -> io::Result<()> {
        let mut files: Vec<Self> = files.into_iter().collect();
        for file in &mut files {
            file.flush()?;
            if let Some(draft) = file.draft_file() {
                draft.sync_all().map_err(|error| naming(&file.path, &error))?;
            }
        }
        let mut drafts = drafts();
        let (mut failures, mut moved) = (Vec::new(), Vec::new());
        for Self { path, writer, draft, .. } in files {
            let (Some((draft, target)), Destination::File(file)) = (draft, writer.get_ref()) else {
                continue;
            };
            drafts.retain(|other| **other != *draft);
            let Err(failed) = draft.persist(target) else {
                moved.push(format!("{} was written", path.display()));
                continue;
            };
            let fate = match rescue(failed.path, file) {
                Ok(kept) => format!("the finished result is kept as {}", kept.display()),
                Err(error) => format!("nor could the result be kept: {error}"),
            };
            failures.push(format!("{}; {fate}", naming(&path, &failed.error)));
        }
        if failures.is_empty() {
            return Ok(());
        }
        Err(io::Error::other([failures, moved].concat().join("\n")))
    }

    /// Whether anything else that is printed to the standard output would mix with this.
    pub(crate) fn is_stdout(&self) -> bool {
        matches!(self.writer.get_ref(), Destination::Stdout(_))
            || self.is(Identity::of_stream(io::stdout()))
    }

    /// Whether this replaces or writes to that file.
    pub(super) fn is(&self, file: Option<Identity>) -> bool {
        file.is_some() && self.identity == file
    }

    /// Whether both would end up in one file or stream, by whatever names.
    pub(super) fn collides_with(&self, other: &Self) -> bool {
        self.is(other.identity)
            || (self.is_stdout() && other.is_stdout())
            || (self.target().is_some() && self.target() == other.target())
    }

    /// The file that will be replaced, with links resolved, unless this is a stream.
    pub(crate) fn target(&self) -> Option<&Path> {
        self.draft.as_ref().map(|(_, target)| target.as_path())
    }

    /// Overwrites the first bytes, for a header that holds the length. Nothing may follow it.
    pub(crate) fn rewrite_start(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.flush()?;
        let mut file = self.draft_file().ok_or(ErrorKind::NotSeekable)?;
        (file.rewind().and_then(|()| file.write_all(bytes)))
            .map_err(|error| naming(&self.path, &error))
    }

    fn draft_file(&self) -> Option<&File> {
        match self.writer.get_ref() {
            Destination::File(file) if self.draft.is_some() => Some(file),
            _ => None,
        }
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes).map_err(|error| naming(&self.path, &error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush().map_err(|error| naming(&self.path, &error))
    }
}

impl Destination {
    fn stream(&mut self) -> &mut dyn Write {
        match self {
            Self::Stdout(stdout) => stdout,
            Self::Stderr(stderr) => stderr,
            Self::File(file) => file,
        }
    }
}

impl Write for Destination {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.stream().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.stream().flush()
    }
}

/// Keeps a complete draft that could not be moved, and returns where it is.
fn rescue(draft: TempPath, mut file: &File) -> io::Result<PathBuf> {
    if draft.exists() {
        return Ok(draft.keep()?);
    }
    // Its folder was moved or removed during the run, but the open file still has the data.
    let mut copy = tempfile::Builder::new().prefix("cidg-").tempfile()?;
    file.rewind()?;
    io::copy(&mut file, &mut copy)?;
    Ok(copy.keep()?.1)
}

fn naming(path: &Path, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot write {}: {error}", path.display()))
}

fn open(
    path: &Path,
    identity: Option<Identity>,
) -> io::Result<(Destination, Option<(TempPath, PathBuf)>)> {
    // A file that is opened again has a position of its own, so one writer would overwrite the
    // other. Messages go to the error stream, which therefore comes first if both are one file.
    let is = |stream| identity.is_some() && identity == stream;
    if is(Identity::of_stream(io::stderr())) {
        return Ok((Destination::Stderr(io::stderr()), None));
    }
    if is(Identity::of_stream(io::stdout())) || path == Path::new("-") {
        return Ok((Destination::Stdout(io::stdout()), None));
    }
    let earlier = match fs::metadata(path) {
        Ok(metadata) => Some(metadata),
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    let ends_in_separator = path.to_string_lossy().ends_with(std::path::is_separator);
    if ends_in_separator || earlier.as_ref().is_some_and(fs::Metadata::is_dir) {
        return Err(io::Error::other("that is a folder; give a file name"));
    }
    if let Some(earlier) = &earlier {
        // Opening asks the system whether we may write there, which a rename would not.
        let file = OpenOptions::new().append(true).open(path)?;
        if !earlier.is_file() || links(path)?.any(|link| is_descriptor(&link)) {
            return Ok((Destination::File(file), None));
        }
    }
    let target = resolve(path)?;
    let (file, draft) = create_draft(target.parent().unwrap_or(Path::new(".")))?;
    if let Some(earlier) = earlier {
        inherit(&file, &earlier);
    }
    Ok((Destination::File(file), Some((draft, target))))
}

/// Gives a draft the owner, group and permissions of the file that it replaces, as far as we may.
fn inherit(draft: &File, earlier: &fs::Metadata) {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Apart, since a user who cannot give a file away may still choose among their groups.
        let _ = fchown(draft, None, Some(earlier.gid()));
        let _ = fchown(draft, Some(earlier.uid()), None);
    }
    let _ = draft.set_permissions(earlier.permissions());
}

/// The absolute path, and each that its links lead to in turn.
fn links(path: &Path) -> io::Result<impl Iterator<Item = PathBuf>> {
    let follow = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    Ok(std::iter::successors(Some(std::path::absolute(path)?), follow).take(MAX_LINKS + 1))
}

/// Whether a path is an open descriptor, such as `/dev/fd/3`, whose file is not ours to replace.
fn is_descriptor(path: &Path) -> bool {
    let folder = path.parent().and_then(|folder| folder.canonicalize().ok()).unwrap_or_default();
    folder == Path::new("/dev/fd") || (folder.starts_with("/proc") && folder.ends_with("fd"))
}

/// The absolute path behind all links, for a file that need not exist.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    let path = links(path)?.last().unwrap_or_default();
    let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else {
        return Err(io::Error::other("that is a folder; give a file name"));
    };
    match folder.canonicalize() {
        Ok(folder) => Ok(folder.join(name)),
        Err(error) if error.kind() == ErrorKind::NotFound => {
            Err(io::Error::other(format!("the folder {} does not exist", folder.display())))
        }
        Err(error) => Err(error),
    }
}

fn create_draft(folder: &Path) -> io::Result<(File, TempPath)> {
    static HANDLER: Once = Once::new();
    HANDLER.call_once(|| {
        on_interrupt(|| {
            let drafts = drafts();
            drafts.iter().for_each(|draft| drop(fs::remove_file(draft)));
            drafts
        });
    });
    let mut drafts = drafts();
    // tempfile's own files are private to the user; a result gets the usual permissions.
    let draft = (tempfile::Builder::new().prefix(".cidg-").suffix(".part"))
        .make_in(folder, |path| File::create_new(path))?;
    drafts.push(draft.path().to_owned());
    Ok(draft.into_parts())
}
