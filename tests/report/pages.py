"""Small results to report on, and a reader of the pages."""

from html.parser import HTMLParser

from tests.support.cli import dividx
from tests.support.snapshots import stock, write_snapshot

MARKUP = "</script></td><img src=x onerror=\"document.title='run'\"> $x^2$ {{ 7*7 }} &amp; 台積電"

# Ranks follow the numbers: S01 yields most. With weights by FMC, S01 starts at 40%.
RULES = """
id: five
name: Five
screens:
  size: {measure: fmc_usd, at_least: 1bn USD, members: 750m USD}
selection: {rank_by: iad_yield, count: 5, passes: [{members_within: 8}, non_members]}
weighting: {by: fmc_usd, caps: {stock: 30%, country: 60%}}
schedule:
  reconstitution:
    months: [3]
    close: third friday
    reference: third friday of february
    pricing: 12 business days before close
    proforma: first friday
"""


def twelve_stocks(**changes):
    """S02, S07, S09 and SMALL are members. S01, S02, S03, S04 and S07 get in."""
    sizes = {1: 40e9, 2: 10e9, 3: 20e9, 4: 20e9, 7: 10e9}
    rows = [
        stock(
            f"S{n:02}",
            name=f"Stock {n}",
            iad=13.0 - n,
            fmc_usd=sizes.get(n, 5e9),
            country="US" if n <= 2 else "GB",
            member_of="five" if n in (2, 7, 9) else "",
        )
        for n in range(1, 12)
    ]
    rows.append(stock("SMALL", name="Small", fmc_usd=700e6, member_of="five"))
    return [row | changes.get(row["security_id"], {}) for row in rows]


def reviewed(folder, rows, *flags, asof="2026-03-06"):
    (folder / "five.yaml").write_text(RULES)
    inputs = (
        "--index",
        folder / "five.yaml",
        "--snapshot",
        write_snapshot(folder / "s.parquet", rows),
    )
    dividx("rebalance", *inputs, "--asof", asof, "--out", folder, *flags)
    return folder / "five" / "2026-03-23"


def report(folder):
    dividx("report", folder)
    return Page((folder / "report.html").read_text(encoding="utf-8"))


class Page(HTMLParser):
    """The text, the tags, the facts of the heading, and each table as rows of texts."""

    def __init__(self, html):
        super().__init__()
        self.html, self.text, self.tags, self.tables, self.facts = html, "", [], [], {}
        self._ids, self._starts, self._id = [], {}, None
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        self._id = dict(attributes).get("id", self._id)
        self._starts[tag] = len(self.text)
        self.text += " " * (tag in ("span", "small"))
        if tag == "table":
            self.tables.append([])
            self._ids.append(self._id)
        elif tag == "tr":
            self.tables[-1].append([])

    def handle_endtag(self, tag):
        inside = " ".join(self.text[self._starts.get(tag, 0) :].split()) if tag in _READ else ""
        if tag == "td" and inside:
            self.tables[-1][-1].append(inside)
        elif tag == "dt":
            self._term = inside
        elif tag == "dd":
            self.facts.setdefault(self._term, inside)

    def handle_data(self, data):
        self.text += data.replace("\N{NO-BREAK SPACE}", " ").replace("−", "-")

    def under(self, id):
        """The tables that have this id or follow it, without their heads and empty cells."""
        found = zip(self._ids, self.tables, strict=True)
        return [[row for row in table if row] for own, table in found if own == id]

    def table(self, id):
        return self.under(id)[0]


_READ = ("td", "dt", "dd")
