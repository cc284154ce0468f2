"""Small models with their laws, and bugs to plant in them. Each bug replaces one piece of the rules."""

from pathlib import Path
from typing import NamedTuple

EXAMPLES = Path(__file__).parents[3] / "examples"


class Model(NamedTuple):
    rules: str
    laws: str
    bugs: dict[str, tuple[str, str]]


SEARCH_TREE = Model(
    """%use std
<> ((put (n ?k) leaf)) ((node leaf (n ?k) leaf))
<> ((put (n ?k) (node ?l ?v ?r))) ((if (less (n ?k) ?v) (node (put (n ?k) ?l) ?v ?r)
  (if (less ?v (n ?k)) (node ?l ?v (put (n ?k) ?r)) (node ?l ?v ?r))))
<> ((drop ?k leaf)) leaf
<> ((drop ?k (node ?l ?v ?r))) ((if (less ?k ?v) (node (drop ?k ?l) ?v ?r)
  (if (less ?v ?k) (node ?l ?v (drop ?k ?r)) (join ?l ?r))))
<> ((join leaf ?t)) ?t
<> ((join (node ?a ?b ?c) ?t)) ((node ?a ?b (join ?c ?t)))
<> ((has ?k leaf)) false
<> ((has ?k (node ?l ?v ?r))) ((if (less ?k ?v) (has ?k ?l) (or (equal ?k ?v) (has ?k ?r))))
<> ((tree ?l)) ((fold put leaf ?l))""",
    """%forall ?x ?y <int> ?l <list>
%law (has ?x (tree ?l)) == (member ?x ?l)
%law (has ?x (drop ?y (tree ?l))) == (and (not (equal ?x ?y)) (member ?x ?l))""",
    {
        "join loses a subtree": ("(node ?a ?b (join ?c ?t))", "(node ?a ?b ?t)"),
        "join on the wrong side": ("(node ?a ?b (join ?c ?t))", "(node (join ?a ?t) ?b ?c)"),
        "put keeps duplicates": (
            "(node ?l ?v ?r))))\n<> ((drop",
            "(node ?l ?v (put (n ?k) ?r)))))\n<> ((drop",
        ),
        "drop loses the left": ("(node ?l ?v (drop ?k ?r))", "(node leaf ?v (drop ?k ?r))"),
    },
)

COMPILER = Model(
    """%use std
%grammar <name> 'x 'y
%grammar <e> (n <number>) (var <name>) (plus <e> <e>) (minus <e> <e>) (let <name> <e> <e>) (ifz <e> <e> <e>)
<> ((value ?r (n ?k))) ((n ?k))
<> ((value ?r (var ?x))) ((get ?x ?r))
<> ((value ?r (plus ?a ?b))) ((add (value ?r ?a) (value ?r ?b)))
<> ((value ?r (minus ?a ?b))) ((sub (value ?r ?a) (value ?r ?b)))
<> ((value ?r (let ?x ?a ?b))) ((value (bind ?x (value ?r ?a) ?r) ?b))
<> ((value ?r (ifz ?c ?a ?b))) ((if (equal (value ?r ?c) (n 0)) (value ?r ?a) (value ?r ?b)))
<> ((get ?x nil)) ((n 0))
<> ((get ?x (bind ?y ?v ?r))) ((if (equal ?x ?y) ?v (get ?x ?r)))
<> ((code (n ?k) ?c)) ((push ?k ?c))
<> ((code (var ?x) ?c)) ((load ?x ?c))
<> ((code (plus ?a ?b) ?c)) ((code ?a (code ?b (op add ?c))))
<> ((code (minus ?a ?b) ?c)) ((code ?a (code ?b (op sub ?c))))
<> ((code (let ?x ?a ?b) ?c)) ((code ?a (enter ?x (code ?b (leave ?c)))))
<> ((code (ifz ?t ?a ?b) ?c)) ((code ?t (branch (code ?a ?c) (code ?b ?c))))
<> ((exec halt ?r (?v ?s))) ?v
<> ((exec (push ?k ?c) ?r ?s)) ((exec ?c ?r ((n ?k) ?s)))
<> ((exec (load ?x ?c) ?r ?s)) ((exec ?c ?r ((get ?x ?r) ?s)))
<> ((exec (op ?o ?c) ?r (?b (?a ?s)))) ((exec ?c ?r ((?o ?a ?b) ?s)))
<> ((exec (enter ?x ?c) ?r (?v ?s))) ((exec ?c (bind ?x ?v ?r) ?s))
<> ((exec (leave ?c) (bind ?x ?v ?r) ?s)) ((exec ?c ?r ?s))
<> ((exec (branch ?a ?b) ?r (?v ?s))) ((if (equal ?v (n 0)) (exec ?a ?r ?s) (exec ?b ?r ?s)))""",
    "%forall ?e <e>\n%law (exec (code ?e halt) nil nil) == (value nil ?e)",
    {
        "swapped operands": ("(?o ?a ?b)", "(?o ?b ?a)"),
        "a binding outlives its let": ("(code ?b (leave ?c))", "(code ?b ?c)"),
        "the test stays on the stack": ("(exec ?b ?r ?s)))", "(exec ?b ?r (?v ?s))))"),
        "leave drops all bindings": ("?s)) ((exec ?c ?r ?s))", "?s)) ((exec ?c nil ?s))"),
    },
)

