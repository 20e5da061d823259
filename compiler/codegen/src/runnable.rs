//! Compiled code with one network, and the decision when to fuse that network.

use crate::fusing::{Recipe, Topology};
use crate::image::LoadedImage;
use crate::{Compiled, load_fused};
use compsim_kernel::{Executable, MachineCode, new_kernel};
use compsim_runtime::network::Network;
use compsim_runtime::run::{Kernel, RunOptions};
use rustc_hash::FxHashMap;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

/// Beyond this many topologies, those that no network uses any more are forgotten.
const MOST_REMEMBERED: usize = 16;

/// What is known of the runs to come. It changes only their speed.
#[derive(Clone, Copy, Debug)]
pub enum FusingHint {
    /// About this many runs of similar length will be made.
    Runs(u64),
    /// Fuse after this many transitions, whether it pays or not.
    After(u64),
}

/// The fused code of each topology, by its key. Networks that differ only in parameters share it.
#[derive(Default)]
pub(crate) struct FusedImages(Mutex<FxHashMap<String, Arc<Fusion>>>);

#[derive(Default)]
struct Fusion {
    /// `None` inside if the network cannot be fused after all.
    image: OnceLock<Option<LoadedImage>>,
    /// The runs that have ended, and their transitions.
    runs: AtomicU64,
    transitions: AtomicU64,
}

impl FusedImages {
    fn lock(&self) -> MutexGuard<'_, FxHashMap<String, Arc<Fusion>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn insert(&self, key: String, image: LoadedImage) {
        self.lock().insert(key, Arc::new(Fusion { image: Some(image).into(), ..Fusion::default() }));
    }

    fn find_or_add(&self, key: String) -> Arc<Fusion> {
        let mut all = self.lock();
        if all.len() >= MOST_REMEMBERED && !all.contains_key(&key) {
            all.retain(|_, fusion| Arc::strong_count(fusion) > 1);
        }
        all.entry(key).or_default().clone()
    }
}

/// Any number of runs can share it, also across threads.
pub struct Runnable {
    compiled: Arc<Compiled>,
    network: Arc<Network>,
    /// `None` if the network is too large to be fused.
    fusion: Option<(Recipe, Arc<Fusion>)>,
    hint: FusingHint,
}

impl Runnable {
    /// Panics, here or when a run starts, if the network is not one of the compiled program's.
    pub fn new(compiled: Arc<Compiled>, network: Arc<Network>, hint: FusingHint) -> Arc<Runnable> {
        let analysis = &compiled.analysis;
        let recipe = Topology::of(analysis, &network).and_then(|topology| Recipe::new(analysis, topology));
        let fusion = recipe.map(|recipe| {
            let fusion = compiled.fused.find_or_add(recipe.topology.key());
            (recipe, fusion)
        });
        Arc::new(Runnable { compiled, network, fusion, hint })
    }

    pub fn new_kernel(self: &Arc<Self>, options: &RunOptions) -> Box<dyn Kernel> {
        new_kernel(self.clone(), options)
    }

    /// Whether all runs of this topology together have taken as long as fusing will, or are on their way to.
    fn is_worth_fusing(&self, recipe: &Recipe, fusion: &Fusion, own_transitions: u64) -> bool {
        match self.hint {
            FusingHint::After(transitions) => own_transitions >= transitions,
            FusingHint::Runs(_) if fusion.image.get().is_some() => true,
            FusingHint::Runs(expected) => {
                let runs = fusion.runs.load(Relaxed) + 1;
                let transitions = fusion.transitions.load(Relaxed).saturating_add(own_transitions);
                transitions.saturating_mul(expected.max(runs)) / runs >= recipe.break_even()
            }
        }
    }
}

// SAFETY: the code and its description were made together from a verified program, and a fused image for the topology
// under whose key it is kept. This value holds both images.
unsafe impl MachineCode for Runnable {
    fn executable(&self) -> &Executable {
        &self.compiled.executable
    }

    fn address(&self) -> *const u8 {
        self.compiled.code.address()
    }

    fn network(&self) -> &Network {
        &self.network
    }

    fn fused(&self, transitions: u64) -> Option<*const u8> {
        let (recipe, fusion) = self.fusion.as_ref()?;
        let load = || {
            let (inventory, outline) = self.compiled.first_image.as_ref()?;
            load_fused(&self.compiled.analysis, inventory, outline, recipe)
        };
        let image = self.is_worth_fusing(recipe, fusion, transitions).then(|| fusion.image.get_or_init(load))?;
        image.as_ref().map(LoadedImage::address)
    }

    fn note_run(&self, transitions: u64) {
        if let Some((_, fusion)) = self.fusion.as_ref().filter(|(_, fusion)| fusion.image.get().is_none()) {
            fusion.runs.fetch_add(1, Relaxed);
            fusion.transitions.fetch_add(transitions, Relaxed);
        }
    }
}
