//! Constructors that simplify. They remove zeros and ones, gather constant factors and powers, and
//! fold only what every platform rounds alike, so that the output is deterministic.

use super::{Function, Graph, Id, Number, Op};

/// Powers are merged up to this exponent, which keeps it far from overflow.
const MAX_MERGED_POWER: u32 = 1 << 16;

impl Graph {
    /// The simplified node for any operation.
    pub fn build(&mut self, op: Op, operands: &[Id]) -> Id {
        match (op, operands) {
            (Op::Scale(factor), &[a]) => self.scale(factor.get(), a),
            (Op::Add | Op::Sum, &[a, b]) => self.addition(op, a, b),
            (Op::Mul, &[a, b]) => self.mul(a, b),
            (Op::MulAdd, &[a, b, c]) => self.mul_add(a, b, c),
            (Op::MulOrZero, &[a, b]) => self.mul_or_zero(a, b),
            (Op::Recip | Op::RecipOrZero, &[a]) => self.reciprocal(op, a),
            (Op::Powi(n), &[a]) => self.power(a, n),
            (Op::Sqrt, &[a]) => self.sqrt(a),
            (Op::Abs, &[a]) => self.abs(a),
            (Op::Less | Op::LessEqual | Op::Equal, &[a, b]) => self.compare(op, a, b),
            (Op::And | Op::Or, &[a, b]) => self.connect(op, a, b),
            (Op::Not, &[a]) => self.not(a),
            (Op::Select, &[condition, yes, no]) => self.select(condition, yes, no),
            (Op::Unless, &[doubt, value]) => self.unless(doubt, value),
            (Op::Total(list), &[first, end, term]) => self.total(list, [first, end], term),
            _ => self.intern(op, operands),
        }
    }

    pub fn constant(&mut self, value: f64) -> Id {
        self.intern(Op::Constant(Number::new(value)), &[])
    }

    pub fn zero(&mut self) -> Id {
        self.constant(0.0)
    }

    pub fn one(&mut self) -> Id {
        self.constant(1.0)
    }

    pub fn truth(&mut self, value: bool) -> Id {
        self.intern(Op::Truth(value), &[])
    }

    /// Splits a node into its constant factor and the rest.
    pub fn split_scale(&self, id: Id) -> (f64, Id) {
        match self.op(id) {
            Op::Scale(factor) => (factor.get(), self.operand(id)),
            _ => (1.0, id),
        }
    }

    pub fn scale(&mut self, factor: f64, a: Id) -> Id {
        if let Some(value) = self.value(a) {
            return self.constant(factor * value);
        }
        let (inner, rest) = self.split_scale(a);
        let (factor, a) =
            if (factor * inner).is_normal() { (factor * inner, rest) } else { (factor, a) };
        if factor == 0.0 {
            self.zero()
        } else if factor == 1.0 {
            a
        } else {
            self.intern(Op::Scale(Number::new(factor)), &[a])
        }
    }

    pub fn neg(&mut self, a: Id) -> Id {
        self.scale(-1.0, a)
    }

    /// See [`Op::Add`].
    pub fn add(&mut self, a: Id, b: Id) -> Id {
        self.addition(Op::Add, a, b)
    }

    pub fn sub(&mut self, a: Id, b: Id) -> Id {
        let b = self.neg(b);
        self.add(a, b)
    }

    /// See [`Op::Sum`].
    pub fn sum(&mut self, a: Id, b: Id) -> Id {
        self.addition(Op::Sum, a, b)
    }

    fn addition(&mut self, op: Op, a: Id, b: Id) -> Id {
        match (self.value(a), self.value(b)) {
            (Some(a), Some(b)) => return self.constant(a + b),
            (Some(0.0), _) => return b,
            (_, Some(0.0)) => return a,
            _ => {}
        }
        let ((factor_a, rest_a), (factor_b, rest_b)) = (self.split_scale(a), self.split_scale(b));
        if rest_a == rest_b {
            self.scale(factor_a + factor_b, rest_a)
        } else {
            self.intern(op, &[a, b])
        }
    }

    pub fn mul(&mut self, a: Id, b: Id) -> Id {
        match (self.value(a), self.value(b)) {
            (Some(factor), _) => return self.scale(factor, b),
            (_, Some(factor)) => return self.scale(factor, a),
            _ => {}
        }
        let ((factor_a, rest_a), (factor_b, rest_b)) = (self.split_scale(a), self.split_scale(b));
        if !(factor_a * factor_b).is_normal() {
            return self.intern(Op::Mul, &[a, b]);
        }
        let ((base_a, n), (base_b, m)) = (self.split_power(rest_a), self.split_power(rest_b));
        let product = if base_a == base_b && n.max(m) < MAX_MERGED_POWER {
            self.power(base_a, n + m)
        } else {
            self.intern(Op::Mul, &[rest_a, rest_b])
        };
        self.scale(factor_a * factor_b, product)
    }

