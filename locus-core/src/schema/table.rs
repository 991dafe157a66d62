//! An array that grows while it is read, with no lock and no moves.

use std::sync::OnceLock;

const CHUNK: usize = 32;
const SHELVES: usize = 28;

type Chunk<T> = Box<[OnceLock<T>; CHUNK]>;
type Shelf<T> = Box<[OnceLock<Chunk<T>>]>;

/// Each place is filled once. Shelves double in length, but hold only pointers to small chunks, so
/// little memory stands empty.
pub(crate) struct Table<T>([OnceLock<Shelf<T>>; SHELVES]);

#[inline]
fn locate(index: u32) -> (usize, usize, usize) {
    let chunk = index as usize / CHUNK + 1;
    let shelf = chunk.ilog2() as usize;
    (shelf, chunk - (1 << shelf), index as usize % CHUNK)
}

impl<T> Table<T> {
    pub fn new() -> Self {
        Self([const { OnceLock::new() }; SHELVES])
    }

    #[inline]
    pub fn get(&self, index: u32) -> Option<&T> {
        let (shelf, chunk, place) = locate(index);
        self.0[shelf].get()?.get(chunk)?.get()?[place].get()
    }

    /// Does nothing if the place is filled already.
    pub fn fill(&self, index: u32, item: T) {
        let (shelf, chunk, place) = locate(index);
        let chunks = self.0[shelf].get_or_init(|| (0..1 << shelf).map(|_| OnceLock::new()).collect());
        let _ = chunks[chunk].get_or_init(|| Box::new([const { OnceLock::new() }; CHUNK]))[place].set(item);
    }
}
