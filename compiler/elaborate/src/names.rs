//! The names that a configurator mentions, such as `cell[2,3]`, and the parts that have them.
//!
//! Names that differ only in the low bits of their last index share a page, so an array of parts costs a few bytes for
//! each, and its names stay in the cache however the connections are scattered.

use indexmap::{Equivalent, IndexSet};
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;
use std::hash::{Hash, Hasher};

pub(crate) type Indices = SmallVec<[i64; 2]>;

const PAGE_BITS: u32 = 5;
const PAGE: usize = 1 << PAGE_BITS;
const NONE: u32 = u32::MAX;
/// A row has at most this many places for each page that exists.
const SPARSEST_ROW: usize = 64;

#[derive(Default)]
pub(crate) struct Names {
    pages: IndexSet<Page, FxBuildHasher>,
    parts: Vec<u32>,
    /// Most names lie on the page of the one before.
    last_page: usize,
    /// For names with one index: by family and by that index's high bits, the page if it is known.
    rows: Vec<Vec<u32>>,
}

/// A family, and the indices of the page's first name.
#[derive(PartialEq, Eq)]
struct Page(u32, Indices);

/// A family, and the indices of any name on the page.
struct Wanted<'a>(u32, &'a [i64]);

impl Hash for Wanted<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u32(self.0);
        if let Some((last, others)) = self.1.split_last() {
            others.iter().chain([&(last >> PAGE_BITS)]).for_each(|&index| state.write_i64(index));
        }
    }
}

impl Hash for Page {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Wanted(self.0, &self.1).hash(state);
    }
}

impl Equivalent<Page> for Wanted<'_> {
    fn equivalent(&self, Page(family, first): &Page) -> bool {
        let is_same = match (self.1, &first[..]) {
            ([others @ .., last], [firsts @ .., first]) => {
                last >> PAGE_BITS == first >> PAGE_BITS && others.iter().eq(firsts)
            }
            (wanted, first) => wanted.len() == first.len(),
        };
        is_same && self.0 == *family
    }
}

impl Names {
    /// The name's number, which is the same whenever it is mentioned.
    pub fn mention(&mut self, family: usize, indices: &[i64]) -> u32 {
        let page = match *indices {
            [index] if (index as usize) / PAGE < SPARSEST_ROW * (self.pages.len() + 1) => {
                self.page_in_row(family, index)
            }
            _ => self.page(Wanted(family as u32, indices)),
        };
        (page * PAGE + indices.last().map_or(0, |&last| last as usize % PAGE)) as u32
    }

    fn page_in_row(&mut self, family: usize, index: i64) -> usize {
        let place = index as usize / PAGE;
        if let Some(&page) = self.rows.get(family).and_then(|row| row.get(place)).filter(|&&page| page != NONE) {
            return page as usize;
        }
        let page = self.page(Wanted(family as u32, &[index]));
        self.rows.resize(self.rows.len().max(family + 1), Vec::new());
        let row = &mut self.rows[family];
        row.resize(row.len().max(place + 1), NONE);
        row[place] = page as u32;
        page
    }

    fn page(&mut self, wanted: Wanted) -> usize {
        if !self.pages.get_index(self.last_page).is_some_and(|page| wanted.equivalent(page)) {
            self.last_page = self.pages.get_index_of(&wanted).unwrap_or_else(|| {
                let mut first = Indices::from_slice(wanted.1);
                first.last_mut().into_iter().for_each(|last| *last &= !(PAGE as i64 - 1));
                self.parts.extend([NONE; PAGE]);
                self.pages.insert_full(Page(wanted.0, first)).0
            });
        }
        self.last_page
    }

    /// The family and the indices.
    pub fn get(&self, name: u32) -> (usize, Indices) {
        let Page(family, first) = &self.pages[name as usize / PAGE];
        let slot = i64::from(name) % PAGE as i64;
        let indices = match first[..] {
            [only] => Indices::from_buf_and_len([only + slot, 0], 1),
            _ => first
                .iter()
                .zip((0..first.len()).rev())
                .map(|(index, after)| index + if after == 0 { slot } else { 0 })
                .collect(),
        };
        (*family as usize, indices)
    }

    #[inline]
    pub fn part(&self, name: u32) -> Option<usize> {
        Some(self.parts[name as usize]).filter(|&part| part != NONE).map(|part| part as usize)
    }

    /// The first part to claim a name keeps it.
    pub fn claim(&mut self, name: u32, part: usize) {
        self.parts[name as usize] = self.part(name).unwrap_or(part) as u32;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_name_has_one_number_that_leads_back_to_it() {
        let numbers = [i64::MIN, -33, -32, -1, 0, 1, 31, 32, i64::MAX];
        let mut all = vec![vec![]];
        all.extend(numbers.iter().flat_map(|&a| numbers.map(|b| vec![a, b]).into_iter().chain([vec![a]])));
        let all: Vec<_> = all.iter().flat_map(|indices| [(0, indices), (1, indices)]).collect();
        let mut names = Names::default();
        let given: Vec<_> = all.iter().map(|(family, indices)| names.mention(*family, indices)).collect();
        for (&(family, indices), &name) in all.iter().zip(&given).rev() {
            assert_eq!(names.mention(family, indices), name);
            assert_eq!(names.get(name), (family, Indices::from_slice(indices)));
        }
    }
}
