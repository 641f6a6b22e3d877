"""One HTML page that needs no other file. All text is escaped here, so callers pass it as it is."""
from __future__ import annotations

import base64
from html import escape
from typing import Iterable, NamedTuple, Sequence
from urllib.parse import quote

LARGEST_EMBEDDED = 25_000_000  # bytes; a larger movie is linked to, or the page would be slow to open
MEDIA_TYPES = {"png": "image/png", "gif": "image/gif", "mp4": "video/mp4"}

STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1c1c1c; background: white; max-width: 52rem; margin: 2rem auto;
       padding: 0 1rem; }
h1 { margin-bottom: 0.5rem; overflow-wrap: anywhere; }
h2 { margin-top: 2.5rem; border-bottom: 1px solid #ccc; font-size: 1.25rem; }
figure { margin: 1.5rem 0 2rem; break-inside: avoid; }
img, video { display: block; max-width: 100%; max-height: 62rem; margin: auto; }
figcaption { margin-top: 0.3rem; color: #555; font-size: 0.9rem; }
dl { display: flex; flex-wrap: wrap; gap: 0.6rem 2rem; }
dt { color: #555; font-size: 0.8rem; }
dd { margin: 0; }
.table, pre { overflow-x: auto; }
table { border-collapse: collapse; font-size: 0.9rem; font-variant-numeric: tabular-nums; }
th, td { padding: 0.15rem 0.8rem; text-align: right; }
td { white-space: nowrap; }
th { border-bottom: 1px solid #1c1c1c; }
th:first-child, td:first-child { text-align: left; }
tbody tr:nth-child(even), pre { background: #f5f5f5; }
pre { padding: 0.8rem; font-size: 0.8rem; }
.note { padding: 0.5rem 0.8rem; border-left: 4px solid #e69f00; background: #fdf6e7; white-space: pre-wrap; }
.warning { border-color: #d55e00; background: #fdeee4; overflow-wrap: anywhere; }
"""


class Link(NamedTuple):
    text: str
    path: str


def cell_html(cell: str | Link) -> str:
    return f'<a href="{quote(cell.path)}">{escape(cell.text)}</a>' if isinstance(cell, Link) else escape(cell)


class Page:
    def __init__(self, title: str) -> None:
        self.title = title
        self.parts = [f"<h1>{escape(title)}</h1>"]

    def heading(self, text: str) -> None:
        self.parts.append(f"<h2>{escape(text)}</h2>")

    def note(self, text: str) -> None:
        self.parts.append(f'<p class="note">{escape(text)}</p>')

    def warning(self, lead: str, text: str) -> None:
        self.parts.append(f'<p class="note warning"><strong>{escape(lead)}</strong> {escape(text)}</p>')

    def paragraph(self, text: str) -> None:
        self.parts.append(f"<p>{escape(text)}</p>")

    def facts(self, facts: dict[str, str]) -> None:
        items = (f"<div><dt>{escape(name)}</dt><dd>{escape(value)}</dd></div>" for name, value in facts.items())
        self.parts.append(f"<dl>{''.join(items)}</dl>")

    def table(self, names: Sequence[str], rows: Iterable[Sequence[str | Link]]) -> None:
        head = "".join(f"<th>{escape(name)}</th>" for name in names)
        body = "\n".join("<tr>" + "".join(f"<td>{cell_html(cell)}</td>" for cell in row) + "</tr>" for row in rows)
        self.parts.append(f'<div class="table"><table><thead><tr>{head}</tr></thead>\n'
                          f"<tbody>{body}</tbody></table></div>")

    def listing(self, text: str) -> None:
        self.parts.append(f"<pre>{escape(text)}</pre>")

    def figure(self, path: str, data: bytes, caption: str) -> None:
        """A picture or a movie, which is also at `path` beside the page."""
        media = MEDIA_TYPES[path.rpartition(".")[2]]
        embedded = len(data) <= LARGEST_EMBEDDED
        source = f"data:{media};base64,{base64.b64encode(data).decode()}" if embedded else quote(path)
        element = (f'<video src="{source}" controls loop muted></video>' if media.startswith("video")
                   else f'<img src="{source}" alt="{escape(caption)}">')
        self.parts.append(f"<figure>{element}<figcaption>{escape(caption)} <code>{escape(path)}</code></figcaption>"
                          "</figure>")

    def html(self) -> str:
        return "\n".join([
            '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{escape(self.title)} · Alula</title>\n<style>{STYLE}</style>\n</head>\n<body>",
            *self.parts, "</body>\n</html>\n"])