REGULAR_EXPRESSIONS = Model(
    """%use std
%grammar <c> 'a 'b
%grammar <w> nil (cons <c> <w>)
%grammar <r> no one (ch <c>) (alt <r> <r>) (seq <r> <r>) (star <r>)
<> ((empty no)) false <> ((empty one)) true <> ((empty (ch ?c))) false <> ((empty (star ?r))) true
<> ((empty (alt ?r ?s))) ((or (empty ?r) (empty ?s)))
<> ((empty (seq ?r ?s))) ((and (empty ?r) (empty ?s)))
<> ((after ?c no)) no <> ((after ?c one)) no
<> ((after ?c (ch ?d))) ((if (equal ?c ?d) one no))
<> ((after ?c (alt ?r ?s))) ((alt (after ?c ?r) (after ?c ?s)))
<> ((after ?c (seq ?r ?s))) ((alt (seq (after ?c ?r) ?s) (if (empty ?r) (after ?c ?s) no)))
<> ((after ?c (star ?r))) ((seq (after ?c ?r) (star ?r)))
<> ((fits ?r nil)) ((empty ?r))
<> ((fits ?r (cons ?c ?w))) ((fits (after ?c ?r) ?w))
<> ((try no ?w ?k)) false
<> ((try one ?w ?k)) ((then ?k ?w))
<> ((try (ch ?c) nil ?k)) false
<> ((try (ch ?c) (cons ?d ?w) ?k)) ((and (equal ?c ?d) (then ?k ?w)))
<> ((try (alt ?r ?s) ?w ?k)) ((or (try ?r ?w ?k) (try ?s ?w ?k)))
<> ((try (seq ?r ?s) ?w ?k)) ((try ?r ?w (next ?s ?k)))
<> ((try (star ?r) ?w ?k)) ((or (then ?k ?w) (try ?r ?w (moved ?w (next (star ?r) ?k)))))
<> ((then end ?w)) ((equal ?w nil))
<> ((then (next ?r ?k) ?w)) ((try ?r ?w ?k))
<> ((then (moved ?v ?k) ?w)) ((and (not (equal ?v ?w)) (then ?k ?w)))""",
    "%forall ?r <r> ?w <w>\n%law (fits ?r ?w) == (try ?r ?w end)",
    {
        "a star repeats once": ("(seq (after ?c ?r) (star ?r))", "(after ?c ?r)"),
        "a star repeats twice": ("(seq (after ?c ?r) (star ?r))", "(seq (after ?c ?r) (alt one ?r))"),
        "an empty start is ignored": ("(if (empty ?r) (after ?c ?s) no)", "no"),
        "the order of a sequence": ("(seq (after ?c ?r) ?s)", "(seq ?s (after ?c ?r))"),
    },
)

