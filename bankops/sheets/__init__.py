"""Spreadsheets in (cells, headings, values) and out (templates, reports). No Django."""
