//! The first hour of the week that two calendars both have free. Bit h of a day is set if hour h is
//! busy.

#[derive(Clone, Copy, Debug)]
pub enum Day {
    Monday,
    Tuesday,
    Wednesday,
    Thursday,
    Friday,
    Never,
}

const WEEK: [Day; 5] = [Day::Monday, Day::Tuesday, Day::Wednesday, Day::Thursday, Day::Friday];

/// From 9:00 to 17:00.
const OFFICE_HOURS: u32 = 0xff << 9;

pub fn circuit(garbler: [u32; 5], evaluator: [u32; 5]) -> (Day, u32) {
    let free = garbler.iter().zip(evaluator).map(|(ours, theirs)| !(ours | theirs) & OFFICE_HOURS);
    let first = WEEK.into_iter().zip(free).find(|&(_, hours)| hours != 0);
    first.map_or((Day::Never, 0), |(day, hours)| (day, hours.trailing_zeros()))
}
