import re
import shutil

import pytest
from review_support import ABSTRACTS, PAIR, SECOND

import charchunk
from charchunk.cli.main import run
from charchunk.text.document import Document

_CONTRAST = """() => {
    const light = (colour) => colour.match(/[\\d.]+/g).slice(0, 3)
        .map((c) => (c /= 255) <= 0.04045 ? c / 12.92 : ((c + 0.055) / 1.055) ** 2.4)
        .reduce((sum, c, i) => sum + c * [0.2126, 0.7152, 0.0722][i], 0.05);
    const behind = (node) => {
        const colour = getComputedStyle(node).backgroundColor;
        return colour === "rgba(0, 0, 0, 0)" ? behind(node.parentElement) : colour;
    };
    const hasText = (node) => [...node.childNodes].some((child) => child.data?.trim());
    return [...document.querySelectorAll("body *")]
        .filter((node) => hasText(node) && node.checkVisibility())
        .map((node) => light(getComputedStyle(node).color) / light(behind(node)))
        .map((ratio) => Math.max(ratio, 1 / ratio));
}"""


@pytest.fixture
def review(make_review):
    return make_review(PAIR, SECOND)


def test_the_whole_path(tmp_path, start_server, open_tab):
    source = shutil.copy(ABSTRACTS, tmp_path)
    arguments = (source, "--model", "genes-hmm", "--recall", "0.95")
    server = start_server(*arguments)
    assert (tmp_path / "abstracts.review.db").exists()
    tab = open_tab(server.address)
    first_three = tab.names()[:3]
    tab.press("a", "r", "u")
    assert [tab.names(status) for status in ("accepted", "rejected", "unsure")] == [
        [name] for name in first_three
    ]
    tab.press("z", "z", "a", "a")
    assert tab.names("accepted") == first_three

    tab.press("/")
    tab.type("TIGAR gene")
    tab.press("Enter")
    assert tab.mention == "TIGAR gene"
    tab.press("b")
    assert tab.text("#sentence mark") == tab.text("#abstract mark") == "TIGAR"
    tab.press("n")
    tab.type("without the noun")
    tab.press("Enter", "a")
    assert tab.names("accepted") == ["TIGAR"]
    tab.drag_over("relapse")
    tab.press("m", "Escape")
    assert tab.text("#saved") == "✓ Saved · Added “relapse”"

    def accept_above(probability):
        tab.press("p")
        with tab.page.expect_response("**/preview"):
            tab.page.fill("[name=above]", probability)
        count = int(tab.page.inner_text("#bulk-apply:enabled").split()[1])
        tab.press("Enter")
        return count

    count = accept_above("0.9")
    assert count > 50 and f"Decided in bulk{count}" in tab.text("#counts")
    tab.press("z")
    assert "Accepted5" in tab.text("#counts") and "in bulk0" in tab.text("#counts")
    assert accept_above("0.9") == count
    before = tab.text("#progress")
    assert re.search(r"Recall so farabout \d+%Still to findabout \d+", before)

    server.kill()
    server = start_server(*arguments)
    tab = open_tab(server.address)
    assert tab.text("#progress") == before and "Unseen" in tab.text("#verdict")
    accept_above("0")
    tab.press("x", "ArrowDown", "ArrowDown")
    with tab.page.expect_download() as download:
        tab.press("Enter")
    corpus = tmp_path / download.value.suggested_filename
    download.value.save_as(corpus)
    assert corpus.name == "abstracts.corpus.pubtator"
    assert all(url.startswith((server.address, "blob:")) for url in tab.requests)

    documents = list(charchunk.read(corpus))
    names = {documents[0].text[each.start : each.end] for each in documents[0].mentions}
    assert len(documents) == 12 and "relapse" in names and "TIGAR gene" not in names
    model = str(tmp_path / "own.model")
    assert run(["train", str(corpus), "--method", "hmm", "-o", model]) == 0
    assert next(charchunk.load(model).chunks("We studied BRCA1 in mice.")).text == "BRCA1"
    assert run(["calibrate", str(corpus), "--model", "genes-hmm", "-o", model]) == 0


def test_markup_and_astral_characters_are_shown_literally(make_review, open_tab):
    text = "🧬𝛼 <script>document.title='x'</script> \"TNF-𝛼\" & 😀 <b>MYC</b>\r\n&amp; 𝛽 then JAK2."
    name = "<img src=x>"
    review = make_review((Document(name, text), {"TNF-𝛼": 0.9, "<b>MYC</b>": 0.5}))
    tab = open_tab(review)
    assert tab.text("#abstract") == text and name in tab.text("#doc-id")
    for box in ("#sentence", "#abstract"):
        assert tab.text(f"{box} mark") == "TNF-𝛼"
        before = tab.page.eval_on_selector(f"{box} mark", "mark => mark.previousSibling.data")
        assert before == text[: text.index("TNF")]
    tab.drag_over("JAK2")
    tab.page.click("#add-selection")
    tab.settle()
    tab.press("m")
    tab.type("𝛽 THEN")
    tab.press("Enter")
    assert review.texts(status="added") == ["JAK2", "𝛽 then"]
    tab.press("j", "e")
    assert tab.mention == tab.text("#bulk-examples mark") == "<b>MYC</b>"
    assert tab.page.locator("body script, img, .text b, h2 b").count() == 0


