"""A report as one HTML file that needs nothing else."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jinja2
from jinja2 import nodes
from jinja2.sandbox import SandboxedEnvironment
from markupsafe import Markup

from rfbench.core.errors import InputError, suggest
from rfbench.core.text import decode, read_bytes
from rfbench.reports.document import Chapter
from rfbench.reports.language import Language, Verbatim
from rfbench.reports.plotting import as_svg

_IMAGE_TYPES = {b"\x89PNG": "png", b"\xff\xd8\xff": "jpeg", b"GIF8": "gif"}
_MOST_LOGO_BYTES = 1_000_000


@dataclass(frozen=True)
class Letterhead:
    lab: str = ""
    logo: Path | None = None
    template: Path | None = None


def render(chapters: Sequence[Chapter], lang: str, letterhead: Letterhead) -> str:
    own = letterhead.template
    context = {"lab": letterhead.lab, "logo": letterhead.logo and _as_data_url(letterhead.logo)}
    if own is None:
        return fill("report.html", chapters, lang, **context)
    environment, source = _environment(chapters, lang), decode(read_bytes(own))
    try:
        template = environment.from_string(source)
        page = template.render(context)
    except (jinja2.TemplateError, AttributeError, TypeError, ValueError, ArithmeticError) as error:
        line = f", line {error.lineno}" if isinstance(error, jinja2.TemplateSyntaxError) else ""
        raise InputError(f"{own}{line}: {error}. Correct the template.") from None
    blocks = environment.get_template("report.html").blocks
    if environment.parse(source).find(nodes.Extends) and (strays := template.blocks.keys() - blocks.keys()):
        raise InputError(f"{own}: a report has no block {min(strays)}. {suggest(min(strays), blocks)}")
    return page


def fill(template: str, chapters: Sequence[Chapter], lang: str, **context: Any) -> str:
    return _environment(chapters, lang).get_template(template).render(context)


def _environment(chapters: Sequence[Chapter], lang: str) -> jinja2.Environment:
    language = Language(lang, (name for chapter in chapters for name in chapter.names))
    environment = SandboxedEnvironment(
        loader=jinja2.PackageLoader("rfbench.reports"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"t": language, "svg": lambda plot: Markup(as_svg(plot, language))}
    environment.tests["verbatim"] = lambda text: isinstance(text, Verbatim)
    environment.globals |= {"chapters": chapters, "lang": lang, "simulated": any(c.simulated for c in chapters)}
    return environment


def _as_data_url(logo: Path) -> str:
    content = read_bytes(logo)
    kinds = [kind for mark, kind in _IMAGE_TYPES.items() if content.startswith(mark)]
    kinds += ["svg+xml"] * (b"<svg" in content[:2000])
    if not kinds or len(content) > _MOST_LOGO_BYTES:
        raise InputError(f"{logo}: a logo is a PNG, JPEG, GIF or SVG picture of at most 1 MB. Save it as one.")
    return f"data:image/{kinds[0]};base64,{base64.b64encode(content).decode()}"
