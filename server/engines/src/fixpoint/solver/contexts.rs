//! Keeps the calling contexts of a program point finite (the thesis's `absVar`, section 3.8).

use super::Lattice;

pub struct Contexts<V>(Vec<V>);

impl<V> Default for Contexts<V> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<V: Lattice> Contexts<V> {
    /// The number of a context above `wanted`: itself while at most `precise` are known, else the
    /// first above it, else a widening of them all.
    pub fn admit(&mut self, wanted: &V, precise: usize, hints: &V::Hints) -> usize {
        let known = &mut self.0;
        let above =
            || known.iter().position(|own| wanted.is_below(own)).filter(|_| known.len() > precise);
        known.iter().position(|own| own == wanted).or_else(above).unwrap_or_else(|| {
            let all = || known.iter().fold(V::bottom(), |all, own| all.join(own));
            known.push(if known.len() > precise {
                all().widen(wanted, hints)
            } else {
                wanted.clone()
            });
            known.len() - 1
        })
    }

    pub fn get(&self, number: usize) -> &V {
        &self.0[number]
    }
}
