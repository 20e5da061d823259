//! Names for the files of one folder. Whatever they are made from, they stay inside it and differ on any file system.

use rustc_hash::{FxHashMap, FxHashSet};

const LONGEST_STEM: usize = 120;

#[derive(Default)]
pub(crate) struct FileNames {
    taken: FxHashSet<String>,
    attempts: FxHashMap<String, usize>,
}

impl FileNames {
    /// The stem of a new file that ends in `ending`. It is `wanted`, as far as that is harmless and free.
    pub fn claim(&mut self, wanted: &str, ending: &str) -> String {
        let harmless = |c: char| if c.is_alphanumeric() || "._-".contains(c) { c } else { '_' };
        let stem: String = wanted.trim_start_matches(['.', '-']).chars().map(harmless).collect();
        self.claim_as_it_is(if stem.is_empty() { "_" } else { &stem[..stem.floor_char_boundary(LONGEST_STEM)] }, ending)
    }

    /// For the stem of a file that exists, which is therefore harmless.
    pub fn claim_as_it_is(&mut self, stem: &str, ending: &str) -> String {
        let attempts = self.attempts.entry(format!("{stem}{ending}").to_lowercase()).or_default();
        loop {
            *attempts += 1;
            let candidate = if *attempts == 1 { stem.to_owned() } else { format!("{stem}-{attempts}") };
            if self.taken.insert(format!("{candidate}{ending}").to_lowercase()) {
                return candidate;
            }
        }
    }
}
