"""Signing in, on top of django-allauth. docs/sign-in.md has the rules."""
