use std::hash::{Hash, Hasher};

/// An unsigned decimal literal, kept exactly: `digits` × 10^`exponent`.
#[derive(Clone, Debug)]
pub struct Decimal {
    digits: Box<str>,
    exponent: i32,
    nearest: f64,
}

impl Decimal {
    /// Reads `12`, `0.5`, `.5` or `1.5e-3`. `None` for other text, and for a number that no double is near.
    pub fn parse(text: &str) -> Option<Self> {
        let nearest: f64 = text.parse().ok()?;
        let (mantissa, power) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let all = [whole, fraction].concat();
        if !all.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let digits = all.trim_matches('0');
        if digits.is_empty() {
            return Some(Self { digits: "0".into(), exponent: 0, nearest });
        }
        if nearest == 0.0 || nearest.is_infinite() {
            return None;
        }
        let trailing_zeros = all.len() - all.trim_end_matches('0').len();
        let exponent = power.parse::<i64>().ok()? + trailing_zeros as i64 - fraction.len() as i64;
        Some(Self { digits: digits.into(), exponent: exponent.try_into().ok()?, nearest })
    }

    pub fn whole(n: u64) -> Self {
        Self::parse(&n.to_string()).expect("a whole number is a decimal")
    }

    /// The shortest decimal that reads back as `x`, which must be finite and unsigned.
    pub fn shortest(x: f64) -> Self {
        Self::parse(&format!("{x:e}")).expect("a finite double is a decimal")
    }

    /// The significant digits, with no zero at either end.
    pub fn digits(&self) -> &str {
        &self.digits
    }

    pub fn exponent(&self) -> i32 {
        self.exponent
    }

    pub fn to_f64(&self) -> f64 {
        self.nearest
    }
}

impl PartialEq for Decimal {
    fn eq(&self, other: &Self) -> bool {
        (&self.digits, self.exponent) == (&other.digits, other.exponent)
    }
}

impl Eq for Decimal {}

impl Hash for Decimal {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.digits, self.exponent).hash(state);
    }
}

/// `x` for people to read: rounded to `digits` significant digits, with an exponent only where it helps.
pub fn readable(x: f64, digits: usize) -> String {
    let rounded = format!("{x:.*e}", digits - 1).parse::<f64>().ok().filter(|x| x.is_finite()).unwrap_or(x);
    if rounded == 0.0 {
        "0".into()
    } else if (1e-4..1e10).contains(&rounded.abs()) {
        format!("{rounded}")
    } else {
        format!("{rounded:e}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn literals_are_exact_and_normalised() {
        for (text, digits, exponent) in
            [("0.10", "1", -1), ("1200", "12", 2), (".05E+3", "5", 1), ("0e999", "0", 0)]
        {
            let decimal = Decimal::parse(text).unwrap();
            assert_eq!((decimal.digits(), decimal.exponent()), (digits, exponent), "{text}");
        }
        for text in ["1e999", "1e-999", "inf", "-1", ""] {
            assert_eq!(Decimal::parse(text), None, "{text}");
        }
    }

    #[test]
    fn readable_numbers_are_short() {
        assert_eq!(readable(0.1 + 0.2, 10), "0.3");
        assert_eq!(readable(-1.23456e-7, 3), "-1.23e-7");
        assert_eq!(readable(8266000.0, 10), "8266000");
        assert_eq!(readable(-0.0, 10), "0");
    }
}
