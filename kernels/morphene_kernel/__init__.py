"""morphene: a language in which any character can be redefined."""
