"""The form of a tariff version, laid out like the printed tariff and tried out as it is typed."""
