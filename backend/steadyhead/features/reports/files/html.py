"""The report as one page that holds all it needs."""

from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template

from steadyhead.core.errors import SteadyheadError
from steadyhead.features.notices.messages import Attachment
from steadyhead.features.reports.files.naming import filename
from steadyhead.features.reports.layout.parts import ReportLayout
from steadyhead.infra.resources import FRONTEND_FOLDER

# The front end's own build of plotly, a quarter the size of the full one. hatch_build.py puts it into the wheel.
PLOTLY = FRONTEND_FOLDER / "node_modules/plotly.js-basic-dist-min/plotly-basic.min.js"


def file_of(layout: ReportLayout) -> Attachment:
    has_charts = any(section.charts for section in layout.sections)
    page = _template().render(report=layout, plotly=_plotly() if has_charts else "")
    return Attachment(filename(layout, "html"), "text/html", page.encode())


@cache
def _template() -> Template:
    loader = FileSystemLoader(Path(__file__).parent)
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    return environment.get_template("report.html")


@cache
def _plotly() -> str:
    if not PLOTLY.is_file():
        raise SteadyheadError("The charts' library is missing. In a checkout, run `npm ci` in the folder frontend.")
    return PLOTLY.read_text("utf-8").replace("</script", "<\\/script")
