"""The sample catalogue: plans, tax rates, subsidies and surcharges as data files, each with its source."""
