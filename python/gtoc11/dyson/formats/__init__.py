"""One module for each of GTOC11's file formats."""
