//! Vector registers as a [`Lane`], with the instruction set chosen at run time.
//!
//! Everything between [`run`] and an instruction must be `#[inline(always)]`: a function that stays
//! out of line is compiled for the baseline processor, and runs ten times slower.

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use bytemuck::{NoUninit, Zeroable};
use pulp::{Arch, Simd, WithSimd};

use super::real::{Lane, MAX_WIDTH, Mask, Real};

static AVAILABLE: LazyLock<Vec<(&'static str, Arch)>> = LazyLock::new(|| {
    let mut sets = Vec::new();
    #[cfg(target_arch = "x86_64")]
    {
        sets.extend(pulp::x86::V4::try_new().map(|simd| ("avx512", Arch::V4(simd))));
        sets.extend(pulp::x86::V3::try_new().map(|simd| ("avx2", Arch::V3(simd))));
    }
    #[cfg(target_arch = "aarch64")]
    sets.push(("neon", Arch::new()));
    sets.push(("scalar", Arch::Scalar));
    sets
});
static CHOSEN: AtomicUsize = AtomicUsize::new(0);

/// The instruction sets that this processor has, fastest first.
pub fn instruction_sets() -> Vec<&'static str> {
    AVAILABLE.iter().map(|set| set.0).collect()
}

/// The name of the instruction set in use.
pub fn instruction_set() -> &'static str {
    AVAILABLE[CHOSEN.load(Ordering::Relaxed)].0
}

/// Makes every kernel use `name`. Returns false if the processor lacks it.
pub fn use_instruction_set(name: &str) -> bool {
    let found = AVAILABLE.iter().position(|set| set.0 == name);
    found.inspect(|&index| CHOSEN.store(index, Ordering::Relaxed)).is_some()
}

/// Runs code that is written against pulp's own types with the chosen instructions.
pub fn dispatch<Work: WithSimd>(work: Work) -> Work::Output {
    AVAILABLE[CHOSEN.load(Ordering::Relaxed)].1.dispatch(work)
}

/// Work that can run on lanes of any width.
pub trait Kernel {
    type Output;
    fn run<L: Lane>(self, zero: L) -> Self::Output;
}

/// Runs `kernel` on lanes of `REGISTERS` registers. Two hide the latency of long dependent chains.
pub fn run<const REGISTERS: usize, K: Kernel>(kernel: K) -> K::Output {
    struct Adapter<K, const REGISTERS: usize>(K);
    impl<K: Kernel, const REGISTERS: usize> WithSimd for Adapter<K, REGISTERS> {
        type Output = K::Output;

        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) -> K::Output {
            self.0.run(Lanes::<S, REGISTERS>::zero(simd))
        }
    }
    dispatch(Adapter::<K, REGISTERS>(kernel))
}

/// How many doubles one register of the chosen instructions holds.
pub fn width() -> usize {
    struct Width;
    impl Kernel for Width {
        type Output = usize;

        #[inline(always)]
        fn run<L: Lane>(self, _: L) -> usize {
            L::WIDTH
        }
    }
    run::<1, _>(Width)
}

/// One bit a lane, whether the processor's masks are packed bits or whole lanes of ones.
#[inline(always)]
pub fn mask_bits<M: NoUninit>(mask: M, lanes: usize) -> u32 {
    let bytes = bytemuck::bytes_of(&mask);
    // The compiler makes twenty instructions of the loop below, where AVX2's masks need four.
    #[cfg(target_arch = "x86_64")]
    if let (Some(sse), Ok([low, high])) =
        (pulp::core_arch::x86::Sse::try_new(), bytemuck::try_pod_read_unaligned::<[_; 2]>(bytes))
    {
        return match lanes {
            8 => sse._mm_movemask_ps(low) | sse._mm_movemask_ps(high) << 4,
            // The upper half of each double.
            _ => sse._mm_movemask_ps(sse._mm_shuffle_ps::<0b11_01_11_01>(low, high)),
        } as u32;
    }
    let mut bits = 0;
    if let Ok(packed) = bytemuck::try_pod_read_unaligned::<u16>(bytes) {
        bits = u32::from(packed);
    } else if let [packed] = bytes {
        bits = u32::from(*packed);
    } else {
        let stride = bytes.len() / lanes;
        for i in 0..lanes {
            bits |= u32::from(bytes[(i + 1) * stride - 1] >> 7) << i;
        }
    }
    bits
}

/// `K` vector registers of doubles.
#[derive(Clone, Copy)]
pub struct Lanes<S: Simd, const K: usize> {
    simd: S,
    parts: [S::f64s; K],
}

#[derive(Clone, Copy)]
pub struct Flags<S: Simd, const K: usize> {
    simd: S,
    parts: [S::m64s; K],
}

impl<S: Simd, const K: usize> Lanes<S, K> {
    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self { simd, parts: [Zeroable::zeroed(); K] }
    }
}

/// Builds a value like `$like`, register by register.
///
/// It is not a loop because a kernel inlines thousands of these, and LLVM's work on each loop grows
/// with the size of the function around it.
macro_rules! each_part {
    ($like:expr, |$simd:ident, $i:ident| $part:expr) => {{
        let mut result = $like;
        let $simd = result.simd;
        const { assert!(K == 1 || K == 2) };
        let $i = 0;
        result.parts[$i] = $part;
        if const { K == 2 } {
            let $i = const { K.div_euclid(2) };
            result.parts[$i] = $part;
        }
        result
    }};
}

macro_rules! binary_operator {
    ($type:ident, $trait:ident, $method:ident, $instruction:ident) => {
        impl<S: Simd, const K: usize> $trait for $type<S, K> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                each_part!(self, |simd, i| simd.$instruction(self.parts[i], other.parts[i]))
            }
        }
    };
}

