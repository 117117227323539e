//! A bibliography like DBLP, a venue at a time. Each year has more venues than the last. Papers
//! per author, citations per paper and the uses of a word or topic all follow power laws.

use fastrand::Rng;

use super::Source;
use super::lines::{DC, Lines, Name};
use super::skew::{Urn, chance, distinct, zipf};
use super::words::Words;

const BASE: &str = "http://example.org/bibliography/";
const BIB: &str = "http://example.org/bibliography/schema#";
const TERMS: &str = "http://purl.org/dc/terms/";
const FOAF: &str = "http://xmlns.com/foaf/0.1/";
const SWRC: &str = "http://swrc.ontoware.org/ontology#";
const LABEL: Name = ("http://www.w3.org/2000/01/rdf-schema#", "label");
const SEE_ALSO: Name = ("http://www.w3.org/2000/01/rdf-schema#", "seeAlso");
const TOPIC_BITS: u32 = 9;
const ORGANISATION_BITS: u32 = 8;

pub(super) struct Bibliography {
    words: Words,
    year: u32,
    /// How many venues this year has, and how many of them are written.
    venues: (u32, u32),
    people: u32,
    /// Those of the people whose triples are written.
    described: u32,
    papers: u32,
    authors: Urn,
    cited: Urn,
}

impl Bibliography {
    pub(super) fn new(rng: &mut Rng) -> Self {
        let (words, (authors, cited)) = (Words::new(rng), Default::default());
        Self {
            words,
            year: 1950,
            venues: (2, 0),
            people: 0,
            described: 0,
            papers: 0,
            authors,
            cited,
        }
    }

    fn topics_and_organisations(&self, rng: &mut Rng, out: &mut Lines) {
        for topic in 0..1 << TOPIC_BITS {
            out.about(format_args!("{BASE}topic{topic}"));
            out.class((BIB, "Topic"));
            out.tagged(LABEL, self.words.word(topic), "en");
            if topic > 0 {
                out.link((BIB, "broader"), format_args!("{BASE}topic{}", (topic - 1) / 4));
            }
        }
        for number in 0..1 << ORGANISATION_BITS {
            out.about(format_args!("{BASE}organisation{number}"));
            out.class((FOAF, "Organization"));
            out.string((FOAF, "name"), format_args!("{} Institute", self.words.name(number)));
            out.link((BIB, "country"), format_args!("{BASE}country{}", zipf(rng, 6)));
        }
    }

    fn people(&mut self, rng: &mut Rng, draws: u32) -> Vec<u32> {
        distinct(draws, || {
            self.authors.draw(rng, 65, |_| {
                self.people += 1;
                self.people - 1
            })
        })
    }

    fn describe_new_people(&mut self, rng: &mut Rng, out: &mut Lines) {
        for person in std::mem::replace(&mut self.described, self.people)..self.people {
            let [given, family] = [zipf(rng, 11), rng.u32(..)].map(|word| self.words.name(word));
            out.about(format_args!("{BASE}person{person}"));
            out.class((FOAF, "Person"));
            out.string((FOAF, "name"), format_args!("{given} {family}"));
            out.string((FOAF, "familyName"), &family);
            if chance(rng, 70) {
                let employer = zipf(rng, ORGANISATION_BITS);
                out.link((SWRC, "affiliation"), format_args!("{BASE}organisation{employer}"));
            }
            if chance(rng, 40) {
                out.link((FOAF, "mbox"), format_args!("mailto:{given}.{person}@example.org"));
            }
            if chance(rng, 25) {
                let born = [self.year - rng.u32(22..60), rng.u32(1..=12), rng.u32(1..=28)];
                out.date((BIB, "born"), born);
            }
        }
    }

