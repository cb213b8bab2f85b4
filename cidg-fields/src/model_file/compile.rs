//! From a document to its two forms: the formulas as written, and the graph.

use cidg_core::__private::prelude::Blueprint;
use cidg_ir::graph::Graph;
use cidg_ir::{Definition, Magnetism};

use super::document::{Document, Named};
use super::order::ordered;
use super::value::Value;
use crate::fault::{Fault, fail, shortened};
use crate::formula::constant;
use crate::language::{Builder, Index, Node, Program, Scope, lower};

/// All that does not depend on the values of the parameters.
pub struct Compiled {
    pub parameter_names: Vec<String>,
    /// Which parameters the graph takes, in its order.
    pub slots: Vec<usize>,
    pub potential: Program<1>,
    pub magnetic_field: Program<3>,
    pub vector_potential: Option<Program<3>>,
    pub electric_field: Program<3>,
    pub blueprint: Blueprint,
}

/// The model, and the values that the file gives its parameters.
pub fn compile(text: &str) -> Result<(Compiled, Vec<f64>), Fault> {
    let document = Document::parse(text)?;
    let mut builder = Builder::new(Scope::Field);
    let parameter_names: Vec<String> =
        document.parameters.iter().map(|named| named.name.clone()).collect();
    for (slot, name) in parameter_names.iter().enumerate() {
        builder.declare_parameter(name, slot);
    }
    let values = document.parameters.iter().map(parameter_value).collect::<Result<_, _>>()?;
    let definitions = define(&mut builder, &document)?;
    check_fields(&document)?;

    let zero = builder.push(Node::Number(0.0));
    let potential = document.potential.map_or(Ok(zero), |value| number(&mut builder, &value))?;
    let field = vector(&mut builder, document.magnetic_field)?.unwrap_or([zero; 3]);
    let vector_potential = vector(&mut builder, document.vector_potential)?;
    let electric_field = vector(&mut builder, document.electric_field)?.unwrap_or([zero; 3]);

    let results = [potential]
        .into_iter()
        .chain(field)
        .chain(electric_field)
        .chain(vector_potential.into_iter().flatten());
    let mut graph = Graph::default();
    let ids = lower(&builder, &results.collect::<Vec<_>>(), &mut graph);
    for (name, index) in definitions {
        if let Some(&id) = ids.get(&index) {
            graph.named(id, name);
        }
    }
    let lowered = |vector: [Index; 3]| vector.map(|index| ids[&index]);
    let magnetism =
        Magnetism { field: lowered(field), vector_potential: vector_potential.map(lowered) };
    let definition =
        Definition::new(&graph, ids[&potential], magnetism, lowered(electric_field), |slot| {
            parameter_names[slot].clone()
        });
    let compiled = Compiled {
        parameter_names,
        slots: definition.parameters().iter().map(|(parameter, _)| parameter.slot).collect(),
        potential: builder.program([potential]),
        magnetic_field: builder.program(field),
        vector_potential: vector_potential.map(|vector| builder.program(vector)),
        electric_field: builder.program(electric_field),
        blueprint: Blueprint::new(definition),
    };
    Ok((compiled, values))
}

fn check_fields(document: &Document<'_>) -> Result<(), Fault> {
    if let Document {
        potential: None,
        magnetic_field: None,
        vector_potential: None,
        electric_field: None,
        ..
    } = document
    {
        let message = "this file defines no field: begin it with `potential = \"…\"`, \
            `magnetic_field = […]`, `vector_potential = […]` or `electric_field = […]`";
        return fail(&(0..0), message);
    }
    Ok(())
}

fn parameter_value(parameter: &Named<'_>) -> Result<f64, Fault> {
    parameter.value.read(constant).map_err(|mut fault| {
        fault.message +=
            " (a parameter is a constant; what depends on other names goes below [definitions])";
        fault
    })
}

/// Adds every definition, used or not, and returns each one's node.
fn define(builder: &mut Builder, document: &Document<'_>) -> Result<Vec<(String, Index)>, Fault> {
    let define = |Named { name, value }: &Named<'_>| {
        if builder.is_parameter(name) {
            let message = format!("`{}` is a parameter too: keep one of the two", shortened(name));
            return fail(&value.span, message);
        }
        let index = value.read(|formula| builder.parse(formula))?.index;
        builder.define(name, index);
        Ok((name.clone(), index))
    };
    ordered(&document.definitions)?.into_iter().map(define).collect()
}

fn number(builder: &mut Builder, value: &Value<'_>) -> Result<Index, Fault> {
    Ok(value.read(|formula| builder.parse_number(formula))?.index)
}

fn vector(
    builder: &mut Builder,
    values: Option<[Value<'_>; 3]>,
) -> Result<Option<[Index; 3]>, Fault> {
    let Some([x, y, z]) = values else { return Ok(None) };
    Ok(Some([number(builder, &x)?, number(builder, &y)?, number(builder, &z)?]))
}
