"""Rewrites the updates of an old model so that, run one after another, they keep their meaning.

A block is left alone if it can be. Otherwise it is reordered, and a cycle is broken with a copy of
an old value. An update that must wait for a later automaton moves into that automaton; where it
depends on which transition was taken, a new variable tells.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby

from imitpy.migrate.document import ModelDocument
from imitpy.migrate.names import unused_name
from imitpy.migrate.updates import block_writer as layout
from imitpy.migrate.updates import ordering
from imitpy.migrate.updates.block_reader import Block, BlockReader, Origin
from imitpy.migrate.updates.block_writer import Statement
from imitpy.migrate.updates.ordering import Step
from imitpy.syntax.grammars.legacy_grammar import Phrase
from imitpy.syntax.simultaneity import precedence
from imitpy.syntax.simultaneity.precedence import Kind, Update


def keep_meaning(
    documents: Sequence[ModelDocument], version: str, types: Mapping[str, str]
) -> dict[str, str]:
    """Edit the documents of one model, and return the type of each global variable that it now needs."""
    blocks = list(BlockReader(documents, version, types).blocks())
    rewriter = _Rewriter(documents, types, blocks)
    try:
        rewriter.rewrite()
    except precedence.UnorderableError as error:
        document, change, _ = rewriter.origins[error.update]
        raise document.refusal(change.first, error.reason) from None
    return rewriter.new_variables


class _Rewriter:
    def __init__(
        self, documents: Sequence[ModelDocument], types: Mapping[str, str], blocks: list[Block]
    ) -> None:
        self._types = types
        self._blocks = blocks
        self._taken = set[str]().union(*(document.tokens for document in documents))
        self._names: dict[str, str] = {}
        self._moved: set[Update] = set()
        self._received: dict[Block, list[Update]] = defaultdict(list)
        self._signals: dict[Update, str] = {}  # the test under which a moved update runs
        self._endings: dict[Block, list[str]] = defaultdict(list)
        self._stopped: dict[str, Block] = {}
        self._remarked: set[Origin] = set()
        self.origins = {update: origin for block in blocks for update, origin in block.updates.items()}
        self.new_variables: dict[str, str] = {}

    def rewrite(self) -> None:
        together: dict[object, list[Block]] = defaultdict(list)
        for block in self._blocks:
            together[block.action or block].append(block)
        for blocks in together.values():
            if not any(block.updates for block in blocks):
                continue
            self._note_conflicts(blocks)
            if blocks[0].number != blocks[-1].number:
                self._postpone(blocks)
        # Every text is read before any is overwritten, since an update may move to another block.
        rewritten = [(block, self._statements(block)) for block in self._blocks]
        for origin in self._remarked:
            layout.drop_remark(origin.document, origin.change)
        for block, statements in rewritten:
            if statements is not None:
                layout.overwrite(block, statements)
        for _, group in groupby(self._stopped, lambda clock: self._stopped[clock].number):
            clocks = list(group)
            layout.stop_everywhere(self._stopped[clocks[0]], clocks)

    def _note_conflicts(self, blocks: Sequence[Block]) -> None:
        noted, homes = set(), {update: block for block in blocks for update in block.updates}
        for update, writer, variable in precedence.interferences(homes):
            if not precedence.is_conflict(update, writer, variable):
                continue
            if homes[update] is homes[writer]:
                layout.mark_as_ordered(homes[update])
            if variable not in noted:
                noted.add(variable)
                message = f"`{variable}` may get two values in one step; the one that won before still wins"
                self.origins[update].document.note(self.origins[update].change.first, message)

    def _postpone(self, blocks: Sequence[Block]) -> None:
        host, moved = ordering.postponed([update for block in blocks for update in block.updates])
        self._moved |= moved
        hosts = [block for block in blocks if block.number == host]
        earlier = [block for block in blocks if block.number < host]
        for _, group in groupby(earlier, lambda block: block.number):
            senders = {block: [update for update in block.updates if update in moved] for block in group}
            if len({self._fingerprint(updates) for updates in senders.values()}) == 1:
                arriving = next(iter(senders.values()))
            else:
                arriving = [update for updates in senders.values() for update in updates]
                self._signal(senders, hosts)
            for block in hosts:
                self._received[block] += arriving
            for block, updates in senders.items():
                if updates:
                    message = f"updates move to `{_automaton_name(hosts[0])}`, to keep their meaning"
                    block.document.note(self.origins[updates[0]].change.first, message)

    def _fingerprint(self, updates: Iterable[Update]) -> tuple[object, ...]:
        def condition(origin: Origin) -> tuple[str, ...]:
            return tuple(origin.document.words(origin.condition) if origin.condition else ())

        return tuple((u.tokens, u.place.branch, condition(self.origins[u])) for u in updates)

    def _signal(self, senders: Mapping[Block, Sequence[Update]], hosts: Sequence[Block]) -> None:
        """Have each sender tell the hosts which of its transitions it took."""
        signal = self._name(f"{_automaton_name(next(iter(senders)))}_took")
        self.new_variables[signal] = "int"
        for number, block in enumerate((block for block in senders if senders[block]), 1):
            self._endings[block].append(f"{signal} := {number}")
            self._signals.update(dict.fromkeys(senders[block], f"{signal} = {number}"))
        for block in hosts:
            self._endings[block].append(f"{signal} := 0")

    def _statements(self, block: Block) -> list[Statement] | None:
        """The new statements of a block, or None if its text can stay."""
        sequential = block.sequential
        staying = [update for update in block.updates if update not in self._moved]
        ending = [Statement(text) for text in self._endings[block]]
        same_updates = len(staying) == len(block.updates) and not self._received[block]
        if same_updates and not any(precedence.misordered(staying)):
            return _as_written(block, block.items) + ending if sequential or ending else None
        if same_updates:
            block.document.note(block.items[0].first, "these updates are reordered, to keep their meaning")
        simultaneous = [update for update in staying if update.kind is not Kind.SEQUENTIAL]
        steps = ordering.schedule(simultaneous + self._received[block])
        saving, clearing = self._copies(block, sorted({name for step in steps for name in step.stale}))
        return [*_as_written(block, sequential), *saving, *self._steps(steps), *clearing, *ending]

    def _copies(self, block: Block, variables: Iterable[str]) -> tuple[list[Statement], list[Statement]]:
        """The statements that copy `variables`, and those that clear the copies again.

        The copy of a clock is a stopped clock that is 0 between steps, so it splits no zone.
        """
        saving, clearing = [], []
        for variable in variables:
            copy = self._copy(variable)
            if self._types[variable] == "clock":
                saving.append(Statement(f"{copy} := {variable}"))
                clearing.append(Statement(f"{copy} := 0"))
                self.new_variables[copy] = "clock"
                self._stopped.setdefault(copy, block)
            else:
                saving.append(Statement(f"var {copy} : {self._types[variable]} = {variable}"))
        return saving, clearing

    def _steps(self, steps: Sequence[Step]) -> Iterator[Statement]:
        def scope(step: Step) -> object:
            place = step.update.place
            return place[:4] if place.branch else place[:2] if step.update in self._signals else step

        for _, group in groupby(steps, scope):
            run = list(group)
            text = "; ".join(self._change(step) for step in run)
            for test in self._tests(run[0]):
                text = f"if {test} then {text} end"
            yield Statement(text, " ".join(filter(None, map(self._remark, run))))

    def _remark(self, step: Step) -> str:
        """The comment that ends the line of an update goes where the update goes."""
        origin = self.origins[step.update]
        if origin.condition:
            return ""
        self._remarked.add(origin)
        return layout.remark_after(origin.document, origin.change)

    def _change(self, step: Step) -> str:
        document, change, _ = self.origins[step.update]
        stale = [
            name for name in step.stale if step.update.kind is not Kind.CLOCK or self._types[name] == "clock"
        ]
        return document.render(change.first, change.last, {name: self._copy(name) for name in stale}, keep=1)

    def _tests(self, step: Step) -> Iterator[str]:
        """The conditions of a step, from the innermost."""
        document, _, condition = self.origins[step.update]
        if condition:
            test = document.render(condition.first, condition.last, {v: self._copy(v) for v in step.stale})
            yield test if step.update.place.branch == 1 else f"not({test})"
        if step.update in self._signals:
            yield self._signals[step.update]

    def _copy(self, variable: str) -> str:
        return self._name(f"{variable}_old")

    def _name(self, wanted: str) -> str:
        if wanted not in self._names:
            self._names[wanted] = unused_name(wanted, self._taken)
            self._taken.add(self._names[wanted])
        return self._names[wanted]


def _automaton_name(block: Block) -> str:
    return block.document.tokens[block.automaton.first + 1]


def _as_written(block: Block, items: Iterable[Phrase]) -> list[Statement]:
    return [Statement(block.document.render(item.first, item.last)) for item in items]
