"""Random Modal programs, over so few words that their rules often match, overlap and loop."""

import re
from contextlib import suppress

from hypothesis import strategies as st

from modal.twin import Failed, TooBig, Twin

ARITHMETIC = "<> (?0 ?1 `?:) ?:"
REPEATS = ["?x ?x", "(?x ?x)", "a (?x ?y) ?x", "a ((?x) (?x))", "(?x ?y) ?y"]


class Maker:
    """Each program gets its own mix of features: with all of them at once, few programs would run long."""

    def __init__(self, random):
        self.random = random
        self.uses_left = 30
        self.words = ["a", "b", "c", "d"][: random.randint(2, 4)]
        self.features = {name for name in FEATURES if random.random() < 0.25}
        if random.random() < 0.4:
            self.features.add("near twins")  # trees that a few rewrites may make equal
        self.nesting = random.choice([0, 0.2, 0.35, 0.5])
        self.names = random.choice(["xyzuvw", "xyzuvw", "xy"])
        if "specials" in self.features:
            self.names += ".^*:~"
        if "numbers" in self.features:
            self.words += ["1", "2", "-7", "#f", "`+", "`*", "`/", "`<", "`%"]
            self.names += "0:"
        if "odd words" in self.features:
            self.words += ["ab", "?", "a?", "10", "\\n"]

    def has(self, feature, chance):
        """Features nest, so a program has only so many uses of them."""
        has = self.uses_left > 0 and feature in self.features and self.random.random() < chance
        self.uses_left -= has
        return has

    def items(self, leaf, least, most, depth=0):
        count = self.random.randint(least, most)
        return " ".join(self.item(leaf, depth) for _ in range(count))

    def item(self, leaf, depth):
        if depth < 3 and self.random.random() < self.nesting:
            least, most = self.random.random() < 0.9, self.random.choice([1, 2, 2, 3])
            return f"({self.items(leaf, least, most, depth + 1)})"
        return leaf()

    def sides(self, outer=()):
        bound = list(outer)

        def matching():
            if self.has("lambdas", 0.02):
                return "?(a ?x)"
            if self.random.random() < 0.55:
                return self.random.choice(self.words)
            bound.append("?" + self.random.choice(self.names))
            return self.random.choice("a1`") + bound[-1] if self.has("prefixes", 0.3) else bound[-1]

        if bound and self.has("lambdas", 0.3):  # sides without parentheses, which a tree would lose
            return f"{self.random.choice([*bound, matching()])} {self.random.choice(bound)}"
        left = self.items(matching, 1, 3)
        return f"({left}) ({self.items(lambda: self.written(bound), self.random.random() < 0.9, 3)})"

    def written(self, bound):
        if self.has("numbers", 0.3):
            return f"{self.written(bound)} {self.written(bound)} `{self.random.choice('+-<%')}"
        if self.has("lambdas", 0.15):
            return f"?({self.sides(bound)})"
        if self.has("definitions", 0.08):
            return f"<> {self.sides(bound)}"
        if self.has("definitions", 0.06):
            return self.random.choice(["<>", "><", "><"])
        if bound and self.has("joins", 0.2):
            return self.random.choice([*bound, "a", "1", "?"]) + self.random.choice(bound)
        if self.has("odd words", 0.1):
            return "?x"
        return self.random.choice(bound if bound and self.random.random() < 0.6 else self.words)

    def rules(self):
        rules = [f"<> {self.sides()}" for _ in range(self.random.choice([1, 2, 3, 4, 6, 10]))]
        if self.has("near twins", 1):
            repeat = f"<> ({self.random.choice(REPEATS)}) ({self.written(['?x'])})"
            rules.insert(self.random.randint(0, 1), repeat)
        if self.has("crowds", 1):
            rules += [f"<> ({one} {other}) ({other} e)" for one in self.words[:3] for other in "abcd"]
        return [ARITHMETIC, *rules] if "numbers" in self.features else rules

    def program(self):
        return "\n".join([*self.rules(), self.tape()])

    def tape(self):
        if self.has("near twins", 0.8):
            tree = f"({self.items(lambda: '{}', 1, 3, depth=-1)})"
            words = [self.random.choice(self.words) for _ in range(tree.count("{"))]
            others = [self.random.choice([word, word, word, *self.words]) for word in words]
            return f"a ({tree.format(*words)} {tree.format(*others)}) {tree.format(*others)}"
        return self.items(lambda: self.written([]), 3, 14)


class Comparer(Maker):
    """Compares a tree with what it becomes some steps later, so that the two turn equal in mid-run."""

    def __init__(self, random):
        super().__init__(random)
        self.features &= {"lambdas", "definitions"}
        self.nesting = random.choice([0.2, 0.35, 0.5])
        self.known = "\n".join(f"<> {self.sides()}" for _ in range(random.randint(2, 6)))

    def program(self):
        repeats = [f"<> ({left}) (same ?x)" for left in self.random.sample(COMPARISONS, 3)]
        return "\n".join([repeats[0], self.known, *repeats[1:], self.tape()])

    def tape(self, depth=0):
        one = self.items(lambda: self.written([]), 1, 5)
        if depth < 2 and self.random.random() < 0.4:
            one += " " + self.tape(depth + 1)
        trees = {"?x": one, "?y": self.items(lambda: self.written([]), 1, 3)}
        return re.sub(r"\?.", lambda name: f"({self.later(trees[name[0]])})", self.random.choice(COMPARISONS))

    def later(self, tape):
        twin = Twin([])
        twin.run(self.known, 100)
        with suppress(TooBig, Failed, RecursionError):
            return twin.run(tape, self.random.choice([0, 0, 1, 2, 3, 5, 20]))
        return tape


