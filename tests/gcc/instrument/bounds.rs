//! Tests of resource bounds, and of each loop's iterations and variant.
//!
//! A function's bounds are evaluated on entry and kept in its frame. The runtime tests the upper
//! ones whenever a resource changes, and the lower ones on return.

use super::{Code, Writer};
use crate::claims::{Function, Loop};

/// What the generator calls and leaves without a body, other than what the runtime wraps.
const WITHOUT_BODY: [&str; 2] = ["change_", "lend_"];

/// Counts the steps of a line that neither a loop's head nor a function's entry shows.
pub(super) fn with_steps(line: &str) -> String {
    let step = if WITHOUT_BODY.iter().any(|it| line.starts_with(it)) { "step(); " } else { "" };
    step.to_owned() + &line.replace("goto again", "if (++jumps) goto again")
}

impl Writer<'_> {
    pub(super) fn keep_bounds(&mut self, function: &Function) -> Code {
        let mut code = String::new();
        for (resource, bound) in &function.bounds {
            let sides =
                [("upper", "upper bound", &bound.upper), ("lower", "lower bound", &bound.lower)];
            for (side, kind, formulas) in sides {
                for formula in formulas {
                    let fact =
                        self.number(function.line, kind, &format!("`{formula}` on {resource}"));
                    let (value, resource) = (self.condition(formula)?, resource.to_uppercase());
                    code += &format!("BOUND({side}[{resource}], {fact}, {value});\n");
                }
            }
        }
        Ok(code + "test_upper_bounds();\n")
    }

    /// What stands before the loop on `line`, and what runs at its head.
    pub(super) fn laps(
        &mut self,
        line: usize,
        claimed: Option<&Loop>,
    ) -> Result<[String; 2], String> {
        let mut head = format!("if (++laps_{line}) step(); ");
        if let Some(most) = claimed.and_then(|it| it.iterations.as_ref()) {
            let fact = self.number(line, "iterations", &format!("`{most}`"));
            head += &format!("FACT({fact}, laps_{line} <= {}); ", self.condition(most)?);
        }
        if let Some(variant) = claimed.and_then(|it| it.variant.as_ref()) {
            let fact = self.number(line, "variant", &format!("`{variant}`"));
            head += &format!("VARIANT(variant_{line}, {fact}, {}); ", self.condition(variant)?);
        }
        Ok([format!("; long laps_{line} = -1; struct limit variant_{line} = {{0}}; "), head])
    }
}
