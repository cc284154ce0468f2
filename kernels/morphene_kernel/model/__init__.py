"""The plain data that the other folders share: values, rules, and what lasts between snapshots."""
