"""All that follows from a sufficient statistic: pivots, bases, rules and their risk."""
