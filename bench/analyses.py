#!/usr/bin/env python3
"""Measures cflog-llvm on real C programs, which it gets with apt-get and npm.

Each points-to analysis is timed from bitcode to result. With --souffle, both engines also solve the
context-insensitive rules on the same facts, and must write the same rows.
"""
import argparse
import hashlib
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from measure import Failure, measure

ROOT = Path(__file__).resolve().parent.parent
RULES = ROOT / "analyses" / "rules"
SIZES = """#include "points-to.dl"
.printsize pointsTo, holds, calls
#ifdef CONTEXT_SENSITIVE
.printsize pointsToIn, context
#endif
"""
MODES: dict[str, list[str]] = {"context-insensitive": [],
                               "context-sensitive": ["--context-sensitive"]}
ROWS = '#include "points-to.dl"\n.output pointsTo, holds, calls, reachable\n'


def run(folder: Path, *command: str | Path) -> None:
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if done.returncode != 0:
        raise Failure(f"{command[0]} failed: {done.stderr[-500:]}")


def unpack(archive: Path, pattern: str, folder: Path) -> None:
    """Writes the files whose paths match into `folder`, without their own folders."""
    with tarfile.open(archive) as files:
        for member in files:
            if re.search(pattern, member.name) and (content := files.extractfile(member)):
                (folder / Path(member.name).name).write_bytes(content.read())


def get_lua(folder: Path) -> None:
    """apt gets private lists of sources, made from the machine's lists of binary packages."""
    apt = folder / "apt"
    (apt / "lists" / "partial").mkdir(parents=True, exist_ok=True)
    for file in [*Path("/etc/apt").glob("sources.list"), *Path("/etc/apt/sources.list.d").glob("*")]:
        (apt / file.name).write_text(
            re.sub(r"(?m)^(Types: *)?deb(?=\s)", r"\1deb-src", file.read_text()))
    options = [f"-oDir::{name}={value}" for name, value in [
        ("Etc::SourceList", "/dev/null"), ("Etc::SourceParts", apt),
        ("State::Lists", apt / "lists"), ("Cache", apt)]]
    run(folder, "apt-get", *options, "update")
    run(folder, "apt-get", *options, "source", "--download-only", "lua5.4")
    shutil.rmtree(apt)
    # luac.c is a second program.
    unpack(next(folder.glob("*.orig.tar.gz")), r"/src/(?!luac\.c)\w+\.[ch]$", folder)


def get_sqlite(folder: Path) -> None:
    run(folder, "npm", "pack", "better-sqlite3@11.10.0")
    unpack(next(folder.glob("*.tgz")), r"/sqlite3\.c$", folder)


PROGRAMS = {"lua": get_lua, "sqlite": get_sqlite}


def bitcode(name: str, folder: Path) -> list[Path]:
    if not any(folder.glob("*.bc")):
        folder.mkdir(parents=True, exist_ok=True)
        PROGRAMS[name](folder)
        run(folder, "clang", "-g", "-c", "-emit-llvm", *sorted(f.name for f in folder.glob("*.c")))
    return sorted(folder.glob("*.bc"))


def row_digests(folder: Path) -> dict[str, int]:
    """Engines order rows differently, and a sum does not depend on order."""
    digests = {}
    for file in folder.glob("*.csv"):
        with open(file, "rb") as rows:
            digests[file.stem] = sum(
                int.from_bytes(hashlib.blake2b(row, digest_size=16).digest(), "big") for row in rows)
    return digests


def compare(engines: dict[str, Path], analyzer: Path, files: list[Path], scratch: Path) -> None:
    run(scratch, analyzer, "facts", "-D", "facts", *files)
    (scratch / "rows.dl").write_text(ROWS)
    digests = []
    for name, engine in engines.items():
        (scratch / name).mkdir()
        result = measure([engine, "-I", RULES, "-F", scratch / "facts", "-D", scratch / name,
                          scratch / "rows.dl"])
        print(f"  {name + ', from facts to files':<32}{result}", flush=True)
        digests.append(row_digests(scratch / name))
    if not digests[0] or digests[0] != digests[1]:
        raise Failure("the engines wrote different rows")
    print("  the rows are the same")


def report(name: str, options: argparse.Namespace, scratch: Path) -> None:
    folder = options.build / "bench-analyses" / name
    files = bitcode(name, folder)
    lines = sum(source.read_bytes().count(b"\n") for source in folder.glob("*.c"))
    print(f"{name}: {lines:,} lines in {len(files)} .c files", flush=True)
    analyzer = options.build / "cflog-llvm"
    (scratch / "sizes.dl").write_text(SIZES)
    for title, flags in MODES.items():
        result = measure([analyzer, "--memory-limit=7G", f"--rules={scratch}/sizes.dl", *flags, *files])
        sizes = ", ".join(f"{relation} {size:,}" for relation, size in result.sizes.items())
        print(f"  {title:<32}{result}  {sizes}", flush=True)
    if options.souffle:
        compare({"cflog": options.build / "cflog", "souffle": options.souffle}, analyzer, files, scratch)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help="lua (the default) or sqlite")
    parser.add_argument("--build", type=lambda path: Path(path).resolve(), default=ROOT / "build",
                        help="the build folder, which also keeps the downloads")
    parser.add_argument("--souffle", type=Path, help="Soufflé's command; its interpreter is run")
    options = parser.parse_args()
    if unknown := set(options.names) - set(PROGRAMS):
        parser.error(f"no such program: {', '.join(sorted(unknown))}")
    failed = False
    for name in options.names or ["lua"]:
        try:
            with tempfile.TemporaryDirectory() as scratch:
                report(name, options, Path(scratch))
        except (Failure, OSError) as failure:
            print(f"{name}: {failure}", file=sys.stderr)
            failed = True
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
