//! Remembering the answers about large terms, which sharing makes a walk meet again and again.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use crate::stack::deep;

/// A table of answers. About a term of fewer than `SMALLEST` nodes, it is cheaper to work the
/// answer out again than to look it up.
#[derive(Clone, Debug)]
pub struct Memo<K, V, const SMALLEST: u32 = 48>(FxHashMap<K, V>);

impl<K, V, const SMALLEST: u32> Default for Memo<K, V, SMALLEST> {
    fn default() -> Self {
        Memo(FxHashMap::default())
    }
}

impl<K: Hash + Eq, V: Clone, const SMALLEST: u32> Memo<K, V, SMALLEST> {
    /// How many answers it holds.
    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// Whether it holds the answer for `key`.
    pub fn knows(&self, key: &K) -> bool {
        self.0.contains_key(key)
    }

    /// The answer for `key`, which is about `size` nodes. `table` finds the table in its `owner`,
    /// so that `work` can use it too. Work on a large term recurses through [`deep`].
    #[inline]
    pub fn recall<O>(
        owner: &mut O,
        table: impl Fn(&mut O) -> &mut Self,
        (key, size): (K, u32),
        work: impl FnOnce(&mut O) -> V,
    ) -> V {
        let work = |owner: &mut O| Ok::<V, std::convert::Infallible>(work(owner));
        let Ok(answer) = Self::try_recall(owner, table, (key, size), work);
        answer
    }

    /// As [`Memo::recall`], for work that may fail. A failure is not remembered.
    #[inline]
    pub fn try_recall<O, E>(
        owner: &mut O,
        table: impl Fn(&mut O) -> &mut Self,
        (key, size): (K, u32),
        work: impl FnOnce(&mut O) -> Result<V, E>,
    ) -> Result<V, E> {
        if size < SMALLEST {
            return work(owner);
        }
        if let Some(known) = table(owner).0.get(&key) {
            return Ok(known.clone());
        }
        let answer = deep(|| work(owner))?;
        table(owner).0.insert(key, answer.clone());
        Ok(answer)
    }
}
