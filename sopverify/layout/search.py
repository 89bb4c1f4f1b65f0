"""`--layout auto`: looks for a layout that makes two circuits equivalent, or shows that none does."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import permutations, product
from typing import TYPE_CHECKING

from sopverify.budget import SECOND, Budget, GaveUp
from sopverify.circuit.model import RESET, Circuit, Layout
from sopverify.decide.attempt import Cause
from sopverify.decide.dossier import Dossier
from sopverify.decide.investigate import Progress, investigate
from sopverify.errors import InputError
from sopverify.evidence.finding import Finding
from sopverify.problem.bits import match_bits
from sopverify.problem.match import align
from sopverify.problem.options import Options
from sopverify.problem.question import Question
from sopverify.problem.roles import roles_of
from sopverify.problem.selection import NeverSucceeds
from sopverify.structs import NamedTuple, replace

if TYPE_CHECKING:
    from sopverify.layout.experiments import Experiments

_MAX_PLACEMENTS = 5040
_FIRST_EFFORT = 2 * SECOND
"""The work for each proposal and each trial. A way that is cut short is tried again with more."""
_FRESH_OUTPUT = 0.5
"""How far at least an output that stays |0> is from one of a circuit that cannot forget its input."""
_SIEVE_SHARES = 4
"""The sieve runs many experiments, and goes through them again whenever it starts anew."""


class Trial(NamedTuple):
    question: Question
    dossier: Dossier


class LayoutSearch:
    def __init__(self, a: Circuit, b: Circuit, options: Options, budget: Budget, progress: Progress) -> None:
        self._a, self._b, self._options = (
            a,
            b,
            replace(options, layout=None, match=options.match or "position"),
        )
        self._budget, self._progress = budget, progress
        self._effort = _FIRST_EFFORT + 100 * (len(a.operations) + len(b.operations))
        self._is_cut_short = False
        self._trials: dict[Layout, Trial] = {}
        self._looser: Trial | None = None
        """Under a carried layout that leaves out some qubits of A, and so is none of those searched."""
        self._roles = roles_of(a, b, replace(options, layout="auto"))
        self._qubit_count = len(self._roles[0].data)
        self._places = list(self._roles[1].data)
        self._omitted = 1.0
        """A lower bound for the layouts that use more idle qubits than `_places` has."""
        if not b.qubit_registers:
            # Idle `$n` qubits. If A can forget its input, it may start on some and end on others.
            needs_both = self._may_forget() or options.tolerance >= _FRESH_OUTPUT
            if options.input == "any" and not needs_both:
                self._omitted = _FRESH_OUTPUT
            idle_count = self._qubit_count * (2 if needs_both else 1)
            self._places += range(b.qubit_count, b.qubit_count + idle_count)
        self._experiments: Experiments | None = None
        """Kept from round to round, with all that has been simulated."""
        self._has_bits = bool(match_bits(a, b, options))
        # Post-selection divides by a chance that depends on which inputs there are.
        self._zero_input_is_weaker = not options.postselect or options.input == "zero"

    def _may_forget(self) -> bool:
        """Else A takes the maximally mixed state to itself, so that any output is |1> half of the time."""
        a, roles = self._a, self._roles[0]
        has_fresh_qubits = roles.zero or len(roles.data) < a.qubit_count or a.scratch_qubit_count
        feeds_back = any(operation.name == RESET or operation.condition for operation in a.operations)
        return self._options.input == "any" and bool(
            has_fresh_qubits or feeds_back or self._options.postselect
        )

    @property
    def likeliest(self) -> Trial | None:
        """The first layout that was tried, under which to look for the lines at fault."""
        return next(iter(self._trials.values()), None)

    def run(self) -> Trial:
        """A trial whose bounds hold for the best layout. If one proves equivalence, it is that one."""
        trial = self._search()
        best = trial.dossier.best
        if best.proves(self._options.tolerance):
            best.lower, best.differs = 0.0, False  # A layout that was not tried may be closer still.
        best.lower = min(best.lower, self._omitted)
        return trial

    def _search(self) -> Trial:
        if self._qubit_count > len(self._places):
            raise InputError(
                f"--layout auto places the qubits of {self._a.name} on {self._b.name}, which has fewer",
                "Give the original circuit first, or name its work registers with --ancilla.",
            )
        has_spare_qubits = len(self._roles[1].data) > self._qubit_count
        if has_spare_qubits and self._options.exact_phase and not self._options.clean_ancillas:
            raise InputError(
                f"--exact-phase was given, but --layout auto may discard any qubit of {self._b.name}",
                "Add --clean-ancillas, or give the layout in a file.",
            )
        default = self._default()
        ways: list[Callable[[], Trial | None]] = [
            partial(self._passing_as_carried, default),
            partial(self._passing_proposal, default),
            self._refute_from_zeros,
            lambda: self._with_looser(self._sift()),
            lambda: self._with_looser(self._try_all()),
        ]
        with suppress(GaveUp):
            while ways:
                unfinished = []
                for way in ways:
                    self._is_cut_short = False
                    if trial := way():
                        return trial
                    unfinished += [way] * self._is_cut_short
                ways, self._effort = unfinished, 4 * self._effort
        return self._undecided(self.likeliest or Trial(default, Dossier(self._options.tolerance)))

    def _default(self) -> Question:
        """The question with no layout; or, where the roles or the names rule that out, under some layout."""
        try:
            return align(self._a, self._b, self._options)
        except InputError:
            return align(self._a, self._b, replace(self._options, layout=self._completed({}, {})))

    def _role_sets(self) -> list[tuple[frozenset[int], frozenset[int]]]:
        """For the start and the end: the qubits of A that alone may be on some qubits of B, and those."""
        first, second = self._roles
        return [(first.zero, second.zero), (first.garbage, second.garbage)]

    def _completed(self, starts: dict[int, int], ends: dict[int, int]) -> Layout:
        """Puts the other qubits on the first places that their roles allow."""
        data, placements = self._roles[0].data, []
        for known, (own, barred) in zip((starts, ends), self._role_sets(), strict=True):
            qubits = sorted((qubit for qubit in data if qubit not in known), key=own.__contains__)
            free = sorted(sorted(set(self._places).difference(known.values())), key=barred.__contains__)
            place_of = known | dict(zip(qubits, free, strict=False))
            placements.append(tuple(place_of[qubit] for qubit in data))
        return Layout(*placements)

    def _placements(self, own: frozenset[int], barred: frozenset[int]) -> list[tuple[int, ...]]:
        return [
            places
            for places in permutations(self._places, self._qubit_count)
            if all(x in own or y not in barred for x, y in zip(self._roles[0].data, places, strict=True))
        ]

    @contextmanager
    def _share(self, count: int = 1) -> Iterator[Budget]:
        self._budget.spend(0)
        share = self._budget.share(count * self._effort)
        with suppress(GaveUp):
            yield share
        self._is_cut_short |= share.is_used_up

    def _investigated(self, question: Question, options: Options) -> Trial:
        self._budget.spend(2 * question.problem.gate_count + 500)
        dossier = investigate(question.problem, options, self._budget.share(self._effort), self._progress)
        self._is_cut_short |= dossier.is_cut_short
        return Trial(question, dossier)

    def _passing_as_carried(self, default: Question) -> Trial | None:
        """A layout that comes with a circuit can say more than a proposal: which outputs are garbage."""
        if not (self._a.layout or self._b.layout):
            return None
        trial = self._investigated(default, self._options)
        if min(map(len, default.layout)) < self._qubit_count:
            self._looser = trial
        return trial if trial.dossier.best.proves(self._options.tolerance) else None

    def _with_looser(self, trial: Trial | None) -> Trial | None:
        """A carried layout can prove the pair, so a refutation must hold under it too."""
        if not (trial and self._looser and trial.dossier.is_refuted):
            return trial
        if not self._looser.dossier.is_refuted:
            self._is_cut_short |= self._looser.dossier.is_cut_short
            return None
        best = trial.dossier.best
        best.lower, best.differs = min(best.lower, self._looser.dossier.best.lower), True
        return trial

    def _passing_proposal(self, default: Question) -> Trial | None:
        from sopverify.layout.proposals import proposals

        self._progress("Looking for a layout")
        for layout in proposals(default, self._options, self._share):
            with suppress(InputError):  # A proposal may put a qubit on a named ancilla.
                trial = self._trial(layout)
                if trial.dossier.best.proves(self._options.tolerance):
                    return trial
        return None

    def _trial(self, layout: Layout) -> Trial:
        if layout not in self._trials or self._trials[layout].dossier.is_cut_short:
            question = align(self._a, self._b, replace(self._options, layout=layout))
            self._trials[layout] = self._investigated(question, self._options)
        return self._trials[layout]

    def _weaker(self, options: Options) -> Trial:
        """Checks less than was asked, so a refutation carries over."""
        options = replace(options, clean_ancillas=False, exact_phase=False)
        return self._investigated(align(self._a, self._b, options), options)

    def _refute_from_zeros(self) -> Trial | None:
        """The bits that come out when every qubit starts in |0> depend on no layout."""
        if not (self._has_bits and self._zero_input_is_weaker):
            return None
        options = replace(self._options, input="zero", observe="bits", zero=(), garbage=(), match="position")
        question, dossier = self._weaker(options)
        if not dossier.is_refuted:
            return None
        dossier.best.upper = 1.0
        dossier.best.reason = "Their bits differ when every qubit starts in |0>, which no layout can change."
        return Trial(question, dossier)

    def _sift(self) -> Trial | None:
        """Tries the few layouts that the sieve leaves."""
        from sopverify.layout.experiments import Experiments
        from sopverify.layout.sieve import Sieve

        options = self._options
        if options.strategy != "auto":
            return None
        self._progress("Ruling out layouts")
        # A survivor stands for other layouts too: with the qubits that it does not place elsewhere, or with
        # qubits exchanged that are idle at one sample. Its refutation holds for them only in the plain case.
        has_roles = any(own or barred for own, barred in self._role_sets())
        is_plain = not (has_roles or options.clean_ancillas or self._a.parameters or self._b.parameters)
        with self._share(_SIEVE_SHARES) as budget:
            experiments = self._experiments = self._experiments or Experiments(
                self._a, self._b, self._roles, self._places, options, budget
            )
            sieve, lower = Sieve(experiments, options.tolerance, budget), 1.0
            for survivor in sieve.survivors():
                trial = self._trial(self._completed(*survivor))
                if trial.dossier.best.proves(options.tolerance):
                    return trial
                if not trial.dossier.is_refuted:
                    return None
                lower = min(lower, trial.dossier.best.lower - experiments.slack if is_plain else 0.0)
            if (lower := min(lower, sieve.lower)) > options.tolerance:
                return self._refuted(lower)
        return None

    def _refuted(self, lower: float) -> Trial:
        """Given a bound under every layout. The likeliest one may have been too hard to refute by itself."""
        shown = next((trial for trial in self._trials.values() if trial.dossier.is_refuted), None)
        shown = shown or self.likeliest or self._trial(self._completed({}, {}))
        best = shown.dossier.best
        best.lower = min(best.lower, lower) if shown.dossier.is_refuted else lower
        best.reason = "They differ under every layout. The details below are for the likeliest one."
        return shown

    def _try_all(self) -> Trial | None:
        """For few qubits. A check from zeros rules out a final placement; one of the bits, an initial one."""
        if math.perm(len(self._places), self._qubit_count) > _MAX_PLACEMENTS:
            return None
        options = self._options
        initials, finals = (self._placements(own, barred) for own, barred in self._role_sets())
        if not (initials and finals):
            return None
        some = Layout(initials[0], finals[0])
        refutations: list[Finding] = []

        def survives(weaker: Options) -> bool:
            try:
                dossier = self._weaker(weaker).dossier
            except NeverSucceeds:
                return False
            refutations.extend([dossier.best] if dossier.is_refuted else [])
            return not dossier.is_refuted

        if options.observe == "bits" and not options.clean_ancillas:
            finals = [some.final]
        elif self._zero_input_is_weaker:
            from_zeros = replace(options, input="zero")
            finals = [f for f in finals if survives(replace(from_zeros, layout=some._replace(final=f)))]
        if options.input == "zero":
            initials = [some.initial]
        elif self._has_bits and finals:
            bits_alone = replace(options, observe="bits")
            initials = [i for i in initials if survives(replace(bits_alone, layout=some._replace(initial=i)))]
        is_complete = True
        for initial, final in product(initials, finals):
            try:
                trial = self._trial(Layout(initial, final))
            except NeverSucceeds:
                continue
            if trial.dossier.best.proves(options.tolerance):
                return trial
            is_complete &= trial.dossier.is_refuted
            refutations.append(trial.dossier.best)
        if not is_complete or not any(trial.dossier.is_refuted for trial in self._trials.values()):
            return None
        return self._refuted(min((finding.lower for finding in refutations), default=1.0))

    def _undecided(self, likeliest: Trial) -> Trial:
        """One layout bounds the best one from above, and says nothing from below."""
        trials = [*filter(None, [self._looser]), likeliest, *self._trials.values()]
        closest = min(trials, key=lambda trial: trial.dossier.best.upper)
        best = closest.dossier.best
        if closest.dossier.is_refuted:
            best.hint = (
                "They differ under the likeliest layout. If it is the right one, pass it with --layout."
            )
        best.lower, best.differs, best.witness = 0.0, False, None
        closest.dossier.is_cut_short = self._budget.is_used_up
        for trial in trials:
            closest.dossier.endings |= {
                n: e for n, e in trial.dossier.endings.items() if e.cause is Cause.CRASHED
            }
        return closest
