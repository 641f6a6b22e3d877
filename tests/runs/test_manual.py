"""The manual lists the commands and the examples that there are, and its links lead somewhere."""
import re

import pytest

from harness import ROOT

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]
FLAG = r"(?<![\w-])--?[a-z][a-z-]*"


def read(path):
    return path.read_text(encoding="utf-8")


def sections(page):
    """The text under each second-level heading, by that heading."""
    return dict(section.split("\n", 1) for section in read(page).split("\n## ")[1:])


def first_cells(text):
    """Of the rows of its tables, without their headings."""
    return re.findall(r"^\| (.+?) \|.*\n(?!\|-)", text + "\n", re.MULTILINE)


def prose(page):
    return re.sub(r"^```.*?^```", "", read(page), flags=re.MULTILINE | re.DOTALL)


def anchors(page):
    """As GitHub makes them: in lower case, with no punctuation, and with hyphens for spaces."""
    headings = re.findall(r"^#+ (.+)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_each_command_has_the_usage_and_flags_of_its_help(shared_alula):
    manual = sections(DOCS / "commands.md")
    commands = re.findall(r"^  ([a-z]+)  ", shared_alula.command("--help").stdout, re.MULTILINE)
    assert "run" in commands
    assert {heading for heading in manual if heading.islower()} == set(commands)
    for command in commands:
        text = shared_alula.command(command, "--help").stdout
        assert f"    {re.search('Usage: (.+)', text)[1]}\n" in manual[command]
        flags = re.findall(FLAG, " ".join(re.findall(r"^  ((?:-\w, )?--\S+)", text, re.MULTILINE)))
        assert set(re.findall(FLAG, " ".join(first_cells(manual[command])))) == set(flags), command


def test_the_exit_statuses_are_those_of_the_help(shared_alula):
    statuses = re.findall(r"\d+", shared_alula.command("--help").stdout.partition("Exit status:")[2])
    assert first_cells(sections(DOCS / "commands.md")["Exit status"]) == statuses


def test_the_variables_are_those_that_the_program_and_the_package_read():
    names = {name for source in (ROOT / "src").rglob("*.c") for name in re.findall(r'\("(ALULA_\w+)"\)', read(source))}
    names.update(re.findall(r'\("(ALULA_\w+)"\)', read(ROOT / "scripts" / "python" / "alula" / "library.py")))
    assert set(first_cells(sections(DOCS / "commands.md")["Environment"])) == {f"`{name}`" for name in names}


def test_each_example_is_listed_once():
    decks = [f"`{deck.stem}`" for deck in (ROOT / "cases").glob("*.yaml")]
    assert sorted(first_cells(read(DOCS / "examples.md"))) == sorted(decks)


def test_the_readme_leads_to_every_page():
    assert [page.name for page in PAGES[1:] if f"](docs/{page.name})" not in read(PAGES[0])] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_and_anchors_resolve(page):
    broken = []
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page))):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []
