"""What pymoo's CMA-ES needs in order to keep to its seed and to answer Ctrl-C, as its other algorithms do."""

import math
from concurrent.futures import ThreadPoolExecutor

from pymoo.core.algorithm import Algorithm

from gtoc11 import _core

#: The module of CMAES and its variants.
MODULE = "pymoo.algorithms.soo.nonconvex.cmaes"


def run(algorithm: Algorithm) -> None:
    """Runs one that has been set up."""
    random = algorithm.random_state
    # By default the cma package seeds and draws from numpy's global generator, which all threads share.
    options = algorithm.options if hasattr(algorithm, "options") else algorithm.opts
    options.update(seed=math.nan, randn=lambda *shape: random.standard_normal(shape))
    # pymoo takes any exception within cma for convergence, so Ctrl-C must be raised in another thread.
    with ThreadPoolExecutor(1, initializer=_core.set_threads, initargs=(_core.threads(),)) as pool:
        try:
            pool.submit(algorithm.run).result()
        except BaseException:
            algorithm.termination.terminate()
            raise
