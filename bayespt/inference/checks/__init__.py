"""What the data say without a family, and how far a fitted law is from it."""
