"""Who may use the server: this machine, with the run's token, from the workbench's own page."""

import secrets

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.types import Message as Event

from henwright.workbench.wording import refusal
from henwright_core.basics.messages import Message

LARGEST_REQUEST = 20 * 2**20

_HEADERS = {
    "content-security-policy": "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "x-content-type-options": "nosniff",
    "referrer-policy": "same-origin",
    "cache-control": "no-store",
}
_TOO_LARGE = Message("request.too_large", "the request is over the limit of {limit} MB", limit=LARGEST_REQUEST >> 20)


class Guard:
    """The token is the first part of every path, so no cookie carries it to other servers on this machine."""

    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self.app, self.token = app, token.encode()
        self.hosts = {f"127.0.0.1:{port}", f"localhost:{port}"}

    def refusal(self, scope: Scope) -> tuple[int, Message] | None:
        headers = Headers(scope=scope)
        host, length = headers.get("host"), headers.get("content-length", "0")
        if host not in self.hosts:
            return 403, Message("request.wrong_host", "the request's Host header does not name this server")
        if headers.get("origin", f"http://{host}") != f"http://{host}":
            return 403, Message("request.wrong_origin", "the request comes from another website, so it was refused")
        if not secrets.compare_digest(scope["raw_path"].lstrip(b"/").partition(b"/")[0], self.token):
            return 403, Message(
                "request.wrong_address",
                "this is not the address of the workbench",
                remedy="Use the complete address that is shown in the terminal where you started the workbench",
            )
        return (413, _TOO_LARGE) if not length.isdecimal() or int(length) > LARGEST_REQUEST else None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return
        received = 0

        async def counted() -> Event:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > LARGEST_REQUEST:
                raise HTTPException(413, _TOO_LARGE)
            return message

        async def marked(message: Event) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        refused = self.refusal(scope)
        app = self.app if refused is None else JSONResponse(refusal(refused[1]), refused[0])
        await app(scope, counted, marked)
