"""How a report looks, on a screen and on A4 paper."""

from __future__ import annotations

_FOOTER_CHARACTERS = 110

_SCREEN = """
body { font: 15px/1.45 sans-serif; color: #1c2430; background: #fff; max-width: 62em;
  margin: 2em auto; padding: 0 1em; overflow-wrap: break-word; }
h1, h2, h3 { color: #1f4e8c; } h1 { font-size: 1.8em; margin: 0 0 .4em; }
h2 { font-size: 1.25em; border-bottom: 1px solid #c9d6e6; margin: 1.1em 0 .4em; }
h3 { font-size: 1em; margin: .7em 0 .2em; } p { margin: .4em 0; }
table { border-collapse: collapse; margin: .5em 0; font-variant-numeric: tabular-nums; }
div > table { font-size: .87em; }
th, td { padding: .2em .55em; border-bottom: 1px solid #dde3ea; text-align: left;
  vertical-align: top; }
td { white-space: nowrap; } td.long, .facts td { white-space: normal; }
thead th { background: #eef3f9; vertical-align: bottom; } .number { text-align: right; }
.facts th { white-space: nowrap; font-weight: normal; color: #4a5668; }
.heading { width: 100%; border-top: 2px solid #1f4e8c; } .heading th { width: 1%; }
.heading th, .heading td { padding-top: .25em; }
.verdict { margin: .8em 0; }
.verdict p { margin: 0; padding: .25em .8em; border-left: 4px solid #1f4e8c; background: #eef3f9; }
.verdict p:first-child { font-weight: bold; font-size: 1.1em; padding-left: .73em; }
p.alert, .verdict p.alert { border-left: 4px solid #b2182b; background: #fdecea; }
p.alert { margin: .15em 0; padding: .25em .8em; }
tr.alert { background: #fdecea; } tr.alert td:first-child { box-shadow: inset 3px 0 #b2182b; }
.code { font-family: monospace; font-size: .9em; }
figure { margin: .6em 0; text-align: center; } svg { max-width: 100%; height: auto; }
"""

_PAPER = """
body { font-size: 8.5pt; line-height: 1.3; max-width: none; margin: 0; padding: 0;
  print-color-adjust: exact; -webkit-print-color-adjust: exact; }
div > table { font-size: 7.5pt; line-height: 1.2; } .facts { font-size: 8pt; }
th, td { padding: .12em .5em; } td.long, .facts td { overflow-wrap: anywhere; }
td.long { min-width: 11em; }
h1, h2, h3, thead { break-after: avoid; }
p:has(+ div), p:has(+ figure), p:has(+ h3), h2 + p:has(+ p + div) { break-after: avoid; }
p, tr, figure, .facts, .whole { break-inside: avoid; }
.halves { columns: 2; column-gap: 5mm; margin: .4em 0; }
.halves table { width: 100%; margin: 0; font-size: 7pt; }
.halves th, .halves td { padding: .12em .35em; }
svg { min-height: 0 !important; }
"""


def style_sheets(footer: str) -> str:
    """The ``style`` elements of a page. Each printed sheet bears ``footer`` and its number.

    The rules for paper stand apart, since older viewers give up a sheet at what they do not know.
    """
    if len(footer) > _FOOTER_CHARACTERS:
        footer = footer[:_FOOTER_CHARACTERS] + "…"
    escaped = "".join(c if c.isalnum() else f"\\{ord(c):06x}" for c in footer)
    look = "font: 7.5pt sans-serif; color: #4a5668;"
    sheet = (
        "@page { size: A4; margin: 14mm 14mm 16mm;\n"
        f'  @bottom-left {{ content: "{escaped}"; {look} }}\n'
        f'  @bottom-right {{ content: counter(page) " / " counter(pages); {look} }} }}\n'
    )
    return f"<style>{_SCREEN}</style><style>@media print {{{_PAPER}}}\n{sheet}</style>"
