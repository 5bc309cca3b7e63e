//! Dates as people and programs write them.

use jiff::civil::{Date, ISOWeekDate, Weekday};

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
const FILLERS: [&str; 5] = ["st", "nd", "rd", "th", "of"];
const LONGEST: usize = 64;

/// The order of day, month and year, where the text does not show it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Order {
    DayFirst,
    MonthFirst,
    YearFirst,
}

impl Order {
    pub const NAMES: [(&str, Self); 3] =
        [("dmy", Self::DayFirst), ("mdy", Self::MonthFirst), ("ymd", Self::YearFirst)];
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Moment {
    pub date: Date,
    /// The time of day and the offset from UTC, in seconds.
    pub clock: f64,
    pub offset: f64,
}

/// A week or a month stands for its last day, when its count is complete.
pub(super) fn moment(text: &str, order: Order) -> Option<Moment> {
    let text = Some(text).filter(|text| text.len() <= LONGEST)?.to_lowercase();
    let (day, (clock, offset)) = match text.find(':') {
        Some(colon) => {
            let day = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
            (day.strip_suffix('t').unwrap_or(day), clock(&text[day.len()..])?)
        }
        None => (&text[..], (0.0, 0.0)),
    };
    Some(Moment { date: date(day, order)?, clock, offset })
}

fn date(text: &str, order: Order) -> Option<Date> {
    let numbers: Vec<_> = text.split(|c: char| !c.is_ascii_digit()).filter(|run| !run.is_empty()).collect();
    let abbreviates = |word: &str, name: &str| word.len() >= 3 && name.starts_with(word);
    let is_filler =
        |word: &str| FILLERS.contains(&word) || WEEKDAYS.iter().any(|name| abbreviates(word, name));
    let words: Vec<_> = text
        .split(|c: char| !c.is_alphabetic())
        .filter(|word| !word.is_empty() && !is_filler(word))
        .collect();
    let month =
        |word: &str| MONTHS.iter().position(|name| abbreviates(word, name)).map(|index| index as i8 + 1);
    let small = |digits: &str| digits.parse::<i8>().ok().filter(|_| digits.len() <= 2);
    let on = |y: &str, month: i8, day: &str| Date::new(year(y)?, month, small(day)?).ok();
    let end_of = |y: &str, month: i8| Some(on(y, month, "1")?.last_of_month());
    let is_year = |digits: &str| digits.len() == 4;
    match (&words[..], &numbers[..], order) {
        ([], [all], _) if all.len() == 8 && *all == text => on(&all[..4], small(&all[4..6])?, &all[6..]),
        ([], [y, m], _) if is_year(y) && text.contains(['-', '/']) => end_of(y, small(m)?),
        ([], [y, m, d], _) if is_year(y) || order == Order::YearFirst => on(y, small(m)?, d),
        ([], [d, m, y], Order::DayFirst) | ([], [m, d, y], Order::MonthFirst) => on(y, small(m)?, d),
        (["w"], [y, week], _) if is_year(y) => {
            Some(ISOWeekDate::new(year(y)?, small(week)?, Weekday::Sunday).ok()?.date())
        }
        ([name], [y], _) if is_year(y) => end_of(y, month(name)?),
        ([name], [y, d], _) if is_year(y) => on(y, month(name)?, d),
        ([name], [d, y], _) => on(y, month(name)?, d),
        _ => None,
    }
}

/// Two digits mean 1969 to 2068, as in POSIX.
fn year(digits: &str) -> Option<i16> {
    match (digits.len(), digits.parse().ok()?) {
        (4, year) => Some(year),
        (2, year @ 69..) => Some(1900 + year),
        (2, year) => Some(2000 + year),
        _ => None,
    }
}

/// A time such as `18:00`, `6:00:00 pm` or `18:00:00.5+01:00`, and its offset.
fn clock(text: &str) -> Option<(f64, f64)> {
    let (time, rest) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit() && c != ':' && c != '.').unwrap_or(text.len()));
    let parts: Vec<f64> = time.split(':').map(|part| part.parse().ok()).collect::<Option<_>>()?;
    let (hour, minute, second) = match parts[..] {
        [hour, minute] => (hour, minute, 0.0),
        [hour, minute, second] => (hour, minute, second),
        _ => return None,
    };
    let (hour, offset) = match rest.trim() {
        "" | "z" | "utc" | "gmt" => (hour, 0),
        "am" => (hour % 12.0, 0),
        "pm" => (hour % 12.0 + 12.0, 0),
        zone if zone.starts_with(['+', '-']) => {
            let digits = i32::from(zone.replace(':', "").parse::<i16>().ok()?);
            (hour, if zone.len() <= 3 { 60 * digits } else { digits / 100 * 60 + digits % 100 })
        }
        _ => return None,
    };
    (hour <= 24.0 && minute < 60.0 && second < 61.0)
        .then_some((3600.0 * hour + 60.0 * minute + second, 60.0 * f64::from(offset)))
}

/// The date in an option. Without an `order`, it must mean the same day in each that fits.
pub fn one_date(text: &str, order: Option<Order>) -> Option<Date> {
    let orders =
        Order::NAMES.iter().map(|&(_, own)| own).filter(|&own| order.is_none_or(|order| order == own));
    let mut dates = orders.filter_map(|order| moment(text.trim(), order)).map(|moment| moment.date);
    dates.next().filter(|&first| dates.all(|other| other == first))
}

pub fn days_between(from: Date, to: Date) -> f64 {
    (to.duration_since(from).as_hours() / 24) as f64
}

/// The day in which a time falls.
pub fn date_at(day_zero: Date, time: f64) -> Option<Date> {
    day_zero.checked_add(jiff::Span::new().try_days((time + 1e-9).floor() as i64).ok()?).ok()
}
