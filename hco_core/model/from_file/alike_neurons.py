"""One formula for a variable of every neuron in a file that is a whole circuit.

The solver computes all neurons at once, with the same instructions. Where their formulas have the same
shape, the one formula has that shape too, and only its names depend on the neuron. So a circuit of alike
neurons costs about as much as one of them.
"""

from collections.abc import Mapping, Sequence

from hco_core.ode.terms import NUMBER, PARAMETER, Term, in_order, term_of

NEURON_INDEX = Term(PARAMETER, name="neuron index")  # counted from 0. No name of a file has a space
_ByNeuron = tuple[tuple[int, Term], ...]  # some neurons' indices, each with a term of that neuron


def _parts(term: Term) -> tuple[Term, ...]:
    return term.operands + (term.written_as[1] if term.written_as else ())


def _shapes(roots: Sequence[Term]) -> dict[Term, int]:
    """A number for each term. Terms share one if they differ only in their parameters and variables."""
    numbers: dict[tuple[object, ...], int] = {}
    shapes: dict[Term, int] = {}
    for term in in_order(roots):
        value = term.value if term.operation == NUMBER else term.written_as and term.written_as[0]
        shape = (term.operation, value, *(shapes[operand] for operand in term.operands))
        shapes[term] = numbers.setdefault(shape, len(numbers))
    return shapes


def _chosen(terms: Mapping[int, Term]) -> Term:
    """The term that is each of these in its own neuron."""
    (_, chosen), *others = sorted(terms.items())
    previous = chosen
    for index, term in others:
        if term is not previous:
            chosen = Term("if", (Term("<", (NEURON_INDEX, term_of(index - 0.5))), chosen, term))
        previous = term
    return chosen


def _merged(alike: _ByNeuron, done: dict[_ByNeuron, Term], most_terms: int) -> Term:
    """Of terms that have one shape. A long sum is too deep for recursion."""
    waiting = [alike]
    while waiting:
        if len(done) > most_terms:  # each neuron shares other parts within its formula, so nothing is gained
            return _chosen(dict(alike))
        indices, terms = zip(*(group := waiting[-1]), strict=True)
        first = terms[0]
        parts = [tuple(zip(indices, each, strict=True)) for each in zip(*map(_parts, terms), strict=True)]
        if not parts or len(set(terms)) == 1:
            done[group] = done.get(group) or _chosen(dict(group))
        elif missing := [part for part in parts if part not in done]:
            waiting += missing
            continue
        elif group not in done:
            operands, count = tuple(done[part] for part in parts), len(first.operands)
            written_as = first.written_as and (first.written_as[0], operands[count:])
            done[group] = Term(first.operation, operands[:count], written_as=written_as)
        waiting.pop()
    return done[alike]


def formulas_for_all(rows: Sequence[Sequence[Term]]) -> list[Term]:
    """`rows` has each neuron's formulas. Each result is the formula of the neuron NEURON_INDEX."""
    shapes, done, formulas = _shapes([term for row in rows for term in row]), dict[_ByNeuron, Term](), []
    for of_each in zip(*rows, strict=True):
        groups = (
            tuple((index, other) for index, other in enumerate(of_each) if shapes[other] == shapes[term])
            for term in of_each
        )
        merged = [_merged(group, done, 2 * len(shapes)) for group in groups]
        formulas.append(_chosen(dict(enumerate(merged))))
    return formulas
