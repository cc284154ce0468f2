"""Tools for teachers: handing notebooks out, marking them, and publishing them."""
