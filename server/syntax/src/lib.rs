//! From C text to the IR: tree-sitter, preprocessor, C types, lowering and source map.
