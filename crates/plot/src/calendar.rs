//! Ticks at round dates, for an axis that counts days.

use jiff::ToSpan;
use jiff::civil::Date;

use crate::numeral;
use crate::scale::{Scale, is_on_axis};
use crate::text::Text;
use crate::ticks::Tick;

/// No axis has room for more.
const MAX_TICKS: f64 = 60.0;

#[derive(Clone, Copy)]
enum Stride {
    Days(i32),
    Months(i32),
}

/// Sets of ticks, from too many to too few. There are none if the axis leaves the calendar.
pub(crate) fn sets(scale: Scale, day_zero: Date) -> impl Iterator<Item = Vec<Tick>> {
    let days = [1, 2, 7, 14].map(Stride::Days);
    let months = [1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200].map(Stride::Months);
    days.into_iter().chain(months).filter_map(move |stride| ticks(scale, day_zero, stride))
}

fn ticks(scale: Scale, day_zero: Date, stride: Stride) -> Option<Vec<Tick>> {
    let first = day_zero.checked_add(jiff::Span::new().try_days(scale.low.floor() as i64).ok()?).ok()?;
    let (round, step, length) = match stride {
        // Weeks begin on Mondays.
        Stride::Days(days) => {
            let past = i32::from(first.weekday().to_monday_zero_offset());
            (first.checked_sub(past.days()).ok()?, days.days(), days)
        }
        Stride::Months(months) => {
            let past = (12 * i32::from(first.year()) + i32::from(first.month()) - 1).rem_euclid(months);
            (first.first_of_month().checked_sub(past.months()).ok()?, months.months(), 30 * months)
        }
    };
    if (scale.high - scale.low) / f64::from(length) > MAX_TICKS {
        return None;
    }
    let fraction = |date: Date| scale.fraction((date.duration_since(day_zero).as_hours() / 24) as f64);
    let dates = round.series(step).take(MAX_TICKS as usize + 9).filter(|&date| is_on_axis(fraction(date)));
    let mut year = None;
    let tick = |date: Date| {
        let is_new_year = year.replace(date.year()) != Some(date.year());
        let form = match stride {
            Stride::Days(_) if is_new_year => "%-d %b %Y",
            Stride::Days(_) => "%-d %b",
            Stride::Months(12..) => "%Y",
            Stride::Months(_) if is_new_year => "%b %Y",
            Stride::Months(_) => "%b",
        };
        let label = Text::fitted(&date.strftime(form).to_string(), numeral::SIZE, f64::INFINITY);
        Tick { fraction: fraction(date), label }
    };
    Some(dates.map(tick).collect())
}
