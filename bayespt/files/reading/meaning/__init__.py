"""From a table to a sample: the roles of its columns, its layout, and what is left over."""
