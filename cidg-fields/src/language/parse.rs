//! The grammar, by operator precedence. Its stacks are on the heap, so no nesting can overflow.

use super::token::{Infix, Kind, Token, tokens};
use super::{Builder, Comparison, MAX_NESTING, Node, Operand, Relation, advice};
use crate::fault::{Fault, Span, fail};

/// How tightly an operator binds, from the loosest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Bracket,
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Sign,
    Power,
}

/// What waits for the operand that is being read.
enum Waiting {
    Plus,
    Minus,
    Not,
    Infix(Infix, Operand),
    /// A further comparison in a chain: those before it, and the side that it shares with them.
    Link(Infix, Operand, Operand),
    Bracket,
    Call(Vec<Operand>),
}

impl Infix {
    fn binding(self) -> Binding {
        match self {
            Self::Or => Binding::Or,
            Self::And => Binding::And,
            Self::Compare(_) | Self::Unequal => Binding::Comparison,
            Self::Add | Self::Subtract => Binding::Sum,
            Self::Multiply | Self::Divide => Binding::Product,
            Self::Power => Binding::Power,
        }
    }
}

impl Waiting {
    fn binding(&self) -> Binding {
        match self {
            Self::Plus | Self::Minus => Binding::Sign,
            Self::Not => Binding::Not,
            Self::Infix(operator, _) | Self::Link(operator, ..) => operator.binding(),
            Self::Bracket | Self::Call(_) => Binding::Bracket,
        }
    }
}

impl Builder {
    /// Adds a formula, which may be a number or a condition.
    pub fn parse(&mut self, text: &str) -> Result<Operand, Fault> {
        Parser { builder: self, text, rest: &tokens(text)?, waiting: Vec::new() }.formula()
    }

    /// Adds a formula that must be a number.
    pub fn parse_number(&mut self, text: &str) -> Result<Operand, Fault> {
        let operand = self.parse(text)?;
        self.number(&operand).map(|_| operand)
    }
}

struct Parser<'a> {
    builder: &'a mut Builder,
    text: &'a str,
    /// Never empty: the end stays.
    rest: &'a [Token],
    waiting: Vec<(Waiting, Span)>,
}

