"""A report as one HTML file that fetches nothing and runs nothing."""

from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from markupsafe import Markup

from adapters.documents.report import Report
from projections.drawing.svg import legible, svg


@cache
def _template() -> Template:
    environment = Environment(
        loader=PackageLoader(__package__, "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: legible(value) if type(value) is str else value,
    )
    environment.filters["svg"] = lambda drawing: Markup(svg(drawing))
    environment.filters["kind"] = lambda block: type(block).__name__
    return environment.get_template("report.html")


def report_html(report: Report) -> bytes:
    return _template().render(report=report).encode()
