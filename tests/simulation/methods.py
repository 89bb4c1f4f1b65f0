"""The numerical methods, each run until it settles the question or ends."""

from contextlib import suppress

from sopverify.budget import Budget, DoesNotApply, TooLarge
from sopverify.evidence.finding import Finding
from sopverify.methods.dense.search import search as dense
from sopverify.methods.low_rank.search import search as low_rank
from sopverify.methods.method import Task
from sopverify.methods.observables.search import search as observables
from sopverify.methods.states.search import search as state_vectors
from tests.simulation.pairs import question_of

METHODS = {"dense": dense, "states": state_vectors, "low_rank": low_rank, "observables": observables}
TOLERANCE = 1e-5


def best_of(search, problem, tolerance=TOLERANCE, trace=False):
    """The first finding that settles the question, or else the one with the closest bounds."""
    best = Finding()
    with suppress(TooLarge, DoesNotApply):
        for finding in search(Task(problem, tolerance, trace), Budget()):
            if finding.settles(tolerance):
                return finding
            best = max(finding, best, key=lambda one: one.lower - one.upper)
    return best


def found(search, a, b, **options):
    return best_of(search, question_of(a, b, **options).problem)
