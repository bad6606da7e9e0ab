"""The ring being built, as a GIF."""

import io

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from gtoc11.dyson.report.figures import draw_system, station_colours
from gtoc11.dyson.report.scene import Scene
from gtoc11.support.colours import GREY

#: A station must move by less than its spacing between frames, or the ring seems to turn backwards.
_FRAMES = 400
_FRAME_MS = 50


def render_animation(scene: Scene) -> bytes:
    problem = scene.mission.problem
    colours = station_colours(scene)
    figure = Figure((5, 5), dpi=96)
    canvas = FigureCanvasAgg(figure)
    axes = figure.add_axes((0, 0, 1, 1))
    axes.set_axis_off()
    draw_system(axes, scene, scene.reach_au)
    numbers = np.arange(1, problem.stations + 1)
    asteroids = axes.scatter([], [], 9)
    stations = axes.scatter([], [], zorder=3, edgecolors="black", linewidths=0.5)
    stations.set_facecolor([colours.get(int(number), GREY) for number in numbers])
    label = axes.text(0.02, 0.98, "", transform=axes.transAxes, va="top")
    heaviest = max(*scene.verdict.station_masses_kg, 1.0)
    frames = []
    for epoch in np.linspace(
        min((move.epochs[0] for move in scene.moves), default=problem.start), problem.end, _FRAMES
    ):
        flying = [move for move in scene.moves if move.epochs[0] <= epoch < move.epochs[-1]]
        arrived = [move for move in scene.moves if move.epochs[-1] <= epoch]
        asteroids.set_offsets(
            np.reshape(
                [
                    [np.interp(epoch, move.epochs, move.path_au[:, axis]) for axis in (0, 1)]
                    for move in flying
                ],
                (-1, 2),
            )
        )
        asteroids.set_facecolor([colours[move.station] for move in flying])
        stations.set_offsets(scene.ring_points_au((numbers - 1) / problem.stations, epoch)[:, :2])
        masses = np.array(
            [sum(move.mass_kg for move in arrived if move.station == number) for number in numbers]
        )
        stations.set_sizes(8 + 260 * (masses / heaviest).clip(0, 1))
        label.set_text(f"Year {scene.years(epoch):.1f}\n{len(arrived)} of {len(scene.moves)} have arrived")
        canvas.draw()  # type: ignore[no-untyped-call]
        pixels = np.array(canvas.buffer_rgba())  # type: ignore[no-untyped-call]
        frames.append(Image.fromarray(pixels).convert("RGB").quantize(64, Image.Quantize.FASTOCTREE))
    durations = [_FRAME_MS] * (_FRAMES - 1) + [2000]
    frames[0].save(
        buffer := io.BytesIO(), "GIF", save_all=True, append_images=frames[1:], duration=durations, loop=0
    )
    return buffer.getvalue()
