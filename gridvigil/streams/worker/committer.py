"""Commits batches, and keeps the pipeline's metrics and log."""

from gridvigil.streams.events.event import Rejection
from gridvigil.streams.parsing.parse import Parser
from gridvigil.streams.processing.modes import Mode
from gridvigil.streams.worker.assignment import Assignment
from gridvigil.streams.worker.batch import Batch
from gridvigil.streams.worker.engine import Engine
from gridvigil.streams.worker.health import Health
from gridvigil.streams.worker.metrics.pipeline import PipelineMetrics
from gridvigil.streams.worker.refusal_log import RefusalLog
from gridvigil.streams.worker.watermark import Watermark


class BatchCommitter:
    def __init__(
        self,
        engine: Engine,
        metrics: PipelineMetrics,
        health: Health,
        assignment: Assignment,
        watermark: Watermark,
    ) -> None:
        self.engine, self.metrics, self.health = engine, metrics, health
        self.assignment, self.watermark = assignment, watermark
        self.parser, self.refusals = Parser(), RefusalLog()

    def commit(self, batch: Batch, sent_s: float) -> list[Rejection]:
        rejections = self.engine.take(batch)
        if (rejections or batch.warnings) and batch.mode is Mode.LIVE:
            self.refusals.note(rejections, batch.warnings)
        self.metrics.committed(batch.kinds(), len(rejections), batch.now_s, sent_s)
        self.metrics.note_unknown(self.parser.unknown_fields)
        return rejections
