"""Mutation testing, outside CI. docs/testing.md has the command."""
