"""Assessments and alerts as spreadsheets."""
