//! Interned spellings. Equal text has equal atoms; no result depends on their numbers.

use holds_ir::Name;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Atom(u32);

macro_rules! atoms {
    ($($name:ident $text:literal)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Known { $($name),* }

        impl Atom {
            $(pub const $name: Self = Self(Known::$name as u32);)*
        }

        const KNOWN: &[&str] = &[$($text),*];
    };
}

atoms! {
    // Keywords, those that start a declaration first.
    VOID "void" CHAR "char" SHORT "short" INT "int" LONG "long" FLOAT "float" DOUBLE "double"
    SIGNED "signed" UNSIGNED "unsigned" BOOL "_Bool" COMPLEX "_Complex" INT128 "__int128"
    STRUCT "struct" UNION "union" ENUM "enum" TYPEOF "__typeof__"
    TYPEOF_UNQUAL "__typeof_unqual__" AUTO_TYPE "__auto_type" BIT_INT "_BitInt" CONST "const"
    VOLATILE "volatile" RESTRICT "restrict" ATOMIC "_Atomic" ALIGNAS "_Alignas"
    ATTRIBUTE "__attribute__" TYPEDEF "typedef" EXTERN "extern" STATIC "static" AUTO "auto"
    REGISTER "register" THREAD_LOCAL "_Thread_local" INLINE "inline" NORETURN "_Noreturn"
    IF "if" ELSE "else" WHILE "while" DO "do" FOR "for" SWITCH "switch" CASE "case"
    DEFAULT "default" BREAK "break" CONTINUE "continue" RETURN "return" GOTO "goto"
    SIZEOF "sizeof" ALIGNOF "_Alignof" GNU_ALIGNOF "__alignof__" GENERIC "_Generic" ASM "__asm__"
    LABEL "__label__" REAL "__real__" IMAG "__imag__" EXTENSION "__extension__"
    STATIC_ASSERT "_Static_assert"

    // Other spellings of keywords.
    ALT_CONST "__const" ALT_CONST2 "__const__" ALT_VOLATILE "__volatile"
    ALT_VOLATILE2 "__volatile__" ALT_RESTRICT "__restrict" ALT_RESTRICT2 "__restrict__"
    ALT_INLINE "__inline" ALT_INLINE2 "__inline__" ALT_SIGNED "__signed" ALT_SIGNED2 "__signed__"
    ALT_COMPLEX "__complex__" ALT_TYPEOF "__typeof" ALT_ATTRIBUTE "__attribute" ALT_ASM "__asm"
    ALT_ALIGNOF "__alignof" ALT_THREAD "__thread" ALT_REAL "__real" ALT_IMAG "__imag"

    // Keywords of only some dialects.
    PLAIN_TYPEOF "typeof" PLAIN_TYPEOF_UNQUAL "typeof_unqual" PLAIN_ASM "asm" PLAIN_BOOL "bool"
    PLAIN_ALIGNAS "alignas" PLAIN_ALIGNOF "alignof" PLAIN_STATIC_ASSERT "static_assert"
    PLAIN_THREAD_LOCAL "thread_local" CONSTEXPR "constexpr"

    // Names that the preprocessor answers itself.
    LINE "__LINE__" FILE "__FILE__" FILE_NAME "__FILE_NAME__" BASE_FILE "__BASE_FILE__"
    COUNTER "__COUNTER__" INCLUDE_LEVEL "__INCLUDE_LEVEL__" DATE "__DATE__" TIME "__TIME__"
    TIMESTAMP "__TIMESTAMP__" PRAGMA_OPERATOR "_Pragma" HAS_INCLUDE "__has_include"
    HAS_INCLUDE_NEXT "__has_include_next" HAS_ATTRIBUTE "__has_attribute"
    HAS_C_ATTRIBUTE "__has_c_attribute" HAS_BUILTIN "__has_builtin"

    DEFINED "defined" VA_ARGS "__VA_ARGS__" VA_OPT "__VA_OPT__" INCLUDE "include"
    INCLUDE_NEXT "include_next" IFDEF "ifdef" IFNDEF "ifndef" ENDIF "endif" NDEBUG "NDEBUG"
    ASSERT "assert" VERIFIER_ASSERT "__VERIFIER_assert" VERIFIER_ERROR "__VERIFIER_error"
    REACH_ERROR "reach_error" EMPTY ""

    OPEN_PAREN "(" CLOSE_PAREN ")" OPEN_BRACKET "[" CLOSE_BRACKET "]" OPEN_BRACE "{"
    CLOSE_BRACE "}" SEMICOLON ";" COMMA "," COLON ":" QUESTION "?" DOT "." ARROW "->"
    ELLIPSIS "..." HASH "#" PASTE "##" PLUS "+" MINUS "-" STAR "*" SLASH "/" PERCENT "%"
    AMPERSAND "&" BAR "|" CARET "^" TILDE "~" BANG "!" SHIFT_LEFT "<<" SHIFT_RIGHT ">>" LESS "<"
    GREATER ">" LESS_EQUAL "<=" GREATER_EQUAL ">=" EQUAL "==" NOT_EQUAL "!=" AND "&&" OR "||"
    INCREMENT "++" DECREMENT "--" ASSIGN "=" PLUS_ASSIGN "+=" MINUS_ASSIGN "-=" STAR_ASSIGN "*="
    SLASH_ASSIGN "/=" PERCENT_ASSIGN "%=" AMPERSAND_ASSIGN "&=" BAR_ASSIGN "|=" CARET_ASSIGN "^="
    SHIFT_LEFT_ASSIGN "<<=" SHIFT_RIGHT_ASSIGN ">>=" IMPLIES "==>" IFF "<==>" XOR "^^"
}

