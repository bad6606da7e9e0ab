"""The report.html of a search."""

from gtoc11.support.markup import as_markup, document, paragraph, scrolling_table, section
from gtoc11.tours.report import view
from gtoc11.tours.report.encounters import FleetReport, TourReport
from gtoc11.tours.report.tables import day_text, flybys_table, limits_in_words, tours_table


def _flybys(report: FleetReport, tour: TourReport) -> str:
    impulses = tour.deep_space_impulses
    facts = f"The launch gives it {tour.launch_speed_km_s:.3f} km/s. " * (tour.launch_speed_km_s > 0)
    facts += f"It makes {impulses} impulse{'s' * (impulses != 1)} in deep space. " * bool(impulses)
    if tour.arrival_speed_km_s is not None:
        facts += (
            f"It is back at the Earth on {day_text(tour.end_mjd)}, at {tour.arrival_speed_km_s:.3f} km/s. "
        )
    are_flybys = report.itinerary.request.limits.stay_days is None
    facts += "Each speed is relative to the asteroid." if are_flybys else "Each date is that of the arrival."
    table = scrolling_table(*flybys_table(report, tour.encounters))
    return section(f"Ship {tour.ship}'s {report.noun}s", paragraph(facts) + table, wide=True)


def render_tour_page(report: FleetReport) -> str:
    provenance = report.itinerary.provenance
    heading = f"<h1>{as_markup(report.headline)}</h1>{paragraph(f'Catalogue: {provenance.catalogue}')}"
    if not provenance.is_complete:
        heading += paragraph("The search was cut short, so this is only the best so far.")
    sections = [
        section("The tours", scrolling_table(*tours_table(report)) + "<br>" + view.markup(report), wide=True),
        section("The search", scrolling_table([], limits_in_words(report).items()), wide=True),
        *(_flybys(report, tour) for tour in report.tours),
    ]
    return document(report.headline, heading, sections, view.scripts(report))
