"""From tables to a cohort: matching, levels, selection, preparation and cautions."""
