"""The review page as a curator handles it."""

_WORD_EDGES = """([box, word]) => {
    const walker = document.createTreeWalker(document.querySelector(box), NodeFilter.SHOW_TEXT);
    while (walker.nextNode()) {
        const at = walker.currentNode.data.indexOf(word);
        if (at < 0) continue;
        const range = new Range();
        range.setStart(walker.currentNode, at);
        range.setEnd(walker.currentNode, at + word.length);
        const { left, right, top, height } = range.getBoundingClientRect();
        return [left + 1, right - 1, top + height / 2];
    }
}"""


class Tab:
    def __init__(self, page, address):
        self.page, self.errors, self.requests = page, [], []
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("request", lambda request: self.requests.append(request.url))
        page.goto(address)
        self.settle()

    def settle(self):
        self.page.wait_for_selector("body[aria-busy=false]")

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
            self.settle()

    def type(self, text):
        self.page.keyboard.type(text)

    def text(self, selector):
        return self.page.text_content(selector)

    def wait_for(self, selector, text):
        self.page.locator(selector, has_text=text).wait_for()

    @property
    def mention(self):
        return self.text("#mention")

    def names(self, status=""):
        return self.page.locator(f".row{status and '.'}{status} .name").all_text_contents()

    def drag_over(self, word, box="#abstract"):
        left, right, middle = self.page.evaluate(_WORD_EDGES, [box, word])
        self.page.mouse.move(left, middle)
        self.page.mouse.down()
        self.page.mouse.move(right, middle, steps=3)
        self.page.mouse.up()
