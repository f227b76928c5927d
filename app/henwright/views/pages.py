"""Tables and pictures as HTML. Jinja escapes all text."""

from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from henwright.views.plain import column_texts, printable, used_columns
from henwright_core.basics.tables import Table


@cache
def _templates() -> Environment:
    environment = Environment(
        loader=PackageLoader("henwright"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(texts=column_texts, printable=printable, columns=used_columns)
    environment.tests["table"] = lambda block: isinstance(block, Table)
    return environment


def page(template: str, **context: Any) -> str:
    return _templates().get_template(template).render(**context)


def drawn(svg: bytes) -> Markup:
    """A picture that henwright drew, so with its text escaped already."""
    return Markup(svg.decode())
