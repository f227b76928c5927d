"""Finding what to change in a plant."""

from henwright.cli import output
from henwright.cli.actions import add_action
from henwright.cli.options import Commands, Options, display_of, show_result, warn
from henwright.cli.searching import add_dask, searching
from henwright.cli.sessions import session_of
from henwright.views.options import option_blocks, search_blocks
from henwright_core.basics.messages import Message
from henwright_sessions.declarations.action import log_of


def run_retrofit(options: Options) -> None:
    session = session_of(options)
    with searching(options) as arguments:
        found = session.retrofit(**arguments)
    if options.json:
        output.show_json(found.to_dict())
    else:
        output.show(search_blocks(found, log_of(session).base_case()), display_of(options))
    warn(options, found.warnings)


def add_retrofit(commands: Commands) -> None:
    add_dask(add_action(commands, "retrofit", run_retrofit))


def run_options(options: Options) -> None:
    found = session_of(options).options()
    blocks = list(option_blocks(found)) or [
        Message(
            "options.none",
            "There are no retrofit options yet: no alternative modifies an existing plant.",
            remedy="Use {retrofit:command} to search for some.",
        )
    ]
    show_result(options, {"options": found}, blocks)


def add_options(commands: Commands) -> None:
    add_action(commands, "options", run_options)
