#!/usr/bin/env python3
"""Compiles the schema with asn1c into one header and one C file.

Usage: compile.py ASN1C HEADER SOURCE SCHEMA...

asn1c writes two files a type, and compiling those one by one would take most of the build's time.
"""
import re
import subprocess
import sys
import tempfile
from pathlib import Path

LOCAL_INCLUDE = re.compile(r'^#include "(.+)"\n', re.MULTILINE)
STATIC_NAME = re.compile(r"^static\b[^=(\[]*?(\w+)(?: GCC_NOTUSED)?\s*[=(\[]", re.MULTILINE)
COMMENT = re.compile(r"/\*.*?\*/", re.DOTALL)


def run_asn1c(asn1c: str, schema: list[Path], folder: Path) -> None:
    texts = [path.read_text(encoding="utf-8") for path in schema]
    (folder / "ranap.asn").write_text("RANAP DEFINITIONS AUTOMATIC TAGS ::= BEGIN " + "".join(texts) + "END\n")
    options = ["-gen-PER", "-fcompound-names", "-fknown-extern-type=OpenValue", "-R", "-Werror"]
    done = subprocess.run([asn1c, *options, "ranap.asn"], cwd=folder, capture_output=True, text=True)
    if done.returncode == 0:
        return

    def locate(match: re.Match[str]) -> str:
        line = int(match[1])
        for path, text in zip(schema, texts):
            if line <= text.count("\n"):
                return f"line {line} of {path.name}"
            line -= text.count("\n")
        return match[0]

    sys.exit(re.sub(r"line (\d+)", locate, done.stderr))


def expand_header(name: str, folder: Path, seen: set[str]) -> str:
    """A header with the others that it includes written in place, each once."""
    if name in seen:
        return ""
    seen.add(name)
    text = COMMENT.sub("", (folder / name).read_text())
    return LOCAL_INCLUDE.sub(lambda match: expand_header(match[1], folder, seen), text)


def isolate_source(path: Path, number: int) -> str:
    """A C file whose static names cannot meet those of another."""
    text = LOCAL_INCLUDE.sub("", COMMENT.sub("", path.read_text()))
    names = set(STATIC_NAME.findall(text))
    return re.sub(r"\b\w+_\d+\w*", lambda match: f"{match[0]}_in{number}" if match[0] in names else match[0], text)


def main() -> None:
    asn1c, header, source, *schema = sys.argv[1:]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        run_asn1c(asn1c, [Path(path) for path in schema], folder)
        seen = {"OpenValue.h"}
        types = [expand_header(path.name, folder, seen) for path in sorted(folder.glob("*.h"))]
        descriptors = [isolate_source(path, number) for number, path in enumerate(sorted(folder.glob("*.c")))]
    opening = '#pragma once\n#pragma GCC system_header\n#include "codec/open_value.h"\n'
    Path(header).write_text(opening + "".join(types))
    Path(source).write_text(f'#include "codec/{Path(header).name}"\n' + "".join(descriptors))


if __name__ == "__main__":
    main()
