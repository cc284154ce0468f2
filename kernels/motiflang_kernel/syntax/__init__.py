"""From text or a picture to a program, and from instructions back to rows."""
