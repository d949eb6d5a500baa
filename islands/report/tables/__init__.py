"""A plan as a table: CSV, a workbook or a data frame."""
