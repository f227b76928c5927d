"""Messages give the way out on the command line. The page has other ways."""

from henwright.views.display import Display
from henwright.views.plain import printable

_WAYS_OUT = {
    "; --units sets others": "; a heading or a cell can give another, such as 300 °F",
    "; --hours sets that": "",
    "; --encoding sets another": "",
    "; --zone picks some": "",
    "; --sheet takes it": "",
    "; --uniform drops them": "",
    " with --sheet": " under Read",
    ": --decimal point, or --decimal comma": "",
    "--dtmin overrides both": "keep one",
    "; --network-sheet takes it": "",
    ", or pick one sheet with --network-sheet": "",
    "raise --tolerance": "raise the tolerance",
    "in a column headed": "under",
    " (in JSON, give its path)": "",
    "--ease lets other exchangers give way": "it works if others give way",
    "--hold keeps a stream from passing its target, with bypasses": "Hold targets keeps a stream from passing its own",
    ", or --recover to save energy": "",
    "`--min-load` sets a least load": "A least load can be set under Limits",
    "`--no-overshoot` rules that out": "That can be ruled out under Limits",
    "; give a path and a load to shift anyway": "",
    "; more seconds may find better": "",
    "--column says which is which, such as --column B=supply": "pick what each column is, over it",
    ", or take them as operating periods with --periods": "",
    "settings.heat_pump.power_price, for a kW-year": "the price of power",
    "pin --hot-out": "pin Hot out",
    "pin --cold-out": "pin Cold out",
    "no [costs] in the problem": "no cost law",
    ", or give a default h": "",
    "add a Type column that says hot or cold": "say hot or cold under Type",
    ", or a mass flow and specific heat; or, for a utility, the type HU or CU": "",
}


def for_the_page(message: str) -> str:
    for theirs, ours in _WAYS_OUT.items():
        message = message.replace(theirs, ours)
    return message


def said(message: str, display: Display) -> str:
    """With its figures in the user's units."""
    return printable(display.sentence(for_the_page(message)))
