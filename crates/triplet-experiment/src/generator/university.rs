//! Universities, a department at a time, with the names and ranges of LUBM's profile.

use std::ops::RangeInclusive;

use fastrand::Rng;

use super::Source;
use super::lines::{Lines, Name};
use super::skew::{chance, distinct};

const fn ub(name: &'static str) -> Name {
    ("http://swat.cse.lehigh.edu/onto/univ-bench.owl#", name)
}

/// Each rank of the faculty, how many hold it in a department, and how much each has published.
const RANKS: [(&str, RangeInclusive<u32>, RangeInclusive<u32>); 4] = [
    ("FullProfessor", 7..=10, 15..=20),
    ("AssociateProfessor", 10..=14, 10..=18),
    ("AssistantProfessor", 8..=11, 5..=10),
    ("Lecturer", 5..=7, 0..=5),
];
const COURSES: [&str; 2] = ["Course", "GraduateCourse"];
/// Degrees are from the first so many universities, however many are generated.
const AWARDING: u32 = 1000;

#[derive(Default)]
pub(super) struct Universities {
    begun: u32,
    departments: u32,
    next_department: u32,
}

impl Source for Universities {
    fn extend(&mut self, rng: &mut Rng, out: &mut Lines) {
        if self.next_department == self.departments {
            out.about(format_args!("http://www.University{}.edu", self.begun));
            out.class(ub("University"));
            out.string(ub("name"), format_args!("University{}", self.begun));
            *self =
                Self { begun: self.begun + 1, departments: rng.u32(15..=25), next_department: 0 };
        }
        let (university, number) = (self.begun - 1, self.next_department);
        self.next_department += 1;
        let host = format!("Department{number}.University{university}.edu");
        let iri = format!("http://www.{host}");
        out.about(&iri);
        out.class(ub("Department"));
        out.string(ub("name"), format_args!("Department{number}"));
        out.link(ub("subOrganizationOf"), format_args!("http://www.University{university}.edu"));
        let (professors, publications) = Default::default();
        Department { rng, out, host, iri, courses: [0; 2], professors, publications }.write();
    }
}

struct Department<'a> {
    rng: &'a mut Rng,
    out: &'a mut Lines,
    host: String,
    iri: String,
    /// How many there are of each of [`COURSES`].
    courses: [u32; 2],
    professors: Vec<String>,
    publications: Vec<String>,
}

impl Department<'_> {
    fn write(mut self) {
        let mut faculty = 0;
        for (rank, holders, publications) in RANKS {
            for number in 0..self.rng.u32(holders) {
                self.teacher(rank, number, publications.clone());
                faculty += 1;
            }
        }
        for (class, count) in COURSES.into_iter().zip(self.courses) {
            (0..count).for_each(|number| self.named(class, number));
        }
        for number in 0..self.rng.u32(10..=20) {
            self.out.about(format_args!("{}/ResearchGroup{number}", self.iri));
            self.out.class(ub("ResearchGroup"));
            self.out.link(ub("subOrganizationOf"), &self.iri);
        }
        for number in 0..self.rng.u32(8 * faculty..=14 * faculty) {
            self.student("UndergraduateStudent", number, 0, 2..=4, 20);
        }
        for number in 0..self.rng.u32(3 * faculty..=4 * faculty) {
            self.graduate(number);
        }
    }

    fn named(&mut self, class: &'static str, number: u32) {
        self.out.about(format_args!("{}/{class}{number}", self.iri));
        self.out.class(ub(class));
        self.out.string(ub("name"), format_args!("{class}{number}"));
    }

    fn person(&mut self, class: &'static str, number: u32, membership: &'static str) {
        self.named(class, number);
        self.out.link(ub(membership), &self.iri);
        self.out.string(ub("emailAddress"), format_args!("{class}{number}@{}", self.host));
        self.out.string(ub("telephone"), "xxx-xxx-xxxx");
    }

    fn degree(&mut self, predicate: &'static str) {
        let from = self.rng.u32(..AWARDING);
        self.out.link(ub(predicate), format_args!("http://www.University{from}.edu"));
    }

    fn teacher(&mut self, rank: &'static str, number: u32, publications: RangeInclusive<u32>) {
        let iri = format!("{}/{rank}{number}", self.iri);
        self.person(rank, number, "worksFor");
        for degree in ["undergraduateDegreeFrom", "mastersDegreeFrom", "doctoralDegreeFrom"] {
            self.degree(degree);
        }
        for (class, count) in COURSES.into_iter().zip(&mut self.courses) {
            for _ in 0..self.rng.u32(1..=2) {
                self.out.link(ub("teacherOf"), format_args!("{}/{class}{count}", self.iri));
                *count += 1;
            }
        }
        if self.professors.is_empty() {
            self.out.link(ub("headOf"), &self.iri);
        }
        if rank != "Lecturer" {
            self.out.string(ub("researchInterest"), format_args!("Research{}", self.rng.u32(..30)));
            self.professors.push(iri.clone());
        }
        for number in 0..self.rng.u32(publications) {
            let publication = format!("{iri}/Publication{number}");
            self.out.about(&publication);
            self.out.class(ub("Publication"));
            self.out.string(ub("name"), format_args!("Publication{number}"));
            self.out.link(ub("publicationAuthor"), &iri);
            self.publications.push(publication);
        }
    }

    fn student(
        &mut self,
        class: &'static str,
        number: u32,
        level: usize,
        courses: RangeInclusive<u32>,
        percent_advised: u32,
    ) {
        self.person(class, number, "memberOf");
        for course in distinct(self.rng.u32(courses), || self.rng.u32(..self.courses[level])) {
            let course = format_args!("{}/{}{course}", self.iri, COURSES[level]);
            self.out.link(ub("takesCourse"), course);
        }
        if chance(self.rng, percent_advised) {
            let advisor = self.rng.u32(..self.professors.len() as u32);
            self.out.link(ub("advisor"), &self.professors[advisor as usize]);
        }
    }

    fn graduate(&mut self, number: u32) {
        self.student("GraduateStudent", number, 1, 1..=3, 100);
        self.degree("undergraduateDegreeFrom");
        match self.rng.u32(..100) {
            0..22 => {
                let course = self.rng.u32(..self.courses[0]);
                self.out.class(ub("TeachingAssistant"));
                self.out
                    .link(ub("teachingAssistantOf"), format_args!("{}/Course{course}", self.iri));
            }
            22..51 => self.out.class(ub("ResearchAssistant")),
            _ => {}
        }
        let iri = format!("{}/GraduateStudent{number}", self.iri);
        let published = self.publications.len() as u32;
        for publication in distinct(self.rng.u32(..=5), || self.rng.u32(..published)) {
            self.out.about(&self.publications[publication as usize]);
            self.out.link(ub("publicationAuthor"), &iri);
        }
    }
}
