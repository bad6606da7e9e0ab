"""Times gtoc11 and its peers on one thread, on the same inputs: `python benches/peers.py`.

Install the peers with the extra `[peers]`. A missing one is skipped.
"""

import argparse
import importlib.util
import sys
import time
from collections.abc import Callable
from importlib.machinery import PathFinder
from types import ModuleType

import gtoc11
import numpy as np
from gtoc11 import AU, DAY, MU_SUN, _core
from gtoc11.dyson.model.mission import Mission
from gtoc11.dyson.model.settings import PaperSettings
from gtoc11.dyson.paper.pruning import prune
from gtoc11.dyson.records import Question
from numpy.linalg import norm
from timing import best_of

ROWS, ARCS, REPEATS = 20_000, 128, 45
THRUST = 1e-7 * AU * AU / MU_SUN
#: What to time, and how to turn its result into an array.
Entry = tuple[Callable[[], object], Callable[..., np.ndarray]]


def peer(name: str) -> ModuleType | None:
    spec = importlib.util.find_spec(name)
    if spec and name == "pykep":
        # `import pykep` fails in the 3.0.1 wheel, whose extension module loads alone.
        spec = PathFinder.find_spec("core", spec.submodule_search_locations)
    if spec is None or spec.loader is None:
        print(f"{name} is not installed: skipped")
        return None
    if name != "pykep":
        return importlib.import_module(name)
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    return module


def spread(errors: np.ndarray) -> np.ndarray:
    return np.quantile(errors, [0.5, 0.99, 1]).astype(float)


def show(name: str, seconds: float, ours: float, *errors: np.ndarray) -> None:
    shown = "   ".join(" ".join(f"{value:7.1e}" for value in part) for part in errors)
    print(f"  {name:38}{1e6 * seconds:10.3f} µs {seconds / ours:7.1f} ×   {shown}", flush=True)


def exact_states(rows: np.ndarray, seconds: np.ndarray) -> np.ndarray:
    """Kepler's equation in extended precision: the truth that every solver is measured against."""
    a, e = rows[:, 2].astype(np.longdouble) * AU, rows[:, 3].astype(np.longdouble)
    (i, node, argp, mean), rate = np.radians(rows[:, 4:8].T.astype(np.longdouble)), np.sqrt(MU_SUN / a**3)
    anomaly = mean = mean + rate * seconds
    for _ in range(12):
        anomaly = anomaly - (anomaly - e * np.sin(anomaly) - mean) / (1 - e * np.cos(anomaly))
    x = np.array([np.cos(node), np.sin(node), 0 * node])
    y = np.array([-np.sin(node) * np.cos(i), np.cos(node) * np.cos(i), np.sin(i)])
    major, minor = (
        a * (np.cos(argp) * x + np.sin(argp) * y),
        a * np.sqrt(1 - e * e) * (np.cos(argp) * y - np.sin(argp) * x),
    )
    position = major * (np.cos(anomaly) - e) + minor * np.sin(anomaly)
    velocity = (minor * np.cos(anomaly) - major * np.sin(anomaly)) * rate / (1 - e * np.cos(anomaly))
    return np.stack([position.T, velocity.T], axis=1)


