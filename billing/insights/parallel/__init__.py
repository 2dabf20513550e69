"""The parallel run: an earlier system's bills, rated again and compared. Nothing is stored or sent."""
