"""`%live`: a program that runs in a canvas after its cell has ended, to be watched, played and painted on.

Read `run.py` (the program, a frame at a time), then `widget.py` (the messages). The browser's half is in
`static/`, whose files are listed in `widget.py` in the order in which they build on each other.
"""