def test_only_a_pmid_links_to_pubmed(review, open_tab):
    tab = open_tab(review)
    assert not tab.page.is_visible("#pubmed")
    tab.press("j")
    assert tab.page.get_attribute("#pubmed", "href") == "https://pubmed.ncbi.nlm.nih.gov/11111111/"
    assert tab.page.is_visible("#pubmed") and "0.950" in tab.text("#probability")


def test_keys_typed_ahead_act_in_order_and_a_held_key_decides_once(review, open_tab):
    tab = open_tab(review)
    tab.type("aru2a")
    tab.settle()
    assert [row["status"] for row in review.rows()][:3] == ["accepted", "rejected", "unsure"]
    assert review.texts(status="accepted") == ["TNF-α", "BRCA1"]
    for _ in range(3):
        tab.page.keyboard.down("r")
        tab.settle()
    assert tab.names("rejected") == ["p53", "p53 protein"] and tab.mention == "BRCA2"


def test_nothing_shows_as_saved_until_it_is_and_a_failure_stays_visible(review, open_tab):
    tab = open_tab(review)
    held = []
    tab.page.route("**/decide", lambda route: held.append(route))
    tab.type("aa")
    while not held:
        tab.page.wait_for_timeout(10)
    assert tab.text("#saved") == "Saving…" and tab.names("accepted") == []
    review.database.run("PRAGMA query_only = ON")
    held[0].continue_()
    tab.settle()
    assert len(held) == 1 and tab.mention == "TNF-α" and tab.names("accepted") == []
    tab.press("j", "k")
    assert re.match("Not saved.*read-only", tab.page.inner_text("#alert:visible"))
    tab.page.unroute("**/decide")
    tab.page.route("**/decide", lambda route: route.abort(), times=1)
    tab.press("a")
    assert "server is not answering" in tab.text("#alert")
    review.database.run("PRAGMA query_only = OFF")
    tab.press("a")
    assert tab.names("accepted") == ["TNF-α"] and not tab.page.is_visible("#alert")


def test_two_tabs_do_not_overwrite_each_other_unawares(review, open_tab):
    first = open_tab(review)
    second = open_tab(first.page.url)
    first.press("a")
    second.press("r")
    assert "changed elsewhere (Accepted “TNF-α”)" in second.page.inner_text("#alert:visible")
    assert "Accepted" in second.text("#verdict") and review.texts(status="rejected") == []
    second.press("r")
    first.press("z")
    assert "nothing was undone" in first.text("#alert")
    assert review.texts(status="rejected") == ["TNF-α"]


def test_names_filters_and_documents_by_keyboard(review, open_tab):
    tab = open_tab(review)
    tab.press("j", "v")
    assert tab.names().count("p53") == 1
    tab.press("Enter")
    assert tab.names() == ["p53", "p53"]
    tab.press("Escape", "a")
    assert tab.text("#bulk-apply") == "Accept 2 sites"
    tab.press("Enter", "v", "d")
    assert tab.names() == ["BRCA1/BRCA2", "p53", "cells"]
    assert tab.page.locator(".row.accepted .tag").all_text_contents() == ["bulk"]
    tab.press("d", "s", "s")
    assert tab.names() == ["p53", "p53"]
    tab.press("Escape", "f", "Tab", "Tab", "Tab")
    tab.type("BRCA2\nKRAS")
    tab.press("Control+Enter")
    assert tab.names() == ["BRCA1/BRCA2"]
    tab.wait_for("#count", "Not among the candidates: KRAS")


def test_a_document_with_no_candidates_can_get_a_mention_of_any_type(make_review, open_tab):
    review = make_review(PAIR, (Document("bare", "Only gout here."), {}), types=("Gene", "Disease"))
    tab = open_tab(review)
    tab.press("f")
    tab.type("bare")
    tab.press("Enter")
    tab.drag_over("gout")
    tab.press("a", "ArrowDown", "Enter")
    (row,) = review.rows(filter={"status": "added"})
    assert (row["text"], row["type"], tab.mention) == ("gout", "Disease", "gout")


def test_scrolling_loads_more_of_the_list(make_review, open_tab):
    spans = {(start, start + 1): 0.5 for start in range(100)}
    tab = open_tab(make_review((Document("d", "g" * 100), spans)))
    tab.page.locator(".row").last.scroll_into_view_if_needed()
    tab.page.locator(".row").nth(80).wait_for()
    assert len(tab.names()) == 81


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_the_page_is_legible_on_a_laptop(review, open_tab, scheme):
    tab = open_tab(review)
    tab.page.emulate_media(color_scheme=scheme)
    tab.page.wait_for_selector(f"html[data-theme={scheme}]")
    tab.press("a", "r", "u")
    ratios = tab.page.evaluate(_CONTRAST)
    assert len(ratios) > 50 and min(ratios) >= 4.5
    assert len(set(tab.page.locator(".row .sign").all_text_contents())) == 4
    for name in ("accept", "reject", "unsure", "next", "previous", "undo"):
        box = tab.page.locator(f"[data-command={name}] kbd").bounding_box()
        assert box["x"] + box["width"] <= 1280 and box["y"] + box["height"] <= 640
    assert tab.page.evaluate("document.documentElement.scrollWidth") <= 1280
