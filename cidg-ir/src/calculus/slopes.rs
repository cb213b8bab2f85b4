//! The slopes of the functions that the run time evaluates.

use super::{Purpose, derivatives};
use crate::graph::{Function, Graph, Id, Op, Stage};

/// The slope of one result of a function between two of its calls.
pub(super) fn slope(
    graph: &mut Graph,
    function: Function,
    part: usize,
    [at_a, at_b]: [Id; 2],
) -> Id {
    if at_a == at_b {
        return function.derivative(graph, at_a, part);
    }
    let (a, b) = (graph.operand(at_a), graph.operand(at_b));
    if function == Function::ExpM1 {
        let calls = [a, b].map(|end| graph.call(Function::Exp, 0, end));
        return slope(graph, Function::Exp, 0, calls);
    }
    let Some(place) = function.sloped().iter().position(|&own| own == part) else {
        return slope_of_derivative(graph, function, part, [at_a, at_b]);
    };
    let operands = [&[a, b, at_a, at_b], &graph.operands(at_a)[1..]].concat();
    let slopes = graph.intern(Op::Slope(function), &operands);
    graph.part(slopes, place)
}

/// The slope of a result that only derivatives hold. A guiding centre needs it, for |∇ × A|.
fn slope_of_derivative(graph: &mut Graph, function: Function, part: usize, calls: [Id; 2]) -> Id {
    match function {
        // sech² = 1 − tanh²
        Function::TanhSech2 => {
            let [a, b] = calls.map(|call| graph.part(call, 0));
            let (sum, of_tanh) = (graph.add(a, b), slope(graph, function, 0, calls));
            let product = graph.mul(sum, of_tanh);
            graph.neg(product)
        }
        Function::Power => {
            let (exponent, one) = (graph.operands(calls[0])[1], graph.one());
            let lower = graph.sub(exponent, one);
            let calls =
                calls.map(|call| graph.intern(Op::Call(function), &[graph.operand(call), lower]));
            let of_lower = slope(graph, function, part - 1, calls);
            graph.mul(exponent, of_lower)
        }
        _ => subtracted_slope(graph, function, part, calls),
    }
}

/// The true change on a long leg, and the mean derivative on a short one. Either has eleven digits,
/// and gives the change over the leg to round-off.
fn subtracted_slope(graph: &mut Graph, function: Function, part: usize, calls: [Id; 2]) -> Id {
    const SHORT: f64 = 1e-5;
    let [a, b] = calls.map(|call| graph.operand(call));
    let [at_a, at_b] = calls.map(|call| graph.part(call, part));
    let [first_a, first_b] = calls.map(|call| function.derivative(graph, call, part));
    let (length, change) = (graph.sub(b, a), graph.sub(at_b, at_a));
    let (sum, bend) = (graph.add(first_a, first_b), graph.sub(first_b, first_a));
    let [reach, size, bend] = [length, sum, bend].map(|value| graph.abs(value));
    let (short, straight) = (graph.constant(SHORT), graph.scale(SHORT, size));
    let (is_long, is_bent) =
        (graph.compare(Op::Less, short, reach), graph.compare(Op::Less, straight, bend));
    let (subtracts, mean) = (graph.or(is_long, is_bent), graph.scale(0.5, sum));
    let quotient = graph.div(change, length);
    graph.select(subtracts, quotient, mean)
}

/// The derivatives of one result of `slopes` by its two ends.
pub(super) fn slope_derivatives(
    graph: &mut Graph,
    function: Function,
    part: usize,
    slopes: Id,
) -> [Id; 2] {
    let operands = graph.operands(slopes).to_vec();
    // Differentiate at a stand-in: the simplifier could dissolve a real argument, such as −x.
    let stand_in = graph.intern(Op::Input("argument", Stage::Start), &[]);
    let call = graph.intern(Op::Call(function), &[&[stand_in], &operands[4..]].concat());
    let first = function.derivative(graph, call, function.sloped()[part]);
    let second = derivatives(graph, &[first], stand_in, Purpose::Newton, str::to_owned)[0];

    let nodes = graph.reachable(&[first, second], |id| id != call);
    let [a, b] = [0, 1].map(|end| {
        graph.map(&nodes, |graph, id, images| match id {
            _ if id == stand_in => operands[end],
            _ if id == call => operands[2 + end],
            _ => graph.build(graph.op(id), images),
        })
    });
    let slope = graph.part(slopes, part);
    let arguments =
        [operands[0], operands[1], slope, a.of(first), b.of(first), a.of(second), b.of(second)];
    let by_ends = graph.intern(Op::SlopeDerivatives, &arguments);
    [0, 1].map(|end| graph.part(by_ends, end))
}
