//! Bytes between the ranks of MPI. Without the feature `mpi` there never is a link.

use compsim_driver::{Link, Refusal};
#[cfg(feature = "mpi")]
use mpi::{
    point_to_point::MatchedReceiveVec,
    traits::{Communicator, Destination, Source},
};

/// The variables in which MPI's own launchers give the number of ranks.
const MPI_SIZES: [&str; 2] = ["PMI_SIZE", "OMPI_COMM_WORLD_SIZE"];

fn number_in(variable: &str) -> Option<u64> {
    std::env::var(variable).ok()?.trim().parse().ok()
}

/// The variable which shows that a launcher has started this process beside others.
fn sign_of_other_ranks() -> Option<&'static str> {
    // A batch script has `SLURM_NTASKS` too, but only what `srun` starts is part of a step. With `--pty` that is a
    // shell, in which someone types commands for one process.
    let slurm = std::env::var_os("SLURM_PTY_PORT").is_none().then_some("SLURM_STEP_NUM_TASKS");
    // The first size counts, because `mpirun` starts its own helpers as a step of Slurm.
    let size = MPI_SIZES.into_iter().chain(slurm).find_map(|name| Some((name, number_in(name)?)));
    // PMIx gives only the rank, so its rank 0 cannot tell that there are others.
    let rank = ["PMIX_RANK", "PMI_RANK"].into_iter().find(|name| number_in(name).is_some_and(|rank| rank > 0));
    size.filter(|&(_, size)| size > 1).map(|(name, _)| name).or(rank)
}

/// For a study that has no link, which every rank would then run whole.
pub fn require_single_process() -> Result<(), Refusal> {
    let Some(variable) = sign_of_other_ranks() else { return Ok(()) };
    let (message, remedy) = if cfg!(feature = "mpi") {
        (
            "the launcher has started several ranks, but they do not see each other",
            "use the `mpirun` of the MPI library that compsim was built with, or the `--mpi` of `srun` that suits it",
        )
    } else {
        (
            "this compsim was built without MPI, so every rank would run the whole study",
            "install it with `--features mpi`, or give each process a `--shard`",
        )
    };
    Err(Refusal::new(message).help(format!("{remedy}; if each process has a study of its own, unset `{variable}`")))
}

/// `None` unless the process is one of several ranks.
#[cfg(not(feature = "mpi"))]
pub fn open() -> Result<Option<Box<dyn Link>>, Refusal> {
    Ok(None)
}

/// `None` unless the process is one of several ranks.
#[cfg(feature = "mpi")]
pub fn open() -> Result<Option<Box<dyn Link>>, Refusal> {
    // MPI is slow to start, and may abort under a launcher that has not prepared for it. PMIx gives no size.
    let has_peers = MPI_SIZES.into_iter().filter_map(number_in).any(|size| size > 1);
    if !has_peers && std::env::var_os("PMIX_RANK").is_none() {
        return Ok(None);
    }
    let started = mpi::initialize_with_threading(mpi::Threading::Funneled);
    let (universe, _) = started.ok_or_else(|| Refusal::new("cannot start MPI"))?;
    let link: Box<dyn Link> = Box::new(Mpi(universe));
    Ok(Some(link).filter(|link| link.size() > 1))
}

#[cfg(feature = "mpi")]
struct Mpi(mpi::environment::Universe);

#[cfg(feature = "mpi")]
impl Link for Mpi {
    fn rank(&self) -> usize {
        self.0.world().rank() as usize
    }

    fn size(&self) -> usize {
        self.0.world().size() as usize
    }

    fn send(&self, rank: usize, bytes: &[u8]) {
        self.0.world().process_at_rank(rank as i32).send(bytes);
    }

    /// A blocking receive would keep a core busy in most libraries.
    fn poll(&self) -> Option<(usize, Vec<u8>)> {
        let (bytes, status) = self.0.world().any_process().immediate_matched_probe()?.matched_receive_vec();
        Some((status.source_rank() as usize, bytes))
    }
}
