"""The report.html of a search."""

from collections.abc import Mapping

from gtoc11.support.markup import as_markup, document, paragraph, scrolling_table, section
from gtoc11.tours.report import view
from gtoc11.tours.report.encounters import FleetReport, TourReport
from gtoc11.tours.report.tables import flybys_table, tours_table


def _flybys(report: FleetReport, tour: TourReport) -> str:
    impulses = tour.deep_space_impulses
    facts = f"The launch gives it {tour.launch_speed_km_s:.3f} km/s. " * (tour.launch_speed_km_s > 0)
    facts += f"It makes {impulses} impulse{'s' * (impulses != 1)} in deep space. " * bool(impulses)
    note = paragraph(f"{facts}Each speed is relative to the asteroid.")
    table = scrolling_table(*flybys_table(report, tour.encounters))
    return section(f"Ship {tour.ship}'s flybys", note + table, wide=True)


def render_tour_page(report: FleetReport, question: Mapping[str, str]) -> str:
    """`question` has the search's limits and settings in words, by their titles."""
    heading = (
        f"<h1>{as_markup(report.headline)}</h1>{paragraph(f'Catalogue: {report.catalogue.description}')}"
    )
    sections = [
        section("The tours", scrolling_table(*tours_table(report)) + "<br>" + view.MARKUP, wide=True),
        section("The search", scrolling_table([], question.items()), wide=True),
        *(_flybys(report, tour) for tour in report.tours),
    ]
    return document(report.headline, heading, sections, view.scripts(report))
