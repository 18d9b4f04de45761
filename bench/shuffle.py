"""Rewrites a program with the literals of each rule and the columns of each relation shuffled.

It works on tokens, and does not see through macros, components or the `columns` option.
"""
import random
import re
from collections.abc import Iterator
from pathlib import Path

Tokens = list[str]

_TOKEN = re.compile(r"""
      (?P<comment> //[^\n]* | /\*.*?\*/ )
    | "(?:\\.|[^"\\])*"
    | (?<![\w)])\.[a-z]+
    | \d+\.\d+ | [\w?@$]+
    | :- | <: | <= | >= | != | \S
""", re.VERBOSE | re.DOTALL)
_INCLUDE = re.compile(r'^[ \t]*[.#]include\s+"([^"]+)"', re.MULTILINE)
_OPEN, _CLOSE = {"(", "[", "{"}, {")", "]", "}"}


def _read(program: Path) -> str:
    return _INCLUDE.sub(lambda found: _read(program.parent / found[1]), program.read_text())


def _top_level(tokens: Tokens, start: int = 0) -> Iterator[int]:
    """The positions from `start` on that are outside all brackets opened since then."""
    depth = 0
    for position in range(start, len(tokens)):
        depth += (tokens[position] in _OPEN) - (tokens[position] in _CLOSE)
        if depth == 0:
            yield position


def _split(tokens: Tokens, separator: str) -> list[Tokens]:
    cuts = [-1, *(p for p in _top_level(tokens) if tokens[p] == separator), len(tokens)]
    return [tokens[before + 1:after] for before, after in zip(cuts, cuts[1:])]


def _join(parts: list[Tokens], separator: str) -> Tokens:
    return [token for part in parts for token in [separator, *part]][1:]


def _directive(tokens: Tokens, start: int) -> tuple[list[str], list[Tokens], int]:
    """The names, the bracketed parameters and the end of the directive at `start`."""
    end = start + 2
    while tokens[end:end + 1] == [","]:
        end += 2
    names = tokens[start + 1:end:2]
    if tokens[end:end + 1] != ["("]:
        return names, [], end
    close = next(_top_level(tokens, end))
    return names, _split(tokens[end + 1:close], ","), close + 1


class Shuffled:
    def __init__(self, program: Path, rng: random.Random) -> None:
        self._rng = rng
        self._tokens = [t[0] for t in _TOKEN.finditer(_read(program)) if not t["comment"]]
        self._orders: dict[str, list[int]] = {}
        self._inputs: list[tuple[str, dict[str, str]]] = []
        for position in (p for p, token in enumerate(self._tokens) if token in (".decl", ".input")):
            names, parameters, _ = _directive(self._tokens, position)
            if self._tokens[position] == ".decl":
                order = rng.sample(range(len(parameters)), len(parameters))
                self._orders |= dict.fromkeys(names, order)
            else:
                options = {p[0]: p[2].strip('"').replace("\\t", "\t") for p in parameters if p}
                self._inputs += [(name, options) for name in names]

    def text(self) -> str:
        tokens = self._shuffle_bodies(self._permute_columns(self._tokens))
        return "".join(f"\n{t}" if t[0] == "." and t != "." else f" {t}" for t in tokens) + "\n"

    def write_facts(self, source: Path, target: Path) -> None:
        for name, options in self._inputs:
            file = options.get("filename", f"{name}.facts")
            delimiter = options.get("delimiter", "\t").encode()
            (target / file).parent.mkdir(parents=True, exist_ok=True)
            with open(source / file, "rb") as rows, open(target / file, "wb") as out:
                for row in rows:
                    fields = row.rstrip(b"\r\n").split(delimiter)
                    out.write(delimiter.join(fields[i] for i in self._orders[name]) + b"\n")

    def _permute_columns(self, tokens: Tokens) -> Tokens:
        result: Tokens = []
        position = 0
        while position < len(tokens):
            token = tokens[position]
            end = position + 1
            if token in (".input", ".output", ".printsize", ".limitsize"):
                end = _directive(tokens, position)[2]
                result += tokens[position:end]
            elif token in self._orders and tokens[end:end + 1] == ["("]:
                end = next(_top_level(tokens, end)) + 1
                terms = _split(self._permute_columns(tokens[position + 2:end - 1]), ",")
                result += [token, "(", *_join([terms[i] for i in self._orders[token]], ","), ")"]
            else:
                result.append(token)
            position = end
        return result

    def _shuffle_bodies(self, tokens: Tokens) -> Tokens:
        result = list(tokens)
        for start in (p + 1 for p, token in enumerate(tokens) if token == ":-"):
            end = tokens.index(".", start)
            branches = [_split(branch, ",") for branch in _split(tokens[start:end], ";")]
            for literals in branches:
                self._rng.shuffle(literals)
            result[start:end] = _join([_join(literals, ",") for literals in branches], ";")
        return result
