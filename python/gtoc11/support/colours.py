"""The colours that all figures share."""

INK = "#1d3557"
GREY = "#9aa5b1"
SUN = "#f4a300"
ACCENT = "#e4572e"
