"""`%live`: a pattern that loops in the browser while it is edited."""