    /// a·b + c·d, as a sum that may be regrouped.
    pub fn sum_of_products(&mut self, [a, b]: [Id; 2], [c, d]: [Id; 2]) -> Id {
        let (first, second) = (self.mul(a, b), self.mul(c, d));
        self.sum(first, second)
    }

    pub fn mul_add(&mut self, a: Id, b: Id, c: Id) -> Id {
        let is_trivial = |id| matches!(self.value(id), Some(0.0 | 1.0 | -1.0));
        if is_trivial(a) || is_trivial(b) || self.is_zero(c) {
            let product = self.mul(a, b);
            return self.add(product, c);
        }
        self.intern(Op::MulAdd, &[a, b, c])
    }

    pub fn mul_or_zero(&mut self, a: Id, b: Id) -> Id {
        if self.value(a).is_some() || self.value(b).is_some() {
            return self.mul(a, b);
        }
        self.intern(Op::MulOrZero, &[a, b])
    }

    pub fn recip(&mut self, a: Id) -> Id {
        self.reciprocal(Op::Recip, a)
    }

    pub fn recip_or_zero(&mut self, a: Id) -> Id {
        self.reciprocal(Op::RecipOrZero, a)
    }

    /// A quotient is a product with a reciprocal, which its other users then share.
    pub fn div(&mut self, a: Id, b: Id) -> Id {
        if let (Some(a), Some(b)) = (self.value(a), self.value(b)) {
            return self.constant(a / b);
        }
        let reciprocal = self.recip(b);
        self.mul(a, reciprocal)
    }

    fn reciprocal(&mut self, op: Op, a: Id) -> Id {
        if let Some(value) = self.value(a) {
            let is_spared = op == Op::RecipOrZero && value == 0.0;
            return self.constant(if is_spared { 0.0 } else { value.recip() });
        }
        let (factor, rest) = self.split_scale(a);
        let (base, n) = self.split_power(rest);
        let inverse = match self.op(base) {
            Op::Recip => self.operand(base),
            _ => self.intern(op, &[base]),
        };
        let power = self.power(inverse, n);
        self.scale(factor.recip(), power)
    }

    fn split_power(&self, id: Id) -> (Id, u32) {
        match self.op(id) {
            Op::Powi(n) => (self.operand(id), n),
            _ => (id, 1),
        }
    }

    /// Whether this is a square root that is never NaN, so that squaring it gives its radicand.
    fn is_harmless_root(&self, id: Id) -> bool {
        self.op(id) == Op::Sqrt && self.facts(self.operand(id)).non_negative
    }

    pub fn powi(&mut self, a: Id, n: i32) -> Id {
        let base = if n < 0 { self.recip(a) } else { a };
        self.power(base, n.unsigned_abs())
    }

    pub fn power(&mut self, a: Id, n: u32) -> Id {
        match (self.op(a), n) {
            (_, 0) => self.one(),
            (_, 1) => a,
            (Op::Constant(value), _) => self.constant(repeated_product(value.get(), n)),
            (Op::Scale(factor), _) if repeated_product(factor.get(), n).is_normal() => {
                let power = self.power(self.operand(a), n);
                self.scale(repeated_product(factor.get(), n), power)
            }
            (Op::Powi(m), _) if m.saturating_mul(n) < MAX_MERGED_POWER => {
                self.power(self.operand(a), m * n)
            }
            _ if n.is_multiple_of(2) && self.is_harmless_root(a) => {
                self.power(self.operand(a), n / 2)
            }
            (Op::Recip, _) if n.is_multiple_of(2) && self.is_harmless_root(self.operand(a)) => {
                let reciprocal = self.recip(self.operand(self.operand(a)));
                self.power(reciprocal, n / 2)
            }
            (Op::Abs, _) if n.is_multiple_of(2) => self.power(self.operand(a), n),
            _ => self.intern(Op::Powi(n), &[a]),
        }
    }

    /// `base.powf(exponent)`, by products and a root where the exponent allows it.
    pub fn powf(&mut self, base: Id, exponent: Id) -> Id {
        match self.value(exponent) {
            Some(e) if e.abs() <= 8.0 && e.fract() == 0.0 => self.powi(base, e as i32),
            Some(e) if e.abs() <= 4.0 && e.fract().abs() == 0.5 => {
                let root = self.sqrt(base);
                let (whole, half) = (self.powi(base, e as i32), self.powi(root, e.signum() as i32));
                self.mul(whole, half)
            }
            _ if self.facts(exponent).axes != 0 => self.intern(Op::Powf, &[base, exponent]),
            _ => {
                let call = self.intern(Op::Call(Function::Power), &[base, exponent]);
                self.part(call, 0)
            }
        }
    }

