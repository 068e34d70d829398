//! The RC4 stream, which gives every program the same bytes for the same key.

pub(crate) struct Random {
    state: [u8; 256],
    i: u8,
    j: u8,
}

impl Random {
    pub(crate) fn with_key(key: &[u8]) -> Self {
        let mut state: [u8; 256] = core::array::from_fn(|index| index as u8);
        let mut j = 0u8;
        for (i, byte) in (0..256).zip(key.iter().cycle()) {
            j = j.wrapping_add(state[i]).wrapping_add(*byte);
            state.swap(i, j.into());
        }
        Self { state, i: 0, j: 0 }
    }

    pub(crate) fn with_seed(seed: u32) -> Self {
        Self::with_key(&seed.to_le_bytes())
    }

    pub(crate) fn byte(&mut self) -> u8 {
        self.i = self.i.wrapping_add(1);
        self.j = self.j.wrapping_add(self.state[usize::from(self.i)]);
        let (i, j) = (usize::from(self.i), usize::from(self.j));
        self.state.swap(i, j);
        self.state[usize::from(self.state[i].wrapping_add(self.state[j]))]
    }

    pub(crate) fn below(&mut self, limit: usize) -> usize {
        u32::from_le_bytes(core::array::from_fn(|_| self.byte())) as usize % limit
    }

    pub(crate) fn fill(&mut self, buffer: &mut [u8]) {
        buffer.fill_with(|| self.byte());
    }

    /// Doing it again with the same key undoes it.
    pub(crate) fn encrypt(&mut self, buffer: &mut [u8]) {
        buffer.iter_mut().for_each(|byte| *byte ^= self.byte());
    }

    pub(crate) fn shuffle<T>(&mut self, items: &mut [T]) {
        for index in 0..items.len() {
            items.swap(index, index + self.below(items.len() - index));
        }
    }
}
