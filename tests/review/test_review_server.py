from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest
from review_support import PAIR

from charchunk.review import api
from charchunk.review.server import listen, make_app

OWN = {"Host": "127.0.0.1:8123", "Origin": "http://127.0.0.1:8123"}


@pytest.fixture
def review(make_review):
    return make_review(PAIR)


@pytest.fixture
def client(review):
    """Calls the application directly: nothing goes over a network."""
    return make_app(review.database, 8123, "secret").test_client()


@pytest.mark.parametrize(
    ("prefix", "headers"),
    [
        ("/secret", {**OWN, "Host": "other.example:8123"}),
        ("/secret", {"Host": "other.example:8123", "Origin": "http://other.example:8123"}),
        ("/secret", {"Host": "127.0.0.1:8124"}),
        ("/secret", {**OWN, "Origin": "http://other.example"}),
        ("/secret", {**OWN, "Origin": "http://127.0.0.1:8124"}),
        ("/secret", {**OWN, "Origin": "null"}),
        ("", OWN),
        ("/secre", OWN),
        ("/secrets", OWN),
        ("/sécret", OWN),
    ],
)
def test_a_foreign_host_or_origin_or_a_wrong_token_is_refused(review, client, prefix, headers):
    decision = {"status": "accepted", **review.naming("p53")}
    responses = [client.get(f"{prefix}/{name}", headers=headers) for name in ("", "main.js")]
    for call in (*api.CALLS, "export"):
        responses.append(client.post(f"{prefix}/api/{call}", json=decision, headers=headers))
    assert {response.status_code for response in responses} == {403}
    assert not any("secret" in response.text for response in responses)
    assert review.texts(status="accepted") == []
    assert client.post("/secret/api/decide", json=decision, headers=OWN).status_code == 200
    assert review.texts(status="accepted") == ["p53"]


def test_only_the_page_is_served_and_it_may_load_nothing_else(client):
    response = client.get("/secret/", headers={"Host": "localhost:8123"})
    assert response.status_code == 200
    assert "default-src 'none'" in response.headers["Content-Security-Policy"]
    assert response.headers["Referrer-Policy"] == "same-origin"
    assert client.get("/secret/../schema.sql", headers=OWN).status_code == 404


@pytest.mark.parametrize(
    ("call", "fields"),
    [
        ("view", {"order": "id; --"}),
        ("view", {"cursor": [1]}),
        ("view", {"cursor": [[], {}]}),
        ("view", {"cursor": [10**400, 1]}),
        ("view", {"filter": {"lowest": "high"}}),
        ("view", {"filter": []}),
        ("decide", {"candidate": 999, "status": "accepted"}),
        ("decide", {"candidate": 2**70, "status": "accepted"}),
        ("decide", {"candidate": 1, "status": "maybe"}),
        ("note", {"candidate": 1, "note": "x" * 2001}),
        ("add", {"document": 0, "start": 4, "end": 5, "type": "Gene"}),
        ("add", {"document": 0, "start": -3, "end": 999, "type": "Gene"}),
        ("add", {"document": 0, "start": 0, "end": 4, "type": "Disease"}),
        ("apply", {"status": "accepted"}),
        ("export", {"selection": "all", "format": "pdf"}),
        ("export", {"selection": "corpus", "format": "pubtator"}),
    ],
)
def test_a_bad_request_gets_a_message_and_changes_nothing(review, client, call, fields):
    message = {"order": "rank", "move": "here", "revision": 1, **fields}
    response = client.post(f"/secret/api/{call}", json=message, headers=OWN)
    assert (response.status_code, response.mimetype) == (400, "text/plain")
    assert review.progress()["revision"] == 1


def test_the_command_serves_on_loopback_with_a_new_token_each_run(review, start_server):
    first, second = (urlsplit(start_server(review.path).address) for _ in range(2))
    assert first.hostname == "127.0.0.1" and first.path != second.path
    with listen(0) as listener:
        assert listener.getsockname()[0] == "127.0.0.1"

    def status(path, **headers):
        with closing(HTTPConnection(first.netloc, timeout=60)) as connection:
            connection.request("GET", path, headers=headers)
            return connection.getresponse().status

    assert status(first.path) == 200
    assert status(second.path) == status("/") == 403
    assert status(first.path, Host="other.example") == 403
    assert status(first.path, Origin="http://other.example") == 403
