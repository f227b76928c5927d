"""Starting the workbench."""

from pathlib import Path

from henwright.cli import output
from henwright.cli.options import Commands, Options


def run_serve(options: Options) -> None:
    """Open the workbench, to design by clicking on the grid diagram.

    The workbench can be reached only from this computer, at an address that contains
    a secret key. It reads and writes only the files in FILE's folder, or in the
    current folder if no FILE is given. Press Ctrl-C to stop it. Every step is saved
    as you take it.

    examples:
      henwright serve
      henwright serve plant.hen --no-browser --port 8000
    """
    from henwright.workbench.server import serve

    serve(Path(options.file or "."), options.port, output.write, browse=not options.no_browser)


def add_serve(commands: Commands) -> None:
    parser = commands.add("serve", run_serve, json=False)
    parser.add_argument("file", nargs="?", metavar="FILE", help="a session, a problem, a stream table or a folder")
    parser.add_argument(
        "--port", type=int, default=0, metavar="N", help="the port to listen on; by default, any free port"
    )
    parser.add_argument("--no-browser", action="store_true", help="print the address, and do not open a browser")
