"""What describes the steps of a run: `%trace`, `%watch`, `%calls`, `%profile` and the fate of events."""
