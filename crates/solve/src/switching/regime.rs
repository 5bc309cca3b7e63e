//! The modes and changed constants of one run, and how they change between two pieces.

use std::collections::BTreeSet;

use epidtm_arithmetic::Floats;
use epidtm_model::{Id, Point, Span, Target};

use super::chatter::Chatter;
use super::crossing::Arrival;
use super::jump::{Firing, Hook, Jump, Side};
use super::pieces::Switching;
use super::schedule::Schedule;
use super::switch::{Place, Switch};
use crate::failure::{Cause, Notice};

pub(crate) struct Regime {
    /// When the piece began.
    pub time: f64,
    /// When it ends at the latest.
    pub stop: f64,
    pub inputs: Vec<(usize, f64)>,
    /// How many pieces have ended.
    pub pieces: u64,
    /// How many of the last ones were leaps.
    pub(super) leaps: u32,
    pub(super) places: Vec<Place>,
    /// Those of the plan when the piece began.
    pub(super) values: Vec<f64>,
    /// Whether each event's condition held when it was last looked at.
    held: Vec<bool>,
    schedule: Schedule,
    chatter: Chatter,
}

/// What passing an instant may touch besides the regime.
pub(crate) struct Turn<'a> {
    pub switching: &'a Switching,
    pub state: &'a mut [f64],
    pub is_population: &'a [bool],
    pub notices: &'a mut Vec<Notice>,
    pub fired: Option<&'a mut Vec<Firing>>,
    pub hook: Option<&'a mut Hook>,
}

/// For each switch, its argument and its place before a change. While the one stays, so does the other: at a
/// crossing, the argument is only rounding and cannot tell the side.
type Memory = Vec<(f64, Place)>;

impl Regime {
    /// A run at its start, before any event.
    pub fn new(
        switching: &Switching,
        swept: &[(usize, f64)],
        time: f64,
        state: &[f64],
    ) -> Result<Self, Cause> {
        let firsts = switching.definitions.evaluate(&Floats::NEW, &Point::of_constants(&Floats::NEW, swept));
        let inputs: Vec<_> = switching.inputs.iter().copied().zip(firsts).collect();
        let (switches, events) = (switching.switches.len(), switching.actions.len());
        let mut regime = Self {
            schedule: switching.timetable.schedule(time, &inputs).map_err(Cause::Event)?,
            time,
            stop: time,
            inputs,
            pieces: 0,
            leaps: 0,
            places: vec![Place::NOWHERE; switches],
            values: Vec::new(),
            held: vec![false; events],
            chatter: Chatter::new(switches, events),
        };
        (0..switches).for_each(|number| regime.put(switching, number, Place::NOWHERE));
        regime.evaluate(switching, state);
        regime.settle(switching, state, &vec![(f64::NAN, Place::NOWHERE); switches], false);
        Ok(regime)
    }

    /// The switch or event that ended the last piece.
    pub fn latest(&self) -> Option<Span> {
        self.chatter.latest
    }

    /// Takes on the values at the end of a piece, and fires what is due.
    pub fn arrive(&mut self, turn: &mut Turn, arrival: &Arrival) -> Result<(), Cause> {
        let switching = turn.switching;
        let Switching { switches, timetable, .. } = switching;
        self.leaps = if arrival.is_leap { self.leaps + 1 } else { 0 };
        self.pieces += 1;
        self.time = arrival.time;
        self.evaluate(switching, turn.state);
        let mut clocks = switches.iter().zip(&self.places).enumerate();
        let clock = clocks.find(|(_, (switch, place))| {
            switch.next_time(**place, &self.values).is_some_and(|next| next <= self.time)
        });
        let clock = clock.map(|(number, _)| number);
        let moved = || arrival.crossings.iter().map(|crossing| crossing.0).chain(clock);
        for number in moved() {
            self.chatter.moves(number, switches[number].span, self.time)?;
        }
        let guard = self.schedule.guard(timetable, self.time, &mut self.inputs);
        let guard = guard.or(moved().next().map(|number| switches[number].guard));

        let mut memory = self.memory(switching);
        arrival.crossings.iter().for_each(|&(number, place)| memory[number].1 = place);
        let due = self.schedule.take(timetable, self.time).into_iter().collect();
        self.change(turn, guard, memory, due, false)
    }

    /// Takes on the values just after the time of arrival, and finds the next stop. Which way an argument that
    /// depends on compartments leaves its knot, only the next step can tell.
    pub fn leave(&mut self, turn: &mut Turn, end: f64) -> Result<(), Cause> {
        let switches = &turn.switching.switches;
        let mut clocks = switches
            .iter()
            .zip(&self.places)
            .filter(|(switch, place)| place.is_on && switch.clock().is_some());
        if let Some((first, _)) =
            clocks.clone().find(|(switch, _)| switch.is_needed(&self.values)).or(clocks.next())
        {
            self.change(turn, Some(first.guard), self.memory(turn.switching), BTreeSet::new(), true)?;
        }
        let clocks = switches
            .iter()
            .zip(&self.places)
            .filter_map(|(switch, &place)| switch.next_time(place, &self.values));
        self.stop = clocks.chain(self.schedule.next_time()).fold(end, f64::min).max(self.time.next_up());
        Ok(())
    }

