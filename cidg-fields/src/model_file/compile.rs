//! From a document to its two forms: the formulas as written, and the graph.

use cidg_core::__private::prelude::{Blueprint, Data};
use cidg_ir::Magnetism;
use cidg_ir::graph::Op;

use super::Files;
use super::document::{Document, Named};
use super::order::ordered;
use super::value::Value;
use crate::fault::{Fault, Span, fail, shortened};
use crate::formula::constant;
use crate::language::{Builder, FLUX, Index, Node, Program, Scope, lower};
use crate::sources::{Draft, Placement, Roots};
use crate::{Equilibrium, Grid};

/// All that does not depend on the values of the parameters.
pub struct Compiled {
    pub parameter_names: Vec<String>,
    /// Which parameters the graph takes, in its order.
    pub slots: Vec<usize>,
    pub potential: Program<1>,
    pub magnetic_field: Program<3>,
    pub vector_potential: Option<Program<3>>,
    pub electric_field: Program<3>,
    /// Each with its scale.
    pub sources: Vec<(Placement, Program<1>)>,
    pub equilibrium: Option<Equilibrium>,
    pub notes: Vec<String>,
    pub grid: Option<(Grid, Span)>,
    pub blueprint: Blueprint,
    pub data: Data,
}

/// The model, and the values that the file gives its parameters.
pub fn compile(text: &str, files: Files<'_>) -> Result<(Compiled, Vec<f64>), Fault> {
    let document = Document::parse(text)?;
    let mut builder = Builder::new(Scope::Field);
    let parameter_names: Vec<String> =
        document.parameters.iter().map(|named| named.name.clone()).collect();
    for (slot, name) in parameter_names.iter().enumerate() {
        builder.declare_parameter(name, slot);
    }
    let values = document.parameters.iter().map(parameter_value).collect::<Result<_, _>>()?;
    declare_flux(&mut builder, &document)?;
    let definitions = define(&mut builder, &document)?;
    check_fields(&document)?;

    let zero = builder.push(Node::Number(0.0));
    let potential = document.potential.map_or(Ok(zero), |value| number(&mut builder, &value))?;
    let field = vector(&mut builder, document.magnetic_field)?.unwrap_or([zero; 3]);
    let vector_potential = vector(&mut builder, document.vector_potential)?;
    let electric_field = vector(&mut builder, document.electric_field)?.unwrap_or([zero; 3]);
    let one = builder.push(Node::Number(1.0));
    let scales = document
        .sources
        .iter()
        .map(|it| it.scale.as_ref().map_or(Ok(one), |scale| self::scale(&mut builder, scale)));
    let scales = scales.collect::<Result<Vec<_>, _>>()?;
    // Files can be large, so they come after all that is quick to check.
    let loaded = document.sources.iter().map(|it| it.load(files)).collect::<Result<Vec<_>, _>>()?;
    let equilibrium = loaded.iter().find_map(|it| it.equilibrium.clone());

    let results = [potential]
        .into_iter()
        .chain(field)
        .chain(electric_field)
        .chain(vector_potential.into_iter().flatten())
        .chain(scales.iter().copied());
    let draft = Draft::default();
    let flux = equilibrium.as_ref().map(|it| it.normalised_flux(draft.position()).id);
    let ids = lower(&builder, &results.collect::<Vec<_>>(), flux, &mut draft.graph.borrow_mut());
    for (name, index) in definitions {
        if let Some(&id) = ids.get(&index) {
            draft.graph.borrow_mut().named(id, name);
        }
    }
    let lowered = |vector: [Index; 3]| vector.map(|index| ids[&index]);
    let magnetism =
        Magnetism { field: lowered(field), vector_potential: vector_potential.map(lowered) };
    let mut roots =
        Roots { potential: ids[&potential], magnetism, electric_field: lowered(electric_field) };
    for (source, scale) in loaded.iter().zip(&scales) {
        roots.add(&draft, &source.placement, draft.symbol(|_| ids[scale]));
    }
    let definition = roots.define(&draft, |leaf| match leaf {
        Op::Parameter(parameter) => Some(parameter_names[parameter.slot].clone()),
        _ => None,
    });
    let compiled = Compiled {
        parameter_names,
        slots: definition.parameters().iter().map(|(parameter, _)| parameter.slot).collect(),
        potential: builder.program([potential]),
        magnetic_field: builder.program(field),
        vector_potential: vector_potential.map(|vector| builder.program(vector)),
        electric_field: builder.program(electric_field),
        notes: loaded.iter().flat_map(|it| it.notes.clone()).collect(),
        sources: loaded
            .into_iter()
            .zip(scales)
            .map(|(it, scale)| (it.placement, builder.program([scale])))
            .collect(),
        equilibrium,
        grid: document.grid,
        blueprint: Blueprint::new(definition),
        data: draft.data.take(),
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
        && document.sources.is_empty()
    {
        let message = "this file defines no field: begin it with `potential = \"…\"`, \
            `magnetic_field = […]`, `vector_potential = […]`, `electric_field = […]` or [[source]]";
        return fail(&(0..0), message);
    }
    Ok(())
}

/// Lets formulas read `psi_n`, if there is one equilibrium.
fn declare_flux(builder: &mut Builder, document: &Document<'_>) -> Result<(), Fault> {
    let mut equilibria = document.sources.iter().filter(|it| it.is_equilibrium());
    if equilibria.next().is_none() {
        return Ok(());
    }
    if let Some(second) = equilibria.next() {
        return fail(
            &second.span,
            "a model has one equilibrium, from which it takes `psi_n` and the limiter",
        );
    }
    if let Some(own) =
        document.parameters.iter().chain(&document.definitions).find(|it| it.name == "psi_n")
    {
        return fail(
            &own.value.span,
            "`psi_n` is the equilibrium's normalised flux already: choose another name",
        );
    }
    let flux = builder.push(Node::Variable(FLUX));
    builder.define("psi_n", flux);
    Ok(())
}

fn scale(builder: &mut Builder, value: &Value<'_>) -> Result<Index, Fault> {
    let index = number(builder, value)?;
    if builder.depends_on_position(index) {
        return fail(&value.span, "a scale may depend on parameters and on t, but not on position");
    }
    Ok(index)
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
