"""A reply that says how far a study has got, and then holds its answer.

It is lines of JSON. Each has `progress`, but the last, which has `answer`. The answer's bytes follow as they
are, so they may be a workbook as well as JSON. A study's process sends the service the same.
"""

import msgspec

PROGRESS_REPLY_TYPE = "application/vnd.gridvigil.progress"


class StudyProgress(msgspec.Struct, frozen=True):
    step: str
    done: int = 0
    total: int | None = None


class AnswerHead(msgspec.Struct, frozen=True):
    """What the reply's status and headers would have been, had progress not been asked for."""

    status: int
    content_type: str
    content_length: int


class ProgressLine(msgspec.Struct, frozen=True, omit_defaults=True):
    progress: StudyProgress | None = None
    answer: AnswerHead | None = None

    def encode(self) -> bytes:
        return msgspec.json.encode(self) + b"\n"

    @classmethod
    def decode(cls, line: bytes) -> "ProgressLine":
        return msgspec.json.decode(line, type=cls)


class StudyAnswer(msgspec.Struct, frozen=True):
    status: int
    content_type: str
    body: bytes

    @classmethod
    def error(cls, status: int, detail: str) -> "StudyAnswer":
        return cls(status, "application/json", msgspec.json.encode({"detail": detail}))

    def head_line(self) -> bytes:
        return ProgressLine(answer=AnswerHead(self.status, self.content_type, len(self.body))).encode()
