"""Values as people type them: units, numbers, times, formulas and conditions."""
