"""One module for each stage of the two methods."""
