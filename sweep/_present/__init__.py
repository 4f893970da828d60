"""Results for people: summaries, charts, reports and spreadsheets."""
