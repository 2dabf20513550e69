"""What-ifs that store nothing: forecast, plan comparison, and the impact of a draft."""
