"""An exam on chapters 1 to 5, in several versions, with a key for each. docs/kit.md describes it."""
