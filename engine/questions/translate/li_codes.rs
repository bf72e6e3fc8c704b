//! From `li` to `lx-kinds` (Weirich 2002, section 4.3). Type analysis is a program there, so the
//! library `li-codes` is the whole of it: each constant goes to its namesake.

use super::Translation;

pub(super) const LI_TO_LX_KINDS: Translation = Translation {
    from: "li",
    to: "lx-kinds",
    preamble: "system \"lx-kinds\";\nimport \"li-codes\";",
    renamed: &[("Kind", "□")],
    templates: &[],
    special: |_, _| Ok(None),
    companion: |_, _| Ok(()),
};
