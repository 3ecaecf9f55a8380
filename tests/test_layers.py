"""Includes follow the table of folders in docs/architecture.md."""
import re

from programs import IUTCE, ROOT, run

ROWS = re.findall(r"^\| `(\w+)` \|.*\|(.*)\|$", (ROOT / "docs/architecture.md").read_text(), re.M)
MAY_USE = {folder: re.findall(r"\w+", named) for folder, named in ROWS}


def reach(folder):
    """An arrow that led back would recurse without end."""
    return {folder}.union(*map(reach, MAY_USE[folder]))


def test_the_table_names_every_folder():
    assert set(MAY_USE) == {folder.name for folder in (ROOT / "lib").iterdir()}


def test_includes_follow_the_arrows():
    includes = [(source.relative_to(ROOT / "lib"), folder) for source in (ROOT / "lib").rglob("*.[ch]")
                for folder in re.findall(r'^#include "([^"/]+)/', source.read_text(), re.M)]
    assert includes
    assert [(str(source), folder) for source, folder in includes if folder not in reach(source.parts[0])] == []


def test_the_collector_links_neither_dpdk_nor_hyperscan():
    libraries = run("ldd", IUTCE).stdout
    assert "libzmq" in libraries and not re.search(r"librte_|libhs\b", libraries)
