"""Laws: property-based testing, as in QuickCheck and PLT Redex.

Read the modules in this order:

    templates   items with holes in them, which both grammars and laws are made of
    grammars    the alternatives of each name, and whether an item belongs to one
    terms       one input as a tree of alternatives, and all such trees in order of size
    inputs      which inputs to try: the smallest, and then random ones
    fuzzing     makes those random ones reach rarely used rules
    shrinking   makes a failing input as small as it can
    law         reads a `%law` line
    search      runs the trials until one fails
    report      says what was found
"""
