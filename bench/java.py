"""Random Java-like programs, as facts for programs/pointsto.dl, cloning.dl and callgraph.dl.

Code is well typed, and mostly calls nearby code. Both matter: with uniformly random statements
every variable points to everything, which any decision diagram finds trivially easy.
"""
import random
from collections.abc import Iterator
from dataclasses import dataclass, field

Fact = tuple[str, tuple[int | str, ...]]

METHODS_PER_CLASS = 5
CLASSES_PER_FAMILY = 8
LIBRARY_METHODS = 100
OBJECT = 0  # The root of the class hierarchy.
EXCEPTION = 1


@dataclass
class Call:
    callees: list[int]  # The first is the declared target, and the others override it.
    arguments: list[int]
    result: int


@dataclass
class Method:
    owner: int
    parameters: list[int]
    returned: int
    thrown: int
    variables: list[int]
    overrides: list[int] = field(default_factory=list)
    allocations: list[tuple[int, int]] = field(default_factory=list)  # To, object.
    moves: list[tuple[int, int]] = field(default_factory=list)  # To, from.
    loads: list[tuple[int, int, int]] = field(default_factory=list)  # Base, field, to.
    stores: list[tuple[int, int, int]] = field(default_factory=list)  # Base, field, from.
    calls: list[Call] = field(default_factory=list)