macro_rules! constant_operator {
    ($trait:ident, $method:ident) => {
        impl<S: Simd, const K: usize> $trait<f64> for Lanes<S, K> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, constant: f64) -> Self {
                self.$method(self.splat(constant))
            }
        }
    };
}

binary_operator!(Lanes, Add, add, add_f64s);
binary_operator!(Lanes, Sub, sub, sub_f64s);
binary_operator!(Lanes, Mul, mul, mul_f64s);
binary_operator!(Lanes, Div, div, div_f64s);
binary_operator!(Flags, BitAnd, bitand, and_m64s);
binary_operator!(Flags, BitOr, bitor, or_m64s);
constant_operator!(Add, add);
constant_operator!(Sub, sub);
constant_operator!(Mul, mul);

impl<S: Simd, const K: usize> Neg for Lanes<S, K> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        each_part!(self, |simd, i| simd.neg_f64s(self.parts[i]))
    }
}

impl<S: Simd, const K: usize> Not for Flags<S, K> {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        each_part!(self, |simd, i| simd.not_m64s(self.parts[i]))
    }
}

impl<S: Simd, const K: usize> Mask for Flags<S, K> {
    #[inline(always)]
    fn bits(self) -> u32 {
        let mut bits = 0;
        for i in 0..K {
            bits |= mask_bits(self.parts[i], S::F64_LANES) << (i * S::F64_LANES);
        }
        bits
    }
}

impl<S: Simd, const K: usize> Real for Lanes<S, K> {
    type Base = Self;

    #[inline(always)]
    fn value(self) -> Self {
        self
    }

    #[inline(always)]
    fn fma(self, factor: Self, addend: Self) -> Self {
        each_part!(self, |simd, i| simd.mul_add_e_f64s(self.parts[i], factor.parts[i], addend.parts[i]))
    }

    #[inline(always)]
    fn scale(self, factor: Self) -> Self {
        self * factor
    }

    #[inline(always)]
    fn scale_add(self, factor: Self, addend: Self) -> Self {
        self.fma(factor, addend)
    }

    #[inline(always)]
    fn recip(self) -> Self {
        self.splat(1.0) / self
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        each_part!(self, |simd, i| simd.sqrt_f64s(self.parts[i]))
    }

    #[inline(always)]
    fn when(self, mask: Flags<S, K>, other: Self) -> Self {
        each_part!(self, |simd, i| simd.select_f64s(mask.parts[i], self.parts[i], other.parts[i]))
    }
}

/// In 2^20 + n, the whole number n fills the low bits of the upper 32-bit word. So a 32-bit shift,
/// which every instruction set has, moves n into or out of the exponent field.
const EXPONENT_CARRIER: f64 = 1_048_576.0;

impl<S: Simd, const K: usize> Lane for Lanes<S, K> {
    type Mask = Flags<S, K>;
    const WIDTH: usize = K * S::F64_LANES;

    #[inline(always)]
    fn splat(self, constant: f64) -> Self {
        Self { simd: self.simd, parts: [self.simd.splat_f64s(constant); K] }
    }

    #[inline(always)]
    fn apart<T>(self, work: impl FnOnce() -> T) -> T {
        self.simd.vectorize(work)
    }

    #[inline(always)]
    fn load(mut self, values: &[f64]) -> Self {
        bytemuck::cast_slice_mut(&mut self.parts).copy_from_slice(&values[..Self::WIDTH]);
        self
    }

    #[inline(always)]
    fn unpack(self) -> [f64; MAX_WIDTH] {
        let mut values = [0.0; MAX_WIDTH];
        values[..Self::WIDTH].copy_from_slice(bytemuck::cast_slice(&self.parts));
        values
    }

    #[inline(always)]
    fn less(self, other: Self) -> Flags<S, K> {
        let clear = Flags::<S, K> { simd: self.simd, parts: [Zeroable::zeroed(); K] };
        each_part!(clear, |simd, i| simd.less_than_f64s(self.parts[i], other.parts[i]))
    }

    #[inline(always)]
    fn abs(self) -> Self {
        each_part!(self, |simd, i| simd.abs_f64s(self.parts[i]))
    }

    #[inline(always)]
    fn split_exponent(self) -> (Self, Self) {
        let carried = each_part!(self, |simd, i| {
            let field = simd.and_f64s(self.parts[i], simd.splat_f64s(f64::INFINITY));
            let shifted = shift_words(simd, field, false);
            simd.or_f64s(shifted, simd.splat_f64s(EXPONENT_CARRIER))
        });
        let factor = each_part!(self, |simd, i| {
            let fraction = simd.and_f64s(self.parts[i], simd.splat_f64s(f64::from_bits((1 << 52) - 1)));
            simd.or_f64s(fraction, simd.splat_f64s(1.0))
        });
        (carried - (EXPONENT_CARRIER + 1023.0), factor)
    }

    #[inline(always)]
    fn power_of_two(self) -> Self {
        let carried = self + (EXPONENT_CARRIER + 1023.0);
        each_part!(self, |simd, i| shift_words(simd, carried.parts[i], true))
    }
}

/// Shifts each 32-bit word by the 20 bits that lie between a word's bottom and the exponent field.
#[inline(always)]
fn shift_words<S: Simd>(_: S, mut register: S::f64s, up: bool) -> S::f64s {
    for word in bytemuck::cast_slice_mut::<_, u32>(std::slice::from_mut(&mut register)) {
        *word = if up { *word << 20 } else { *word >> 20 };
    }
    register
}
