"""The form of the log's lines."""

import logging
import time


def log_to_stderr() -> None:
    logging.Formatter.converter = time.gmtime
    logging.basicConfig(format="%(asctime)sZ %(levelname)s %(message)s", datefmt="%Y-%m-%dT%H:%M:%S")
