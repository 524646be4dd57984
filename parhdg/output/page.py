"""The report's style, and its one script, which shows one result at a time."""

from base64 import b64encode
from hashlib import sha256

SCRIPT = """
const links = [...document.querySelectorAll("nav a")];
function show(hash) {
  const chosen = links.find(link => link.hash === hash) || links[0];
  for (const link of links) {
    link.setAttribute("aria-current", link === chosen);
    document.querySelector(link.hash).classList.toggle("away", link !== chosen);
  }
}
for (const link of links) link.addEventListener("click", event => {
  event.preventDefault();  // the page stays where it is, so that two results can be compared
  show(link.hash);
  history.replaceState(null, "", link.hash);
});
addEventListener("hashchange", () => show(location.hash));
show(location.hash);
"""

_STYLE = """
body { font: 14px/1.45 system-ui, sans-serif; color: #222; background: white;
  max-width: 1100px; margin: 2em auto; padding: 0 1em; overflow-wrap: break-word; }
h1 { font-size: 1.8em; margin-bottom: 0.2em; }
h2 { font-size: 1.25em; margin: 1.4em 0 0.5em; border-bottom: 1px solid #bbb; break-after: avoid; }
.small { color: #555; font-size: 0.92em; }
.warnings { background: #fff6e0; border-left: 4px solid #e0a000; padding: 0.6em 1em 0.6em 2em; }
.tables table { display: inline-table; vertical-align: top; margin: 0 2.5em 1.2em 0; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
caption { text-align: left; font-weight: 600; padding: 0.2em 0.5em; white-space: nowrap; }
th, td { text-align: left; padding: 0.12em 0.5em; max-width: 34em; }
th { border-bottom: 1px solid #888; font-weight: 500; color: #555; }
tr { break-inside: avoid; }
tbody tr:nth-child(even) { background: #f3f5f7; }
.number { text-align: right; white-space: nowrap; }
img { display: block; max-width: 100%; max-height: 92vh; margin: 0.8em 0; break-inside: avoid; }
nav { position: sticky; top: 0; background: white; padding: 0.5em 0; margin-top: 1.5em;
  display: flex; flex-wrap: wrap; gap: 0.4em; max-height: 25vh; overflow-y: auto; }
nav a { border: 1px solid #16325c; border-radius: 4px; padding: 0.2em 0.8em; color: #16325c;
  text-decoration: none; }
nav a[aria-current="true"] { background: #16325c; color: white; }
section { scroll-margin-top: 4em; }
@media screen { .away { display: none; } }
@page { margin: 15mm; }
@media print {
  body { font-size: 8.5pt; max-width: none; margin: 0; padding: 0; }
  nav { display: none; }
  section { break-before: page; }
  img { max-height: 120mm; }
}
"""

_DIGEST = b64encode(sha256(SCRIPT.encode()).digest()).decode()
_POLICY = (
    f"default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-{_DIGEST}'"
)
HEAD = (
    '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
    '<meta name="viewport" content="width=device-width, initial-scale=1">'
    f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}"><style>{_STYLE}</style>'
)
