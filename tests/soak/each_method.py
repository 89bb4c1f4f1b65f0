"""Judge every finding of every method. A whole comparison shows only the first method to answer."""

from contextlib import suppress

from sopverify.budget import SECOND, Budget, GaveUp
from sopverify.decide.dossier import Dossier
from sopverify.decide.features import features_of
from sopverify.decide.investigate import findings_of, task_of
from sopverify.decide.registry import METHODS, STRATEGIES
from sopverify.decide.verdict import result_of

WORK = 0.1 * SECOND


def results_by_method(question, options, seconds):
    """(method, result) for each finding that claims anything, as if it were all that is known."""
    task = task_of(question.problem, options)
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
                dossier = Dossier(options.tolerance, question.problem.rounding)
                dossier.add(name, finding)
                yield name, result_of(dossier, question)
