"""Results as CSV and XLSX files."""
