"""A report as one HTML file that needs nothing else."""

from collections.abc import Sequence

import jinja2

from rfbench.reports.document import Chapter


def render(chapters: Sequence[Chapter]) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("rfbench.reports"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template("report.html").render(chapters=chapters)
