"""Splitting a stream, changing its fractions, and mixing it again."""

from collections.abc import Iterator

from attrs import fields_dict

from henwright.cli.options import (
    Commands,
    Options,
    Parser,
    add_shares,
    add_side,
    session_of,
    show_state,
    show_steps,
)
from henwright.cli.quantities import quantities, quantity
from henwright_core.actions.placing import MatchRequest
from henwright_core.actions.splitting import SplitRequest, Step
from henwright_core.basics.errors import HenwrightError


def _add_which(parser: Parser) -> None:
    parser.add_argument("--side", choices=("above", "below"), help="which side of the pinch")
    parser.add_argument("--which", type=int, metavar="N", help="which of the stream's splits, counting from its supply")


def _steps_after(options: Options) -> Iterator[Step]:
    for action, *words in (part or [""] for part in options.then):
        if action not in ("match", "split"):
            raise HenwrightError(f"--and is followed by match or split, not {action!r}")
        words.insert(words.index("--") + 1 if "--" in words else 0, "SESSION")
        own = options.build_parser(action).parse_args([action, *words])
        for key in "note", "author", "only", "also":
            setattr(options, key, getattr(own, key) or getattr(options, key))
        options.bare += own.bare
        keys = fields_dict(MatchRequest if action == "match" else SplitRequest)
        yield action, {key: getattr(own, key) for key in keys}


def run_split(options: Options) -> None:
    """Split a stream into branches, named STREAM/1, STREAM/2 and so on.

    The split spans one unmatched piece, up to the pinches if you give --side or --region. With --and, the matches
    that it is for are made with it, all or none.

    examples:
      henwright split plant.hen H1 --fractions 0.4,0.6 --side above
      henwright split plant.hen H1 --tick-off C1 --side above
      henwright split plant.hen C1 --cps 100,150 --inlet 70 --outlet 100
      henwright split plant.hen H1 --fractions 0.4,0.6 --side above --and match H1/1 C1 --and match H1/2 C2
    """
    asked = {key: getattr(options, key) for key in fields_dict(SplitRequest)}
    then, session = list(_steps_after(options)), session_of(options)
    before = session.state.step
    show_steps(options, session, before, session.split(**asked, then=then, note=options.note))


def run_resplit(options: Options) -> None:
    """Change the fractions of a split.

    Its units keep their loads, so the branches may end at different temperatures.

    examples:
      henwright resplit plant.hen H1 --fractions 0.45,0.55
    """
    where = {key: getattr(options, key) for key in ("cps", "side", "which")}
    show_state(options, session_of(options).resplit(options.stream, options.fractions, note=options.note, **where))


def run_mix(options: Options) -> None:
    """Mix a split's branches at whatever temperatures their units leave them.

    What is unmatched on the branches becomes one piece of the whole stream. A branch with no unit becomes
    a bypass, and a split with no units is taken away.

    examples:
      henwright mix plant.hen C1 --side above
    """
    show_state(
        options, session_of(options).mix(options.stream, side=options.side, which=options.which, note=options.note)
    )


def add_commands(commands: Commands) -> None:
    parser = commands.on_session("split", run_split, writes=True)
    add_shares(parser)
    add_side(parser)
    parser.add_argument("--inlet", type=quantity("°C"), metavar="T", help="split at T °C")
    parser.add_argument("--outlet", type=quantity("°C"), metavar="T", help="mix again at T °C")
    parser.add_argument("--at", type=quantity("kW"), metavar="KW", help="split KW from the stream's supply")
    parser.add_argument("--load", type=quantity("kW"), metavar="KW", help="the heat between the split and the mixer")
    parser.add_argument(
        "--loads", type=quantities("kW"), metavar="KW,KW", help="or each branch's, if they are to end unequal"
    )
    parser.add_argument(
        "--tick-off", metavar="STREAM", help="in place of fractions: size branch 1 to finish this stream"
    )
    parser.add_chain("--and", "a match or split to make with it, without its SESSION; repeatable")

    parser = commands.on_session("resplit", run_resplit, writes=True)
    add_shares(parser)
    _add_which(parser)

    parser = commands.on_session("mix", run_mix, writes=True)
    parser.add_argument("stream", metavar="STREAM", help="the stream, or branch, that is split")
    _add_which(parser)
