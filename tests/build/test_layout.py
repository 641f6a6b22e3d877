"""The rules of docs/architecture.md that the compiler cannot enforce."""
import re
from collections import defaultdict
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
SOURCES = {path.relative_to(ROOT / "src"): path.read_text() for path in sorted((ROOT / "src").rglob("*.[ch]"))}


def code_of(text):
    return re.sub(r'/\*.*?\*/|"(?:\\.|[^"\\\n])*"', "", text, flags=re.DOTALL)


@pytest.mark.parametrize("folder", ["coupling", "schemes", "simulation", "output", "run", "cli"])
def test_the_coupler_and_all_above_it_know_no_plane(folder):
    files = {path: code_of(text) for path, text in SOURCES.items() if path.parts[0] == folder}
    assert files
    assert [str(path) for path, code in files.items() if re.search(r"\b(Vec2|vec2_|Slab|psi\b)", code)] == []


def test_no_type_name_has_two_meanings():
    homes = defaultdict(list)
    for path, text in SOURCES.items():
        for names in re.findall(r"^(?:\} (\w+);|typedef .*?(\w+);|struct (\w+) \{)$", code_of(text), re.MULTILINE):
            is_opaque = re.search(rf"^typedef struct {names[1]} {names[1]};", text, re.MULTILINE)
            if not is_opaque:
                homes["".join(names)].append(str(path))
    assert len(homes) > 100
    assert {name: paths for name, paths in homes.items() if len(paths) > 1} == {}


def test_the_architecture_page_names_only_files_that_exist():
    named = re.findall(r"[\w/]+\.[ch]\b", (ROOT / "docs" / "architecture.md").read_text())
    assert named
    assert [name for name in named if Path(name) not in SOURCES] == []
