"""The XML parts of a zipped workbook."""

import posixpath
from collections.abc import Callable
from xml.parsers import expat
from zipfile import ZipFile

Attributes = dict[str, str]


def parse(
    book: ZipFile,
    part: str,
    start: Callable[[str, Attributes], None],
    end: Callable[[str], None] | None = None,
    text: Callable[[str], None] | None = None,
) -> None:
    """Call the handlers for each element as it is read. A tag comes without its prefix."""
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = lambda tag, attributes: start(tag.rpartition(":")[2], attributes)
    parser.EndElementHandler = (lambda tag: end(tag.rpartition(":")[2])) if end else None
    parser.CharacterDataHandler = text
    with book.open(part) as file:
        parser.ParseFile(file)


def elements(book: ZipFile, part: str) -> list[tuple[str, Attributes]]:
    """Every tag of a small part, in order, with attributes that have no prefix either."""
    found: list[tuple[str, Attributes]] = []

    def start(tag: str, attributes: Attributes) -> None:
        found.append((tag, {key.rpartition(":")[2]: value for key, value in attributes.items()}))

    parse(book, part, start)
    return found


def part_named(book: ZipFile, name: str) -> str | None:
    """Some programs write a part's name in other letter case, or with backslashes."""
    return next((part for part in book.namelist() if part.replace("\\", "/").lower() == name.lower()), None)


def linked_parts(book: ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """The kind and the name of each part that this one links to, by the link's id. The package itself is ""."""
    folder, name = posixpath.split(part.replace("\\", "/"))
    links, linked = part_named(book, posixpath.join(folder, "_rels", f"{name}.rels")), {}
    for tag, link in elements(book, links) if links else ():
        path = posixpath.normpath(posixpath.join(folder, link.get("Target", ""))).lstrip("/")
        if tag == "Relationship" and (target := part_named(book, path)):
            linked[link["Id"]] = link.get("Type", "").rpartition("/")[2], target
    return linked


def linked_part(book: ZipFile, part: str, kind: str) -> str | None:
    return next((target for found, target in linked_parts(book, part).values() if found == kind), None)
