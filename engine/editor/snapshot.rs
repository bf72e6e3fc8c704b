//! The editor's files at one moment, and the engine's places in the protocol's terms.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Arc;

use lsp_types::Range;
use serde_json::{Value, json};
use url::Url;

use super::alignment::Alignment;
use super::client::Client;
use super::text::Text;
use crate::source::{Identity, Source, Span, canonical};
use crate::workbench::Settings;

/// A workspace may be a whole home folder.
const MOST_ENTRIES: usize = 20_000;

/// One version of an open file.
pub struct Buffer {
    pub uri: String,
    pub path: PathBuf,
    pub canonical: PathBuf,
    pub version: Option<i64>,
    pub text: Arc<Text>,
}

#[derive(Clone)]
pub struct Snapshot {
    pub client: Arc<Client>,
    /// They read the buffers in place of the disk.
    pub settings: Settings,
    pub buffers: Vec<Arc<Buffer>>,
}

/// A text that the engine read, as the editor has it now.
pub struct View {
    pub uri: String,
    pub version: Option<i64>,
    pub text: Arc<Text>,
    pub alignment: Alignment,
}

impl View {
    pub fn new(source: &Source, buffer: &Buffer) -> View {
        let alignment = Alignment::new(&source.text, &buffer.text.plain);
        View { uri: buffer.uri.clone(), version: buffer.version, text: buffer.text.clone(), alignment }
    }

    /// `None` if it has been edited away.
    pub fn range(&self, span: Span) -> Option<Range> {
        let (start, end) = self.alignment.edited(span.start, span.end)?;
        Some(Range::new(self.text.position(start), self.text.position(end)))
    }

    pub fn location(&self, span: Span) -> Option<Value> {
        Some(json!({"uri": self.uri, "range": self.range(span)?}))
    }
}

/// A URL may keep some characters that a URI may not.
pub fn uri_of(path: &std::path::Path) -> Option<String> {
    let url = String::from(Url::from_file_path(path).ok()?);
    Some(
        ['[', ']', '^', '|']
            .iter()
            .fold(url, |url, &mark| url.replace(mark, &format!("%{:02X}", mark as u8))),
    )
}

impl Snapshot {
    /// A bundled file is copied to the user's cache, so that the editor has something to open.
    pub fn view(&self, source: &Source) -> Option<View> {
        let path = match &source.identity {
            Identity::Unsaved => return None,
            Identity::Path(path) => path.clone(),
            Identity::Bundled(shelf, name) => {
                let cache = std::env::var_os("XDG_CACHE_HOME")
                    .map(PathBuf::from)
                    .or_else(|| Some(std::env::home_dir()?.join(".cache")))?;
                let path = cache.join("sortal").join(format!("{name}.{}", shelf.extension()));
                if std::fs::read(&path).ok().as_deref() != Some(source.text.as_bytes()) {
                    std::fs::create_dir_all(path.parent()?).ok()?;
                    std::fs::write(&path, source.text.as_bytes()).ok()?;
                }
                path
            }
        };
        if let Some(buffer) = self.buffers.iter().find(|buffer| buffer.canonical == path) {
            return Some(View::new(source, buffer));
        }
        // An editor hides the byte-order mark of a file that it opens.
        let stored = std::fs::read_to_string(&path).ok().filter(|stored| !stored.contains('\0'));
        let written = stored.as_deref().unwrap_or(&source.text).trim_start_matches('\u{feff}').to_owned();
        let text = Arc::new(Text::new(written, self.client.encoding));
        Some(View {
            uri: uri_of(&path)?,
            version: None,
            alignment: Alignment::new(&source.text, &text.plain),
            text,
        })
    }

    /// The open files, and the programs in the workspace's folders, nearest first. Hidden folders are left out.
    pub fn files(&self) -> Vec<PathBuf> {
        let mut files: Vec<_> = self.buffers.iter().map(|buffer| buffer.path.clone()).collect();
        let (mut folders, mut room) = (VecDeque::from(self.client.folders.clone()), MOST_ENTRIES);
        while let Some(folder) = folders.pop_front() {
            for entry in folder.read_dir().into_iter().flatten().flatten().take(room) {
                let path = entry.path();
                room -= 1;
                if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                    // Build tools mark their output so.
                    let is_cache = path.join("CACHEDIR.TAG").exists();
                    folders.extend(
                        (!entry.file_name().as_encoded_bytes().starts_with(b".") && !is_cache)
                            .then_some(path),
                    );
                } else if path.extension().is_some_and(|extension| extension == "sortal" || extension == "dk")
                {
                    let canonical = canonical(&path);
                    files.extend(
                        self.buffers.iter().all(|buffer| buffer.canonical != canonical).then_some(path),
                    );
                }
            }
        }
        files
    }
}
