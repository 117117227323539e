//! A senate's votes, a bill at a time. A bill has 312 triples, so that a year has 67,392.

use fastrand::Rng;

use super::Source;
use super::lines::{DC, Lines, Name};
use super::skew::chance;
use super::words::Words;

const BASE: &str = "http://example.org/votes/";
const BILLS_A_YEAR: u32 = 216;
const SEATS: u32 = 100;
const OPTIONS: [&str; 3] = ["Aye", "Nay", "NoVote"];

const fn vote(name: &'static str) -> Name {
    ("http://example.org/votes/schema#", name)
}

pub(super) struct Votes {
    words: Words,
    bills: u32,
    /// Who holds each seat. Even and odd seats are the two parties.
    seats: Vec<u32>,
    voters: u32,
}

impl Votes {
    pub(super) fn new(rng: &mut Rng) -> Self {
        Self { words: Words::new(rng), bills: 0, seats: (0..SEATS).collect(), voters: SEATS }
    }

    fn elect(&mut self, rng: &mut Rng) {
        for seat in self.seats.iter_mut().filter(|_| chance(rng, 6)) {
            *seat = self.voters;
            self.voters += 1;
        }
    }
}

impl Source for Votes {
    fn extend(&mut self, rng: &mut Rng, out: &mut Lines) {
        let (year, number) = (2004 + self.bills / BILLS_A_YEAR, self.bills % BILLS_A_YEAR);
        if number == 0 && self.bills > 0 {
            self.elect(rng);
        }
        self.bills += 1;
        let support = [rng.u32(10..=100), rng.u32(10..=100)];
        let choose = |seat: u32| match chance(rng, 4) {
            true => 2,
            false => usize::from(!chance(rng, support[seat as usize % 2])),
        };
        let ballots: Vec<usize> = (0..SEATS).map(choose).collect();
        let tally = [0, 1, 2].map(|option| ballots.iter().filter(|&&it| it == option).count());

        let bill = format!("{BASE}{year}/bill{number}");
        out.about(&bill);
        out.class(vote("Vote"));
        let title = self.words.text(rng, 8);
        out.string((DC, "title"), format_args!("Bill {number} of {year}: {title}"));
        out.date((DC, "date"), [year, 1 + number / 18, 1 + number % 18 * 3 / 2]);
        out.integer(vote("session"), year);
        out.integer(vote("roll"), number);
        out.string(vote("winner"), OPTIONS[usize::from(tally[0] <= tally[1])]);
        for (option, predicate) in ["ayes", "nays", "absent"].into_iter().enumerate() {
            out.string(vote("hasOption"), OPTIONS[option]);
            out.integer(vote(predicate), tally[option] as u32);
        }
        for seat in 0..SEATS {
            out.link(vote("hasBallot"), format_args!("{bill}/ballot{seat}"));
        }
        for (seat, (voter, option)) in self.seats.iter().zip(ballots).enumerate() {
            out.about(format_args!("{bill}/ballot{seat}"));
            out.link(vote("voter"), format_args!("{BASE}voter{voter}"));
            out.string(vote("option"), OPTIONS[option]);
        }
    }
}
