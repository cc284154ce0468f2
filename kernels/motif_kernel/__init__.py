"""motif, Justin van der Merwe's language of rhythms, as a Jupyter kernel."""