BINARY = Model(
    """%use std
%grammar <b> e (o <b>) (i <b>)
<> ((inc e)) ((i e)) <> ((inc (o ?a))) ((i ?a)) <> ((inc (i ?a))) ((o (inc ?a)))
<> ((plus e ?b)) ?b <> ((plus ?a e)) ?a
<> ((plus (o ?a) (o ?b))) ((o (plus ?a ?b))) <> ((plus (o ?a) (i ?b))) ((i (plus ?a ?b)))
<> ((plus (i ?a) (o ?b))) ((i (plus ?a ?b))) <> ((plus (i ?a) (i ?b))) ((o (inc (plus ?a ?b))))
<> ((times e ?b)) e <> ((times (o ?a) ?b)) ((o (times ?a ?b)))
<> ((times (i ?a) ?b)) ((plus ?b (o (times ?a ?b))))
<> ((int e)) ((n 0)) <> ((int (o ?a))) ((mul (n 2) (int ?a))) <> ((int (i ?a))) ((add (n 1) (int (o ?a))))""",
    "%forall ?x ?y <b>\n%law (int (times ?x ?y)) == (mul (int ?x) (int ?y))",
    {
        "a lost carry": ("(o (inc (plus ?a ?b)))", "(o (plus ?a ?b))"),
        "a carry that stops": ("((o (inc ?a)))", "((o ?a))"),
    },
)

PCF = Model(
    """%grammar <x> a b
%grammar <t> int bool (fun <t> <t>) (prod <t> <t>)
%grammar <o> add less
%grammar <e> (n <number>) true (var <x>) (lam <x> <t> <e>) (app <e> <e>) (let <x> <e> <e>)
%grammar <e> (op <o> <e> <e>) (if <e> <e> <e>) (pair <e> <e>) (fst <e>) (snd <e>)
"""
    + "".join((EXAMPLES / name).read_text() for name in ("lib.modal", "pcf.modal"))
    + """
<> ((safe (type-error ?w))) true <> ((safe (?v : ?t))) ((is ?v ?t))
<> ((is (n ?k) int)) true <> ((is true bool)) true <> ((is false bool)) true
<> ((is (clo ?r ?x ?b) (fun ?s ?t))) true
<> ((is (pair ?a ?b) (prod ?s ?t))) ((and (is ?a ?s) (is ?b ?t)))""",
    "%forall ?e <e>\n%law (safe (run ?e)) == true",
    {
        "the type of snd": ("(prod ?a ?b)))) ((ty ?b))", "(prod ?a ?b)))) ((ty ?a))"),
        "the value of fst": ("(pair ?a ?b)))) ((val ?a))", "(pair ?a ?b)))) ((val ?b))"),
        "any argument": ("(ty (fun ?a ?r)) (ty ?a))", "(ty (fun ?a ?r)) (ty ?b))"),
        "any condition": ("(t2 if (ty bool)", "(t2 if (ty ?c)"),
        "unequal branches": ("(t2 branches (ty ?t) (ty ?t))", "(t2 branches (ty ?t) (ty ?u))"),
        "the type of less": ("less (ty int) (ty int))) ((ty bool))", "less (ty int) (ty int))) ((ty int))"),
        "any right operand": ("(t2 add (ty int) (ty int))", "(t2 add (ty int) (ty ?t))"),
        "a function's type is reversed": ("((ty (fun ?a ?r)))\n<> ((tlam", "((ty (fun ?r ?a)))\n<> ((tlam"),
        "let binds nothing": ("?b)) ((eval (cons (?x ?v) ?r) ?b))\n\n", "?b)) ((eval ?r ?b))\n\n"),
        "a closure forgets": ("(val (clo ?r ?x ?b)))\n", "(val (clo nil ?x ?b)))\n"),
        "a branch forgets": ("((eval ?r ?t))", "((eval nil ?t))"),
        "the wrong branch is missing": ("<> ((eif ?r (val false) ?t ?e)) ((eval ?r ?e))", ""),
    },
)

MODELS = {
    "search tree": SEARCH_TREE,
    "compiler": COMPILER,
    "regex": REGULAR_EXPRESSIONS,
    "binary": BINARY,
    "pcf": PCF,
}
