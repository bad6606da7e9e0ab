"""Threads and clusters, progress, the cache, pymoo and HiGHS. Nothing here knows astrodynamics."""
