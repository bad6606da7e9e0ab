"""Units, epochs, planets, the catalogue, ephemeris files, and the two-body kernels."""
