//! Why a document is refused.

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// What is wrong with a document, and where.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{code}: {detail}")]
pub struct Error {
    /// The specification's name for it.
    pub code: Code,
    /// The same in plain words.
    pub detail: String,
    /// The offset in the text, in bytes.
    pub at: usize,
    /// Set if other options would get past it.
    pub cause: Option<Cause>,
}

/// A fault that depends on the options.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Cause {
    /// An IRI is relative, and no base IRI was given.
    NoBase,
    /// An IRI has a scheme, and is otherwise invalid.
    InvalidIri,
}

impl Error {
    pub(crate) fn moved_to(self, at: usize) -> Self {
        Self { at, ..self }
    }
}

impl Code {
    pub(crate) fn at(self, at: usize, detail: impl Into<String>) -> Error {
        Error { code: self, detail: detail.into(), at, cause: None }
    }
}

macro_rules! codes {
    ($($variant:ident = $name:literal,)*) => {
        /// An error code of JSON-LD 1.1, or of 1.0 for the two that only it has.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
        pub enum Code {
            $(#[doc = $name] #[error($name)] $variant,)*
        }
    };
}

codes! {
    CollidingKeywords = "colliding keywords",
    ContextOverflow = "context overflow",
    CyclicIriMapping = "cyclic IRI mapping",
    InvalidBaseDirection = "invalid base direction",
    InvalidBaseIri = "invalid base IRI",
    InvalidContainerMapping = "invalid container mapping",
    InvalidContextEntry = "invalid context entry",
    InvalidContextNullification = "invalid context nullification",
    InvalidDefaultLanguage = "invalid default language",
    InvalidIdValue = "invalid @id value",
    InvalidImportValue = "invalid @import value",
    InvalidIncludedValue = "invalid @included value",
    InvalidIndexValue = "invalid @index value",
    InvalidIriMapping = "invalid IRI mapping",
    InvalidKeywordAlias = "invalid keyword alias",
    InvalidLanguageMapValue = "invalid language map value",
    InvalidLanguageMapping = "invalid language mapping",
    InvalidLanguageTaggedString = "invalid language-tagged string",
    InvalidLanguageTaggedValue = "invalid language-tagged value",
    InvalidLocalContext = "invalid local context",
    InvalidNestValue = "invalid @nest value",
    InvalidPrefixValue = "invalid @prefix value",
    InvalidPropagateValue = "invalid @propagate value",
    InvalidProtectedValue = "invalid @protected value",
    InvalidRemoteContext = "invalid remote context",
    InvalidReverseProperty = "invalid reverse property",
    InvalidReversePropertyMap = "invalid reverse property map",
    InvalidReversePropertyValue = "invalid reverse property value",
    InvalidReverseValue = "invalid @reverse value",
    InvalidScopedContext = "invalid scoped context",
    InvalidSetOrListObject = "invalid set or list object",
    InvalidTermDefinition = "invalid term definition",
    InvalidTypeMapping = "invalid type mapping",
    InvalidTypeValue = "invalid type value",
    InvalidTypedValue = "invalid typed value",
    InvalidValueObject = "invalid value object",
    InvalidValueObjectValue = "invalid value object value",
    InvalidVersionValue = "invalid @version value",
    InvalidVocabMapping = "invalid vocab mapping",
    KeywordRedefinition = "keyword redefinition",
    ListOfLists = "list of lists",
    LoadingDocumentFailed = "loading document failed",
    LoadingRemoteContextFailed = "loading remote context failed",
    ProcessingModeConflict = "processing mode conflict",
    ProtectedTermRedefinition = "protected term redefinition",
    RecursiveContextInclusion = "recursive context inclusion",
}
