"""The rules and what follows from them, as frozen values without input or output."""
