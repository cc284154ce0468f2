"""Runs cells, and keeps the state between them.

Read the modules in this order:

    history     Moment: one state. Run: what one execution of a cell did. History: a moment with its undo list
    page        Page: a notebook's code cells in order, each with its last Run
    timeline    Timeline: all the pages, and then the cells that are on none, such as a console's
    state       State: the one real machine, which is moved from moment to moment
    cell        Execution: one cell while it runs. It ends by making a Run
    core        SessionCore: finds the History for a cell, executes the cell, and stores its Run
    staleness   which outputs a fresh Run All might not give

Three hashes spare us from comparing whole states:

    Run.digest       covers all that went into one run but the state: its text, settings, files and input
    Moment.version   chains the digests of the runs that changed the state
    History.trail    chains the digests of all runs, since `%why` and `%rules` also see those that did not
"""
