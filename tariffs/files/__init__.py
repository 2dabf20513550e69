"""Tariffs as TOML files. docs/tariffs.md describes the format."""
