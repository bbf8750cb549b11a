"""What a browser makes of an exported question's HTML."""

import io
import re
from html.parser import HTMLParser

from PIL import Image

TAGS = set("p br em strong code h3 ul ol li div table thead tbody tr th td img".split())
MATH = re.compile(r"\\\(.*?\\\)|\$\$.*?\$\$", re.DOTALL)


class Page(HTMLParser):
    """Fails on a tag that the exports never write, which is a user's text gone astray."""

    def __init__(self, html):
        super().__init__()
        self.raw, self.images, self._open = "", [], []
        self.feed(html)
        self.close()
        assert not self._open
        self.text = self.raw.replace("\u2060", "")

    def handle_starttag(self, tag, attributes):
        assert tag in TAGS, tag
        if tag == "img":
            self.images.append(dict(attributes))
        elif tag == "br":
            self.raw += "\n"
        else:
            self._open.append(tag)

    def handle_endtag(self, tag):
        assert self._open.pop() == tag
        self.raw += "\n" * (tag in ("p", "div", "ul", "ol"))

    def handle_data(self, data):
        self.raw += data

    def check(self, prefix, files):
        """Each formula is closed, and each image is described and shipped."""
        assert not re.search(r"\\[(\[)\]]|\$\$", MATH.sub("", self.raw)), self.raw
        for image in self.images:
            assert image["alt"]
            assert re.fullmatch(re.escape(prefix) + r"[0-9a-f]{16}\.(png|jpg)", image["src"])
            Image.open(io.BytesIO(files[image["src"].removeprefix(prefix)])).verify()
        return self
