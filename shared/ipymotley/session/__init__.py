"""Runs cells, and keeps the state between them.

Read the modules in this order:

    history     Moment: one state. Run: a cell's record, with the moments before and after it.
                History: a moment with its undo list
    page        Page: a notebook's code cells in order, each with its last Run
    off_page    OffPage: the cells that are on no page, such as a console's, in the order in which they ran
    state       State: the one real machine, which is moved from moment to moment
    cell        Execution: one cell while it runs. It ends by making a Run
    libraries   what `%use` does, with `notebooks` to read a notebook's file
    core        SessionCore: finds the History for a cell, executes the cell, and stores its Run
    staleness   which outputs a fresh Run All might not give
    notes       what to tell the reader about that

Three hashes spare us from comparing whole states:

    Run.digest       covers all that went into one run but the state: its text, settings, files and input
    Moment.version   chains the digests of the runs that changed the state
    History.trail    chains the digests of all runs, since `%why` and `%rules` also see those that did not
"""
