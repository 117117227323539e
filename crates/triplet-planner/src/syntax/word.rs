//! The keywords, as far as the pass tells them apart.

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Word {
    A,
    Aggregate,
    As,
    Ask,
    Base,
    Bind,
    Boolean,
    Construct,
    Describe,
    Distinct,
    Exists,
    Filter,
    /// A built-in call, with the fewest and the most arguments that it takes.
    Function(u8, u8),
    Group,
    Having,
    Minus,
    Not,
    Order,
    Prefix,
    Select,
    Service,
    /// `LIMIT` or `OFFSET`.
    Slice,
    /// Starts an operation of SPARQL Update.
    Update,
    Values,
    Where,
    Other,
}

/// The most arguments of a function that takes any number.
pub(super) const ANY: u8 = u8::MAX;
/// The length of the longest keyword.
pub(super) const LONGEST: usize = "ENCODE_FOR_URI".len();

impl Word {
    pub(super) fn parse(text: &str) -> Option<Self> {
        let mut buffer = [0; LONGEST];
        let upper = buffer.get_mut(..text.len())?;
        upper.copy_from_slice(text.as_bytes());
        upper.make_ascii_uppercase();
        Some(match &*upper {
            b"A" if text == "a" => Self::A,
            b"AS" => Self::As,
            b"ASK" => Self::Ask,
            b"BASE" => Self::Base,
            b"BIND" => Self::Bind,
            b"TRUE" | b"FALSE" => Self::Boolean,
            b"CONSTRUCT" => Self::Construct,
            b"DESCRIBE" => Self::Describe,
            b"DISTINCT" => Self::Distinct,
            b"EXISTS" => Self::Exists,
            b"FILTER" => Self::Filter,
            b"GROUP" => Self::Group,
            b"HAVING" => Self::Having,
            b"MINUS" => Self::Minus,
            b"NOT" => Self::Not,
            b"ORDER" => Self::Order,
            b"PREFIX" => Self::Prefix,
            b"SELECT" => Self::Select,
            b"SERVICE" => Self::Service,
            b"LIMIT" | b"OFFSET" => Self::Slice,
            b"VALUES" => Self::Values,
            b"WHERE" => Self::Where,
            b"BY" | b"FROM" | b"GRAPH" | b"IN" | b"NAMED" | b"OPTIONAL" | b"REDUCED" => Self::Other,
            b"SEPARATOR" | b"SILENT" | b"UNDEF" | b"UNION" => Self::Other,
            b"ALL" | b"DATA" | b"DEFAULT" | b"INTO" | b"TO" | b"USING" => Self::Other,
            b"ADD" | b"CLEAR" | b"COPY" | b"CREATE" | b"DELETE" | b"DROP" => Self::Update,
            b"INSERT" | b"LOAD" | b"MOVE" | b"WITH" => Self::Update,
            b"AVG" | b"COUNT" | b"GROUP_CONCAT" | b"MAX" | b"MIN" => Self::Aggregate,
            b"SAMPLE" | b"SUM" => Self::Aggregate,
            b"NOW" | b"RAND" | b"STRUUID" | b"UUID" => Self::Function(0, 0),
            b"BNODE" => Self::Function(0, 1),
            b"COALESCE" | b"CONCAT" => Self::Function(0, ANY),
            b"ASC" | b"DESC" | b"BOUND" | b"DATATYPE" | b"IRI" | b"URI" => Self::Function(1, 1),
            b"ABS" | b"CEIL" | b"FLOOR" | b"ROUND" | b"LANG" | b"STR" => Self::Function(1, 1),
            b"ENCODE_FOR_URI" | b"LCASE" | b"STRLEN" | b"UCASE" => Self::Function(1, 1),
            b"YEAR" | b"MONTH" | b"DAY" | b"HOURS" | b"MINUTES" => Self::Function(1, 1),
            b"SECONDS" | b"TIMEZONE" | b"TZ" | b"MD5" | b"SHA1" => Self::Function(1, 1),
            b"SHA256" | b"SHA384" | b"SHA512" | b"ISIRI" | b"ISURI" => Self::Function(1, 1),
            b"ISBLANK" | b"ISLITERAL" | b"ISNUMERIC" => Self::Function(1, 1),
            b"CONTAINS" | b"LANGMATCHES" | b"SAMETERM" | b"STRAFTER" => Self::Function(2, 2),
            b"STRBEFORE" | b"STRDT" | b"STRENDS" | b"STRLANG" => Self::Function(2, 2),
            b"STRSTARTS" => Self::Function(2, 2),
            b"REGEX" | b"SUBSTR" => Self::Function(2, 3),
            b"IF" => Self::Function(3, 3),
            b"REPLACE" => Self::Function(3, 4),
            _ => return None,
        })
    }

    /// The keyword that `text` starts with, and its length. The grammar needs no space in
    /// `LIMIT10` or `SELECTDISTINCT`.
    pub(super) fn leading(text: &str) -> Option<(Self, usize)> {
        (1..=text.len().min(LONGEST)).rev().find_map(|length| {
            let (word, rest) = text.split_at_checked(length)?;
            let word = Self::parse(word)?;
            let ends =
                rest.bytes().all(|byte| byte.is_ascii_digit()) || Self::parse(rest).is_some();
            ends.then_some((word, length))
        })
    }
}
