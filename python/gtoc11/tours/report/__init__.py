"""The tables and the page that show a search's tours."""
