"""Flybys and transfers as CSV."""

import numpy as np

from gtoc11.dyson.report.scene import Scene
from gtoc11.support.csv_files import render_rows


def render_flybys(scene: Scene) -> str:
    catalogue = scene.mission.catalogue
    rows = []
    for ship in scene.ships:
        visits = ship.rows[known := np.isin(ship.rows["target"], catalogue.ids)]
        _, velocities = catalogue.state(visits["target"], visits["epoch"])
        speeds = np.linalg.norm(visits["velocity"] - velocities, axis=1)
        for row, speed, spent in zip(visits, speeds.tolist(), ship.spent[known].tolist(), strict=True):
            rows.append(
                [
                    ship.number,
                    int(row["target"]),
                    float(row["epoch"]),
                    *row["position"].tolist(),
                    speed,
                    spent,
                ]
            )
    titles = "ship asteroid epoch_mjd x_km y_km z_km relative_speed_km_s delta_v_so_far_km_s"
    return render_rows(titles.split(), rows)


def render_transfers(scene: Scene) -> str:
    rows = (
        [
            move.asteroid,
            move.station,
            *move.epochs[[0, -1]].tolist(),
            float(move.epochs[-1] - move.epochs[0]),
            move.mass_kg,
        ]
        for moves in scene.sites.values()
        for move in moves
    )
    titles = "asteroid station departure_mjd arrival_mjd days arrival_mass_kg"
    return render_rows(titles.split(), rows)
