"""GTOC11, the Dyson ring problem. Only the commands and the package's public names import it."""