    /// For each guard: the least and greatest value of its place, and one if it is needed at all.
    pub fn bounds<'a>(&'a self, switching: &'a Switching) -> impl Iterator<Item = [f64; 3]> + 'a {
        switching.guards.iter().map(|&(number, ..)| {
            let switch = &switching.switches[number];
            let [low, high] = switch.knots.bounds(self.places[number]);
            if switch.is_needed(&self.values) {
                [low, high, 1.0]
            } else {
                [f64::NEG_INFINITY, f64::INFINITY, 0.0]
            }
        })
    }

    fn change(
        &mut self,
        turn: &mut Turn,
        guard: Option<Id>,
        mut memory: Memory,
        mut due: BTreeSet<usize>,
        is_after: bool,
    ) -> Result<(), Cause> {
        let switching = turn.switching;
        self.tell(turn, Side::Before, guard);
        loop {
            self.settle(switching, turn.state, &memory, is_after);
            for (event, action) in switching.actions.iter().enumerate() {
                let Some(condition) = action.condition.map(|place| self.values[place]) else { continue };
                if condition.is_nan() {
                    return Err(Cause::Event(event));
                }
                if !std::mem::replace(&mut self.held[event], condition == 1.0) && condition == 1.0 {
                    due.insert(event);
                }
            }
            let Some(event) = due.pop_first() else { break };
            memory = self.memory(switching);
            self.fire(turn, event, &mut memory)?;
            self.evaluate(switching, turn.state);
        }
        self.tell(turn, Side::After, guard);
        Ok(())
    }

    fn fire(&mut self, turn: &mut Turn, event: usize, memory: &mut Memory) -> Result<(), Cause> {
        let (action, time) = (&turn.switching.actions[event], self.time);
        self.chatter.fires(event, action.event.span, time, action.condition.is_some())?;
        let values =
            action.values.evaluate(&Floats::NEW, &Point { time, state: turn.state, inputs: &self.inputs });
        if !values.iter().all(|value| value.is_finite()) {
            return Err(Cause::Event(event));
        }
        let mut is_set = vec![false; turn.state.len()];
        for (assignment, value) in action.event.assignments.iter().zip(values) {
            match assignment.target {
                Target::Constant(index) => {
                    let slot = self.inputs.partition_point(|input| input.0 < index);
                    self.inputs[slot].1 = value;
                }
                Target::Compartment(compartment) => {
                    let before = std::mem::replace(&mut turn.state[compartment], value);
                    is_set[compartment] = true;
                    let is_overdrawn = turn.is_population[compartment] && value < 0.0 && before >= 0.0;
                    if is_overdrawn && !turn.notices.iter().any(Notice::is_of_sign) {
                        turn.notices.push(Notice::Overdrawn { compartment, time, span: assignment.span });
                    }
                }
            }
        }
        // A compartment that is set to a threshold is on it, whichever side it was on.
        for (switch, (argument, _)) in turn.switching.switches.iter().zip(memory) {
            if switch.path.as_ref().and_then(|path| path.compartment).is_some_and(|own| is_set[own]) {
                *argument = f64::NAN;
            }
        }
        turn.fired.iter_mut().for_each(|fired| fired.push(Firing { time, event }));
        Ok(())
    }

    /// Places every switch. One inside another's argument takes one more round, so this ends.
    fn settle(&mut self, switching: &Switching, state: &[f64], memory: &Memory, is_after: bool) {
        loop {
            let mut has_moved = false;
            for (number, (switch, &(before, kept))) in switching.switches.iter().zip(memory).enumerate() {
                let (argument, noise) = (self.values[switch.argument], switch.noise(&self.values));
                let place = match switch.clock() {
                    Some(clock) => switch.place_at(clock, self.time, is_after, &self.values),
                    None if (argument - before).abs() <= noise => kept,
                    None => switch.knots.place(argument, noise),
                };
                if !place.is(self.places[number]) {
                    self.put(switching, number, place);
                    has_moved = true;
                }
            }
            if !has_moved {
                return;
            }
            self.evaluate(switching, state);
        }
    }

    /// A switch that was not needed was not watched either, so its place is forgotten.
    fn memory(&self, switching: &Switching) -> Memory {
        let switches = switching.switches.iter().zip(&self.places);
        let known = |switch: &Switch| {
            if switch.is_needed(&self.values) { self.values[switch.argument] } else { f64::NAN }
        };
        switches.map(|(switch, &place)| (known(switch), place)).collect()
    }

    fn put(&mut self, switching: &Switching, number: usize, place: Place) {
        let switch = &switching.switches[number];
        self.places[number] = place;
        for (input, mode) in self.inputs[switch.modes.clone()].iter_mut().zip(switch.knots.modes(place)) {
            input.1 = mode;
        }
    }

    fn evaluate(&mut self, switching: &Switching, state: &[f64]) {
        self.values =
            switching.plan.evaluate(&Floats::NEW, &Point { time: self.time, state, inputs: &self.inputs });
    }

    fn tell(&mut self, turn: &mut Turn, side: Side, guard: Option<Id>) {
        if let Some(hook) = &mut turn.hook {
            hook(Jump { side, time: self.time, guard, state: turn.state, inputs: &mut self.inputs });
        }
    }
}
