"""Safe files, threads, dask, progress, the cache, pymoo, HiGHS and a page's frame. No astrodynamics."""
