"""The month's report and its journal."""
