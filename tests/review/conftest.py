import os
import shutil
import threading

import pytest
from review_support import Review, RunningServer

from charchunk.review.server import Server, listen


@pytest.fixture
def make_review(tmp_path):
    """Makes a review of the given texts and candidates, with no model in the way."""
    made = []

    def make(*documents, **settings):
        made.append(Review.of(tmp_path / f"{len(made)}.review.db", documents, **settings))
        return made[-1]

    yield make
    for review in made:
        review.database.close()


@pytest.fixture
def start_server():
    """Runs `charchunk review` as a process of its own."""
    started = []

    def start(*arguments):
        started.append(RunningServer(*arguments))
        return started[-1]

    yield start
    for server in started:
        server.kill()


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        program = shutil.which("chromium") or shutil.which(playwright.chromium.executable_path)
        if program is None:
            reason = "needs Chromium: install it, or run `playwright install chromium`"
            if os.environ.get("CI"):
                pytest.fail(reason)
            pytest.skip(reason)
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def open_tab(browser):
    """Opens an address, or a review that it then serves. No tab may meet a script error."""
    from review_tab import Tab

    context = browser.new_context(viewport={"width": 1280, "height": 640})
    context.set_default_timeout(60_000)
    tabs, servers = [], []

    def open_(target):
        if not isinstance(target, str):
            server = Server(target.database, listen(0))
            servers.append((server, threading.Thread(target=server.run, daemon=True)))
            servers[-1][1].start()
            target = server.address
        tabs.append(Tab(context.new_page(), target))
        return tabs[-1]

    yield open_
    context.close()
    for server, thread in servers:
        stop_serving(server._server)
        thread.join(10)
    assert [error for tab in tabs for error in tab.errors] == []


def stop_serving(server):
    """Waitress's loop ends when its own thread has closed every socket."""
    server.task_dispatcher.shutdown()
    server.trigger.pull_trigger(lambda: server.asyncore.close_all(server._map))
