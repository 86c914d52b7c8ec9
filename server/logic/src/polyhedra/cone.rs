//! The generators of a cone as half-spaces cut it: the double description method of Motzkin and
//! Chernikova, with the combinatorial test for adjacency.

use super::{combine, dot};
use crate::limits::{MAX_CUTS, MAX_RAYS};
use crate::{Arithmetic, Int};

/// Which of the cuts so far a ray lies on.
type Saturation = [u64; MAX_CUTS / 64];

#[derive(Clone)]
struct Ray {
    vector: Vec<Int>,
    saturated: Saturation,
}

#[derive(Clone)]
pub struct Cone {
    lines: Vec<Vec<Int>>,
    rays: Vec<Ray>,
    cuts: usize,
}

fn mark(saturation: &mut Saturation, cut: usize) {
    saturation[cut / 64] |= 1 << (cut % 64);
}

impl Cone {
    pub fn universe(dimension: usize) -> Self {
        let axis = |index: usize| {
            (0..dimension).map(|entry| Int::from(u8::from(entry == index))).collect()
        };
        Self { lines: (0..dimension).map(axis).collect(), rays: Vec::new(), cuts: 0 }
    }

    pub fn lines(&self) -> impl Iterator<Item = &[Int]> {
        self.lines.iter().map(Vec::as_slice)
    }

    pub fn rays(&self) -> impl Iterator<Item = &[Int]> {
        self.rays.iter().map(|ray| ray.vector.as_slice())
    }

    /// Keeps the points with `normal · x >= 0`, or `== 0`. Gives nothing if it grows too large.
    pub fn intersect(&mut self, normal: &[Int], equation: bool) -> Option<()> {
        if self.cuts == MAX_CUTS {
            return None;
        }
        match self.lines.iter().position(|line| !dot(normal, line).is_zero()) {
            Some(crossing) => self.cut_line(crossing, normal, equation),
            None => self.cut_rays(normal, equation)?,
        }
        Some(())
    }

    /// Slides every other generator along the line into the hyperplane.
    fn cut_line(&mut self, crossing: usize, normal: &[Int], equation: bool) {
        let mut line = self.lines.remove(crossing);
        if dot(normal, &line).negative() {
            line.iter_mut().for_each(|entry| *entry = -&*entry);
        }
        let height = dot(normal, &line);
        for other in self.lines.iter_mut().chain(self.rays.iter_mut().map(|ray| &mut ray.vector)) {
            *other = combine(&height, other, &-dot(normal, other), &line);
        }
        self.rays.iter_mut().for_each(|ray| mark(&mut ray.saturated, self.cuts));
        if !equation {
            let mut saturated = Saturation::default();
            (0..self.cuts).for_each(|cut| mark(&mut saturated, cut));
            self.rays.push(Ray { vector: line, saturated });
        }
        self.cuts += 1;
    }

    fn cut_rays(&mut self, normal: &[Int], equation: bool) -> Option<()> {
        let heights: Vec<Int> = self.rays().map(|ray| dot(normal, ray)).collect();
        let stays = |height: &Int| height.is_zero() || height.positive() && !equation;
        if heights.iter().all(stays) {
            return Some(());
        }
        let mut kept = Vec::new();
        for (index, (ray, height)) in self.rays.iter().zip(&heights).enumerate() {
            if stays(height) {
                let mut ray = ray.clone();
                if height.is_zero() {
                    mark(&mut ray.saturated, self.cuts);
                }
                kept.push(ray);
            }
            let below =
                (0..heights.len()).filter(|other| height.positive() && heights[*other].negative());
            for other in below {
                if let Some(mut saturated) = self.common_edge(index, other) {
                    mark(&mut saturated, self.cuts);
                    let vector =
                        combine(height, &self.rays[other].vector, &-&heights[other], &ray.vector);
                    kept.push(Ray { vector, saturated });
                }
            }
            if kept.len() > MAX_RAYS {
                return None;
            }
        }
        self.rays = kept;
        self.cuts += 1;
        Some(())
    }

    /// The cuts that both rays lie on, if no third ray lies on them all.
    fn common_edge(&self, a: usize, b: usize) -> Option<Saturation> {
        let common: Saturation =
            std::array::from_fn(|word| self.rays[a].saturated[word] & self.rays[b].saturated[word]);
        let covers = |ray: &Ray| {
            common.iter().zip(ray.saturated).all(|(common, own)| common & own == *common)
        };
        (!self.rays.iter().enumerate().any(|(index, ray)| index != a && index != b && covers(ray)))
            .then_some(common)
    }
}
