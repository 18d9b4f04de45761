#!/usr/bin/env python3
"""Runs the examples of a page of the manual.

    docs_test.py console PAGE CFLOG    runs each `$ COMMAND` of its console blocks, in one folder
    docs_test.py extract PAGE FILE     writes its C++ blocks to FILE, as one program
    docs_test.py compare PAGE PROGRAM  runs that program, which must print its text blocks

That folder has the examples and the commands where a built checkout does. A prolog block whose
first line is `// NAME.dl` is written to that file first. In the output that a page shows, `...`
stands for any text, and a run of blanks for any other.
"""
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[2]


def blocks(page: Path, language: str) -> list[str]:
    return re.findall(rf"^```{language}\n(.*?)^```$", page.read_text(), re.DOTALL | re.MULTILINE)


def squeeze(text: str) -> str:
    return re.sub(r"[ \t]+", " ", text)


def check(command: str, shown: str, folder: Path, path: str) -> bool:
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


def furnish(folder: Path, page: Path, build: Path) -> None:
    for name in ("examples", "analyses/example", "analyses/rules"):
        shutil.copytree(CHECKOUT / name, folder / name)
    (folder / "build").mkdir()
    for command in ("cflog", "cflog-llvm"):
        (folder / "build" / command).symlink_to(build / command)
    for block in blocks(page, "prolog"):
        if file := re.match(r"// (\S+\.dl)\n", block):
            (folder / file[1]).write_text(block)


def run(page: Path, examples: list[tuple[str, str]], program: Path) -> bool:
    build = program.resolve().parent
    results = []
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        furnish(folder, page, build)
        for command, shown in examples:
            if command.startswith("cd "):
                folder /= command.removeprefix("cd ")
            else:
                results.append(check(command, shown, folder, f"{build}:{os.environ['PATH']}"))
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
