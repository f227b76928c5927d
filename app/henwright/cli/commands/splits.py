"""Splitting a stream, changing its fractions, and mixing it again."""

from henwright.cli.options import (
    Commands,
    Options,
    Parser,
    add_shares,
    add_side,
    session_of,
    show_state,
)


def _add_which(parser: Parser) -> None:
    parser.add_argument("--side", choices=("above", "below"), help="which side of the pinch")
    parser.add_argument("--which", type=int, metavar="N", help="which of the stream's splits, counting from its supply")


def run_split(options: Options) -> None:
    """Split a stream into branches, named STREAM/1, STREAM/2 and so on.

    The split spans one unmatched piece, up to the pinches if you give --side or --region.

    examples:
      henwright split plant.hen H1 --fractions 0.4,0.6 --side above
      henwright split plant.hen C1 --cps 100,150 --inlet 70 --outlet 100
    """
    where = {key: getattr(options, key) for key in ("cps", "side", "region", "inlet", "outlet", "at", "load")}
    show_state(options, session_of(options).split(options.stream, options.fractions, note=options.note, **where))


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
    parser.add_argument("--inlet", type=float, metavar="T", help="split at T °C")
    parser.add_argument("--outlet", type=float, metavar="T", help="mix again at T °C")
    parser.add_argument("--at", type=float, metavar="KW", help="split KW from the stream's supply")
    parser.add_argument("--load", type=float, metavar="KW", help="the heat between the split and the mixer")

    parser = commands.on_session("resplit", run_resplit, writes=True)
    add_shares(parser)
    _add_which(parser)

    parser = commands.on_session("mix", run_mix, writes=True)
    parser.add_argument("stream", metavar="STREAM", help="the stream, or branch, that is split")
    _add_which(parser)
