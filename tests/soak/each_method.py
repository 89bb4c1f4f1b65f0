"""Judge every finding of every method. A whole comparison shows only the first method to answer."""

from contextlib import suppress
from dataclasses import replace

from sopverify.budget import SECOND, Budget, GaveUp
from sopverify.decide.chances import chances_of
from sopverify.decide.dossier import Dossier
from sopverify.decide.features import features_of
from sopverify.decide.investigate import findings_of, task_of
from sopverify.decide.registry import METHODS, STRATEGIES
from sopverify.decide.verdict import result_of
from sopverify.problem.selection import with_chances

WORK = 0.1 * SECOND


def results_by_method(question, options, seconds):
    """(method, result) for each finding that claims anything, as if it were all that is known."""
    if question.chances:
        return  # Gates replaced the selection, and only `compare` scales the witnesses back.
    if any(side.circuit.has_loops for side in (question.a, question.b)):
        return  # The problem may be that of each body run once, which only serves to match the circuits.
    problem, chances = question.problem, None
    if problem.postselects:
        chances = chances_of(problem, Budget(seconds))
        problem = with_chances(problem, chances)
    task = replace(task_of(problem, options), chances=chances or (None, None))
    features = features_of(task)
    for name, method in METHODS.items():
        if not method.applies(features):
            continue
        findings = []
        with suppress(GaveUp):
            for finding in findings_of(name, task, STRATEGIES["auto"], Budget(seconds).share(WORK)):
                findings.append(finding)
                if finding.upper == 0:
                    break
        for finding in findings:
            if finding.lower > 0 or finding.upper < 1 or finding.differs:
                dossier = Dossier(options.tolerance, problem.rounding, chances=chances)
                dossier.add(name, finding)
                yield name, result_of(dossier, question)
