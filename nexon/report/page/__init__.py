"""The HTML pages: one report per cohort, and an index that compares cohorts."""
