"""Figures, tables and the HTML page that show a solution."""
