"""`%lint`: mistakes that can be found in the rules alone. A false alarm is worse than a miss.

Read the modules in this order:

    arguments     which arguments may still be calls when a rule is tried
    right_sides   unbound registers, calls of the wrong length, and misspelt calls
    catch_alls    rules that fire before their argument is evaluated, each with a tape that shows it
    report        adds the rules that are hidden, and lists everything
"""
