//! Bytes between the ranks of MPI. Without the feature `mpi` there never is a link.

use crate::output::Refusal;
#[cfg(feature = "mpi")]
use mpi::{
    point_to_point::MatchedReceiveVec,
    traits::{Communicator, Destination, Source},
};

/// Whether a launcher has started this process beside others. MPI is not touched otherwise, as it is slow to start.
fn is_one_of_several() -> bool {
    let sizes = ["PMI_SIZE", "OMPI_COMM_WORLD_SIZE"].into_iter().filter_map(|name| std::env::var(name).ok());
    sizes.into_iter().any(|size| size != "1")
}

/// For a study that has no link, which every rank would then run whole.
pub fn require_single_process() -> Result<(), Refusal> {
    if !is_one_of_several() {
        return Ok(());
    } else if cfg!(feature = "mpi") {
        let refusal = Refusal::new("the launcher has started several ranks, but they do not see each other");
        return Err(refusal.help("use the `mpirun` of the MPI library that compsim was built with"));
    }
    let refusal = Refusal::new("this compsim was built without MPI, so every rank would run the whole study");
    Err(refusal.help("install it with `--features mpi`, or give each process a `--shard`"))
}

#[cfg(feature = "mpi")]
pub struct Link(mpi::environment::Universe);

#[cfg(feature = "mpi")]
impl Link {
    pub fn open() -> Result<Option<Link>, Refusal> {
        // PMIx does not say how many there are.
        if !is_one_of_several() && std::env::var_os("PMIX_RANK").is_none() {
            return Ok(None);
        }
        let started = mpi::initialize_with_threading(mpi::Threading::Funneled);
        let (universe, _) = started.ok_or_else(|| Refusal::new("cannot start MPI"))?;
        Ok(Some(Link(universe)).filter(|link| link.size() > 1))
    }

    pub fn rank(&self) -> usize {
        self.0.world().rank() as usize
    }

    pub fn size(&self) -> usize {
        self.0.world().size() as usize
    }

    pub fn send(&self, rank: usize, bytes: &[u8]) {
        self.0.world().process_at_rank(rank as i32).send(bytes);
    }

    /// A blocking receive would keep a core busy in most libraries.
    pub fn poll(&self) -> Option<(usize, Vec<u8>)> {
        let (bytes, status) = self.0.world().any_process().immediate_matched_probe()?.matched_receive_vec();
        Some((status.source_rank() as usize, bytes))
    }
}

#[cfg(not(feature = "mpi"))]
pub enum Link {}

#[cfg(not(feature = "mpi"))]
impl Link {
    pub fn open() -> Result<Option<Link>, Refusal> {
        Ok(None)
    }

    pub fn rank(&self) -> usize {
        match *self {}
    }

    pub fn size(&self) -> usize {
        match *self {}
    }

    pub fn send(&self, _rank: usize, _bytes: &[u8]) {
        match *self {}
    }

    pub fn poll(&self) -> Option<(usize, Vec<u8>)> {
        match *self {}
    }
}
