//! A small least-recently-used cache, for factors and whatever else is costly to make again.

/// A least-recently-used cache. Lookup is a linear search, so keep the capacity small.
#[derive(Debug)]
pub struct LruCache<K, V> {
    capacity: usize,
    entries: Vec<(K, V)>,
}

impl<K, V> LruCache<K, V> {
    pub fn new(capacity: usize) -> Self {
        Self {
            capacity,
            entries: Vec::new(),
        }
    }

    pub fn clear(&mut self) {
        self.entries.clear();
    }

    /// The newest entry whose key `fits`, or else a new one.
    pub fn find_or_insert<E>(
        &mut self,
        fits: impl Fn(&K) -> bool,
        make: impl FnOnce() -> Result<(K, V), E>,
    ) -> Result<&(K, V), E> {
        if !self.touch(fits) {
            let (key, value) = make()?;
            self.insert(key, value);
        }
        Ok(&self.entries[self.entries.len() - 1])
    }

    pub fn insert(&mut self, key: K, value: V) {
        if self.entries.len() >= self.capacity {
            self.entries.remove(0);
        }
        self.entries.push((key, value));
    }

    /// Moves the newest entry whose key `fits` to the end, and returns whether there is one.
    fn touch(&mut self, fits: impl Fn(&K) -> bool) -> bool {
        let found = self.entries.iter().rposition(|entry| fits(&entry.0));
        found.map(|at| self.entries[at..].rotate_left(1)).is_some()
    }
}

impl<K: PartialEq, V: Clone> LruCache<K, V> {
    pub fn get(&mut self, key: &K) -> Option<V> {
        self.touch(|other| other == key).then_some(())?;
        self.entries.last().map(|entry| entry.1.clone())
    }

    pub fn get_or_insert(&mut self, key: K, make: impl FnOnce() -> V) -> V {
        self.get(&key).unwrap_or_else(|| {
            let value = make();
            self.insert(key, value.clone());
            value
        })
    }
}
