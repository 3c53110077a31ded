"""Reads CSV, TSV and plain columns, with their labels and decimal marks."""
