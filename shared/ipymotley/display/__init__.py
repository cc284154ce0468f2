"""What pictures and widgets are made of: colours, glyphs, images and the widgets' base class."""