def race(title: str, entries: dict[str, Entry], truth: np.ndarray) -> None:
    print(f"\n{title}: time a row, its ratio to ours, and relative error (median, 99%, worst)")
    # In turns, so that a busy spell of the machine falls on all alike.
    times = (
        np.min([[best_of(3, work) for work, _ in entries.values()] for _ in range(REPEATS // 3)], axis=0)
        / ROWS
    )
    for (name, (work, tidy)), seconds in zip(entries.items(), times, strict=True):
        found = np.reshape(tidy(work()), truth.shape)
        show(name, seconds, times[0], spread((norm(found - truth, axis=2) / norm(truth, axis=2)).max(axis=1)))


def two_body(belt: gtoc11.Catalogue) -> None:
    rows = belt.table[belt.table[:, 2] > 1.5][:ROWS]
    seconds = np.random.default_rng(0).uniform(20, 500, ROWS) * DAY
    start, end = exact_states(rows, 0 * seconds), exact_states(rows, seconds)
    r1, v1, r2 = (np.ascontiguousarray(part, float) for part in (start[:, 0], start[:, 1], end[:, 0]))
    arcs: dict[str, Entry] = {"gtoc11": (lambda: gtoc11.lambert(r1, r2, seconds), np.hstack)}
    coasts: dict[str, Entry] = {"gtoc11": (lambda: gtoc11.propagate(r1, v1, seconds), np.hstack)}
    if rust := peer("pykep_rust"):
        states = np.hstack([r1, v1])
        arcs["pykep-rust, batch"] = (
            lambda: rust.lambert_problem_batch(r1, r2, seconds, MU_SUN, False, 0, 1),
            lambda found: np.array(
                [[arc.solutions[0].departure_velocity, arc.solutions[0].arrival_velocity] for arc in found]
            ),
        )
        coasts["pykep-rust, batch"] = (
            lambda: rust.propagate_lagrangian_batch(states, seconds, MU_SUN, 1),
            np.array,
        )
    if pykep := peer("pykep"):
        lists = list(zip(r1.tolist(), v1.tolist(), r2.tolist(), seconds.tolist(), strict=True))
        arcs["pykep, in a Python loop"] = (
            lambda: [pykep.lambert_problem(a, b, t, MU_SUN, False, 0) for a, _, b, t in lists],
            lambda found: np.array([[arc.v0[0], arc.v1[0]] for arc in found]),
        )
        coasts["pykep, in a Python loop"] = (
            lambda: [pykep.propagate_lagrangian([r, v], t, MU_SUN) for r, v, _, t in lists],
            np.array,
        )
    race("Lambert", arcs, np.stack([start[:, 1], end[:, 1]], axis=1))
    race("Kepler", coasts, end)
    if pykep:
        ours = gtoc11.propagate(r1, v1, seconds, stm=True)[2]
        matrices: dict[str, Entry] = {
            "gtoc11": (lambda: gtoc11.propagate(r1, v1, seconds, stm=True), lambda found: found[2]),
            "pykep, in a Python loop": (
                lambda: [pykep.propagate_lagrangian([r, v], t, MU_SUN, True) for r, v, _, t in lists],
                lambda found: np.array([matrix for _, matrix in found]),
            ),
        }
        race("Kepler with its transition matrix, whose error is the difference from ours", matrices, ours)


def extremals(belt: gtoc11.Catalogue) -> np.ndarray:
    """Real minimum-time transfers of about three years, as `thrust_arcs` takes them."""
    mission = Mission(gtoc11.Problem(), belt)
    ids = prune(mission, PaperSettings())[:ARCS]
    answers, _ = mission.transfers_to(gtoc11.Ring(1.1)).minimum_time(
        [Question(id, 97000.0, None) for id in ids.tolist()]
    )
    elements = gtoc11.to_equinoctial(*belt.state(ids, 97000.0)) / [AU, 1, 1, 1, 1, 1]
    return np.array(
        [
            [*start, *answer.transfer.costates, start[5] + answer.transfer.sweep]
            for start, answer in zip(elements, answers, strict=True)
            if answer
        ]
    )


def our_arcs(starts: np.ndarray, tolerance: float) -> tuple[np.ndarray, np.ndarray]:
    _core.thrust_arcs(
        starts, THRUST, tolerance, result := (np.empty((len(starts), 12)), np.empty((len(starts), 12, 6)))
    )
    return result


def variational_system(heyoka: ModuleType) -> tuple[object, Callable[[np.ndarray], np.ndarray]]:
    """Hamilton's equations in time with sensitivities to the costates, and a function for their rates."""
    names = heyoka.make_vars("p", "f", "g", "h", "k", "L", "lp", "lf", "lg", "lh", "lk", "lL")
    p, f, g, h, k, longitude, lp, lf, lg, lh, lk, ll = names
    sin, cos = heyoka.sin(longitude), heyoka.cos(longitude)
    w, z = 1.0 + f * cos + g * sin, h * sin - k * cos
    radial = lf * sin - lg * cos
    transverse = (2.0 * p * lp + lf * ((w + 1.0) * cos + f) + lg * ((w + 1.0) * sin + g)) / w
    normal = (z * (lg * f - lf * g + ll) + 0.5 * (1.0 + h * h + k * k) * (lh * cos + lk * sin)) / w
    hamiltonian = ll * w**2 * p**-1.5 - THRUST * heyoka.sqrt(p * (radial**2 + transverse**2 + normal**2))
    gradient = heyoka.diff_tensors([hamiltonian], names, diff_order=1).gradient
    rates = [*gradient[6:], *(-part for part in gradient[:6])]
    return heyoka.var_ode_sys(list(zip(names, rates, strict=True)), names[6:]), heyoka.cfunc(
        rates, names, compact_mode=True
    )


def thrust(belt: gtoc11.Catalogue, unrolled: bool) -> None:
    if not (heyoka := peer("heyoka")):
        return
    heyoka.set_nthreads(1)
    starts, (system, rates) = extremals(belt), variational_system(heyoka)
    starts = starts[: len(starts) // 32 * 32]
    initial = np.hstack([starts[:, :12], np.tile(np.eye(12)[:, 6:].ravel(), (len(starts), 1))])
    times = our_arcs(starts, 1e-15)[0][:, 5]

    def flight(lanes: int, tolerance: float, compact: bool) -> Callable[[], np.ndarray]:
        options = {"tol": tolerance, "compact_mode": compact, "force_avx512": lanes >= 8}
        if lanes == 1:
            solver = heyoka.taylor_adaptive(system, initial[0], **options)
        else:
            solver = heyoka.taylor_adaptive_batch(system, initial[:lanes].T.copy(), **options)

        def fly() -> np.ndarray:
            ends = np.empty_like(initial)
            for first in range(0, len(initial), lanes):
                part = slice(first, first + lanes) if lanes > 1 else first
                solver.state[:] = initial[part].T
                solver.set_time(0.0) if lanes > 1 else setattr(solver, "time", 0.0)
                solver.propagate_until(times[part])
                ends[part] = solver.state.T
            return ends

        return fly

    def at_final_longitude(ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """heyoka's arcs end at a time, and ours at a longitude: move theirs along the flow to match."""
        state, jacobian, flow = ends[:, :12], ends[:, 12:].reshape(-1, 12, 6), rates(ends[:, :12].T.copy()).T
        late, delay = (state[:, 5] - starts[:, 12]) / flow[:, 5], -jacobian[:, 5] / flow[:, 5:6]
        state, jacobian = state - flow * late[:, None], jacobian + flow[:, :, None] * delay[:, None]
        state[:, 5], jacobian[:, 5] = times - late, delay
        return state, jacobian

    truth = at_final_longitude(flight(4, 1e-16, True)())

    def errors(found: tuple[np.ndarray, np.ndarray]) -> list[np.ndarray]:
        flat = [(a.reshape(len(a), -1), b.reshape(len(b), -1)) for a, b in zip(found, truth, strict=True)]
        return [spread(norm(a - b, axis=1) / norm(b, axis=1)) for a, b in flat]

    theirs = {}
    for lanes, compact in [(1, True), (4, True), (8, True), (16, True), (32, True), *[(8, False)] * unrolled]:
        started, fly = time.perf_counter(), flight(lanes, 1e-10, compact)
        print(
            f"heyoka, batch of {lanes}, compact {compact}: compiled in {time.perf_counter() - started:.0f} s",
            file=sys.stderr,
        )
        theirs[f"heyoka 1e-10, batch of {lanes}, {'compact' if compact else 'unrolled'}"] = (
            best_of(2 + lanes // 4, fly) / len(starts),
            errors(at_final_longitude(fly())),
        )
    fastest = min(theirs.values(), key=lambda result: result[0])[1]
    # The loosest of our tolerances at which every figure of error is within a digit of theirs.
    tolerance = next(
        (
            x
            for x in 10 ** -np.arange(9, 14, 0.5)
            if (np.array(errors(our_arcs(starts, x))) <= 10 * np.array(fastest)).all()
        ),
        1e-14,
    )
    ours = best_of(REPEATS, lambda: our_arcs(starts, tolerance)) / len(starts)
    print(
        "\nArc with its Jacobian: time, its ratio to ours, and relative error of the state, then of the "
        "Jacobian.\nheyoka integrates in time, and gtoc11 in true longitude."
    )
    show(f"gtoc11 {tolerance:.0e}", ours, ours, *errors(our_arcs(starts, tolerance)))
    for name, (seconds, error) in theirs.items():
        show(name, seconds, ours, *error)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--unrolled", action="store_true", help="also heyoka's default mode, which is slow to compile"
    )
    unrolled, belt = parser.parse_args().unrolled, gtoc11.Catalogue.synthetic()
    _core.set_threads(1)
    print(f"One thread, {_core.instruction_set()}")
    two_body(belt)
    thrust(belt, unrolled)


if __name__ == "__main__":
    main()
