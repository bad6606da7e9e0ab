//! Gauss's equations for the equinoctial elements p, f, g, h, k, L, with μ = 1 (the paper's equations 9 to 11).
//!
//! The rates are those of a coast plus B times the acceleration, which is radial, transverse and normal.

use std::ops::Mul;

use crate::math::Smooth;

/// A point of an orbit, with the terms that its equations share.
pub struct Place<R> {
    pub elements: [R; 5],
    pub sin: R,
    pub cos: R,
    /// 1 + f cos L + g sin L, which is p over the distance.
    pub w: R,
    root_p: R,
    /// √p / w.
    lever: R,
    /// h sin L - k cos L.
    z: R,
    /// (1 + h² + k²) / 2.
    half_s2: R,
}

impl<R: Smooth> Place<R> {
    /// From the first six numbers.
    #[inline]
    pub fn new(state: &[R]) -> Self {
        let (sin, cos) = state[5].sine_and_cosine();
        Self::facing([state[0], state[1], state[2], state[3], state[4]], sin, cos)
    }

    /// From the sine and the cosine of the true longitude.
    #[inline(always)]
    pub fn facing(elements: [R; 5], sin: R, cos: R) -> Self {
        let [p, f, g, h, k] = elements;
        let w = f * cos + g * sin + 1.0;
        let root_p = p.sqrt();
        let half_s2 = (h * h + k * k + 1.0) * 0.5;
        Self { elements, sin, cos, w, root_p, lever: root_p * w.recip(), z: h * sin - k * cos, half_s2 }
    }

    /// One over the distance from the centre.
    #[inline]
    pub fn nearness(&self) -> R {
        self.w * self.elements[0].recip()
    }

    /// The time that a coast takes for a radian of longitude.
    #[inline]
    pub fn slowness(&self) -> R {
        self.lever * self.lever * self.root_p
    }

    /// B times this acceleration.
    #[inline]
    pub fn pushed(&self, [radial, transverse, normal]: [f64; 3]) -> [R; 6] {
        let Self { elements: [p, f, g, ..], sin, cos, w, lever, z, half_s2, .. } = *self;
        let (outward, forward, rolled) = (w * radial, (w + 1.0) * transverse, z * normal);
        let tipped = half_s2 * normal;
        [
            p * (2.0 * transverse),
            outward * sin + forward * cos + f * transverse - g * rolled,
            forward * sin - outward * cos + g * transverse + f * rolled,
            tipped * cos,
            tipped * sin,
            rolled,
        ]
        .map(|rate| rate * lever)
    }

    /// Bᵀ times these costates, which is minus the primer vector.
    #[inline]
    pub fn leverage<C: Copy>(&self, [lp, lf, lg, lh, lk, ll]: [C; 6], as_number: impl Fn(C) -> R) -> [R; 3]
    where
        R: Mul<C, Output = R>,
    {
        let Self { elements: [p, f, g, ..], sin, cos, w, lever, z, half_s2, root_p } = *self;
        let transverse = (p + p) * lp + (w + 1.0) * (cos * lf + sin * lg) + f * lf + g * lg;
        let normal = z * (f * lg - g * lf + as_number(ll)) + half_s2 * (cos * lh + sin * lk);
        [root_p * (sin * lf - cos * lg), lever * transverse, lever * normal]
    }

    /// The radial, transverse and normal directions.
    pub fn axes(&self) -> [[R; 3]; 3] {
        let Self { elements: [.., h, k], sin, cos, half_s2, .. } = *self;
        let scale = half_s2.recip();
        let (lean, mixed) = ((h * h - k * k) * 0.5, h * k);
        let first = [lean + 0.5, mixed, -k].map(|part| part * scale);
        let second = [mixed, -lean + 0.5, h].map(|part| part * scale);
        [
            std::array::from_fn(|i| first[i] * cos + second[i] * sin),
            std::array::from_fn(|i| second[i] * cos - first[i] * sin),
            [k * scale, -h * scale, scale + -1.0],
        ]
    }

    /// The position and the velocity.
    pub fn state(&self) -> [[R; 3]; 2] {
        let Self { elements: [_, f, g, ..], sin, cos, w, lever, root_p, .. } = *self;
        let [radial, transverse, _] = self.axes();
        let (distance, per_root) = (lever * root_p, root_p.recip());
        let (climb, speed) = ((f * sin - g * cos) * per_root, w * per_root);
        [
            radial.map(|part| part * distance),
            std::array::from_fn(|i| radial[i] * climb + transverse[i] * speed),
        ]
    }
}
