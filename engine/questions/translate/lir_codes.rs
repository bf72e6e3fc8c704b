//! From `lir` to `lxr-kinds` (Weirich 2002, section 4.4.2). The library `lir-codes` defines the
//! representations and their analysis, and each constant goes to its namesake.

use super::Translation;

pub(super) const LIR_TO_LXR_KINDS: Translation = Translation {
    from: "lir",
    to: "lxr-kinds",
    preamble: "system \"lxr-kinds\";\nimport \"lir-codes\";",
    renamed: &[("Kind", "□")],
    templates: &[],
    special: |_, _| Ok(None),
    companion: |_, _| Ok(()),
};
