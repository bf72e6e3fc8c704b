//! The specs and encodings inside the binary.

use std::path::PathBuf;
use std::sync::Arc;

use include_dir::{Dir, include_dir};

use super::{Identity, Source};

static SPECS: Dir = include_dir!("$CARGO_MANIFEST_DIR/specs");
static ENCODINGS: Dir = include_dir!("$CARGO_MANIFEST_DIR/encodings");

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shelf {
    Specs,
    Encodings,
}

impl Shelf {
    fn folder(self) -> &'static Dir<'static> {
        if self == Shelf::Specs { &SPECS } else { &ENCODINGS }
    }

    pub fn extension(self) -> &'static str {
        if self == Shelf::Specs { "ron" } else { "sortal" }
    }

    pub fn noun(self) -> &'static str {
        if self == Shelf::Specs { "system" } else { "encoding" }
    }

    pub fn get(self, name: &str) -> Option<Source> {
        let file = format!("{name}.{}", self.extension());
        let text = Arc::new(self.folder().get_file(&file)?.contents_utf8()?.to_owned());
        Some(Source {
            name: format!("<bundled>/{file}"),
            text,
            identity: Identity::Bundled(self, name.to_owned()),
            folder: PathBuf::new(),
            is_guessed: false,
        })
    }

    pub fn names(self) -> Vec<String> {
        let (mut folders, mut names) = (vec![self.folder()], Vec::new());
        while let Some(folder) = folders.pop() {
            folders.extend(folder.dirs());
            names.extend(
                folder
                    .files()
                    .map(|file| file.path().with_extension("").to_string_lossy().replace('\\', "/")),
            );
        }
        names.sort();
        names
    }
}
