//! A file's text with its tree-sitter tree, kept in step through edits.
//!
//! The tree is parsed when it is first asked for, from the previous one, so an edit costs only a
//! copy of the text. It knows neither macros nor typedefs: it locates things, and decides no
//! meaning. Nothing here recurses over it.

use std::ops::Range;
use std::sync::{Arc, LazyLock, OnceLock};

use tree_sitter::{
    InputEdit, Language, Node, Parser, Point, Query, QueryCursor, StreamingIterator, Tree,
};

static ITEMS: LazyLock<Query> = LazyLock::new(|| load(include_str!("../../../queries/items.scm")));
static COMMENTS: LazyLock<Query> =
    LazyLock::new(|| load(include_str!("../../../queries/comments.scm")));

fn language() -> Language {
    tree_sitter_c::LANGUAGE.into()
}

fn load(source: &str) -> Query {
    Query::new(&language(), source).expect("the bundled queries fit the grammar")
}

/// A function definition, or a declaration at file scope.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Item {
    pub range: Range<usize>,
    pub is_function: bool,
    /// tree-sitter found an error in it. Valid code that leans on macros can be damaged too.
    pub damaged: bool,
}

/// Cheap to clone.
#[derive(Clone, Debug)]
pub struct Buffer {
    text: Arc<str>,
    tree: Arc<OnceLock<Tree>>,
    /// An earlier tree, told of every edit since.
    edited: Option<Tree>,
}

impl Buffer {
    pub fn new(text: impl Into<Arc<str>>) -> Self {
        Self { text: text.into(), tree: Arc::default(), edited: None }
    }

    pub fn text(&self) -> &Arc<str> {
        &self.text
    }

    /// Replaces `range`, once it is cut down to the text and moved back to character boundaries.
    pub fn edit(&mut self, range: Range<usize>, replacement: &str) {
        let boundary =
            |offset: usize| (0..=offset).rfind(|&at| self.text.is_char_boundary(at)).unwrap_or(0);
        let end = boundary(range.end.min(self.text.len()));
        let start = boundary(range.start.min(end));
        let text: Arc<str> = [&self.text[..start], replacement, &self.text[end..]].concat().into();
        self.edited = self.tree.get().cloned().or(self.edited.take());
        if let Some(tree) = &mut self.edited {
            let new_end = start + replacement.len();
            tree.edit(&InputEdit {
                start_byte: start,
                old_end_byte: end,
                new_end_byte: new_end,
                start_position: point_after(&text[..start]),
                old_end_position: point_after(&self.text[..end]),
                new_end_position: point_after(&text[..new_end]),
            });
        }
        self.text = text;
        self.tree = Arc::default();
    }

    /// In the order of the text. After a missing `}`, one function may lie inside another.
    pub fn items(&self) -> Vec<Item> {
        let captures = self.captures(&ITEMS, 0..self.text.len()).into_iter();
        captures
            .map(|(name, node)| Item {
                range: node.byte_range(),
                is_function: name == "function",
                damaged: node.has_error(),
            })
            .collect()
    }

    /// The comments that overlap `range`, in the order of the text.
    pub fn comments(&self, range: Range<usize>) -> Vec<Range<usize>> {
        self.captures(&COMMENTS, range).iter().map(|(_, node)| node.byte_range()).collect()
    }

    fn tree(&self) -> &Tree {
        self.tree.get_or_init(|| {
            let mut parser = Parser::new();
            parser.set_language(&language()).expect("the grammar fits the library");
            parser.parse(&*self.text, self.edited.as_ref()).expect("parsing is never cancelled")
        })
    }

    fn captures(&self, query: &'static Query, range: Range<usize>) -> Vec<(&str, Node<'_>)> {
        let mut cursor = QueryCursor::new();
        cursor.set_byte_range(range);
        let mut matches = cursor.matches(query, self.tree().root_node(), self.text.as_bytes());
        let mut found = Vec::new();
        while let Some(each) = matches.next() {
            let captures = each.captures().iter();
            found.extend(captures.map(|it| (query.capture_names()[it.index as usize], it.node)));
        }
        found.sort_by_key(|(_, node)| node.start_byte());
        found
    }
}

fn point_after(text: &str) -> Point {
    let line_start = text.rfind('\n').map_or(0, |at| at + 1);
    Point::new(text.bytes().filter(|&byte| byte == b'\n').count(), text.len() - line_start)
}
