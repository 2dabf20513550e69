"""Use cases: import, run, correct, cancel, daily, check. Each calls statements, then payments."""
