//! The bounds on a number or a duration.

use std::cmp::Ordering;
use std::fmt;
use std::ops::Bound;

use crate::value::{Value, scalar, time};

#[derive(Clone, Debug)]
pub(crate) struct Range {
    pub low: Bound<Value>,
    pub high: Bound<Value>,
}

/// A number, or a duration in seconds.
#[inline]
pub(crate) fn magnitude(value: &Value) -> Option<f64> {
    match value {
        Value::Text(text) => scalar::real(text).or_else(|| Some(time::duration(text)?.as_secs_f64())),
        value => value.as_f64(),
    }
}

#[inline]
fn compare(a: &Value, b: &Value) -> Option<Ordering> {
    match (a, b) {
        (Value::Integer(a), Value::Integer(b)) => Some(a.cmp(b)),
        _ => magnitude(a)?.partial_cmp(&magnitude(b)?),
    }
}

impl Range {
    /// `None` is in every range, and NaN in none.
    pub fn contains(&self, value: &Value) -> bool {
        let holds = |bound: &Bound<Value>, inward: Ordering| match bound {
            Bound::Included(end) => compare(value, end).is_some_and(|order| order != inward.reverse()),
            Bound::Excluded(end) => compare(value, end) == Some(inward),
            Bound::Unbounded => true,
        };
        matches!(value, Value::Null) || (holds(&self.low, Ordering::Greater) && holds(&self.high, Ordering::Less))
    }

    /// The end that is the same `f32` as `real`.
    pub fn end_near(&self, real: f64) -> Option<Value> {
        [&self.low, &self.high].into_iter().find_map(|bound| match bound {
            Bound::Included(end) if magnitude(end)? as f32 == real as f32 => Some(end.clone()),
            _ => None,
        })
    }

    /// Whether both ends are numbers or durations.
    pub fn is_sound(&self) -> bool {
        [&self.low, &self.high].into_iter().all(|bound| match bound {
            Bound::Included(end) | Bound::Excluded(end) => magnitude(end).is_some(),
            Bound::Unbounded => true,
        })
    }
}

/// Reads on from "must be".
impl fmt::Display for Range {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let (Bound::Included(low), Bound::Included(high)) = (&self.low, &self.high) {
            return write!(f, "from {low} to {high}");
        }
        let words = |bound: &Bound<Value>, included: &str, excluded: &str| match bound {
            Bound::Included(end) => Some(format!("{included} {end}")),
            Bound::Excluded(end) => Some(format!("{excluded} {end}")),
            Bound::Unbounded => None,
        };
        let ends = [words(&self.low, "at least", "more than"), words(&self.high, "at most", "less than")];
        f.write_str(&ends.into_iter().flatten().collect::<Vec<_>>().join(" and "))
    }
}
