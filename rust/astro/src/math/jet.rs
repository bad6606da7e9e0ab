//! Dual numbers of the second order, for Hessians.

use std::array::from_fn;
use std::ops::{Add, Mul, Neg, Sub};

use super::{Dual, Real};

/// One number, with or without derivatives, to which any function of one variable can be applied.
pub trait Smooth: Real<Base = f64> {
    /// The function that has this value and these two derivatives at `self`.
    fn chain(self, value: f64, first: f64, second: f64) -> Self;

    #[inline]
    fn constant(self, value: f64) -> Self {
        self.chain(value, 0.0, 0.0)
    }

    #[inline]
    fn sine_and_cosine(self) -> (Self, Self) {
        let (sin, cos) = super::elementary::sin_cos(self.value());
        (self.chain(sin, cos, -sin), self.chain(cos, -sin, -cos))
    }
}

impl Smooth for f64 {
    #[inline]
    fn chain(self, value: f64, _: f64, _: f64) -> f64 {
        value
    }
}

impl<const N: usize> Smooth for Dual<f64, N> {
    #[inline]
    fn chain(self, value: f64, first: f64, _: f64) -> Self {
        Self { value, slopes: self.slopes.map(|slope| first * slope) }
    }
}

/// A value with its gradient and its Hessian by `N` variables.
#[derive(Clone, Copy, Debug)]
pub struct Jet<const N: usize> {
    pub value: f64,
    pub slopes: [f64; N],
    pub curvature: [[f64; N]; N],
}

impl<const N: usize> Jet<N> {
    /// The variables themselves, at these values.
    #[inline]
    pub fn variables(values: &[f64; N]) -> [Self; N] {
        from_fn(|i| Self {
            value: values[i],
            slopes: from_fn(|j| f64::from(i == j)),
            curvature: [[0.0; N]; N],
        })
    }

    /// `self * own + other * factor`, where neither factor has derivatives.
    #[inline(always)]
    fn combined(mut self, own: f64, other: &Self, factor: f64) -> Self {
        self.value = self.value * own + other.value * factor;
        for i in 0..N {
            self.slopes[i] = self.slopes[i] * own + other.slopes[i] * factor;
            for j in 0..N {
                self.curvature[i][j] = self.curvature[i][j] * own + other.curvature[i][j] * factor;
            }
        }
        self
    }
}

impl<const N: usize> Smooth for Jet<N> {
    #[inline]
    fn chain(mut self, value: f64, first: f64, second: f64) -> Self {
        for i in 0..N {
            for j in 0..N {
                self.curvature[i][j] =
                    first * self.curvature[i][j] + second * self.slopes[i] * self.slopes[j];
            }
        }
        Self { value, slopes: self.slopes.map(|slope| first * slope), ..self }
    }
}

impl<const N: usize> Add for Jet<N> {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        self.combined(1.0, &other, 1.0)
    }
}

impl<const N: usize> Sub for Jet<N> {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self.combined(1.0, &other, -1.0)
    }
}

impl<const N: usize> Mul for Jet<N> {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        let mut product = self.combined(other.value, &other, self.value);
        product.value = self.value * other.value;
        for i in 0..N {
            for j in 0..N {
                product.curvature[i][j] +=
                    self.slopes[i] * other.slopes[j] + other.slopes[i] * self.slopes[j];
            }
        }
        product
    }
}

impl<const N: usize> Neg for Jet<N> {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        self * -1.0
    }
}

impl<const N: usize> Add<f64> for Jet<N> {
    type Output = Self;

    #[inline]
    fn add(self, constant: f64) -> Self {
        Self { value: self.value + constant, ..self }
    }
}

impl<const N: usize> Mul<f64> for Jet<N> {
    type Output = Self;

    #[inline]
    fn mul(mut self, constant: f64) -> Self {
        self.value *= constant;
        self.slopes.iter_mut().for_each(|entry| *entry *= constant);
        self.curvature.as_flattened_mut().iter_mut().for_each(|entry| *entry *= constant);
        self
    }
}

impl<const N: usize> Real for Jet<N> {
    type Base = f64;

    #[inline]
    fn value(self) -> f64 {
        self.value
    }

    #[inline]
    fn fma(self, factor: Self, addend: Self) -> Self {
        self * factor + addend
    }

    #[inline]
    fn scale(self, factor: f64) -> Self {
        self * factor
    }

    #[inline]
    fn scale_add(self, factor: f64, addend: Self) -> Self {
        self.combined(factor, &addend, 1.0)
    }

    #[inline]
    fn recip(self) -> Self {
        let inverse = 1.0 / self.value;
        self.chain(inverse, -inverse * inverse, 2.0 * inverse * inverse * inverse)
    }

    #[inline]
    fn sqrt(self) -> Self {
        let root = self.value.sqrt();
        self.chain(root, 0.5 / root, -0.25 / (root * self.value))
    }

    #[inline]
    fn when(self, mask: bool, other: Self) -> Self {
        if mask { self } else { other }
    }
}
