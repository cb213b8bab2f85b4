//! Prints a function or a difference quotient by running the Rust one on symbols, twice: with every
//! short cut, and with none. The first result is returned where the short cuts' conditions hold.

use std::collections::HashMap;

use cidg_core::__private::Operands;
use cidg_core::__private::prelude::Lane;
use cidg_ir::graph::Op;
use cidg_ir::print::{Page, Text};

use crate::dialect::C;
use crate::symbol::{Kind, NOTES, Notes, Symbol};

/// A longer expression gets a variable.
const WIDEST: usize = 56;

/// Prints the function for `op`, whose operands have so many numbers each.
pub fn print(page: &mut Page, op: Op, widths: &[usize]) {
    let names: &[&str] = match op {
        Op::Call(_) | Op::Powf => &["x", "exponent"],
        Op::Slope(_) => &["a", "b", "at_a", "at_b", "exponent"],
        Op::SlopeDerivatives => &["a", "b", "slope", "first_a", "first_b", "second_a", "second_b"],
        Op::Atan2 => &["y", "x"],
        _ => &["x", "y"],
    };
    let (mut parameters, mut arguments) = (Vec::new(), Vec::new());
    for (name, &width) in names.iter().zip(widths) {
        parameters.push(if width == 1 {
            format!("double {name}")
        } else {
            format!("const double {name}[{width}]")
        });
        arguments.extend((0..width).map(|part| {
            (*name, if width == 1 { (*name).to_owned() } else { format!("{name}[{part}]") })
        }));
    }
    parameters.extend((op.results() > 1).then(|| format!("double results[{}]", op.results())));

    NOTES.set(Notes::default());
    NOTES.with_borrow_mut(|notes| notes.assumed = Some(Vec::new()));
    let quick = run(op, arguments.len());
    let assumed = NOTES.with_borrow_mut(|notes| notes.assumed.take()).unwrap_or_default();
    let guard = assumed
        .into_iter()
        .map(|(mask, holds)| if holds { mask } else { !mask })
        .reduce(|a, b| a & b);
    let general = if guard.is_some() { run(op, arguments.len()) } else { Vec::new() };

    let mut printer = Printer {
        nodes: NOTES.take().nodes,
        arguments: &arguments,
        uses: HashMap::new(),
        texts: HashMap::new(),
        count: 0,
        page,
    };
    quick.iter().chain(&general).chain(&guard).for_each(|&root| printer.count_use(root));
    let result = if op.results() == 1 { "double" } else { "void" };
    printer.page.line("");
    printer.page.open(format!(
        "CIDG_FUNCTION_ {result} $_{}_({}) {{",
        op.function(),
        parameters.join(", ")
    ));
    for name in &names[..widths.len()] {
        if !arguments
            .iter()
            .enumerate()
            .any(|(index, (own, _))| own == name && printer.uses.contains_key(&Symbol(index)))
        {
            printer.page.line(format!("(void){name};"));
        }
    }
    printer.finish(&quick, guard);
    if guard.is_some() {
        printer.finish(&general, None);
    }
    page.close("}");
}

/// The results of `op`. Its arguments are the first symbols.
fn run(op: Op, arguments: usize) -> Vec<Symbol> {
    let mut registers = vec![0.0; arguments + op.results()];
    (0..arguments)
        .for_each(|index| Symbol::new(Kind::Argument(index), &[]).store(&mut registers[index..]));
    let places: Vec<u32> = (0..registers.len() as u32).collect();
    Operands { registers: &mut registers, places: places.iter() }.perform::<Symbol>(&op);
    registers[arguments..].chunks(1).map(Symbol::load).collect()
}

struct Printer<'a> {
    nodes: Vec<(Kind, Vec<Symbol>)>,
    /// Each one's parameter, and its text.
    arguments: &'a [(&'a str, String)],
    uses: HashMap<Symbol, usize>,
    texts: HashMap<Symbol, Text>,
    count: usize,
    page: &'a mut Page,
}

impl Printer<'_> {
    fn count_use(&mut self, symbol: Symbol) {
        let uses = self.uses.entry(symbol).or_default();
        *uses += 1;
        if *uses == 1 {
            self.nodes[symbol.0].1.clone().into_iter().for_each(|operand| self.count_use(operand));
        }
    }

    /// Gives the results, and returns with them if the `guard` holds.
    fn finish(&mut self, results: &[Symbol], guard: Option<Symbol>) {
        let texts: Vec<String> = results.iter().map(|&result| self.text(result).whole()).collect();
        let condition = guard.map(|guard| format!("if ({}) ", self.text(guard).whole()));
        if let [only] = &texts[..] {
            return self.page.line(format!("{}return {only};", condition.unwrap_or_default()));
        }
        texts
            .iter()
            .enumerate()
            .for_each(|(index, text)| self.page.line(format!("results[{index}] = {text};")));
        condition.iter().for_each(|condition| self.page.line(format!("{condition}return;")));
    }

    fn bits(&mut self, symbol: Symbol) -> String {
        match self.nodes[symbol.0].0 {
            Kind::Op(Op::Constant(number)) => format!("{:#x}u", number.get().to_bits()),
            _ => format!("$_bits_({})", self.text(symbol).whole()),
        }
    }

    /// Prints what a symbol needs, and returns how to refer to it.
    fn text(&mut self, symbol: Symbol) -> Text {
        if let Some(text) = self.texts.get(&symbol) {
            return text.clone();
        }
        let (kind, operands) = self.nodes[symbol.0].clone();
        let parts: Vec<Text> = operands.iter().map(|&operand| self.text(operand)).collect();
        let mut text = match kind {
            Kind::Argument(index) => Text::atom(&*self.arguments[index].1),
            Kind::Op(Op::Constant(number)) => Text::number(&C, number.get()),
            Kind::Op(op) => Text::operation(&C, op, &parts),
            Kind::Quotient => Text::quotient(&parts[0], &parts[1]),
            Kind::Library(function) => Text::call(function, &parts),
            Kind::Bits(operator, count) => {
                let (left, right) = (
                    self.bits(operands[0]),
                    count.map_or_else(|| self.bits(operands[1]), |it| it.to_string()),
                );
                Text::atom(format!("$_of_bits_({left} {operator} {right})"))
            }
        };
        if !operands.is_empty() && (self.uses[&symbol] > 1 || text.len() > WIDEST) {
            self.count += 1;
            let (name, is_truth) =
                (format!("t{}", self.count), matches!(kind, Kind::Op(op) if op.is_truth()));
            self.page.line(format!(
                "const {} {name} = {};",
                if is_truth { "int" } else { "double" },
                text.whole()
            ));
            text = Text::atom(name);
        }
        self.texts.insert(symbol, text.clone());
        text
    }
}
