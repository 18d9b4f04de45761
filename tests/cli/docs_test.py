#!/usr/bin/env python3
"""Runs the examples of a page of the manual.

    docs_test.py console PAGE CFLOG    runs each `$ COMMAND` of its console blocks, in one folder
    docs_test.py extract PAGE FILE     writes its C++ blocks to FILE, as one program
    docs_test.py compare PAGE PROGRAM  runs that program, which must print its text blocks

A prolog block whose first line is `// NAME.dl` is written to that file first. In the output that a
page shows, `...` stands for any text, and a run of blanks for any other.
"""
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path


def blocks(page: Path, language: str) -> list[str]:
    return re.findall(rf"^```{language}\n(.*?)^```$", page.read_text(), re.DOTALL | re.MULTILINE)


def squeeze(text: str) -> str:
    return re.sub(r"[ \t]+", " ", text)


def check(command: str, shown: str, folder: str, path: str) -> bool:
    printed = subprocess.run(["sh", "-c", command], cwd=folder, env={**os.environ, "PATH": path},
                             stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                             stderr=subprocess.STDOUT, text=True, check=False).stdout
    pattern = ".*".join(map(re.escape, squeeze(shown).split("...")))
    matches = re.fullmatch(pattern, squeeze(printed), re.DOTALL) is not None
    if not matches:
        print(f"$ {command}\n{printed}--- but the page shows\n{shown}")
    return matches


def commands(page: Path) -> list[tuple[str, str]]:
    """Each command, with its here-document if it has one, and its output."""
    pattern = r"^\$ ([^\n]*<<'END'\n.*?^END|[^\n]*)\n(.*?)(?=^\$ |\Z)"
    return re.findall(pattern, "".join(blocks(page, "console")), re.DOTALL | re.MULTILINE)


def run(page: Path, examples: list[tuple[str, str]], program: Path) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        for block in blocks(page, "prolog"):
            if name := re.match(r"// (\S+\.dl)\n", block):
                Path(folder, name[1]).write_text(block)
        path = f"{program.resolve().parent}:{os.environ['PATH']}"
        results = [check(command, shown, folder, path) for command, shown in examples]
    return bool(results) and all(results)


def main() -> None:
    action, page, file = sys.argv[1], Path(sys.argv[2]), Path(sys.argv[3])
    if action == "extract":
        preamble, *statements = blocks(page, "cpp")
        file.write_text(preamble + "int main() {\n" + "".join(statements) + "}\n")
    elif action == "compare":
        sys.exit(not run(page, [(file.name, "".join(blocks(page, "text")))], file))
    else:
        sys.exit(not run(page, commands(page), file))


if __name__ == "__main__":
    main()
