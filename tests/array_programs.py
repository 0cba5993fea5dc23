"""Random programs for the processor array, as plain data, and a plain interpreter for them.

An expression is a number or a tuple such as `("+", a, b)`; a statement is a tuple such as
`("when", condition, body)`. Every value has four bits, so every value is an index of a table.
"""

import operator

BITS, LENGTH = 4, 16
TABLES = {"a": ("x", "y"), "b": ("x", "y", "z")}
REGISTERS, SHARED = ("r0", "r1"), ("s0", "s1")
ANSWER = (*(t + c for t, columns in TABLES.items() for c in columns), *REGISTERS, *SHARED)
OPERATORS = {"+": operator.add, "^": operator.xor, "&": operator.and_, "<": operator.lt}
STATUSES = (1, 2, 3)
INDEX, LANE = ("index",), ("lane",)


class Writer:
    """Writes a program. `known` lists the expressions that have a value at the present point."""

    def __init__(self, rng):
        self.rng, self.names = rng, 0

    def name(self):
        self.names += 1
        return f"v{self.names}"

    def expression(self, known, depth=2):
        rng = self.rng
        if depth == 0 or rng.random() < 0.5:
            return rng.choice([rng.randrange(LENGTH), *rng.choices(known, k=3), *known[-4:]])
        both = (rng.choice("++^^&<"), *(self.expression(known, depth - 1) for _ in range(2)))
        return ("wire", both) if rng.random() < 0.3 else both

    def index(self, known):
        return INDEX if INDEX in known and self.rng.random() < 0.5 else self.expression(known)

    def block(self, known, depth, most=4):
        """Some statements. What they define is added to `known`."""
        return [self.statement(known, depth) for _ in range(self.rng.randint(1, most))]

    def statement(self, known, depth):
        rng = self.rng
        table = rng.choice(list(TABLES))
        columns = rng.sample(TABLES[table], rng.randint(1, 2))
        kinds = {"read": 6, "write": 5, "lower": 1, "keep": 1, "set": 2, "number": 0.4, "fail": 0.4}
        if depth:
            kinds |= {"when": 2, "when_any": 2, "loop": 0.7, "in_turn": 0.7}
        [kind] = rng.choices(list(kinds), list(kinds.values()))
        index, value, name = self.index(known), self.expression(known), self.name()
        match kind:
            case "read":
                known += [("field", name, column) for column in columns]
                return kind, name, table, index
            case "write":
                return kind, table, index, {c: self.expression(known) for c in columns}
            case "lower":
                return kind, table, index, columns[0], value
            case "keep" | "number":
                known.append(("variable", name))
                return kind, name, value if kind == "keep" else rng.choice(SHARED)
            case "set":
                return kind, rng.choice(REGISTERS + SHARED), value
            case "fail":
                rare = ("<", 14, ("&", value, self.expression(known)))
                return kind, rng.choice(STATUSES), ("+", rare, rare)
            case "when" | "when_any":
                return kind, ("&", value, rng.choice([1, 3, 6])), self.block([*known], depth - 1)
            case "loop":
                return kind, ("&", value, 2), self.block(known, depth - 1)
            case _:
                return kind, table, index, self.block(known, depth - 1)

    def sweep(self, known):
        """Every lane has an index below a fixed count, so what it defines outlives the sweep."""
        rng, inner = self.rng, [*known, INDEX]
        count = rng.choice([LENGTH, LENGTH, 11, ("variable", "count")])
        body = self.block(inner, rng.choice([0, 1, 2]), most=7)
        if isinstance(count, int):
            known += inner[len(known) + 1 :][-2:]
        return "each", count, body, rng.random() < 0.25

    def program(self):
        variables = [("variable", name) for name in REGISTERS + SHARED]
        start = [("read", "given", "given", INDEX)]
        finish = [("read", table, table, INDEX) for table in TABLES]
        results = {name: ("variable", name) for name in REGISTERS + SHARED}
        for table, columns in TABLES.items():
            start.append(
                ("write", table, INDEX, {c: ("field", "given", table + c) for c in columns})
            )
            results |= {table + c: ("field", table, c) for c in columns}
        program = [("set", name, LANE) for name in REGISTERS] + [("each", LENGTH, start, False)]
        known = [LANE, *variables]
        for _ in range(4):
            program += [self.sweep(known), self.statement(known, 1)]
        program.append(("loop", 1, [self.sweep(known)]))
        return [*program, ("each", LENGTH, [*finish, ("write", "answer", INDEX, results)], False)]


