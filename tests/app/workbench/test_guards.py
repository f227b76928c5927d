"""Who may use the server, and which files it touches."""

import base64
import json
import re
import sys
from pathlib import Path

import pytest

import henwright as hw
from henwright.workbench.guards import LARGEST_REQUEST
from problems import example
from served import Served


@pytest.fixture(scope="module")
def outside(served):
    """A session beside the served folder."""
    return hw.Session.create(example("cost-target"), served.folder.parent / "outside.hen").path


@pytest.mark.skipif(sys.platform != "linux", reason="it reads Linux's table of sockets")
def test_it_listens_on_loopback_only(served):
    listening = re.findall(rf" (\w+):{served.address.port:04X} 0+:0000 0A ", Path("/proc/net/tcp").read_text())
    assert listening == ["0100007F"]


def test_every_path_needs_the_token(served):
    token = served.address.path.strip("/")
    for prefix in "", "/" + "0" * len(token), f"/{token[:-1]}", f"/{token}0", f"/x/{token}":
        for path, body in ("/", None), ("/main.js", None), ("/api/start", "{}"), ("/download/session.hen?file=a", None):
            answer = served.send(prefix + path, body)
            assert answer.status == 403
            assert token.encode() not in answer.body
    assert served.send("").status == served.ask("start").status == 200


def test_each_run_has_its_own_token_and_ends_cleanly(served, tmp_path):
    with Served(tmp_path) as other:
        assert other.send(served.address.path).status == 403
    assert len(other.address.path.strip("/")) == 32
    assert other.process.returncode == 0 or sys.platform == "win32"


def test_the_host_must_be_this_server(served):
    port = served.address.port
    for host in "other.invalid", f"other.invalid:{port}", f"127.0.0.1.other.invalid:{port}", "127.0.0.1", "":
        assert served.send("", Host=host).status == 403
    assert served.send("", Host=f"localhost:{port}").status == 200


def test_another_origin_changes_nothing(served, start):
    session, home = start("cost-target"), f"http://{served.address.netloc}"
    step = {
        "file": session.path.name,
        "head": session.head,
        "action": "match",
        "arguments": {"hot": "H1", "cold": "C1"},
    }
    for origin in "http://other.invalid", "null", home + "0", home.replace("http", "https"):
        assert served.send("api/act", json.dumps(step), Origin=origin).status == 403
    assert session.status().step == 0
    assert served.send("api/act", json.dumps(step), Origin=home).status == 200
    assert session.status().step == 1


def test_a_request_is_limited_by_its_stated_size_and_its_real_one(served):
    assert served.send("api/paste", b"", **{"Content-Length": str(LARGEST_REQUEST + 1)}).status == 413
    chunked = served.send("api/paste", iter([b" " * LARGEST_REQUEST, b" "]))
    assert (chunked.status, chunked.json["error"]) == (413, "The request is over the limit of 20 MB.")


def test_no_route_reaches_a_file_outside_the_folder(served, outside, start):
    inside = start("cost-target").path.name
    (served.folder / "link.hen").symlink_to(outside)
    (served.folder / "up").symlink_to(outside.parent)
    before, head = outside.read_bytes(), hw.Session.open(outside).head
    for name in "../outside.hen", str(outside), "link.hen", "up/outside.hen":
        answers = [served.ask("read", name=name), served.send(f"download/session.hen?file={name}")]
        answers += [served.ask(route, file=name) for route in ("design", "problem", "watch", "suggest", "stop")]
        answers += [served.ask("act", file=name, head=head, action="branch", arguments={"name": "b"})]
        answers += [served.ask("finish", file=name, head=head, objective="energy")]
        answers += [
            served.ask("compare", file=inside, first=0, second=0, other=name),
            served.ask("remaining", file=name),
        ]
        assert {answer.status for answer in answers} == {403}
    assert served.ask("read", name="../../outside", example=True).status == 400
    assert "link.hen" not in [file["name"] for file in served.get("start")["files"]]
    assert outside.read_bytes() == before


def test_new_files_stay_inside_and_overwrite_nothing(served, outside):
    draft = served.get("read", name="cost-target", example=True)["draft"] | {"name": "../kept"}
    (served.folder / "kept.hen").symlink_to(outside.with_name("absent.hen"))
    assert [served.get("create", draft=draft)["file"] for _ in range(2)] == ["kept-2.hen", "kept-3.hen"]
    upload = base64.b64encode(outside.read_bytes()).decode()
    assert served.get("read", name="../sent.hen", upload=upload) == {"file": "sent.hen"}
    assert sorted(path.name for path in outside.parent.iterdir()) == ["outside.hen", "plant"]


def test_only_the_pages_own_files_and_actions_are_served(served, start):
    session = start("cost-target")
    for path in "../guards.py", "..%2Fguards.py", "%2e%2e/guards.py", session.path.name:
        assert served.send(path).status == 404
    assert served.ask("_stop_all").status == served.ask("__class__").status == 404
    for action in "save", "_record", "design":
        answer = served.ask("act", file=session.path.name, head=session.head, action=action, arguments={})
        assert answer.status == 400
        assert "action" in answer.json["error"]


def test_the_page_may_load_nothing_from_elsewhere(served):
    assert "default-src 'self'" in served.send("").headers["content-security-policy"]


@pytest.mark.parametrize(
    "body", ["", "[]", "{", '{"file": 1}', '{"file": "a\\u0000"}', '{"x": 1}', "[" * 100_000], ids=len
)
def test_a_malformed_request_is_refused(served, body):
    assert served.send("api/design", body).status == 400


def test_a_bad_start_is_refused(cli, served):
    assert "absent.hen: no such file or folder" in cli("serve absent.hen --no-browser").err
    assert f"cannot listen on port {served.address.port}" in cli(f"serve --no-browser --port {served.address.port}").err
