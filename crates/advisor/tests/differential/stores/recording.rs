//! A store's replies kept on disk, so that a long run can be repeated after a change and asks only what is new.

use std::fs::{File, OpenOptions};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Write;

use rustc_hash::FxHashMap;

use super::server::Trouble;

pub type Reply = Result<String, Trouble>;

#[derive(Default)]
pub struct Recording {
    replies: FxHashMap<u64, Reply>,
    file: Option<File>,
}

pub fn key_of(parts: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    parts.hash(&mut hasher);
    hasher.finish()
}

impl Recording {
    /// In the folder that `STORE_RECORDING` names. Without one, nothing is kept.
    pub fn open(name: &str) -> Self {
        let Some(folder) = std::env::var_os("STORE_RECORDING") else { return Self::default() };
        let path = std::path::Path::new(&folder).join(format!("{name}.jsonl"));
        let lines = std::fs::read_to_string(&path).unwrap_or_default();
        let replies = lines.lines().filter_map(|line| serde_json::from_str(line).ok()).collect();
        let file = OpenOptions::new().create(true).append(true).open(path).expect("STORE_RECORDING names a folder");
        Self { replies, file: Some(file) }
    }

    pub fn get(&self, key: u64) -> Option<Reply> {
        self.replies.get(&key).cloned()
    }

    pub fn keep(&mut self, key: u64, reply: &Reply) {
        let Some(file) = &mut self.file else { return };
        file.write_all((serde_json::to_string(&(key, reply)).unwrap() + "\n").as_bytes()).unwrap();
        self.replies.insert(key, reply.clone());
    }
}
