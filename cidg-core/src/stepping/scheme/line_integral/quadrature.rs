//! Quadrature rules on [0, 1], with the orthonormal Legendre polynomials Pⱼ at their nodes.
//!
//! Every rule is symmetric to the last bit. A method with rounded coefficients is then still a
//! symmetric method, and the rounding causes no drift.

/// The highest degree of a path.
pub const MAX_DEGREE: usize = 4;
/// The most nodes of a Gauss rule.
pub const MAX_NODES: usize = 16;

/// One node c of a rule.
#[derive(Clone, Copy)]
pub struct Node {
    pub(super) weight: f64,
    /// Pⱼ(c).
    pub(super) basis: [f64; MAX_DEGREE],
    /// The integral of Pⱼ from 0 to c.
    pub(super) integral: [f64; MAX_DEGREE],
}

/// Boole's rule, which is exact up to degree 5.
pub const BOOLE: &[Node] = &[
    Node::at(-1.0, 7.0 / 90.0),
    Node::at(-0.5, 32.0 / 90.0),
    Node::at(0.0, 12.0 / 90.0),
    Node::at(0.5, 32.0 / 90.0),
    Node::at(1.0, 7.0 / 90.0),
];

/// Twice the integral of Pⱼ₊₁ times the integral of Pⱼ: how neighbouring modes are coupled.
pub(super) const COUPLING: [f64; MAX_DEGREE - 1] =
    [1.0 / root(3.0), 1.0 / root(15.0), 1.0 / root(35.0)];

static GAUSS: [[Node; MAX_NODES]; MAX_NODES] = {
    let mut rules = [[Node::at(0.0, 0.0); MAX_NODES]; MAX_NODES];
    let mut count = 1;
    while count <= MAX_NODES {
        rules[count - 1] = gauss_nodes(count);
        count += 1;
    }
    rules
};

/// The Gauss rule with `count` nodes, from 1 to [`MAX_NODES`].
pub const fn gauss(count: usize) -> &'static [Node] {
    GAUSS[count - 1].split_at(count).0
}

/// The same in the first `count` places of an array.
pub(super) const fn gauss_nodes<const N: usize>(count: usize) -> [Node; N] {
    let mut nodes = [Node::at(0.0, 0.0); N];
    let mut roots = [0.0; N];
    let mut found = 0;
    while 2 * found < count {
        let t =
            if 2 * found + 1 == count { 0.0 } else { next_root(count, roots.split_at(found).0) };
        let slope = legendre(count, t).1;
        let weight = 1.0 / ((1.0 - t) * (1.0 + t) * slope * slope);
        roots[found] = t;
        nodes[found] = Node::at(-t, weight);
        nodes[count - 1 - found] = Node::at(t, weight);
        found += 1;
    }
    nodes
}

impl Node {
    /// The node c = (1 + t) / 2.
    const fn at(t: f64, weight: f64) -> Self {
        // Makes both c and 1 − c exact.
        let t = ((1.0 + t.abs()) - 1.0).copysign(t);
        let mut basis = [1.0; MAX_DEGREE];
        let mut integral = [0.5 * (1.0 + t); MAX_DEGREE];
        let mut j = 1;
        while j < MAX_DEGREE {
            let norm = root((2 * j + 1) as f64);
            basis[j] = snapped(norm * legendre(j, t).0);
            integral[j] = (legendre(j + 1, t).0 - legendre(j - 1, t).0) / (2.0 * norm);
            j += 1;
        }
        Self { weight: snapped(weight), basis, integral }
    }
}

/// Restores a 1 or a 1/2 that was missed by an ulp. A product with such a near miss is rounded the
/// same way nearly every time, which makes the energy drift.
const fn snapped(value: f64) -> f64 {
    let exact = if value.abs() < 0.75 { 0.5 } else { 1.0_f64 }.copysign(value);
    if (value - exact).abs() <= 4.0 * f64::EPSILON { exact } else { value }
}

/// The largest root of a Legendre polynomial that is not among the `known` ones.
const fn next_root(degree: usize, known: &[f64]) -> f64 {
    // From beyond all real roots, Newton's iteration falls steadily until it reaches round-off.
    let mut t = 1.0;
    loop {
        let (value, mut slope) = legendre(degree, t);
        let mut i = 0;
        while i < known.len() {
            slope -= value / (t - known[i]);
            i += 1;
        }
        let next = t - value / slope;
        if next >= t {
            return next;
        }
        t = next;
    }
}

/// The Legendre polynomial on [−1, 1] and its derivative.
const fn legendre(degree: usize, t: f64) -> (f64, f64) {
    let (mut before, mut value, mut slope) = (0.0, 1.0, 0.0);
    let mut n = 0.0;
    while n < degree as f64 {
        slope = t * slope + (n + 1.0) * value;
        (before, value) = (value, ((2.0 * n + 1.0) * t * value - n * before) / (n + 1.0));
        n += 1.0;
    }
    (value, slope)
}

/// The square root of a number above 1, which `f64` does not offer in constants.
const fn root(square: f64) -> f64 {
    let mut root = square;
    loop {
        let next = 0.5 * (root + square / root);
        if next >= root {
            return root;
        }
        root = next;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn moment(rule: &[Node], power: i32) -> f64 {
        rule.iter().map(|node| node.weight * node.integral[0].powi(power)).sum()
    }

    #[test]
    fn rules_are_symmetric_and_exact_to_their_degree() {
        let gauss_rules = (1..=MAX_NODES).map(|count| (gauss(count), 2 * count as i32 - 1));
        for (rule, degree) in gauss_rules.chain([(BOOLE, 5)]) {
            for power in 0..=degree {
                let error = moment(rule, power) - 1.0 / f64::from(power + 1);
                assert!(error.abs() <= 4.0 * f64::EPSILON, "{degree}, {power}: {error:e}");
            }
            for (node, mirror) in rule.iter().zip(rule.iter().rev()) {
                assert_eq!(node.weight, mirror.weight);
                assert_eq!(node.integral[0], 1.0 - mirror.integral[0]);
                assert_eq!(node.integral[1], mirror.integral[1]);
                assert_eq!(node.basis[1], -mirror.basis[1]);
            }
        }
    }
}
