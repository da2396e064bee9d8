"""The measurements behind docs/hmm-family.md."""
