"""The stages of the method of Armellin et al., "Team theAntipodes: Solution Methodology for GTOC11"."""

from gtoc11.dyson.paper.method import dispatch, fit_ring, polish_epochs, search_tours

__all__ = ["dispatch", "fit_ring", "polish_epochs", "search_tours"]