    pub fn sqrt(&mut self, a: Id) -> Id {
        match self.value(a) {
            Some(value) => self.constant(value.sqrt()),
            None => self.intern(Op::Sqrt, &[a]),
        }
    }

    pub fn abs(&mut self, a: Id) -> Id {
        match self.value(a) {
            Some(value) => self.constant(value.abs()),
            None if self.facts(a).non_negative => a,
            None => self.intern(Op::Abs, &[a]),
        }
    }

    pub fn min(&mut self, a: Id, b: Id) -> Id {
        let negated = [self.neg(a), self.neg(b)];
        let largest = self.intern(Op::Max, &negated);
        self.neg(largest)
    }

    /// One result of a function of one argument.
    pub fn call(&mut self, function: Function, part: usize, a: Id) -> Id {
        if matches!(function, Function::Asin | Function::Acos)
            && let Some(angle) = self.angle_of_triangle(function, a)
        {
            return angle;
        }
        let call = self.intern(Op::Call(function), &[a]);
        self.part(call, part)
    }

    /// One result of a node, which may have only that one.
    pub fn part(&mut self, results: Id, part: usize) -> Id {
        if self.op(results).results() == 1 {
            results
        } else {
            self.intern(Op::Part(part), &[results])
        }
    }

    /// `op` is [`Op::Less`], [`Op::LessEqual`] or [`Op::Equal`].
    pub fn compare(&mut self, op: Op, a: Id, b: Id) -> Id {
        match (self.value(a), self.value(b)) {
            (Some(a), Some(b)) => {
                self.truth(if a == b { op != Op::Less } else { a < b && op != Op::Equal })
            }
            _ => self.intern(op, &[a, b]),
        }
    }

    pub fn equals_zero(&mut self, a: Id) -> Id {
        let zero = self.zero();
        self.compare(Op::Equal, a, zero)
    }

    pub fn and(&mut self, a: Id, b: Id) -> Id {
        self.connect(Op::And, a, b)
    }

    pub fn or(&mut self, a: Id, b: Id) -> Id {
        self.connect(Op::Or, a, b)
    }

    fn connect(&mut self, op: Op, a: Id, b: Id) -> Id {
        let neutral = op == Op::And;
        match (self.op(a), self.op(b)) {
            (Op::Truth(value), _) => {
                if value == neutral {
                    b
                } else {
                    a
                }
            }
            (_, Op::Truth(value)) => {
                if value == neutral {
                    a
                } else {
                    b
                }
            }
            _ if a == b => a,
            _ => self.intern(op, &[a, b]),
        }
    }

    pub fn not(&mut self, a: Id) -> Id {
        match self.op(a) {
            Op::Truth(value) => self.truth(!value),
            Op::Not => self.operand(a),
            _ => self.intern(Op::Not, &[a]),
        }
    }

    /// [`Graph::select`] between truth values.
    pub fn select_truth(&mut self, condition: Id, yes: Id, no: Id) -> Id {
        if self.op(yes) == Op::Truth(true) {
            return self.or(condition, no);
        }
        let otherwise = self.not(condition);
        let (first, second) = (self.and(condition, yes), self.and(otherwise, no));
        self.or(first, second)
    }

    /// Where two truth values agree.
    pub fn same(&mut self, a: Id, b: Id) -> Id {
        if a == b {
            return self.truth(true);
        }
        let not_b = self.not(b);
        self.select_truth(a, b, not_b)
    }

    /// See [`Op::Unless`].
    pub fn unless(&mut self, doubt: Id, value: Id) -> Id {
        if self.op(doubt) == Op::Truth(false) {
            return value;
        }
        self.intern(Op::Unless, &[doubt, value])
    }

    pub fn select(&mut self, condition: Id, yes: Id, no: Id) -> Id {
        match self.op(condition) {
            _ if yes == no || (self.is_zero(yes) && self.is_zero(no)) => yes,
            Op::Truth(value) => {
                if value {
                    yes
                } else {
                    no
                }
            }
            Op::Not => self.intern(Op::Select, &[self.operand(condition), no, yes]),
            _ => self.intern(Op::Select, &[condition, yes, no]),
        }
    }
}

/// `f64::powi` with a fixed order of rounding.
fn repeated_product(base: f64, n: u32) -> f64 {
    (0..u32::BITS - n.leading_zeros())
        .rev()
        .fold(1.0, |power, bit| power * power * if n >> bit & 1 == 1 { base } else { 1.0 })
}
