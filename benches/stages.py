"""Times the stages that the paper gives times for: `python benches/stages.py [CATALOGUE]`."""

import sys

import gtoc11
from gtoc11 import _core
from gtoc11.dyson.model.mission import Mission
from gtoc11.dyson.model.settings import PaperSettings
from gtoc11.dyson.paper import tune
from gtoc11.dyson.paper.pruning import prune
from gtoc11.dyson.paper.tours import search_chains
from gtoc11.dyson.records import Question
from gtoc11.tables.catalogue import choose_catalogue
from gtoc11.tours.waypoints import flybys
from timing import best_of


def main() -> None:
    mission = Mission(gtoc11.Problem(), choose_catalogue(sys.argv[1] if len(sys.argv) > 1 else None))
    settings, ring = PaperSettings(beam_width=600, pruning="bounds"), gtoc11.Ring(1.11)
    print(f"{mission.catalogue.description}; {_core.threads()} threads, {_core.instruction_set()}")
    visits = (2 * flybys(*search_chains(mission, settings, ring)))[:313]
    stages = {
        "ten ships at width 600": lambda: search_chains(mission, settings, ring),
        "table for 313 asteroids": lambda: mission.transfers_to(ring).table(visits, 16, None),
        "one evaluation of tune": lambda: tune.merits(mission, settings, [(349, 180, 1.11)], _core.Watch()),
    }
    for name, work in stages.items():
        print(f"{name:28}{best_of(3, work):8.2f} s")
    ids = prune(mission, settings).tolist()
    questions = [Question(asteroid, 96000.0 + asteroid % 2000, None) for asteroid in ids]
    found = len(ids) - mission.transfers_to(ring).minimum_time(questions)[0].count(None)
    print(f"least times to the ring: {found:,} found for the {len(ids):,} asteroids within the bounds")


if __name__ == "__main__":
    main()
