//! Performs an operation of the graph that is known only at run time.

use cidg_ir::graph::{Function, Op};

use super::lane::Lane;
use super::math::functions::*;
use super::support::*;

/// The registers of an interpreter, and the list of those that an operation reads and then writes.
///
/// A register is [`Lane::WIDTH`] numbers, and a truth value in it is 0 or 1.
pub struct Operands<'a> {
    /// All their numbers.
    pub registers: &'a mut [f64],
    /// The registers that are yet to be read or written.
    pub places: std::slice::Iter<'a, u32>,
}

/// Memory for registers.
#[derive(Default)]
pub struct Registers {
    memory: Vec<f64>,
    /// Where they begin: at a cache line.
    first: usize,
}

impl Registers {
    /// No memory yet.
    pub const NONE: Self = Self { memory: Vec::new(), first: 0 };

    /// So many numbers or more. They keep their values unless they have to grow, and are then 0.
    #[inline(always)]
    pub fn at_least(&mut self, count: usize) -> &mut [f64] {
        /// The numbers in a cache line.
        const LINE: usize = 8;
        if self.memory.len() < count + LINE {
            self.memory = vec![0.0; count + LINE];
            self.first = self.memory.as_ptr().align_offset(LINE * size_of::<f64>()) % LINE;
        }
        self.numbers()
    }

    #[inline(always)]
    pub fn numbers(&mut self) -> &mut [f64] {
        &mut self.memory[self.first..]
    }
}

/// The numbers of a register. With its width as a constant, one comparison checks the place.
macro_rules! register {
    ($registers:ident.$as_chunks:ident[$place:ident], $($borrow:tt)+) => {
        match L::WIDTH {
            16 => $($borrow)+ $registers.$as_chunks::<16>().0[$place as usize][..],
            8 => $($borrow)+ $registers.$as_chunks::<8>().0[$place as usize][..],
            width => $($borrow)+ $registers[$place as usize * width..$place as usize * width + width],
        }
    };
}

#[inline(always)]
pub fn load<L: Lane>(registers: &[f64], place: u32) -> L {
    L::load(register!(registers.as_chunks[place], &))
}

#[inline(always)]
pub fn store<L: Lane>(registers: &mut [f64], place: u32, value: L) {
    value.store(register!(registers.as_chunks_mut[place], &mut));
}

/// One number, or the several that a function returns.
trait Values<L>: Sized {
    fn read(from: &mut Operands<'_>) -> Self;
    fn write(self, to: &mut Operands<'_>);
}

impl<L: Lane> Values<L> for L {
    #[inline(always)]
    fn read(from: &mut Operands<'_>) -> Self {
        let place = from.next_place();
        load(from.registers, place)
    }

    #[inline(always)]
    fn write(self, to: &mut Operands<'_>) {
        let place = to.next_place();
        store(to.registers, place, self);
    }
}

impl<L: Lane, const N: usize> Values<L> for [L; N] {
    #[inline(always)]
    fn read(from: &mut Operands<'_>) -> Self {
        let mut values = [L::of(0.0); N];
        for value in &mut values {
            *value = Values::<L>::read(from);
        }
        values
    }

    #[inline(always)]
    fn write(self, to: &mut Operands<'_>) {
        for &value in &self {
            Values::<L>::write(value, to);
        }
    }
}

impl Operands<'_> {
    #[inline(always)]
    fn next_place(&mut self) -> u32 {
        *self.places.next().expect("an operation has a place for each operand and result")
    }

    /// Performs `op` until no place is left. It is any operation but a leaf, a part and plain
    /// arithmetic, which an interpreter does itself.
    #[inline(always)]
    pub fn perform<L: Lane>(&mut self, op: &Op) {
        macro_rules! next {
            () => {
                Values::<L>::read(self)
            };
            (number $($name:ident)?) => {
                <L as Values<L>>::read(self)
            };
            (truth) => {
                L::of(0.0).lt(next!())
            };
        }
        macro_rules! result {
            // A function for each, or every call would pay for the stack of the largest.
            ($value:expr) => {
                L::outlined(
                    #[inline(always)]
                    || {
                        while self.places.len() > 0 {
                            let value = $value;
                            Values::<L>::write(value, self);
                        }
                    },
                )
            };
            (truth $holds:expr) => {
                result!(L::select($holds, L::of(1.0), L::of(0.0)))
            };
        }
        macro_rules! dispatch {
            (
                calls {$(
                    $function:ident: $call:ident, $slope:ident($($extra:ident),*) -> $values:literal,
                    $growth:expr, $names:tt, |$at:ident| $derivative:expr;
                )*}
                formulas $formulas:tt
            ) => {
                match op {
                    $(Op::Call(Function::$function) => result!($call::<L>(next!() $(, next!(number $extra))*)),)*
                    $(Op::Slope(Function::$function) => {
                        result!($slope::<L>(next!(), next!(), next!(), next!() $(, next!(number $extra))*))
                    })*
                    _ => unreachable!("{op:?} is for the interpreter itself"),
                }
            };
        }
        match op {
            Op::MulOrZero => result!(mul_or_zero::<L>(next!(), next!())),
            Op::Cbrt => result!(cbrt::<L>(next!())),
            Op::Hypot => result!(hypot::<L>(next!(), next!())),
            Op::Atan2 => result!(atan2::<L>(next!(), next!())),
            Op::Powf => result!(powf::<L>(next!(), next!())),
            Op::Abs => result!(abs::<L>(next!())),
            Op::Signum => result!(signum::<L>(next!())),
            Op::Max => result!(max::<L>(next!(), next!())),
            Op::SlopeDerivatives => result!({
                let [a, b, slope, first_a, first_b, second_a, second_b]: [L; 7] = next!();
                slope_derivatives(a, b, slope, first_a, first_b, second_a, second_b)
            }),
            Op::Less => result!(truth next!(number).lt(next!())),
            Op::LessEqual => result!(truth next!(number).le(next!())),
            Op::Equal => result!(truth next!(number).eq(next!())),
            Op::And => result!(truth next!(truth) & next!(truth)),
            Op::Or => result!(truth next!(truth) | next!(truth)),
            Op::Not => result!(L::of(1.0) - next!(number)),
            Op::Select => result!(select::<L>(next!(truth), next!(), next!())),
            Op::Unless => result!(unless::<L>(next!(truth), next!())),
            _ => cidg_ir::function_table!(dispatch),
        }
    }
}
