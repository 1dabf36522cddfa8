"""Station lists and matrices from CSV, TSV and XLSX."""
