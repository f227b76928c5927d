"""HTTP for the workbench, on loopback only."""

import asyncio
import json
import os
import secrets
import socket
import threading
import webbrowser
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from pathlib import Path
from types import FrameType
from typing import TypeVar
from urllib.parse import quote

import uvicorn
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Mount, Route

from henwright.workbench.folder import Folder
from henwright.workbench.guards import Guard
from henwright.workbench.routes import NOT_ROUTES, Bench
from henwright.workbench.wording import refusal, with_all_codes
from henwright_core.basics.errors import HenwrightError, StaleSession, message_of
from henwright_core.basics.messages import Message
from henwright_core.basics.phrases import as_message

STATIC = Path(__file__).parent / "static"
_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
T = TypeVar("T")


def _json(data: object, status: int = 200) -> Response:
    return Response(json.dumps(data, allow_nan=False), status, media_type="application/json")


def _refusal(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return _json(refusal(as_message(error.detail)), error.status_code)
    status = 403 if isinstance(error, PermissionError) else 409 if isinstance(error, StaleSession) else 400
    message = message_of(error)
    if not isinstance(error, HenwrightError | OSError):
        message = Message("request.malformed", "the request is malformed: {cause}", cause=message)
    return _json(refusal(message) | {"cell": getattr(error, "cell", None)}, status)


async def _aside(work: Callable[[], T], closing: threading.Event) -> T:
    """On a thread that is left behind if the server is closing, so that no long request keeps it up."""
    future: Future[T] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    future.set_running_or_notify_cancel()
    threading.Thread(target=run, daemon=True).start()
    waited = asyncio.wrap_future(future)
    while not (await asyncio.wait([waited], timeout=0.3))[0]:
        if closing.is_set():
            waited.cancel()
            raise HTTPException(503, Message("server.stopped", "the server has stopped. All design steps are saved"))
    return waited.result()


class _Server(uvicorn.Server):
    closing: threading.Event

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        self.closing.set()
        self.should_exit = True


def application(bench: Bench, token: str, port: int) -> Guard:
    files = {path.name: path for path in STATIC.iterdir() if path.suffix in _TYPES}

    async def static(request: Request) -> Response:
        if (path := files.get(request.path_params.get("name", "index.html"))) is None:
            raise HTTPException(404)
        return Response(path.read_bytes(), media_type=_TYPES[path.suffix])

    async def call(request: Request) -> Response:
        name = request.path_params["name"]
        if name.startswith("_") or name in NOT_ROUTES or not hasattr(bench, name):
            raise HTTPException(404)
        route = partial(getattr(bench, name), **json.loads(await request.body()))
        return _json(await _aside(lambda: with_all_codes(route()), bench.closing))

    async def download(request: Request) -> Response:
        asked = request.query_params
        at = int(asked["at"]) if "at" in asked else None
        name, data = await _aside(
            partial(bench.download, asked["file"], request.path_params["what"], at, asked), bench.closing
        )
        headers = {"content-disposition": f"attachment; filename*=UTF-8''{quote(name)}"}
        return Response(data, headers=headers, media_type="application/octet-stream")

    routes = [
        Route("/", static),
        Route("/api/{name}", call, methods=["POST"]),
        Route("/download/{what}", download),
        Route("/{name}", static),
    ]
    malformed = TypeError, ValueError, LookupError, AttributeError, RecursionError
    handlers = dict.fromkeys((HTTPException, HenwrightError, OSError, *malformed), _refusal)
    return Guard(Starlette(routes=[Mount(f"/{token}", routes=routes)], exception_handlers=handlers), token, port)


def serve(start: Path, port: int, say: Callable[[str], None], *, browse: bool) -> None:
    """`start` is a folder, or the file to open first."""
    if not start.exists():
        raise HenwrightError(Message("server.no_folder", "{path}: no such file or folder", path=str(start)))
    with os.scandir(start if start.is_dir() else start.parent):
        pass  # It must be readable.
    start, token = start.resolve(), secrets.token_hex(16)
    bench = Bench(Folder(start), None) if start.is_dir() else Bench(Folder(start.parent), start.name)
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except (OSError, OverflowError) as error:
        raise HenwrightError(
            Message(
                "server.port_unavailable",
                "cannot listen on port {number}: {cause}",
                remedy="Choose another port with {port:flag}",
                number=str(port),
                cause=message_of(error),
            )
        ) from None
    with listener:
        # A response is written in two parts, and the second must not wait for the first to be acknowledged.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        port = listener.getsockname()[1]
        address = f"http://127.0.0.1:{port}/{token}/"
        say(Message("server.started", "The workbench is at {address}\nPress Ctrl-C to stop it.\n", address=address))
        if browse:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        app = application(bench, token, port)
        config = uvicorn.Config(
            app, log_level="error", lifespan="off", ws="none", proxy_headers=False, timeout_graceful_shutdown=2
        )
        with suppress(KeyboardInterrupt):
            server = _Server(config)
            server.closing = bench.closing
            server.run([listener])
        bench.stop_all()
