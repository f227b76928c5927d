"""Rules that hold for every message in the source."""

import ast
import re
from collections import defaultdict

import pytest

from henwright import HenwrightError, HenwrightWarning, Message
from henwright.views.display import Display
from henwright_core.basics.measures import Measures
from interface import arguments_of, command_parsers
from message_catalogue import BUILDERS, all_calls, catalogue, is_written_out, syntax_trees, texts_in_source

SI, US = Display(heat=600), Display(Measures("F", "MMBtu/h", "ft2", "MMBtu", hours=8000), "$")
# Each unit's sample, and what it is in US units by the conversion factors of NIST SP 811.
SAMPLES = {
    "°C": (150.0, "150 °C", "302 °F"),
    "K": (20.0, "20 K", "36 °F"),
    "kW": (586.1421403444444, "586", "2 MMBtu/h"),
    "kW/K": (1055.05585262, "1,055", "2 MMBtu/h·°F"),
    "kW/m²K": (0.5678263341113488, "0.5678", "100 Btu/h·ft²°F"),
    "m²": (92.90304, "92.9", "1,000 ft²"),
    "kWh": (586.1421403444444, "586.1 kWh", "2 MMBtu"),
    "t/h": (4.5359237, "4.536 t/h", "10 klb/h"),
    "m²K/kW": (0.3522203673646117, "0.3522 m²K/kW", "0.002 h·ft²°F/Btu"),
    "m²K": (51.6128, "51.61 m²K", "1,000 ft²°F"),
    "bar": (6.894757293168361, "6.895 bar", "100 psia"),
    "kJ/kg": (2326.0, "2,326 kJ/kg", "1,000 Btu/lb"),
    "/kW-year": (218.3770645201883, "218.4 per kW-year", "$8/MMBtu"),
    "¤": (2500.0, "2,500", "$2,500"),
    "/year": (2500.0, "2,500 a year", "$2,500 a year"),
    "%": (12.5, "12.50%", "12.50%"),
    "years": (2.5, "2.5 years", "2.5 years"),
    "h": (8.0, "8 h", "8 h"),
    "s": (8.0, "8 s", "8 s"),
}
NAME = "Pump, 500 kW at 150 °C"
SI_UNIT = re.compile(r"°C|(?<![A-Za-z])kWh?\b|m²|\d (K|bar)\b|\bt/h|kJ/kg")


def sample(place):
    if place.forms:
        return 2
    value = SAMPLES[place.unit][0] if place.unit else NAME
    return [value] if place.keywords & {"and", "or"} else value


def built(declared):
    """A placeholder that only chooses a word's form gives way to another of its name."""
    places = sorted(declared.placeholders, key=lambda place: not place.forms)
    values = {place.name: sample(place) for place in places if not place.control_kind}
    values |= {place.name: 2 for place in places if place.forms and values[place.name] == NAME}
    return Message(declared.code or "within", declared.template, remedy=declared.remedy, **values)


def test_codes_and_templates_are_written_out_so_that_these_tests_find_them():
    hidden = [call.place for call in all_calls() if not is_written_out(call) and not call.place.startswith(BUILDERS)]
    assert hidden == []


def test_each_code_has_one_wording():
    wordings = defaultdict(set)
    for declared in catalogue():
        if declared.code:
            wordings[declared.code].add(declared.template)
    assert [code for code in wordings if not re.fullmatch(r"[a-z_0-9]+(\.[a-z_0-9]+)?", code)] == []
    assert [code for code, templates in wordings.items() if len(templates) > 1] == []


def test_each_placeholder_is_given_its_value():
    lacking = [
        (declared.place, place.name)
        for declared in catalogue()
        for place in declared.placeholders
        if declared.given is not None and not place.control_kind and place.name not in declared.given
    ]
    assert lacking == []


def test_every_message_is_shown_in_si_and_us_units():
    faults = []
    for declared in catalogue():
        message = built(declared)
        in_si, in_us = SI.sentence(message), US.sentence(message)
        for place in declared.placeholders:
            if place.unit:
                _, si, us = SAMPLES[place.unit]
                if place.keywords & {"bare", "argument", "down", "up", "typed"}:
                    si, us = si.split()[0][:3], us.split()[0].lstrip("$")
                if any(
                    wanted.replace(",", "") not in got.replace(",", "") for wanted, got in ((si, in_si), (us, in_us))
                ):
                    faults.append((declared.place, in_si, in_us))
        if SI_UNIT.search(in_us.replace(NAME, "")) and declared.code not in ABOUT_UNITS:
            faults.append((declared.place, in_us))
        if not message.count(NAME) == in_si.count(NAME) == in_us.count(NAME):
            faults.append((declared.place, "a name was altered"))
    assert faults == []


ABOUT_UNITS = ()
"""The messages that are about units of measurement, and so name some whatever the user's are."""


def test_no_text_puts_a_unit_after_a_figure_by_itself():
    by_hand = re.compile(r"\} ?(°C|K|kWh?|m²|t/h|a year)(?![A-Za-z])|¤\{")
    assert [place for place, text in texts_in_source() if by_hand.search(text)] == []


def test_errors_and_warnings_are_raised_with_messages():
    def names_of(kind):
        return {kind.__name__}.union(*map(names_of, kind.__subclasses__()))

    raised = names_of(HenwrightError) | names_of(HenwrightWarning)
    with_text = [
        f"{module}:{node.lineno}"
        for module, tree in syntax_trees().items()
        for node in ast.walk(tree)
        if isinstance(node, ast.Call) and ast.unparse(node.func) in raised and node.args
        if isinstance(node.args[0], ast.Constant | ast.JoinedStr | ast.BinOp)
    ]
    assert with_text == []


def test_no_message_spells_out_a_flag_or_a_command():
    """Those would be wrong on the page. The command line's own messages are never shown there."""
    spelt = [
        declared.place
        for declared in catalogue()
        if re.search(r"(?<![\w-])--[a-z]|`", " ".join([declared.template, *declared.remedy]))
        and not declared.place.startswith("henwright.cli")
    ]
    assert spelt == []


@pytest.mark.parametrize("kinds", [("option", "flag"), ("command",)])
def test_each_remedy_names_a_real_flag_or_command(kinds):
    parsers = command_parsers()
    flags = {flag for parser in parsers.values() for action in arguments_of(parser) for flag in action.option_strings}
    real = set(parsers) if "command" in kinds else {flag[2:].replace("-", "_") for flag in flags}
    unreal = [
        (declared.place, place.name)
        for declared in catalogue()
        for place in declared.placeholders
        if place.control_kind in kinds and place.name not in real | (declared.given or set())
    ]
    assert unreal == []
