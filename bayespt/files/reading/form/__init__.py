"""From bytes to a table of cells. Nothing here decides what a column is for."""
