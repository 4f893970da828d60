"""Tables from CSV, TSV, XLSX or a DataFrame."""
