import socket

import pytest
from werkzeug import Client, Response

from calibrate.app import server
from calibrate.app.web.guards import Guarded


def test_it_listens_on_this_computer_alone():
    with server._listening(0) as listener:
        assert listener.getsockname()[0] == "127.0.0.1"


def test_a_port_in_use_and_a_missing_study_are_explained(cli):
    with socket.create_server(("127.0.0.1", 0)) as ours:
        port = ours.getsockname()[1]
        assert f"--port {port} cannot be used" in cli("app", "--port", port, "--folder", "w", "--no-browser").refusal
    assert "no such file" in cli("app", "absent.toml", "--folder", "w", "--no-browser").refusal


def test_the_last_port_is_taken_again_if_it_is_free(tmp_path):
    def port_of_a_start():
        with server._listening_as_before(tmp_path / "port.txt") as listener:
            return listener.getsockname()[1]

    first = port_of_a_start()
    assert port_of_a_start() == first
    with socket.create_server(("127.0.0.1", first)):
        assert port_of_a_start() != first
    for damaged in ("", "ü", "99999999"):
        (tmp_path / "port.txt").write_text(damaged, encoding="utf-8")
        assert port_of_a_start() == int((tmp_path / "port.txt").read_text())


def test_a_tab_from_before_a_restart_is_refused_in_words_that_it_can_show(page):
    old = f"http://{page.host}/the-old-key/"
    change, reload = page.client.post(f"{old}quit"), page.client.get(old)
    assert (change.status_code, reload.status_code) == (403, 403)
    assert change.json == {"problem": {"text": reload.text, "key": ""}}
    assert "calibrate runs, but not at this address" in reload.text


@pytest.mark.parametrize(
    ("port", "host", "origin", "status"),
    [
        (80, "127.0.0.1", "http://127.0.0.1", 200),
        (80, "127.0.0.1:80", "http://127.0.0.1", 200),
        (80, "127.0.0.1", "http://127.0.0.1:8080", 403),
        (80, "127.0.0.1:8080", "http://127.0.0.1", 403),
        (80, "localhost", "http://127.0.0.1", 403),
        (8080, "127.0.0.1", "http://127.0.0.1:8080", 403),
        (8080, "127.0.0.1:8080", "http://127.0.0.1", 403),
    ],
)
def test_only_port_80_may_be_left_out_of_the_address(port, host, origin, status):
    guarded = Client(Guarded(Response(), f"127.0.0.1:{port}", "key"))
    assert guarded.get("/key/", headers={"Host": host, "Origin": origin}).status_code == status
