//! Reading files: from the disk, from an editor, or from memory alone.

use std::io::Read;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};
use unicode_normalization::UnicodeNormalization;

use super::bundled::Shelf;
use super::{Checked, Diagnostic, Identity, Source, decode, suggestion};

const LARGEST_FILE: usize = 256 << 20;

#[derive(Clone, Debug, Default)]
pub enum Files {
    #[default]
    OnDisk,
    /// By their plain paths. Neither the disk nor standard input is read.
    InMemory(Arc<FxHashMap<PathBuf, Vec<u8>>>),
    /// An editor's texts, and behind them the disk. Standard input is the editor's, and is never read.
    Edited(Arc<Edited>),
}

/// Its paths are canonical.
#[derive(Debug)]
pub struct Edited {
    texts: FxHashMap<PathBuf, Arc<String>>,
    /// Those that were not found too, since they may yet appear.
    sought: Mutex<FxHashSet<PathBuf>>,
}

impl Edited {
    fn seek(&self, path: &Path) -> Option<&Arc<String>> {
        let path = canonical(path);
        let text = self.texts.get(&path);
        self.sought.lock().unwrap_or_else(PoisonError::into_inner).insert(path);
        text
    }
}

impl Files {
    /// These files with other texts, by their canonical paths.
    pub fn edited(&self, changed: impl IntoIterator<Item = (PathBuf, Arc<String>)>) -> Files {
        let mut texts =
            if let Files::Edited(edited) = self { edited.texts.clone() } else { FxHashMap::default() };
        texts.extend(changed);
        Files::Edited(Arc::new(Edited { texts, sought: Mutex::default() }))
    }

    /// Whether anything that was read through an editor's files rests on this canonical path.
    pub fn has_sought(&self, path: &Path) -> bool {
        let Files::Edited(edited) = self else { return false };
        edited.sought.lock().unwrap_or_else(PoisonError::into_inner).contains(path)
    }

    /// From now on only files that were added can be read.
    pub fn add(&mut self, path: &Path, contents: Vec<u8>) {
        let mut files =
            if let Files::InMemory(files) = std::mem::take(self) { files } else { Arc::default() };
        Arc::make_mut(&mut files).insert(plain(path), contents);
        *self = Files::InMemory(files);
    }

    /// The bytes of a file, or of standard input for `-`, and what to call it.
    pub fn bytes(&self, path: &Path, most: usize) -> Checked<(String, Vec<u8>)> {
        let name = if self.is_input(path) { "<stdin>".to_owned() } else { path.display().to_string() };
        let unreadable = |cause: &str| Diagnostic::unusable(format!("cannot read `{name}`: {cause}"));
        let too_large = || unreadable(&format!("it is larger than the size limit of {} MiB", most >> 20));
        let bytes = match self {
            Files::InMemory(files) => {
                files.get(&plain(path)).cloned().ok_or_else(|| unreadable("no such file"))?
            }
            Files::Edited(_) if path == Path::new("-") => {
                return Err(unreadable("in an editor, there is no standard input"));
            }
            Files::Edited(edited) if let Some(text) = edited.seek(path) => text.as_bytes().to_vec(),
            _ if path.is_dir() => return Err(unreadable("it is a folder, not a file")),
            // A pipe or a device may never end, and may be standard input by another name.
            Files::Edited(_) if path.exists() && !path.is_file() => {
                return Err(unreadable("in an editor, only ordinary files are read"));
            }
            Files::OnDisk | Files::Edited(_) => {
                let size = std::fs::metadata(path).map_or(0, |metadata| metadata.len() as usize);
                if size > most {
                    return Err(too_large());
                }
                let (mut bytes, limit) = (Vec::with_capacity(size + 1), most as u64 + 1);
                match self.is_input(path) {
                    true => std::io::stdin().take(limit).read_to_end(&mut bytes),
                    false => {
                        std::fs::File::open(path).and_then(|file| file.take(limit).read_to_end(&mut bytes))
                    }
                }
                .map_err(|error| match error.kind() {
                    std::io::ErrorKind::NotFound => unreadable("no such file"),
                    kind => unreadable(&kind.to_string()),
                })?;
                bytes
            }
        };
        if bytes.len() > most { Err(too_large()) } else { Ok((name, bytes)) }
    }

    pub fn read(&self, path: &Path) -> Checked<Source> {
        let (name, bytes) = self.bytes(path, LARGEST_FILE)?;
        let (text, is_guessed) = decode::decode(bytes);
        let place = if self.is_input(path) {
            Source::unsaved(&name, "")
        } else {
            self.with_text(path, String::new())
        };
        Ok(Source { text: Arc::new(text), is_guessed, ..place })
    }

    /// The file at `path`, with this text whatever is stored there.
    pub fn with_text(&self, path: &Path, text: String) -> Source {
        let canonical = match self {
            Files::OnDisk => path.canonicalize().unwrap_or_else(|_| path.to_owned()),
            Files::InMemory(_) => plain(path),
            Files::Edited(_) => canonical(path),
        };
        Source {
            name: path.display().to_string(),
            text: Arc::new(text),
            identity: Identity::Path(canonical),
            folder: path.parent().unwrap_or(path).to_owned(),
            is_guessed: false,
        }
    }

    /// A bundled name, or else a path from `folder`, whose extension may be left out.
    pub fn find(&self, shelf: Shelf, name: &str, folder: &Path) -> Checked<Source> {
        if let Some(source) = shelf.get(name) {
            return Ok(source);
        }
        if name == "-" {
            return self.read(Path::new(name));
        }
        let spellings = [name.to_owned(), format!("{name}.{}", shelf.extension()), name.nfd().collect()];
        match spellings.iter().map(|spelling| folder.join(spelling)).find(|path| self.has(path)) {
            Some(path) => self.read(&path),
            None if name.contains('.')
                || !matches!(self, Files::InMemory(_)) && folder.join(name).is_dir() =>
            {
                self.read(&folder.join(name))
            }
            None => {
                let unknown = Diagnostic::unusable(format!(
                    "`{name}` is neither a bundled {} nor a file",
                    shelf.noun()
                ));
                Err(unknown.notes(suggestion(name, shelf.names().iter().map(String::as_str))))
            }
        }
    }

    pub fn has(&self, path: &Path) -> bool {
        match self {
            Files::Edited(edited) if edited.seek(path).is_some() => true,
            Files::OnDisk | Files::Edited(_) => path.exists() && !path.is_dir(),
            Files::InMemory(files) => files.contains_key(&plain(path)),
        }
    }

    fn is_input(&self, path: &Path) -> bool {
        matches!(self, Files::OnDisk) && path == Path::new("-")
    }
}

/// One path for all the ways to name a file, which need not have been saved yet.
pub fn canonical(path: &Path) -> PathBuf {
    let in_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_folder).unwrap_or_else(|| plain(path))
}

/// A path without `.` and `..`.
fn plain(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if plain.file_name().is_some() => drop(plain.pop()),
            other => plain.push(other),
        }
    }
    plain
}
