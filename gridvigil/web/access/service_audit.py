"""Puts the changes that are about no asset in the audit trail, by way of `audit` events."""

from collections import deque

from gridvigil.streams.codec import to_json
from gridvigil.streams.events.audit import SERVICE
from gridvigil.streams.events.event import EventPlace
from gridvigil.streams.events.fields.quantities import iso
from gridvigil.streams.store.trails import Trails
from gridvigil.streams.worker.health import Health
from gridvigil.streams.worker.submitters import EventSubmitter
from gridvigil.system import clock
from gridvigil.web.access.roles import Caller
from gridvigil.web.access.tokens import NamedToken, TokenChange, TokensFile, TokensFileError


class ServiceAudit:
    """The events wait here while a server is down, as some of these changes are made to mend that."""

    def __init__(
        self, submitter: EventSubmitter, trails: Trails, tokens: TokensFile | None, health: Health
    ) -> None:
        self._submitter, self._trails, self._tokens = submitter, trails, tokens
        self._health = health
        self._waiting: deque[bytes] = deque()
        self._token_changes: set[tuple[str, TokenChange]] = set()

    def record(self, caller: Caller, change: str, text: str) -> None:
        by = TokenChange(caller.name or caller.description, iso(clock.now_s()), caller.name is not None)
        self._queue(by, change, text)

    def send(self) -> bool:
        """A background task's step. Raises the submitter's errors."""
        while self._waiting:
            self._submitter.submit([(self._waiting[0], EventPlace())])
            self._waiting.popleft()
        # The command line changes the file without telling the service.
        for token in self._named_tokens():
            for change, made in (("add_token", token.added), ("revoke_token", token.revoked)):
                if made and (change, made) not in self._token_changes:
                    if not self._trails.has_audited(
                        made.time, change, text := f"{token.name} ({token.role})"
                    ):
                        self._queue(made, change, text)
                    self._token_changes.add((change, made))
        return bool(self._waiting)

    def _named_tokens(self) -> list[NamedToken]:
        tokens, problem = [], None
        try:
            tokens = self._tokens.every() if self._tokens else []
        except TokensFileError as error:
            problem = str(error)
        self._health.report("tokens file", problem)
        return tokens

    def _queue(self, made: TokenChange, change: str, text: str) -> None:
        envelope = {"asset": SERVICE, "kind": "audit", "time": made.time, "by": made.by}
        self._waiting.append(
            to_json(envelope | {"signed_in": made.signed_in, "audited": change, "text": text})
        )
