"""`%paths`: every tape that a program could reach, if its steps could be taken in another order.

Textbooks call this a reduction graph, and its ends normal forms. The modules, in reading order:

    moves     the steps that are possible on one tape
    graph     follows them, within bounds
    report    answers the question whether the order matters
    drawing   the graph as a picture
    layout    where the picture's boxes and arrows go
"""