impl Parser<'_> {
    fn next(&mut self) -> (Kind, Span) {
        let Token { kind, span } = &self.rest[0];
        self.rest = &self.rest[usize::from(*kind != Kind::End)..];
        (*kind, span.clone())
    }

    fn wait(&mut self, waiting: Waiting, span: Span) -> Result<(), Fault> {
        if self.waiting.len() == MAX_NESTING {
            return fail(&span, format!("a formula nests at most {MAX_NESTING} deep"));
        }
        self.waiting.push((waiting, span));
        Ok(())
    }

    fn formula(mut self) -> Result<Operand, Fault> {
        let mut operand = self.operand()?;
        loop {
            let (kind, span) = self.next();
            operand = match kind {
                Kind::Infix(operator) => {
                    let waiting = self.infix(operator, operand)?;
                    self.wait(waiting, span)?;
                    self.operand()?
                }
                Kind::Close => self.close(operand, span)?,
                Kind::Comma => {
                    let argument = self.finish(operand, |binding| binding > Binding::Bracket)?;
                    let Some((Waiting::Call(arguments), _)) = self.waiting.last_mut() else {
                        return fail(
                            &span,
                            format!("a comma cannot stand here: {}", advice::DECIMAL_POINT),
                        );
                    };
                    arguments.push(argument);
                    self.operand()?
                }
                Kind::End => {
                    let whole = self.finish(operand, |binding| binding > Binding::Bracket)?;
                    return match self.waiting.last() {
                        Some((_, open)) => fail(open, "this bracket is never closed: add a `)`"),
                        None => Ok(whole),
                    };
                }
                _ => return fail(&span, self.missing_operator(&span)),
            };
        }
    }

    fn missing_operator(&self, span: &Span) -> &'static str {
        let follows_digit =
            self.text[..span.start].ends_with(|c: char| c.is_ascii_digit() || c == '.');
        match &self.text[span.clone()] {
            "if" => "write if(condition, a, b)",
            "AND" | "OR" | "And" | "Or" => "write `and` and `or` in small letters",
            word if follows_digit && word.starts_with('_') => {
                "write a number with nothing between its digits"
            }
            word if follows_digit
                && word.trim_end_matches(char::is_numeric).eq_ignore_ascii_case("d") =>
            {
                "write an exponent with e, as in 1e-3, or a product with *"
            }
            word if advice::is_unit(word) => {
                "write a product with *, as in 2*x; numbers have no units, so 5 mm is 5e-3"
            }
            _ => "an operator is missing before this: write a product with *, as in 2*x",
        }
    }

    /// Reads signs and opening brackets, up to a number or a name.
    fn operand(&mut self) -> Result<Operand, Fault> {
        loop {
            let (kind, span) = self.next();
            let word = &self.text[span.clone()];
            let waiting = match kind {
                Kind::Number(value) => return self.builder.written(Node::Number(value), span),
                Kind::Name if self.rest[0].kind == Kind::Open => {
                    self.builder.check_callable(word, &span)?;
                    self.next();
                    Waiting::Call(Vec::new())
                }
                Kind::Name => return self.builder.name(word, span),
                Kind::Infix(Infix::Add) => Waiting::Plus,
                Kind::Infix(Infix::Subtract) => Waiting::Minus,
                Kind::Not => Waiting::Not,
                Kind::Open => Waiting::Bracket,
                Kind::End => return fail(&span, "a number or a name is missing at the end"),
                Kind::Infix(Infix::Compare(_))
                    if self.text[..span.start].ends_with(['=', '<', '>']) =>
                {
                    return fail(&span, "compare with <, <=, >, >=, = or !=");
                }
                _ => return fail(&span, format!("a number or a name is missing before `{word}`")),
            };
            self.wait(waiting, span)?;
        }
    }

    /// Gives an operator its left side.
    fn infix(&mut self, operator: Infix, operand: Operand) -> Result<Waiting, Fault> {
        let own = operator.binding();
        let groups_leftward = !matches!(own, Binding::Power | Binding::Comparison);
        let left =
            self.finish(operand, |other| other > own || (other == own && groups_leftward))?;
        let continues = |(waiting, _): &mut (Waiting, Span)| {
            own == Binding::Comparison && waiting.binding() == own
        };
        Ok(match self.waiting.pop_if(continues) {
            Some((earlier, span)) => {
                Waiting::Link(operator, self.apply(earlier, span, left.clone())?, left)
            }
            None => Waiting::Infix(operator, left),
        })
    }

    fn close(&mut self, operand: Operand, close: Span) -> Result<Operand, Fault> {
        let inner = self.finish(operand, |binding| binding > Binding::Bracket)?;
        match self.waiting.pop() {
            Some((Waiting::Call(mut arguments), name)) => {
                arguments.push(inner);
                self.builder.call(&self.text[name.clone()], &arguments, name.start..close.end)
            }
            Some((_, open)) => Ok(Operand { span: open.start..close.end, ..inner }),
            None => fail(&close, "this bracket was never opened: remove it, or add a `(`"),
        }
    }

    /// Applies the waiting operators for as long as they are `due`.
    fn finish(
        &mut self,
        mut operand: Operand,
        due: impl Fn(Binding) -> bool,
    ) -> Result<Operand, Fault> {
        while let Some((waiting, span)) = self.waiting.pop_if(|(waiting, _)| due(waiting.binding()))
        {
            operand = self.apply(waiting, span, operand)?;
        }
        Ok(operand)
    }

    fn apply(&mut self, waiting: Waiting, sign: Span, right: Operand) -> Result<Operand, Fault> {
        let span = sign.start..right.span.end;
        match waiting {
            Waiting::Plus => Ok(Operand { index: self.builder.number(&right)?, span }),
            Waiting::Minus => {
                self.builder.written(Node::Negate(self.builder.number(&right)?), span)
            }
            Waiting::Not => self.builder.written(Node::Not(self.builder.condition(&right)?), span),
            Waiting::Infix(operator, left) => self.binary(operator, left, right),
            Waiting::Link(operator, earlier, shared) => {
                let link = self.binary(operator, shared, right)?;
                self.binary(Infix::And, earlier, link)
            }
            Waiting::Bracket | Waiting::Call(_) => Ok(right),
        }
    }

    fn binary(&mut self, operator: Infix, left: Operand, right: Operand) -> Result<Operand, Fault> {
        let (builder, span) = (&mut *self.builder, left.span.start..right.span.end);
        let check =
            if operator.binding() < Binding::Not { Builder::condition } else { Builder::number };
        let pair = [check(builder, &left)?, check(builder, &right)?];
        let node = match operator {
            Infix::Or => Node::Or(pair),
            Infix::And => Node::And(pair),
            Infix::Compare(relation) => Node::Compare(relation, pair),
            Infix::Unequal => Node::Compare(Relation::Equal, pair),
            Infix::Add => Node::Add(pair),
            Infix::Subtract => Node::Subtract(pair),
            Infix::Multiply => Node::Multiply(pair),
            Infix::Divide => Node::Divide(pair),
            Infix::Power => Node::Power(pair),
        };
        let result = builder.written(node, span)?;
        if let Node::Compare(..) = node {
            builder.comparisons.push(Comparison { index: result.index, sides: [left, right] });
        }
        if operator == Infix::Unequal {
            return builder.written(Node::Not(result.index), result.span);
        }
        Ok(result)
    }
}
