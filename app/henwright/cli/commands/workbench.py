"""Starting the workbench."""

from pathlib import Path

from henwright.cli import output
from henwright.cli.options import Commands, Options


def run_serve(options: Options) -> None:
    """Open the workbench, to design by clicking on the grid diagram.

    It serves only this machine, at an address with a secret in it, and touches only files in FILE's folder,
    or else the current one. Ctrl-C ends it; every step is already on disk.

    examples:
      henwright serve
      henwright serve plant.hen --no-browser --port 8000
    """
    from henwright.workbench.server import serve

    serve(Path(options.file or "."), options.port, output.write, browse=not options.no_browser)


def add_serve(commands: Commands) -> None:
    parser = commands.add("serve", run_serve, json=False)
    parser.add_argument("file", nargs="?", metavar="FILE", help="a session, a problem, a stream table or a folder")
    parser.add_argument("--port", type=int, default=0, metavar="N", help="by default, any that is free")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
