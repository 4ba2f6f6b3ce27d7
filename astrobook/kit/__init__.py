"""The teaching kit, made from the book's own pages. docs/kit.md describes it."""