class RefusalError(Exception):
    """The program failed, with this status."""


class Interpreter:
    """Runs one statement at a time for all the `active` lanes, and one row at a time."""

    def __init__(self, lanes, given, count):
        self.lanes = range(lanes)
        self.tables = {name: [{} for _ in range(LENGTH)] for name in (*TABLES, "answer")}
        self.tables["given"] = given
        self.shared = dict.fromkeys(SHARED, 0) | {"count": count}
        self.own = [{} for _ in self.lanes]
        self.base = 0
        #: The records that the lanes have asked to read and to write.
        self.reads = self.writes = 0

    def answer(self, program):
        """The status, and the records of the answer."""
        try:
            self.run(program, list(self.lanes))
        except RefusalError as refusal:
            return refusal.args[0], None
        return 0, self.tables["answer"]

    def value(self, expression, lane):
        match expression:
            case int():
                return expression
            case ("index",):
                return self.base + lane
            case ("lane",):
                return lane
            case ("variable", name):
                return (self.shared | self.own[lane])[name]
            case ("field", name, column):
                return self.own[lane][name][column]
            case ("wire", inner):
                return self.value(inner, lane)
            case (sign, a, b):
                return OPERATORS[sign](self.value(a, lane), self.value(b, lane)) % LENGTH

    def run(self, block, active):
        for statement in block if active else ():
            self.step(statement, active)

    def step(self, statement, active):
        def values(expression):
            return {lane: self.value(expression, lane) for lane in active}

        match statement:
            case ("read", name, table, index):
                self.reads += len(active)
                for lane, at in values(index).items():
                    self.own[lane][name] = dict(self.tables[table][at])
            case ("write", table, index, columns):
                self.writes += len(active)
                for column, value in columns.items():
                    for lane, at in reversed(values(index).items()):
                        self.tables[table][at][column] = self.value(value, lane)
            case ("lower", table, index, column, value):
                held = {lane: self.tables[table][at][column] for lane, at in values(index).items()}
                self.reads += len(active)
                self.writes += sum(offer < held[lane] for lane, offer in values(value).items())
                for lane, at in values(index).items():
                    record = self.tables[table][at]
                    record[column] = min(record[column], self.value(value, lane))
            case ("set", name, value) if name in SHARED:
                offers, self.shared[name] = values(value), 0
                for offer in offers.values():
                    self.shared[name] |= offer
            case ("set" | "keep", name, value):
                for lane, new in values(value).items():
                    self.own[lane][name] = new
            case ("number", name, counter):
                for lane in active:
                    self.own[lane][name] = self.shared[counter]
                    self.shared[counter] = (self.shared[counter] + 1) % LENGTH
            case ("fail", status, condition):
                if any(values(condition).values()):
                    raise RefusalError(status)
            case ("when" | "when_any", condition, body):
                self.run(body, [lane for lane, holds in values(condition).items() if holds])
            case ("loop", repeats, body):
                repeats = values(repeats)
                for done in range(max(repeats.values()) + 1):
                    self.run(body, [lane for lane in active if repeats[lane] >= done])
            case ("in_turn", _, index, body):
                at = values(index)
                ahead = {k: sum(at[j] == at[k] for j in active if j < k) for k in active}
                for turn in self.lanes:
                    self.run(body, [lane for lane in active if ahead[lane] == turn])
            case ("each", count, body, falling):
                count = self.value(count, 0)
                for base in sorted(range(0, count, len(self.lanes)), reverse=falling):
                    self.base = base
                    self.run(body, [lane for lane in active if base + lane < count])
