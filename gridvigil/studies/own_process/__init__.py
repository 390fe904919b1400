"""Answers a slow question about the live fleet in a child process, so that ingestion keeps its speed."""
