"""The message type: its placeholders, its remedy, and the adapter for plain sentences."""

import copy
import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

import henwright as hw
from henwright import Message
from henwright.views.display import Display
from henwright_core.basics.measures import Measures
from henwright_core.basics.messages import parts_of, plain
from henwright_core.basics.phrases import figure, in_units, joined, sentence, unknown
from henwright_core.basics.plain_sentences import adapted

FAHRENHEIT = Display(Measures("F", "MW", "ft2"), "$")
BTU = Display(Measures("F", "Btu/h", "ft2"))
PAGE = Display(Measures("F"), controls={"cold_out": "“Cold out”", "redo": "“Redo”", "max_load": "Maximum duty"})
FIGURES = st.sampled_from(["250 °C", "500 kW", "1,000 m²", "5 K", "¤20", "3 a year", "from 1 to 2 kW", "{0}", "\\"])
NAMES = st.lists(FIGURES | st.text(min_size=1, max_size=5), min_size=1, max_size=3).map(" ".join)


@pytest.mark.parametrize(
    ("template", "value", "in_python", "for_the_user"),
    [
        ("{x:°C}", 100.0, "100 °C", "212 °F"),
        ("{x:K signed}", 10.0, "+10 K", "+18 °F"),
        ("{x:kW and}", [5000.0, 2000.0], "5000 kW and 2000 kW", "5 MW and 2 MW"),
        ("{x:kW down}", 6666.666666, "6666.66 kW", "6.66666 MW"),
        ("{x:kW up}", 3333.333333, "3333.34 kW", "3.33334 MW"),
        ("{x:kW typed}", 1234.567, "1234.567 kW", "1.234567 MW"),
        ("{x:kW argument}", 8600.0, "8600", "8.6MW"),
        ("{x:°C bare}", 0.0, "0", "32"),
        ("{x:m² typed}", -5 * 0.3048**2, "-0.4645152 m²", "-5 ft²"),
        ("{x:/year}", 319097.0, "319097 a year", "$319,100 a year"),
        ("{x:¤ typed}", 319097.0, "319097", "$319,097"),
        ("{x:%}", 4.151, "4.15%", "4.15%"),
        ("{x} {x:match|matches}", 1, "1 match", "1 match"),
        ("{x:or} {x:is|are}", ["H1", "H2"], "H1 or H2 are", "H1 or H2 are"),
    ],
)
def test_placeholders(template, value, in_python, for_the_user):
    message = Message("test", template, x=value)
    assert message == in_python
    assert FAHRENHEIT.sentence(message) == for_the_user


def test_a_typed_figure_comes_back_as_it_was_typed():
    typed = BTU.inward(3_820_000, "kW")
    assert BTU.sentence(figure(typed, "kW")) == "3,820,000 Btu/h"
    assert BTU.sentence(figure(BTU.inward(3_820_007, "kW"), "kW typed")) == "3,820,007 Btu/h"


def test_figures_that_are_compared_are_never_shown_as_equal():
    message = Message("test", "{approach:K apart} is below {least:K apart}", approach=9.9999971, least=10.0)
    assert message == "9.999997 K is below 10 K"
    assert FAHRENHEIT.sentence(message) == "17.99999 °F is below 18 °F"


def test_a_remedy_is_a_flag_or_a_control_and_is_left_out_where_there_is_neither():
    remedy = "Set {cold_out:option} to {reach:°C argument}.", "Or use {ease:option}.", "{redo:command} puts it back."
    message = Message("test", "It is past its {max_load:key}", remedy=remedy, reach=100.0)
    on_the_command_line = "It is past its max_load. Set --cold-out to {}. Or use --ease. `henwright redo` puts it back."
    assert message == on_the_command_line.format("100")
    assert FAHRENHEIT.sentence(message) == on_the_command_line.format("212F")
    assert PAGE.sentence(message) == "It is past its Maximum duty. Set “Cold out” to 212 °F. “Redo” puts it back."


@given(NAMES)
def test_a_name_is_never_altered(name):
    inner = Message("test", "{name} is at {t:°C}", name=name, t=100.0)
    assert FAHRENHEIT.sentence(sentence(joined([inner, name, "so"], "commas"))) == f"{name} is at 212 °F, {name}, so."
    assert FAHRENHEIT.sentence(name) == name
    assert FAHRENHEIT.sentence(unknown("stream", name, [])) == f"unknown stream '{name}'; there are none"


def test_only_a_first_word_of_the_template_changes_its_case():
    assert sentence(Message("test", "the duty is too large")) == "The duty is too large."
    assert sentence(Message("test", "{name} is too large", name="feed")) == "feed is too large."
    assert Message("test", "CP is too large").within("so {message:lower}") == "so CP is too large"


def test_a_fault_in_a_file_keeps_the_units_of_the_file():
    message = in_units(figure(100.0, "°C"), Measures("F")).within("a.toml: {message}")
    assert message == "a.toml: 212 °F"
    assert Display().sentence(message) == "a.toml: 212 °F"


@pytest.mark.parametrize(
    "copied",
    [copy.deepcopy, lambda m: pickle.loads(pickle.dumps(m))],
)
def test_a_copy_keeps_its_data(copied):
    message = copied(joined([Message("test.first", "At {t:°C}.", remedy="Use {ease:option}.", t=100.0), "As typed."]))
    assert FAHRENHEIT.sentence(message) == "At 212 °F. Use --ease. As typed."
    assert [part.code for part in parts_of(message)] == ["test.first", "test.first"]


def test_an_error_keeps_its_message_and_its_string():
    error = hw.StepRefused(Message("test.hot", "it is {t:°C}", t=100.0))
    assert type(plain(error.message)) is str
    assert str(error) == "it is 100 °C"
    assert error.message.code == "test.hot"
    assert FAHRENHEIT.sentence(error.message) == "it is 212 °F"


def test_the_adapter_converts_a_plain_sentence_but_not_the_names_in_it():
    text = "Steam 250 °C {heats} it from 20 to 100 °C, by +10 K, for ¤1.5e+06, and saves 134650.2 a year"
    message = adapted(text, ["Steam 250 °C"])
    assert message == text
    assert FAHRENHEIT.sentence(message) == (
        "Steam 250 °C {heats} it from 68 to 212 °F, by +18 °F, for $1,500,000, and saves $134,700 a year"
    )