impl Atom {
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn is_keyword(self) -> bool {
        self.0 <= Self::STATIC_ASSERT.0
    }

    pub fn starts_type(self) -> bool {
        self.0 <= Self::ATTRIBUTE.0
    }

    pub fn starts_declaration(self) -> bool {
        self.0 <= Self::NORETURN.0
    }

    pub fn is_dynamic_macro(self) -> bool {
        (Self::LINE.0..=Self::HAS_BUILTIN.0).contains(&self.0)
    }

    /// How tightly this binary operator of C binds. Levels below that of `||` are the caller's.
    pub fn precedence(self) -> Option<u8> {
        Some(match self {
            Self::OR => 4,
            Self::AND => 6,
            Self::BAR => 7,
            Self::CARET => 8,
            Self::AMPERSAND => 9,
            Self::EQUAL | Self::NOT_EQUAL => 10,
            Self::LESS | Self::GREATER | Self::LESS_EQUAL | Self::GREATER_EQUAL => 11,
            Self::SHIFT_LEFT | Self::SHIFT_RIGHT => 12,
            Self::PLUS | Self::MINUS => 13,
            Self::STAR | Self::SLASH | Self::PERCENT => 14,
            _ => return None,
        })
    }

    /// The one spelling that the parser knows for this keyword.
    pub fn canonical(self) -> Self {
        match self {
            Self::ALT_CONST | Self::ALT_CONST2 => Self::CONST,
            Self::ALT_VOLATILE | Self::ALT_VOLATILE2 => Self::VOLATILE,
            Self::ALT_RESTRICT | Self::ALT_RESTRICT2 => Self::RESTRICT,
            Self::ALT_INLINE | Self::ALT_INLINE2 => Self::INLINE,
            Self::ALT_SIGNED | Self::ALT_SIGNED2 => Self::SIGNED,
            Self::ALT_COMPLEX => Self::COMPLEX,
            Self::ALT_TYPEOF => Self::TYPEOF,
            Self::ALT_ATTRIBUTE => Self::ATTRIBUTE,
            Self::ALT_ASM => Self::ASM,
            Self::ALT_ALIGNOF => Self::GNU_ALIGNOF,
            Self::ALT_THREAD => Self::THREAD_LOCAL,
            Self::ALT_REAL => Self::REAL,
            Self::ALT_IMAG => Self::IMAG,
            other => other,
        }
    }

    /// The keyword that this name is where the program has not declared it.
    pub fn dialect_keyword(self) -> Option<Self> {
        Some(match self {
            Self::PLAIN_TYPEOF => Self::TYPEOF,
            Self::PLAIN_TYPEOF_UNQUAL => Self::TYPEOF_UNQUAL,
            Self::PLAIN_ASM => Self::ASM,
            Self::PLAIN_ALIGNAS => Self::ALIGNAS,
            Self::PLAIN_ALIGNOF => Self::ALIGNOF,
            Self::PLAIN_STATIC_ASSERT => Self::STATIC_ASSERT,
            Self::PLAIN_THREAD_LOCAL => Self::THREAD_LOCAL,
            _ => return None,
        })
    }
}

pub struct Interner {
    atoms: FxHashMap<Name, Atom>,
    names: Vec<Name>,
}

impl Default for Interner {
    fn default() -> Self {
        let mut interner = Self { atoms: FxHashMap::default(), names: Vec::new() };
        for text in KNOWN {
            interner.intern(text);
        }
        interner
    }
}

impl Interner {
    pub fn intern(&mut self, text: &str) -> Atom {
        self.find(text).unwrap_or_else(|| {
            let (atom, name) = (Atom(self.names.len() as u32), Name::from(text));
            self.names.push(name.clone());
            self.atoms.insert(name, atom);
            atom
        })
    }

    pub fn find(&self, text: &str) -> Option<Atom> {
        self.atoms.get(text).copied()
    }

    pub fn count(&self) -> usize {
        self.names.len()
    }
}

impl std::ops::Index<Atom> for Interner {
    type Output = Name;

    fn index(&self, atom: Atom) -> &Name {
        &self.names[atom.index()]
    }
}
