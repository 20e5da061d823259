//! Graphs whose vertices are numbered from 0. Nothing here recurses.

/// The strongly connected components, each after those that it leads to.
pub(super) fn components(edges: &[Vec<usize>]) -> Vec<Vec<usize>> {
    const UNSEEN: usize = 0;
    const DONE: usize = usize::MAX;
    // For an open vertex, the lowest height of `open` that it is known to lead back to.
    let mut lowest = vec![UNSEEN; edges.len()];
    let mut open = Vec::new();
    let mut path = Vec::new();
    let mut components = Vec::new();
    for start in 0..edges.len() {
        let mut entered = Some(start).filter(|&start| lowest[start] == UNSEEN);
        loop {
            if let Some(vertex) = entered.take() {
                open.push(vertex);
                lowest[vertex] = open.len();
                path.push((vertex, open.len(), 0));
            }
            let Some((vertex, height, followed)) = path.last_mut() else { break };
            match edges[*vertex].get(*followed) {
                Some(&next) if lowest[next] == UNSEEN => entered = Some(next),
                Some(&next) => {
                    lowest[*vertex] = lowest[*vertex].min(lowest[next]);
                    *followed += 1;
                }
                None => {
                    if lowest[*vertex] == *height {
                        let component = open.split_off(*height - 1);
                        component.iter().for_each(|&member| lowest[member] = DONE);
                        components.push(component);
                    }
                    path.pop();
                }
            }
        }
    }
    components
}

/// For each vertex, the lowest one that the links join it to, in whichever direction.
pub(super) fn islands(vertices: usize, links: impl Iterator<Item = (usize, usize)>) -> Vec<usize> {
    let mut edges = vec![Vec::new(); vertices];
    for (from, to) in links {
        edges[from].push(to);
        edges[to].push(from);
    }
    let mut islands = vec![0; vertices];
    for component in components(&edges) {
        // The walk starts from the lowest vertex that it has not seen.
        component.iter().for_each(|&member| islands[member] = component[0]);
    }
    islands
}