class Calculator(Maker):
    """Rules that write nested sums, in one of the ways in which people spell numbers."""

    def __init__(self, random):
        super().__init__(random)
        self.number, self.sum, answer = random.choice(NOTATIONS)
        left = self.sum.format(self.number.format("?0"), self.number.format("?1"), "`?:")
        self.arithmetic = f"<> ({left}) ({answer})"
        self.features &= {"near twins", "lambdas", "odd words"}

    def expression(self, bound, depth=0):
        choice = self.random.choice
        if depth < 3 and self.random.random() < 0.65 - 0.1 * depth:
            one, other = self.expression(bound, depth + 1), self.expression(bound, depth + 1)
            return self.sum.format(one, other, "`" + choice("++--**/%<=&"))
        if self.has("odd words", 0.15):
            return choice([self.number.format(choice(["#f", "007", "a", "9" * 18, "(1)"])), "?x", "a"])
        return self.number.format(choice([*bound, *bound, "1", "2", "3", "-7"]))

    def call(self, bound):
        one, other = self.expression(bound), self.expression(bound)
        return self.random.choice(["(f {} {})", "f {} {}", "(g {}) (g {})", "e ({}) ({})"]).format(one, other)

    def sides(self, outer=()):
        x, y, one = (self.number.format(word) for word in ("?x", "?y", "1"))
        left = self.random.choice([f"(f {x} {y})", f"f {x} {y}", f"(g {x})", f"(f {one} {y})", f"{x} g"])
        bound = re.findall(r"\?.", left)
        return f"({left}) ({self.call(bound) if self.random.random() < 0.8 else self.expression(bound)})"

    def rules(self):
        rules = [self.arithmetic, *(f"<> {self.sides()}" for _ in range(self.random.randint(2, 5)))]
        if "near twins" in self.features:
            rules.append(f"<> ({self.random.choice(['e ?x ?x', '(f ?x ?x)', '?x ?x'])}) (same)")
        return self.random.sample(rules, len(rules))

    def tape(self):
        return " ".join(self.call([]) for _ in range(3))


class Assigner(Maker):
    """Uses rules as variables, whose words also lie about on the tape."""

    def __init__(self, random):
        super().__init__(random)
        self.features &= {"near twins", "lambdas"}
        self.variables = random.sample(["(a b)", "((a b))", "(c)", "((c ?x) d)", "(?x d)", "((a ?x ?x))"], 2)

    def written(self, bound):
        choice = self.random.choice
        variable, other, value = choice(self.variables), choice(self.variables), choice(self.words)
        if self.random.random() < 0.15:
            define, undefine = f"<> {variable} ({value})", f">< {variable}"
            return choice([f"{undefine} {define}", f"{define} {undefine}", f"{undefine} >< {other} {define}"])
        if self.random.random() < 0.05:
            return f">< {variable} {variable[1:-1]} <> {variable} ({value})"
        if self.random.random() < 0.15:
            return variable[1:-1].replace("?x", value)
        return super().written(bound)


class Maker2026(Maker):
    """Programs in the 2026 dialect, with words that mean something else under the rules of 2024."""

    def __init__(self, random):
        super().__init__(random)
        self.words = random.sample(["a", "b", "0", "0", "1", "2", "3", "4"], random.randint(2, 4))
        if "odd words" in self.features:
            self.words += ["-1", "><", "x?x", "a\\sb\\n", "007", "+"]
        self.names = random.choice([["x", "y"], ["x", "xs", "", ":"], ["0", "1", ":", "~", "*", "."]])

    def sides(self, outer=()):
        bound = []

        def matching():
            if self.random.random() < 0.55:
                return self.random.choice(self.words)
            bound.append("?" + self.random.choice(self.names))
            return bound[-1]

        left = matching() if self.random.random() < 0.08 else f"({self.items(matching, 1, 3, depth=1)})"
        right = self.written(bound) if self.random.random() < 0.3 else self.tree(bound)
        return f"{left} {right}"

    def tree(self, bound):
        return f"({self.items(lambda: self.written(bound), self.random.random() < 0.9, 3)})"

    def written(self, bound):
        if self.has("definitions", 0.15):
            return "<>"
        if self.has("odd words", 0.1):
            return "?x"
        return self.random.choice(bound if bound and self.random.random() < 0.6 else self.words)

    def rules(self):
        return [f"<> {self.sides()}" for _ in range(self.random.choice([2, 3, 4, 6, 10]))]

    def tape(self):
        gaps = [" ", " ", "\n", "\n<> "] if "definitions" in self.features else [" ", "\n"]
        return "".join(self.tree([]) + self.random.choice(gaps) for _ in range(self.random.randint(2, 8)))


NOTATIONS = [  # a number, a sum, and the right side of the rule for arithmetic
    ("{}", "{0} {1} {2}", "?:"),
    ("(n {})", "({0} {2} {1})", "(n ?:)"),
    ("${}", "{0} {1} {2}", "$?:"),
    ("{}", "({2} {0} {1})", "?:"),
    ("1{}", "sum {0} {1} {2}", "1?:"),
]
COMPARISONS = ["e ?x ?x", "(e ?x ?x)", "e (f ?x) ?x", "e ?x ((?x) f)", "e ?x ?y ?x ?y", "(e ?x ?x ?x)"]
FEATURES = ["specials", "numbers", "odd words", "lambdas", "definitions", "prefixes", "joins", "crowds"]
makers = st.randoms(use_true_random=True).map(Maker)
comparers = st.randoms(use_true_random=True).map(Comparer)
makers_2026 = st.randoms(use_true_random=True).map(Maker2026)
calculators = st.randoms(use_true_random=True).map(Calculator)
assigners = st.randoms(use_true_random=True).map(Assigner)