    /// What every kind of publication has. It stays the subject.
    fn publication(&mut self, rng: &mut Rng, out: &mut Lines, class: &'static str, authors: u32) {
        let paper = self.papers;
        self.papers += 1;
        out.about(format_args!("{BASE}publication{paper}"));
        out.class((BIB, class));
        let length = rng.u32(4..=12);
        out.string((DC, "title"), self.words.text(rng, length));
        out.integer((TERMS, "issued"), self.year);
        out.date((DC, "date"), [self.year, rng.u32(1..=12), rng.u32(1..=28)]);
        for author in self.people(rng, authors) {
            out.link((DC, "creator"), format_args!("{BASE}person{author}"));
        }
        for topic in distinct(rng.u32(..=3), || zipf(rng, TOPIC_BITS)) {
            out.link((DC, "subject"), format_args!("{BASE}topic{topic}"));
        }
        if chance(rng, 60) {
            let language = if chance(rng, 90) { "en" } else { ["de", "fr"][rng.u32(..2) as usize] };
            let length = rng.u32(60..=200);
            out.tagged((BIB, "abstract"), self.words.text(rng, length), language);
        }
        if chance(rng, 70) {
            out.string((BIB, "doi"), format_args!("10.5555/{}.{paper}", self.year));
        }
        if chance(rng, 50) {
            out.link(SEE_ALSO, format_args!("{BASE}files/{}/{paper}.pdf", self.year));
        }
        if chance(rng, 3) {
            out.string((SWRC, "note"), self.words.text(rng, 5));
        }
        if paper > 0 && chance(rng, 45) {
            let draws = rng.u32(1..=12);
            for cited in distinct(draws, || self.cited.draw(rng, 55, |rng| rng.u32(..paper))) {
                out.link((TERMS, "references"), format_args!("{BASE}publication{cited}"));
            }
        }
    }

    /// A year's volume of a journal or conference, and its papers.
    fn venue(&mut self, rng: &mut Rng, out: &mut Lines, series: u32) {
        let is_journal = series % 5 < 2;
        let (class, paper, part_of) = match is_journal {
            true => ("Journal", "Article", (SWRC, "journal")),
            false => ("Proceedings", "Inproceedings", (TERMS, "isPartOf")),
        };
        let (venue, name) = (format!("{BASE}venue{series}/{}", self.year), self.words.name(series));
        out.about(&venue);
        out.class((BIB, class));
        out.string((DC, "title"), format_args!("{class} of {name} {}", self.year));
        out.integer((TERMS, "issued"), self.year);
        out.link((SWRC, "series"), format_args!("{BASE}venue{series}"));
        out.link((DC, "publisher"), format_args!("{BASE}organisation{}", zipf(rng, 4)));
        match is_journal {
            true => out.integer((SWRC, "volume"), self.year - 1949),
            false => out.string((SWRC, "isbn"), format_args!("0-{series}-{}", self.year)),
        }
        let editors = rng.u32(1..=3);
        for editor in self.people(rng, editors) {
            out.link((SWRC, "editor"), format_args!("{BASE}person{editor}"));
        }
        let mut page = 1;
        for _ in 0..10 + zipf(rng, 8) {
            let authors = 1 + rng.u32(..3) + zipf(rng, 3) * rng.u32(..2);
            self.publication(rng, out, paper, authors);
            out.link(part_of, &venue);
            let pages = rng.u32(4..=30);
            out.integer((BIB, "firstPage"), page);
            out.integer((SWRC, "pages"), pages);
            page += pages;
            match is_journal {
                true => out.integer((SWRC, "number"), rng.u32(1..=12)),
                false => out.string((BIB, "booktitle"), &name),
            }
            self.describe_new_people(rng, out);
        }
    }
}

impl Source for Bibliography {
    fn extend(&mut self, rng: &mut Rng, out: &mut Lines) {
        if self.papers == 0 {
            self.topics_and_organisations(rng, out);
        }
        if self.venues.1 == self.venues.0 {
            self.year += 1;
            self.venues = (self.venues.0 + 1 + self.venues.0 / 10, 0);
        }
        self.venue(rng, out, self.venues.1);
        self.venues.1 += 1;
        for (class, issuer) in [("PhDThesis", (SWRC, "school")), ("Book", (DC, "publisher"))] {
            if chance(rng, 50) {
                self.publication(rng, out, class, 1);
                let organisation = zipf(rng, ORGANISATION_BITS);
                out.link(issuer, format_args!("{BASE}organisation{organisation}"));
                self.describe_new_people(rng, out);
            }
        }
    }
}
