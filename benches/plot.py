"""Score against computing time: `python benches/plot.py OUT.png RUN...`, for finished run folders."""

import json
import sys
from pathlib import Path

import numpy as np
from gtoc11.dyson.model.verdict import LEADERBOARD
from matplotlib.figure import Figure
from matplotlib.ticker import ScalarFormatter

COLOURS = {"quick": "#2a9d8f", "standard": "#1d3557", "deep": "#9b5de5", "paper": "#777777"}


def main(out: str, *folders: str) -> None:
    figure, named = Figure((8, 4.6), layout="constrained"), set()
    axes = figure.add_subplot(xscale="log", xlabel="Minutes on two cores, from a cold cache", ylabel="J")
    for folder in folders:
        run = json.loads((Path(folder) / "summary.json").read_text())
        name = run["effort"] if run["method"] == "priced" else run["method"]
        timed = list(
            zip(np.cumsum([step["seconds"] for step in run["steps"]]) / 60, run["steps"], strict=True)
        )
        if estimates := [
            (time, step["estimate"]) for time, step in timed if step["name"].startswith("round")
        ]:
            axes.plot(*np.transpose(estimates), color=COLOURS[name], linewidth=0.8, alpha=0.6)
        scores = [(time, step["score"]) for time, step in timed if step["score"]]
        axes.plot(*np.transpose(scores), "o", color=COLOURS[name], label=None if name in named else name)
        named.add(name)
    for team, score in LEADERBOARD:
        axes.axhline(score, color="#e4572e", linewidth=0.8, linestyle=":")
        axes.text(
            0.99,
            score,
            f"{team} {score:,.0f}",
            transform=axes.get_yaxis_transform(),
            ha="right",
            va="bottom",
            color="#e4572e",
        )
    axes.set_xticks([0.5, 1, 2, 5, 10, 20])
    axes.xaxis.set_major_formatter(ScalarFormatter())
    axes.legend(title="Dots: verified files. Lines: estimates.", loc="center left", frameon=False)
    figure.savefig(out, dpi=110)


if __name__ == "__main__":
    main(*sys.argv[1:])
