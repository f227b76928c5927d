"""Splitting a stream, together with the matches that the split is for."""

from collections.abc import Iterator

from henwright.cli.actions import add_action, arguments_of
from henwright.cli.options import Commands, Options
from henwright.cli.sessions import session_of, show_steps
from henwright_core.actions.splitting import Step
from henwright_core.basics.errors import HenwrightError
from henwright_core.basics.messages import Message


def _steps_after(options: Options) -> Iterator[Step]:
    for action, *words in (part or [""] for part in options.then):
        if action not in ("match", "split"):
            raise HenwrightError(
                Message(
                    "command_line.wrong_chained_step",
                    "--and must be followed by match or split, not '{given}'",
                    given=action,
                )
            )
        words.insert(words.index("--") + 1 if "--" in words else 0, "SESSION")
        step = options.build_parser(action).parse_args([action, *words])
        for key in "note", "author", "only", "also":
            setattr(options, key, getattr(step, key) or getattr(options, key))
        options.bare += step.bare
        yield action, {key: value for key, value in arguments_of(step).items() if key != "note"}


def run_split(options: Options) -> None:
    then, session = list(_steps_after(options)), session_of(options)
    before = session.state.step
    show_steps(options, session, before, session.split(**arguments_of(options), then=then))


def add_split(commands: Commands) -> None:
    parser = add_action(commands, "split", run_split)
    parser.add_chain(
        "--and", "a match or split command to run together with this split, without its SESSION; repeat it for more"
    )
