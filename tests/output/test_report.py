"""report.html in a real browser, and the numbers as the report and the terminal give them."""

import json
import os
import shutil
import subprocess
from html.parser import HTMLParser

import pytest
from output.bent_strip import solved

from parhdg.cli.report import report
from parhdg.output.digits import supported

NAME = '</section><script>document.title = "run"</script><img src=x> & co'
FLAGS = (
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
)


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, text):
        self.texts.append(text)

    def all(self, tag):
        return [attributes for name, attributes in self.tags if name == tag]


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs chromium")
def test_a_browser_shows_the_chosen_result_and_names_as_text(tmp_path):
    name = json.dumps(NAME)
    changes = [f"{key}={name}" for key in ("title", "support.1.name", "probe.1.name")]
    changes += ["section=[]", f"combinations={{ {name} = {{ default = 2 }} }}"]
    solved(tmp_path, *changes).write(tmp_path / "out")
    alone = shutil.move(tmp_path / "out/report.html", tmp_path / "report.html")
    flags = [*FLAGS, f"--user-data-dir={tmp_path / 'profile'}"]
    flags += ["--no-sandbox"] * (os.geteuid() == 0)
    command = ["chromium", *flags, "--dump-dom", f"{alone.as_uri()}#result-2"]
    page = Page(subprocess.run(command, capture_output=True, text=True, timeout=120).stdout)
    assert [each.get("class", "") for each in page.all("section")] == ["away", ""]
    assert [each["aria-current"] for each in page.all("a")] == ["false", "true"]
    assert len(page.all("script")) == 1 and "run" not in page.texts
    assert f"Result: {NAME}" in page.texts and page.texts.count(NAME) >= 7
    assert "0.053413" in page.texts  # twice 0.01 (8/3 + 2/500)
    pictures = [each["src"] for each in page.all("img")]
    assert len(pictures) == len(list(tmp_path.glob("out/*.png"))) == 10
    assert all(source.startswith("data:image/png;base64,") for source in pictures)


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (1.23456789, 0, "1.2346"),
        (1.23456789, 0.003, "1.235"),
        (1.23456789, 0.007, "1.23"),
        (-123456.7, 900, "-1.23e+05"),
        (0.996, 0.01, "1.00"),
        (-1e-9, 1e-3, "0"),
        (5.0, None, "no limit"),
        (None, None, "-"),
    ],
)
def test_a_value_has_the_digits_that_its_error_supports(value, error, text):
    assert supported(value, error) == text


def test_many_results_fit_one_screen_with_the_digits_of_their_errors(tmp_path):
    sums = ", ".join(f"c{i} = {{ default = {i} }}" for i in range(2, 7))
    summary = solved(tmp_path, f"combinations={{ {sums} }}").summary()
    results = summary["results"]
    results |= {f"more {i}": results["default"] for i in range(60)}
    results["c6"]["errors"] = {"peaks": {"deflection": {"max": {"value": 0.004}}}}
    lines = list(report(summary))
    assert len(lines) <= 46 and max(map(len, lines)) <= 100
    rows = {line.split()[0]: line.split() for line in lines if line}
    assert rows["root"] == ["root", "0.01", "default", "0.06", "c6"]
    assert (rows["deflection"][-4], rows["deflection"][-1]) == ("0.160", "c6")
