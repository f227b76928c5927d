"""A whole new design and a whole retrofit in US units, under any names, with everything that the user is shown."""

import html
import json
import re
import zipfile
from pathlib import Path

from henwright import HenwrightError
from henwright.workbench.folder import Folder
from henwright.workbench.routes import Bench

SI_UNIT = re.compile(r"°C|(?<![A-Za-z])kWh?\b|m²|\d K\b|\(K\)|t/h\b")
ROLES = "product", "pumparound", "feed", "wash", "steam", "water", "charge", "exchanger", "alternative", "title"


def problem_in_us_units(names):
    def stream(role, supply, target, cp):
        return {"name": names[role], "supply": supply, "target": target, "cp": cp, "h": 0.0001}

    return {
        "name": names["title"],
        "units": {"temperature": "F", "power": "MMBtu/h", "area": "ft2", "price": "MMBtu", "hours": 8000},
        "dtmin": 36,
        "streams": [
            stream("product", 302, 140, 0.02),
            stream("pumparound", 194, 140, 0.08),
            stream("feed", 68, 257, 0.025),
            stream("wash", 77, 212, 0.03),
        ],
        "utilities": [
            {"name": names["steam"], "kind": "hot", "supply": 356, "target": 356, "h": 0.001, "price": 8},
            {"name": names["water"], "kind": "cold", "supply": 59, "target": 77, "h": 0.0002, "price": 0.35},
        ],
        "charges": [{"name": names["charge"], "cost": 5000}],
        "costs": {"annual_factor": 0.2, "currency": "$", "exchanger": {"a": 10000, "b": 120, "c": 0.8}},
    }


def exchanger_list(names):
    rows = [
        (names["exchanger"], "product", "wash", 2.7),
        ("HT1", "steam", "feed", 4.725),
        ("HT2", "steam", "wash", 1.35),
        ("CL1", "product", "water", 0.54),
        ("CL2", "pumparound", "water", 4.32),
    ]
    lines = [f"{name}\t{names[hot]}\t{names[cold]}\t{duty}\n" for name, hot, cold, duty in rows]
    return "Tag\tHot stream\tCold stream\tDuty (MMBtu/h)\n" + "".join(lines)


DESIGN = """
show p.json
targets p.json
targets p.json --working
supertarget p.json --from 18F --to 54F --step 18F
plot p.json grand -o grand.svg
new p.json d.hen
match d.hen {steam}x {feed}
match d.hen {product} {feed} --side above --load 99MMBtu/h
match d.hen {product} {feed} --hot-in 302F --hot-out 250F --load 1MMBtu/h
match d.hen {product} {wash} --side below
match d.hen {product} {feed} --side above --name {exchanger}
status d.hen --working
suggest d.hen
match d.hen {steam} {feed} --side above
match d.hen {steam} {wash} --side above
split d.hen {pumparound} --cps 0.045,0.035MMBtu/h-F --side below
match d.hen {pumparound}/1 {wash} --side below
match d.hen {pumparound}/2 {feed} --side below
match d.hen {product} {feed} --side below
match d.hen {product} {water}
branch d.hen {alternative}
loops d.hen
shift d.hen {exchanger} --load 0.2MMBtu/h
undo d.hen
change d.hen --dtmin 40F
status d.hen
compare d.hen main {alternative}
branches d.hen
log d.hen
audit d.hen
plot d.hen grid -o grid.svg
report d.hen -o design.html
report d.hen -o design.xlsx
"""
RETROFIT = """
new p.json r.hen --network exchangers.tsv
rate r.hen --flow {wash}=1.1
suggest r.hen
insert r.hen {pumparound} {feed} --load 1MMBtu/h
resize r.hen {exchanger} --load 99MMBtu/h
status r.hen
retrofit r.hen --changes 1 --iterations 1 --jobs 1
options r.hen
compare d.hen r.hen
audit r.hen
report r.hen -o retrofit.html
report r.hen -o retrofit.xlsx
"""


def without_markup(markup):
    return html.unescape(re.sub(r"(?s)<(style|metadata).*?</\1>|<[^>]*>", "\n", markup))


def text_in(path):
    """What a person reads in a picture, a page or a workbook."""
    if path.suffix == ".xlsx":
        with zipfile.ZipFile(path) as book:
            return without_markup(book.read("xl/sharedStrings.xml").decode())
    return without_markup(path.read_text("utf-8"))


def on_the_command_line(cli, names):
    """Each command, with its exit status and all that it printed or wrote."""
    Path("p.json").write_text(json.dumps(problem_in_us_units(names)))
    Path("exchangers.tsv").write_text(exchanger_list(names), "utf-8")
    for line in filter(None, (DESIGN + RETROFIT).splitlines()):
        words = [word.format(**names) for word in line.split()]
        ran = cli(words)
        written = text_in(Path(words[-1])) if "-o" in words and not ran.status else ""
        yield line, ran.status, ran.out + ran.err + written


def strings_in(data):
    if isinstance(data, dict):
        data = [item for key, item in data.items() if key not in ("measures", "units", "unit", "draft", "arguments")]
    if isinstance(data, list | tuple):
        return [text for item in data for text in strings_in(item)]
    if not isinstance(data, str):
        return []
    return [without_markup(data) if "<svg" in data else data]


def in_the_workbench(names):
    """The text of each answer, for the sessions that the command line has made."""
    bench = Bench(Folder(Path.cwd()), None)
    units = problem_in_us_units(names)["units"]
    draft = bench.convert(bench.problem("d.hen")["draft"], units)["draft"]
    pair = {"hot": names["product"], "cold": names["feed"]}
    requests = [
        ("targets", {"draft": draft}),
        ("costs", {"draft": draft}),
        ("design", {"file": "d.hen", "at": 1}),
        ("design", {"file": "d.hen"}),
        ("design", {"file": "r.hen"}),
        ("rules", {"file": "d.hen", "at": 0}),
        ("loops", {"file": "d.hen"}),
        ("profile", {"file": "d.hen", "unit": names["exchanger"]}),
        ("preview", {"file": "d.hen", "action": "resize", "arguments": {"unit": names["exchanger"], "load": 1e5}}),
        ("preview", {"file": "r.hen", "action": "insert", "arguments": pair | {"load": 50}}),
        ("compare", {"file": "d.hen", "first": "main", "second": names["alternative"]}),
        ("rate", {"file": "r.hen", "flow": {names["wash"]: 1.1}}),
        ("options", {"file": "r.hen"}),
        ("audit", {"file": "r.hen"}),
    ]
    for route, arguments in requests:
        try:
            yield route, 0, "\n".join(strings_in(getattr(bench, route)(**arguments)))
        except HenwrightError as error:
            yield route, 2, str(error)