class Program:
    """A method calls only later methods, so the call graph has no cycles."""

    def __init__(self, rng: random.Random, methods: int) -> None:
        self.rng = rng
        self.variable_types: list[int] = []
        self.object_types: list[int] = []
        self.classes = 2 + methods // METHODS_PER_CLASS
        self.parents = [OBJECT] + [self._parent(c) for c in range(1, self.classes)]
        self.field_types = [self._class_near(f // 2) for f in range(2 * self.classes)]
        self.statics = [self._variable(self._class_near(c)) for c in range(self.classes)]
        self.methods: list[Method] = []
        self.signatures: list[int] = []
        for index in range(methods):
            self._declare(index)
        for index, method in enumerate(self.methods):
            for _ in range(rng.randint(2, 9)):
                self._add_statement(index)
            returned = self._value(method, self.variable_types[method.returned])
            method.moves.append((method.returned, returned))

    def ancestors(self, of: int) -> list[int]:
        return [of] if of == OBJECT else [of, *self.ancestors(self.parents[of])]

    def _parent(self, of: int) -> int:
        first = of - (of - 1) % CLASSES_PER_FAMILY
        return OBJECT if of == first else self.rng.randrange(first, of)

    def _class_near(self, near: int) -> int:
        in_library = near >= self.classes - LIBRARY_METHODS // METHODS_PER_CLASS
        if self.rng.random() < (0.7 if in_library else 0.25):
            return OBJECT
        return min(max(near + self.rng.randint(-6, 6), 1), self.classes - 1)

    def _variable(self, declared: int) -> int:
        self.variable_types.append(declared)
        return len(self.variable_types) - 1

    def _declare(self, index: int) -> None:
        owner = 1 + index // METHODS_PER_CLASS
        signature = index
        types = [self._class_near(owner) for _ in range(self.rng.randint(1, 3))]
        if self.parents[owner] != OBJECT and self.rng.random() < 0.4:
            signature = self.signatures[index - (owner - self.parents[owner]) * METHODS_PER_CLASS]
            inherited = self.methods[signature]
            inherited.overrides.append(index)
            shared = [*inherited.parameters[1:], inherited.returned]
            types = [self.variable_types[variable] for variable in shared]
        variables = [self._variable(t) for t in [owner, *types, EXCEPTION]]
        self.methods.append(Method(owner, variables[:-2], variables[-2], variables[-1], variables))
        self.signatures.append(signature)

    def _local(self, method: Method, declared: int) -> int:
        method.variables.append(self._variable(declared))
        return method.variables[-1]

    def _value(self, method: Method, wanted: int) -> int:
        """A variable that can be assigned to the wanted type, allocating an object if need be."""
        suitable = [v for v in method.variables if v not in (method.returned, method.thrown)
                    and wanted in self.ancestors(self.variable_types[v])]
        if suitable and self.rng.random() < 0.9:
            return self.rng.choice(suitable)
        variable = self._local(method, wanted)
        if self.rng.random() < 0.4:
            method.moves.append((variable, self.rng.choice(method.variables)))  # A cast.
        else:
            method.allocations.append((variable, len(self.object_types)))
            self.object_types.append(wanted)
        return variable

    def _add_statement(self, index: int) -> None:
        method = self.methods[index]
        holder = method.owner if self.rng.random() < 0.7 else self._class_near(method.owner)
        member = 2 * holder + self.rng.randrange(2)
        static = self.statics[self._class_near(method.owner)]
        kind = self.rng.choices(range(6), weights=[50, 20, 20, 2, 4, 4])[0]
        if kind == 0:
            self._add_call(index)
        elif kind == 1:
            base = self._value(method, holder)
            method.loads.append((base, member, self._local(method, self.field_types[member])))
        elif kind == 2:
            base = self._value(method, holder)
            method.stores.append((base, member, self._value(method, self.field_types[member])))
        elif kind == 3:
            method.moves.append((method.thrown, self._value(method, EXCEPTION)))
        elif kind == 4:
            method.moves.append((self._local(method, self.variable_types[static]), static))
        else:
            method.moves.append((static, self._value(method, self.variable_types[static])))

    def _add_call(self, index: int) -> None:
        callee = index + self.rng.randint(1, 100)
        if self.rng.random() < 0.3:  # The last methods are a library that all the code uses.
            callee = len(self.methods) - self.rng.randint(1, LIBRARY_METHODS)
        if not index < callee < len(self.methods):
            return
        method, target = self.methods[index], self.methods[callee]
        arguments = [self._value(method, self.variable_types[p]) for p in target.parameters]
        result = self._local(method, self.variable_types[target.returned])
        method.calls.append(Call([callee, *target.overrides], arguments, result))

    def call_sites(self) -> Iterator[tuple[int, int, Call]]:
        """Yields each call after its number and its caller."""
        calls = ((m, call) for m, method in enumerate(self.methods) for call in method.calls)
        return ((site, caller, call) for site, (caller, call) in enumerate(calls))


def numbered_facts(program: Program) -> Iterator[Fact]:
    """The relations of programs/java.dl, with the call graph and the members of each method."""
    yield from (("vT", row) for row in enumerate(program.variable_types))
    yield from (("hT", row) for row in enumerate(program.object_types))
    yield from (("aT", (a, c)) for c in range(program.classes) for a in program.ancestors(c))
    for index, method in enumerate(program.methods):
        yield from (("mV", (index, variable)) for variable in method.variables)
        yield from (("formal", (index, *row)) for row in enumerate(method.parameters))
        yield "Mret", (index, method.returned)
        yield "Mthr", (index, method.thrown)
        yield from (("vP0", row) for row in method.allocations)
        yield from (("A", row) for row in method.moves)
        yield from (("L", row) for row in method.loads)
        yield from (("S", row) for row in method.stores)
    for site, caller, call in program.call_sites():
        yield "mI", (caller, site, program.signatures[call.callees[0]])
        yield "Iret", (site, call.result)
        yield "Ithr", (site, program.methods[caller].thrown)
        yield from (("actual", (site, *row)) for row in enumerate(call.arguments))
        yield from (("IE0", (site, callee)) for callee in call.callees)


def context_facts(program: Program, most: int) -> Iterator[Fact]:
    """Gives each call its own range of the callee's contexts, while `most` allows.

    Larger callers come first, and a range starts at a multiple of its length rounded up to a power
    of two, so that ranges share structure. The gaps count as contexts.
    """
    callers: list[list[tuple[int, int]]] = [[] for _ in program.methods]
    for site, caller, call in program.call_sites():
        for callee in call.callees:
            callers[callee].append((site, caller))
    counts: list[int] = []
    for callee, calls in enumerate(callers):
        end = 0
        for length, site in sorted(((counts[c], site) for site, c in calls), reverse=True):
            alignment = 1 << (length - 1).bit_length()
            offset = -(-end // alignment) * alignment
            if offset + length > most:
                offset = 0
            end = max(end, offset + length)
            yield "callOffset", (site, callee, offset)
        counts.append(max(end, 1))
        yield "contexts", (callee, counts[-1])


def symbolic_facts(program: Program) -> Iterator[Fact]:
    """The relations of programs/callgraph.dl. Only the last tenth of the code can be reached."""

    def class_name(index: int) -> str:
        return f"org.example.product.module{index // 50}.internal.Component{index}"

    def signature(method: int) -> str:
        return f"java.lang.Object operation{program.signatures[method]}(java.lang.String,int[])"

    def field_name(index: int) -> str:
        return f"<{class_name(index // 2)}: {class_name(program.field_types[index])} f{index}>"

    names = [f"<{class_name(m.owner)}: {signature(i)}>" for i, m in enumerate(program.methods)]
    variables = {v: f"{class_name(c)}.shared" for c, v in enumerate(program.statics)}
    variables |= {v: f"{n}/$r{v}" for n, m in zip(names, program.methods) for v in m.variables}

    yield from (("Extends", (class_name(c), class_name(p)))
                for c, p in enumerate(program.parents) if c != OBJECT)
    yield from (("Declared", (variables[v], class_name(t)))
                for v, t in enumerate(program.variable_types))
    yield from (("Entry", (name,)) for name in names[len(names) * 9 // 10::4])
    for index, (name, method) in enumerate(zip(names, program.methods)):
        access = "abstract" if method.overrides and index % 2 == 0 else "public"
        arity = len(method.parameters)
        yield "Declares", (name, signature(index), class_name(method.owner), access, arity)
        yield from (("Parameter", (name, n, variables[v])) for n, v in enumerate(method.parameters))
        code: list[Fact] = [("Return", (variables[method.returned],))]
        code += [("New", (variables[to], f"{name}/new/{o}", class_name(program.object_types[o])))
                 for to, o in method.allocations]
        code += [("Move", (variables[to], variables[source])) for to, source in method.moves]
        code += [("Load", (variables[to], variables[base], field_name(f)))
                 for base, f, to in method.loads]
        code += [("Store", (variables[base], field_name(f), variables[source]))
                 for base, f, source in method.stores]
        for call in method.calls:
            at = f"{name}/instruction{len(code)}"
            virtual = len(call.callees) > 1
            yield "Result", (at, variables[call.result])
            yield from (("Argument", (at, n, variables[v]))
                        for n, v in enumerate(call.arguments) if n > 0 or not virtual)
            code.append(("VirtualCall", (variables[call.arguments[0]], signature(call.callees[0])))
                        if virtual else ("StaticCall", (names[call.callees[0]],)))
        for line, (relation, operands) in enumerate(code):
            yield relation, (f"{name}/instruction{line}", line, *operands, name)
