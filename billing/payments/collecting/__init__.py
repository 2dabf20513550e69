"""Asking for money: ways to pay, batches and their files, and slips."""
