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
    let operands = [&[a, b, at_a, at_b], &graph.operands(at_a)[1..]].concat();
    let slopes = graph.intern(Op::Slope(function), &operands);
    graph.part(slopes, function.sloped().iter().position(|&own| own == part).unwrap_or(0))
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
