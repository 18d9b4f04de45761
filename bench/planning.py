"""Programs with many rules, atoms or columns and hardly any rows, so that planning dominates.

Each comes with the size of its relation `result`.
"""
import random
from collections.abc import Callable

NODES = 12
_CYCLE = ".decl edge(x: number, y: number)\n" + "".join(
    f"edge({node}, {(node + 1) % NODES}).\n" for node in range(NODES))


def _many_rules(rng: random.Random, recursive: bool) -> tuple[str, int]:
    """Each relation relates every node to the one that is a fixed distance further on."""
    relations = 1000
    text = _CYCLE + "".join(f".decl r{i}(x: number, y: number)\n" for i in range(relations))
    text += "r0(x, x) :- edge(x, _).\n"
    for i in range(1, relations):
        a = rng.randrange(i)
        text += f"r{i}(x, z) :- r{i - 1}(x, y), edge(y, z).\n"
        if a > 0:
            text += f"r{i}(x, z) :- r{a}(x, y), r{i - a}(y, z).\n"
    if recursive:
        text += f"r0(x, x) :- r{relations - 1}(x, _).\n"
    text += f".decl result(x: number, y: number)\nresult(x, y) :- r{relations - 1}(x, y).\n"
    return text, NODES


def _many_atoms(rng: random.Random) -> tuple[str, int]:
    atoms = [f"edge(x{i}, x{i + 1})" for i in range(20)]
    atoms += [f"skip(x{i}, x{i + 2})" for i in range(0, 18, 2)] + ["result(start, x0)"]
    rng.shuffle(atoms)
    text = _CYCLE + ".decl skip, result(x: number, y: number)\n"
    text += "skip(x, z) :- edge(x, y), edge(y, z).\nresult(x, x) :- edge(x, _).\n"
    text += f"result(start, x20) :- {', '.join(atoms)}.\n"
    return text, NODES * 3  # Three times 20 steps lead back to the start.


def _many_columns(rng: random.Random) -> tuple[str, int]:
    columns = [f"c{i}" for i in range(150)]
    text = _CYCLE + f".decl wide, result({', '.join(f'{c}: number' for c in columns)})\n"
    for row in range(20):
        text += f"wide({', '.join(str(rng.randrange(NODES)) for _ in columns[1:])}, {row}).\n"
    text += f"wide(next, {', '.join(columns[1:])}) :- wide({', '.join(columns)}), edge(c0, next).\n"
    shuffled = rng.sample(columns, len(columns))
    text += f"result({', '.join(shuffled)}) :- wide({', '.join(columns)}).\n"
    return text, 20 * NODES


PROGRAMS: dict[str, Callable[[random.Random], tuple[str, int]]] = {
    "2,000 rules in 1,000 strata": lambda rng: _many_rules(rng, recursive=False),
    "2,000 rules in one stratum": lambda rng: _many_rules(rng, recursive=True),
    "a rule of 30 atoms": _many_atoms,
    "a relation of 150 columns": _many_columns,
}
