//! A model file together with its field files, which can travel to a machine that has none of them.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;
use std::{fs, io};

use super::{ModelFile, text};
use crate::ModelFileError;
use crate::sources::Input;

/// All that a [`ModelFile`] is made from.
#[derive(Clone)]
pub struct Bundle {
    /// What messages call it.
    pub name: String,
    /// The model file.
    pub text: String,
    /// The field files, by their paths in the text.
    pub files: BTreeMap<String, Arc<[u8]>>,
}

impl Bundle {
    /// Reads the model file alone.
    pub fn open(path: &Path) -> Result<Self, ModelFileError> {
        let name = path.display().to_string();
        let text = text::read(path).map_err(|error| ModelFileError::new(&name, error))?;
        Ok(Self { name, text, files: BTreeMap::new() })
    }

    /// Makes the model. A field file that the bundle lacks is read from `folder`, and kept.
    pub fn load(&mut self, folder: &Path) -> Result<ModelFile, ModelFileError> {
        ModelFile::new(&self.name, &self.text, &mut |key| {
            let path = folder.join(key);
            let bytes = self.files.get(key).cloned().map_or_else(|| read(&path), Ok);
            let content = bytes.map(|bytes| {
                self.files.insert(key.to_owned(), Arc::clone(&bytes));
                Box::new(io::Cursor::new(bytes)) as _
            });
            Input { name: path.display().to_string(), content }
        })
    }
}

/// A device or a pipe might have no end.
fn read(path: &Path) -> io::Result<Arc<[u8]>> {
    if !fs::metadata(path)?.is_file() {
        return Err(io::Error::other("this is not a plain file"));
    }
    fs::read(path).map(Into::into)
}
